"""Write a Dataset as JSON, one object per line."""

from __future__ import annotations

import json
import re
from collections.abc import Container, Iterator
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np

from lbkconv.formats import manifest
from lbkconv.formats.json import CLASS, FORMAT, FORMAT_VERSION, GEOJSON_TYPES
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind, Shape
from lbkconv.interlis.dataset.table import TID, Column, NestedColumn, Table, batches, is_element_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute
from lbkconv.interlis.model.types import BooleanType, CoordType, LineType, NumericType

_JSON_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,2})?")
_dumps = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def write_json(dataset: Dataset, path: Path) -> None:
    data = dataset.without_catalogs()
    description = manifest.describe(data)
    description["extra_columns"] = {
        name: extra
        for name, table in data.tables.items()
        if (extra := _undeclared(table, data.schema.members(table.cls)))
    }
    objects = [text for table in data.tables.values() for batch in batches(table) for text in _rows(batch)]
    baskets = data.index.baskets
    order = np.lexsort((data.index.gather(lambda table: table.position), baskets))
    bounds = np.searchsorted(baskets[order], np.arange(len(data.baskets) + 1))
    with open(path, "w", encoding="utf-8", errors="backslashreplace", newline="\n") as stream:
        stream.write(f'{{"format": "{FORMAT}", "version": {FORMAT_VERSION},\n"baskets": [')
        for number, basket in enumerate(description.pop("baskets")):
            stream.write(f'{"," if number else ""}\n{_dumps(basket)[:-1]}, "objects": [')
            members = order[bounds[number] : bounds[number + 1]].tolist()
            stream.writelines(f"{',' if at else ''}\n{objects[member]}" for at, member in enumerate(members))
            stream.write("\n]}")
        stream.write("]" + "".join(f',\n"{key}": {_dumps(value)}' for key, value in description.items()) + "}\n")


def _undeclared(table: Table, members: Container[str]) -> list[str]:
    """Columns that a table file brought along. The reader takes any other unknown key for a typing error."""
    return [key for key in table.columns if key != TID and key.partition("@")[0] not in members]


def _rows(table: Table) -> Iterator[str]:
    rank = {name: number for number, name in enumerate(["", *table.cls.attributes])}
    keys = sorted(table.columns, key=lambda key: (rank.get(key.partition("@")[0], len(rank)), key))
    columns = [_values(table.columns[key], table.cls.attributes.get(key)) for key in keys]
    labels = [f", {_dumps(key)}: " for key in keys]
    head = f'{{"{CLASS}": {_dumps(table.cls.qualified_name)}'
    bare = is_element_class(table.cls) and table.cls.name in keys
    for row in zip(*columns, strict=True) if columns else [()] * len(table):
        if bare and (value := row[keys.index(table.cls.name)]) and row.count(None) == len(row) - 1:
            yield value
        else:
            yield head + "".join([label + cell for label, cell in zip(labels, row, strict=True) if cell]) + "}"


def _values(column: Column, attribute: Attribute | None) -> list[str | None]:
    declared = attribute.type if attribute else None
    if isinstance(column, TextColumn):
        # A number keeps its spelling; one that JSON cannot spell, such as 005, stays a string.
        def plain(value: str) -> str:
            number = isinstance(declared, NumericType) and _JSON_NUMBER.fullmatch(value)
            return (
                value if number or (isinstance(declared, BooleanType) and value in declared.values) else _dumps(value)
            )

        return list(column.map(plain).tolist())
    if isinstance(column, GeometryColumn):
        multi = isinstance(declared, CoordType | LineType) and declared.multi
        return [_dumps(_geometry(shape, column.kind, multi)) if shape else None for shape in column.to_list()]
    return _lists(column, single=attribute is not None and not attribute.collection)


def _lists(column: NestedColumn, *, single: bool) -> list[str | None]:
    cells: list[list[str]] = [[] for _ in range(len(column))]
    for table in column.tables:
        for row, at, text in zip(table.parent.tolist(), table.position.tolist(), _rows(table), strict=True):
            cells[row] += ["null"] * (at + 1 - len(cells[row]))
            cells[row][at] = text
    return [None if not cell else cell[0] if single and len(cell) == 1 else f"[{', '.join(cell)}]" for cell in cells]


def _geometry(shape: Shape, kind: Kind, multi: bool) -> dict[str, Any]:
    """GeoJSON where that can hold it. Otherwise parts of rings of lines of vertices, with null for what is absent."""
    lines = [line for part in shape for ring in part for line in ring]
    simple = (
        all(len(ring) == 1 for part in shape for ring in part)
        and (kind == "surface" or all(len(part) == 1 for part in shape))
        and (kind != "point" or all(len(line) == 1 for line in lines))
        and all(len(vertex) < 4 and isfinite(sum(vertex)) for line in lines for vertex in line)
    )
    if not simple:
        parts = [[[[list(map(_number, v)) for v in line] for line in ring] for ring in part] for part in shape]
        return {"type": kind, "parts": parts}
    rings = [[ring[0] for ring in part] for part in shape]
    members = rings if kind == "surface" else [part[0] if kind == "line" else part[0][0] for part in rings]
    if multi or len(shape) > 1:
        return {"type": f"Multi{GEOJSON_TYPES[kind]}", "coordinates": members}
    return {"type": GEOJSON_TYPES[kind], "coordinates": members[0]}


def _number(value: float) -> float | str | None:
    return value if isfinite(value) else None if value != value else str(value)
