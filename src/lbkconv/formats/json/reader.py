"""Read the JSON that `write_json` writes, edited or not."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.files import marked_encoding, read_bytes
from lbkconv.formats import manifest
from lbkconv.formats.json import CLASS, FORMAT, FORMAT_VERSION, GEOJSON_TYPES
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
Entry = tuple[int, int, Json]
"""An object or element: its parent, its position and its values."""


def read_json(path: Path, library: ModelLibrary, is_gis_class: Callable[[ClassDef], bool]) -> Dataset:
    with manifest.intact(path):
        document = _parse(path)
        if document["format"] != FORMAT:
            raise ValueError(document["format"])
        manifest.check_version(int(float(document["version"])), FORMAT_VERSION, path)
        for basket in document["baskets"]:
            basket["source"] = int(float(basket["source"]))
        dataset = manifest.restore(document, path, "json", library)
        found = [(number, item) for number, basket in enumerate(document["baskets"]) for item in basket["objects"]]
        reader = _Reader(path, dataset.schema, document["extra_columns"], is_gis_class)
        for table in reader.tables([(number, at, item) for at, (number, item) in enumerate(found)], None, ""):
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
    def unique(pairs: list[tuple[str, Any]]) -> Json:
        if len(result := dict(pairs)) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise LbkconvError(
                Text("{path} has the key {key} twice in one object: keep one.", path=path, key=quote(key))
            )
        return result

    # Numbers stay text, to keep their spelling; equal ones share one string.
    numbers: dict[str, str] = {}

    def number(text: str) -> str:
        return numbers.setdefault(text, text)

    try:
        text = _text(path)
        return json.loads(text, parse_float=number, parse_int=number, parse_constant=str, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        values = {"path": path, "line": error.lineno, "column": error.colno, "cause": error.msg}
        raise LbkconvError(
            Text("{path} is no valid JSON at line {line}, column {column} ({cause}): mend it there.", **values)
        ) from None


@dataclass
class _Reader:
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

    def tables(self, entries: list[Entry], owner: ClassDef | None, key: str) -> list[Table]:
        by_class: dict[str, list[Entry]] = {}
        for entry in entries:
            by_class.setdefault(entry[2][CLASS], []).append(entry)
        tables = []
        for name, group in by_class.items():
            cls = manifest.find_class(self.schema, name, self.path, owner, key)
            parents, positions, rows = zip(*group, strict=True)
            keys = dict.fromkeys(key for row in rows for key in row if key != CLASS)
            columns = {key: self.column(cls, key, [row.get(key) for row in rows]) for key in keys}
            table = Table.of(cls, without_mended(columns), size=len(rows))
            tables.append(replace(table, parent=np.array(parents), position=np.array(positions)))
        return tables

    def column(self, cls: ClassDef, key: str, cells: list[Any]) -> Column:
        members, (name, at, suffix) = self.schema.members(cls), key.partition("@")
        declared_key = key == TID or (name in members and at + suffix in _SUFFIXES)
        if not declared_key and key not in self.extra_columns.get(cls.qualified_name, ()):
            hint = did_you_mean(name, members)
            values = {"path": self.path, "cls": cls.qualified_name, "key": quote(key), "hint": hint}
            raise LbkconvError(Text("{path}: {cls} has no attribute {key}. {hint}", **values))
        attribute = cls.attributes.get(key)
        declared = attribute.type if attribute else None
        try:
            if key.endswith((LINK, LINE_ATTRIBUTES)) or isinstance(declared, StructureType):
                return self.nested(cls, key, cells)
            if attribute and attribute.collection:
                name = element_class(attribute).qualified_name
                return self.nested(cls, key, [[_element(name, key, item) for item in _list(cell)] for cell in cells])
            if isinstance(declared, CoordType | LineType):
                # A table file may hold several parts where its model has one, which its standard's checks report.
                return _geometry(cells, kind_of(declared), declared.multi or self.is_gis_class(cls))
            return TextColumn.of([cell if type(cell) is str or cell is None else _word(cell) for cell in cells])
        except (LookupError, TypeError, ValueError):
            text = Text(
                "{path}: a value of {key} in {cls} does not have the form that its type needs: correct it.",
                path=self.path,
                key=quote(key),
                cls=cls.qualified_name,
            )
            raise LbkconvError(text) from None

    def nested(self, cls: ClassDef, key: str, cells: list[Any]) -> NestedColumn:
        entries: list[Entry] = []
        for row, cell in enumerate(cells):
            # Only among line attributes does a gap mean something: a line that has none.
            items = [item for item in _list(cell) if item is not None or key.endswith(LINE_ATTRIBUTES)]
            entries += [(row, at, item) for at, item in enumerate(items) if item is not None]
        tables = self.tables(entries, cls, key)
        declared = cls.attributes[key].type if key in cls.attributes else None
        for table in tables:
            if isinstance(declared, StructureType) and not fits(table.cls, declared.structure):
                raise self.misplaced(table.cls, f"{cls.qualified_name}.{key}")
        return NestedColumn(len(cells), tuple(tables))


def _list(cell: Any) -> list[Any]:
    return cell if isinstance(cell, list) else [] if cell is None else [cell]


def _element(class_name: str, key: str, item: Any) -> Json | None:
    return item if item is None or (isinstance(item, dict) and CLASS in item) else {CLASS: class_name, key: item}


def _word(cell: object) -> str:
    if not isinstance(cell, bool):
        raise TypeError(cell)
    return "true" if cell else "false"


def _vertices(line: list[Any], sizes: tuple[int, ...] = (2, 3)) -> list[Vertex]:
    if not all(isinstance(vertex, list) and len(vertex) in sizes for vertex in line):
        raise ValueError(line)
    return [tuple(nan if number is None else float(number) for number in vertex) for vertex in line]


def _geometry(cells: list[Any], kind: Kind, multi: bool) -> GeometryColumn:
    column = GeometryColumn.of(kind, (None if cell is None else _shape(cell, kind) for cell in cells))
    single = [*([] if multi else [column.parts]), *([] if kind == "surface" else [column.rings, column.lines])]
    if any((counts > 1).any() for counts in single):
        raise ValueError(kind)
    return column


def _shape(cell: Json, kind: Kind) -> Shape:
    if cell["type"] == kind:
        return [[[_vertices(line, (2, 3, 6)) for line in ring] for ring in part] for part in cell["parts"]]
    name = GEOJSON_TYPES[kind]
    members = {name: [cell["coordinates"]], f"Multi{name}": cell["coordinates"]}[cell["type"]]
    rings = members if kind == "surface" else [[member if kind == "line" else [member]] for member in members]
    return [[[_vertices(ring)] for ring in part] for part in rings]
