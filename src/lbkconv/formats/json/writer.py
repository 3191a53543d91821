"""Write a Dataset as JSON, one object per line.

The text is put together by hand, column by column: numbers keep their spelling that way, and each distinct value is
encoded only once. So a column here is a list of JSON texts, with None for a cell without a value.
"""

from __future__ import annotations

import json
import re
from collections.abc import Container, Iterable, Iterator
from math import isfinite, isnan
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from lbkconv.formats import manifest
from lbkconv.formats.json import CLASS, FORMAT, FORMAT_VERSION, GEOJSON_TYPES
from lbkconv.formats.manifest import Json
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind, Shape
from lbkconv.interlis.dataset.table import TID, Column, NestedColumn, Table, batches, is_element_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute
from lbkconv.interlis.model.types import BooleanType, CoordType, LineType, NumericType, Type

_JSON_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,2})?")
_dumps = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def write_json(dataset: Dataset, path: Path) -> None:
    """Write the baskets with their objects, and after them the rest of the manifest."""
    data = dataset.without_catalogs()
    description = manifest.describe(data)
    baskets = description.pop("baskets")
    description["extra_columns"] = _extra_columns(data)
    objects = _objects_by_basket(data)
    with open(path, "w", encoding="utf-8", errors="backslashreplace", newline="\n") as stream:
        stream.write(f'{{"format": "{FORMAT}", "version": {FORMAT_VERSION},\n"baskets": [')
        for number, basket in enumerate(baskets):
            if number > 0:
                stream.write(",")
            _write_basket(stream, basket, objects[number])
        stream.write("]")
        for key, value in description.items():
            stream.write(f',\n"{key}": {_dumps(value)}')
        stream.write("}\n")


def _write_basket(stream: TextIO, basket: Json, objects: list[str]) -> None:
    still_open = _dumps(basket).removesuffix("}")
    stream.write(f'\n{still_open}, "objects": [')
    separator = "\n"
    for text in objects:
        stream.write(separator + text)
        separator = ",\n"
    stream.write("\n]}")


def _objects_by_basket(data: Dataset) -> list[list[str]]:
    """Return for each basket its objects, in the order of the transfer."""
    # These come in the order of the Dataset's index: table by table.
    texts: list[str] = []
    for table in data.tables.values():
        for batch in batches(table):
            texts += _rows(batch)
    basket_numbers = data.index.baskets.tolist()
    positions = data.index.gather(lambda table: table.position)
    objects: list[list[str]] = [[] for _ in data.baskets]
    for number in np.argsort(positions, kind="stable").tolist():
        objects[basket_numbers[number]].append(texts[number])
    return objects


def _extra_columns(data: Dataset) -> dict[str, list[str]]:
    """Return by class the columns that a table file brought along. The reader refuses any other unknown key."""
    extra = {}
    for name, table in data.tables.items():
        undeclared = _undeclared(table, data.schema.members(table.cls))
        if undeclared:
            extra[name] = undeclared
    return extra


def _undeclared(table: Table, members: Container[str]) -> list[str]:
    return [key for key in table.columns if key != TID and key.partition("@")[0] not in members]


def _rows(table: Table) -> Iterator[str]:
    """Yield each row as an object with its class first, then its TID, and its attributes in the model's order."""
    # The TID's key is all suffix, so its attribute's name is empty.
    rank = {name: number for number, name in enumerate(["", *table.cls.attributes])}
    keys = sorted(table.columns, key=lambda key: (rank.get(key.partition("@")[0], len(rank)), key))
    columns = [_values(table.columns[key], table.cls.attributes.get(key)) for key in keys]
    rows: Iterable[tuple[str | None, ...]] = zip(*columns, strict=True) if columns else [()] * len(table)
    head = f'{{"{CLASS}": {_dumps(table.cls.qualified_name)}'
    labels = [f", {_dumps(key)}: " for key in keys]

    # An element of a list of plain values is written as its value alone, unless it carries more.
    holds_plain_values = is_element_class(table.cls) and table.cls.name in keys
    for row in rows:
        plain_value = row[keys.index(table.cls.name)] if holds_plain_values else None
        if plain_value and row.count(None) == len(row) - 1:
            yield plain_value
        else:
            members = [label + cell for label, cell in zip(labels, row, strict=True) if cell]
            yield head + "".join(members) + "}"


def _values(column: Column, attribute: Attribute | None) -> list[str | None]:
    declared = attribute.type if attribute else None
    if isinstance(column, TextColumn):
        return list(column.map(lambda value: _scalar(value, declared)).tolist())
    if isinstance(column, GeometryColumn):
        multi = isinstance(declared, CoordType | LineType) and declared.multi
        return [_dumps(_geometry(shape, column.kind, multi)) if shape else None for shape in column.to_list()]
    return _lists(column, single=attribute is not None and not attribute.collection)


def _scalar(value: str, declared: Type | None) -> str:
    # A number keeps its spelling; one that JSON cannot spell, such as 005, stays a string.
    if isinstance(declared, NumericType) and _JSON_NUMBER.fullmatch(value):
        return value
    if isinstance(declared, BooleanType) and value in declared.values:
        return value
    return _dumps(value)


def _lists(column: NestedColumn, *, single: bool) -> list[str | None]:
    """Return the elements of each row as an array; if the model allows a `single` one, that one alone."""
    elements_by_row: list[list[str]] = [[] for _ in range(len(column))]
    for table in column.tables:
        for row, position, text in zip(table.parent.tolist(), table.position.tolist(), _rows(table), strict=True):
            elements = elements_by_row[row]
            # An element of another class may fill the gap later.
            while len(elements) <= position:
                elements.append("null")
            elements[position] = text

    cells: list[str | None] = []
    for elements in elements_by_row:
        if not elements:
            cells.append(None)
        elif single and len(elements) == 1:
            cells.append(elements[0])
        else:
            cells.append(f"[{', '.join(elements)}]")
    return cells


def _geometry(shape: Shape, kind: Kind, multi: bool) -> Json:
    """Return GeoJSON where that can hold the shape. Otherwise its parts, of rings, of lines, of vertices."""
    if not _fits_geojson(shape, kind):
        return {"type": kind, "parts": _with_json_numbers(shape)}
    members: list[Any] = []
    for part in shape:
        # Each ring is a single line here.
        rings = [lines[0] for lines in part]
        if kind == "surface":
            members.append(rings)
        elif kind == "line":
            members.append(rings[0])
        else:
            members.append(rings[0][0])
    if multi or len(shape) > 1:
        return {"type": f"Multi{GEOJSON_TYPES[kind]}", "coordinates": members}
    return {"type": GEOJSON_TYPES[kind], "coordinates": members[0]}


def _fits_geojson(shape: Shape, kind: Kind) -> bool:
    """Whether the shape has no arcs, no rings of several lines, and only finite numbers."""
    for part in shape:
        if kind != "surface" and len(part) != 1:
            return False
        for lines in part:
            if len(lines) != 1:
                return False
            vertices = lines[0]
            if kind == "point" and len(vertices) != 1:
                return False
            for vertex in vertices:
                if len(vertex) > 3 or not isfinite(sum(vertex)):
                    return False
    return True


def _with_json_numbers(nested: Any) -> Any:
    """Return nested lists of numbers with null for NaN, an absent number, and with infinity as a text."""
    if isinstance(nested, list | tuple):
        return [_with_json_numbers(item) for item in nested]
    if isfinite(nested):
        return nested
    return None if isnan(nested) else str(nested)
