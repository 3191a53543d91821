"""Read the JSON that `write_json` writes, edited or not.

The objects are gathered by class, and each key of theirs becomes a column. A value of the wrong form stops the reading.
Whether a value is allowed is left to the checks.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.files import marked_encoding, read_bytes
from lbkconv.formats import manifest
from lbkconv.formats.json import CLASS, FORMAT, FORMAT_VERSION, GEOJSON_TYPES
from lbkconv.formats.json.strict import DuplicateKey, parse_json
from lbkconv.formats.manifest import Json
from lbkconv.formats.unreadable import without_mended
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind, Shape, Vertex, kind_of
from lbkconv.interlis.dataset.index import fits
from lbkconv.interlis.dataset.table import (
    BID,
    LINE_ATTRIBUTES,
    LINK,
    ORDER_POS,
    TID,
    UNREADABLE,
    Column,
    NestedColumn,
    Table,
    element_class,
)
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import CoordType, LineType, StructureType
from lbkconv.text import Text, did_you_mean, quote

if TYPE_CHECKING:
    from lbkconv.interlis.compiler.library import ModelLibrary

_LARGEST = 2000 << 20
_SUFFIXES = ("", BID, ORDER_POS, LINK, LINE_ATTRIBUTES, UNREADABLE)
# A vertex is x and y, perhaps with a height. The end of an arc has three more numbers.
_PLAIN_VERTEX_SIZES = (2, 3)
_VERTEX_SIZES = (2, 3, 6)


class _Item(NamedTuple):
    """An object, or an element of a structure or list."""

    parent: int
    """The number of its basket, or the row of its owner."""
    position: int
    values: Json


def read_json(path: Path, library: ModelLibrary, is_gis_class: Callable[[ClassDef], bool]) -> Dataset:
    """Return the file's Dataset. `is_gis_class` tells the classes whose objects may come from a table file."""
    with manifest.intact(path):
        document = _parse(path)
        if document["format"] != FORMAT:
            raise ValueError(document["format"])
        # The parser leaves all numbers as text, and an editor may have made 1.0 of 1.
        manifest.check_version(int(float(document["version"])), FORMAT_VERSION, path)
        for basket in document["baskets"]:
            basket["source"] = int(float(basket["source"]))
        dataset = manifest.restore(document, path, "json", library)

        objects: list[_Item] = []
        for number, basket in enumerate(document["baskets"]):
            for values in basket["objects"]:
                objects.append(_Item(parent=number, position=len(objects), values=values))
        reader = _Reader(path, dataset.schema, document["extra_columns"], is_gis_class)
        for table in reader.tables(objects, owner=None, key=""):
            dataset.tables[table.cls.qualified_name] = table
        return dataset


def _text(path: Path) -> str:
    data = read_bytes(path, _LARGEST)
    try:
        return data.decode(marked_encoding(data) or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise LbkconvError(
            Text("{path} is not UTF-8 in line {line}: save it as UTF-8.", path=path, line=line)
        ) from None


def _parse(path: Path) -> Any:
    try:
        return parse_json(_text(path), numbers_as_text=True)
    except DuplicateKey as error:
        text = Text("{path} has the key {key} twice in one object: keep one.", path=path, key=quote(error.key))
        raise LbkconvError(text) from None
    except json.JSONDecodeError as error:
        text = Text(
            "{path} is no valid JSON at line {line}, column {column} ({cause}): mend it there.",
            path=path,
            line=error.lineno,
            column=error.colno,
            cause=error.msg,
        )
        raise LbkconvError(text) from None


@dataclass
class _Reader:
    """Makes tables and columns of the parsed objects."""

    path: Path
    schema: Schema
    extra_columns: dict[str, list[str]]
    is_gis_class: Callable[[ClassDef], bool]

    def misplaced(self, cls: ClassDef, holder: str) -> LbkconvError:
        text = Text(
            "{path}: {name} cannot stand in {holder}: correct its @class.",
            path=self.path,
            name=cls.qualified_name,
            holder=holder,
        )
        return LbkconvError(text)

    def tables(self, items: list[_Item], owner: ClassDef | None, key: str) -> list[Table]:
        """Return a table for each class among the items, which stand under this key of their `owner`."""
        by_class: dict[str, list[_Item]] = {}
        for item in items:
            by_class.setdefault(item.values[CLASS], []).append(item)
        tables = []
        for class_name, class_items in by_class.items():
            cls = manifest.find_class(self.schema, class_name, self.path, owner, key)
            tables.append(self.table(cls, class_items))
        return tables

    def table(self, cls: ClassDef, items: list[_Item]) -> Table:
        parents, positions, rows = zip(*items, strict=True)
        columns = {}
        for key in dict.fromkeys(chain.from_iterable(rows)):
            if key != CLASS:
                self.check_key(cls, key)
                columns[key] = self.column(cls, key, [row.get(key) for row in rows])
        table = Table.of(cls, without_mended(columns), size=len(rows))
        return replace(table, parent=np.array(parents), position=np.array(positions))

    def check_key(self, cls: ClassDef, key: str) -> None:
        """Refuse a key that neither the class nor the file's `extra_columns` have: it is likely a typing error."""
        members = self.schema.members(cls)
        name = key.partition("@")[0]
        is_declared = key == TID or (name in members and key.removeprefix(name) in _SUFFIXES)
        if is_declared or key in self.extra_columns.get(cls.qualified_name, ()):
            return
        text = Text(
            "{path}: {cls} has no attribute {key}. {hint}",
            path=self.path,
            cls=cls.qualified_name,
            key=quote(key),
            hint=did_you_mean(name, members),
        )
        raise LbkconvError(text)

    def column(self, cls: ClassDef, key: str, cells: list[Any]) -> Column:
        """Return the column of the kind that the key's type needs."""
        attribute = cls.attributes.get(key)
        declared = attribute.type if attribute else None
        try:
            if key.endswith((LINK, LINE_ATTRIBUTES)) or isinstance(declared, StructureType):
                return self.nested(cls, key, cells)
            if attribute and attribute.collection:
                class_name = element_class(attribute).qualified_name
                return self.nested(cls, key, [_as_elements(cell, class_name, key) for cell in cells])
            if isinstance(declared, CoordType | LineType):
                # A table file may hold several parts where its model has one, which its standard's checks report.
                return _geometry(cells, kind_of(declared), multi=declared.multi or self.is_gis_class(cls))
            # Numbers are text already, so only true and false need spelling.
            return TextColumn.of([cell if type(cell) is str or cell is None else _boolean(cell) for cell in cells])
        except (LookupError, TypeError, ValueError):
            text = Text(
                "{path}: a value of {key} in {cls} does not have the form that its type needs: correct it.",
                path=self.path,
                key=quote(key),
                cls=cls.qualified_name,
            )
            raise LbkconvError(text) from None

    def nested(self, cls: ClassDef, key: str, cells: list[Any]) -> NestedColumn:
        # Only among line attributes does a null mean something: a line that has none.
        keeps_gaps = key.endswith(LINE_ATTRIBUTES)
        items = []
        for row, cell in enumerate(cells):
            position = 0
            for values in _as_list(cell):
                if values is not None:
                    items.append(_Item(row, position, values))
                if values is not None or keeps_gaps:
                    position += 1
        tables = self.tables(items, cls, key)
        declared = cls.attributes[key].type if key in cls.attributes else None
        for table in tables:
            if isinstance(declared, StructureType) and not fits(table.cls, declared.structure):
                raise self.misplaced(table.cls, f"{cls.qualified_name}.{key}")
        return NestedColumn(len(cells), tuple(tables))


def _as_list(cell: Any) -> list[Any]:
    if cell is None:
        return []
    return cell if isinstance(cell, list) else [cell]


def _as_elements(cell: Any, class_name: str, key: str) -> list[Json | None]:
    """Return a list of plain values with each as an object of the element class, which is how it is stored."""
    elements = []
    for item in _as_list(cell):
        is_object = isinstance(item, dict) and CLASS in item
        elements.append(item if item is None or is_object else {CLASS: class_name, key: item})
    return elements


def _boolean(cell: object) -> str:
    if not isinstance(cell, bool):
        raise TypeError(cell)
    return "true" if cell else "false"


def _geometry(cells: list[Any], kind: Kind, *, multi: bool) -> GeometryColumn:
    """Return the column of these shapes. Raises ValueError for one with more pieces than its type allows."""
    column = GeometryColumn.of(kind, (None if cell is None else _shape(cell, kind) for cell in cells))
    if not multi and (column.parts > 1).any():
        raise ValueError("several parts")
    if kind != "surface" and ((column.rings > 1).any() or (column.lines > 1).any()):
        raise ValueError("several lines in a part")
    return column


def _shape(cell: Json, kind: Kind) -> Shape:
    """Return the shape of a geometry in our own form, whose type is the kind's name, or in GeoJSON."""
    shape: Shape = []
    if cell["type"] == kind:
        for part in cell["parts"]:
            shape.append([_lines(ring) for ring in part])
        return shape

    for member in _geojson_members(cell, kind):
        if kind == "surface":
            rings = member
        elif kind == "line":
            rings = [member]
        else:
            rings = [[member]]
        # In GeoJSON, each ring is a single line.
        shape.append([[_vertices(ring, _PLAIN_VERTEX_SIZES)] for ring in rings])
    return shape


def _geojson_members(cell: Json, kind: Kind) -> Any:
    """Return the coordinates of each part of a GeoJSON geometry."""
    type_name = GEOJSON_TYPES[kind]
    if cell["type"] == type_name:
        return [cell["coordinates"]]
    if cell["type"] == f"Multi{type_name}":
        return cell["coordinates"]
    raise ValueError(cell["type"])


def _lines(ring: list[Any]) -> list[list[Vertex]]:
    return [_vertices(line, _VERTEX_SIZES) for line in ring]


def _vertices(line: list[Any], sizes: tuple[int, ...]) -> list[Vertex]:
    vertices = []
    for vertex in line:
        if not isinstance(vertex, list) or len(vertex) not in sizes:
            raise ValueError(vertex)
        vertices.append(tuple(nan if number is None else float(number) for number in vertex))
    return vertices
