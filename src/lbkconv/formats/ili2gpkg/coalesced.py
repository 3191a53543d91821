"""Structures that ili2gpkg stores in columns of their owner's table, in place of a table of their own."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lbkconv.formats.ili2gpkg.mapping import Ili2dbMapping, Member
from lbkconv.formats.ili2gpkg.rows import as_cells, filled
from lbkconv.formats.ili2gpkg.selection import Field
from lbkconv.formats.ili2gpkg.values import geometries
from lbkconv.formats.json.strict import DuplicateKey, parse_json
from lbkconv.interlis.dataset.arrays import Ints, offsets, owners
from lbkconv.interlis.dataset.geometry import kind_of
from lbkconv.interlis.dataset.index import fits
from lbkconv.interlis.dataset.table import Column, NestedColumn, Record, Table, element_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.interlis.model.types import CoordType, EnumType, LineType, ReferenceType, StructureType
from lbkconv.text import Text

ReadValues = Callable[[Field, Member], Column]
"""Gives the column for the cells of a plain value, a geometry or a reference."""

_LANGUAGES = ("de", "fr", "rm", "it", "en")


class Coalesced:
    """Each public method undoes one of ili2gpkg's mappings: it takes an attribute's cells and gives its elements."""

    def __init__(self, mapping: Ili2dbMapping, read_values: ReadValues) -> None:
        self.mapping = mapping
        self.read_values = read_values

    def column(self, trafo: str, field: Field, attribute: Attribute) -> NestedColumn:
        undo = {
            "catalogueRefTrafo": self.catalogue_reference,
            "multiSurfaceTrafo": self.multi_geometry,
            "multiLineTrafo": self.multi_geometry,
            "multiPointTrafo": self.multi_geometry,
            "multilingualTrafo": self.multilingual_text,
            "localisedTrafo": self.localised_text,
            "arrayTrafo": self.array,
            "jsonTrafo": self.json_structures,
        }
        return undo[trafo](field, attribute)

    def catalogue_reference(self, field: Field, attribute: Attribute) -> NestedColumn:
        structure = self._structure(attribute)
        reference = self._attribute(structure, lambda inner: isinstance(inner.type, ReferenceType))
        tids = self.read_values(field, reference)
        return NestedColumn.single(structure, {reference.name: tids}, tids.defined)

    def multi_geometry(self, field: Field, attribute: Attribute) -> NestedColumn:
        """The structure holds a bag of structures, each of which holds one part."""
        structure = self._structure(attribute)
        bag = self._attribute(structure, lambda inner: isinstance(inner.type, StructureType))
        element = self._structure(bag)
        part = self._attribute(element, lambda inner: isinstance(inner.type, CoordType | LineType))
        assert isinstance(part.type, CoordType | LineType)
        whole = geometries(field, kind_of(part.type), multi=True)
        parts = replace(whole, parts=np.ones(len(whole.rings), np.int32))
        elements = _elements(element, {part.name: parts}, counts=whole.parts)
        return NestedColumn.single(structure, {bag.name: elements}, whole.defined)

    def multilingual_text(self, field: Field, attribute: Attribute) -> NestedColumn:
        """The attribute's own column holds the text without a language, and `name_de` the German one."""
        structure = self._structure(attribute)
        bag = self._attribute(structure, lambda inner: isinstance(inner.type, StructureType))
        element = self._structure(bag)
        language, text = self._language_and_text(element)
        by_language = [self.read_values(field, text)]
        for code in _LANGUAGES:
            by_language.append(self.read_values(_beside(field, code), text))
        present = np.column_stack([column.defined for column in by_language])
        rows, language_numbers = np.nonzero(present)
        all_texts = TextColumn.concat([column for column in by_language if isinstance(column, TextColumn)])
        columns: dict[str, Column] = {
            language.name: TextColumn.of([None, *_LANGUAGES]).take(language_numbers),
            text.name: all_texts.take(language_numbers * len(present) + rows),
        }
        elements = _elements(element, columns, counts=present.sum(axis=1))
        return NestedColumn.single(structure, {bag.name: elements}, elements.defined)

    def localised_text(self, field: Field, attribute: Attribute) -> NestedColumn:
        structure = self._structure(attribute)
        language, text = self._language_and_text(structure)
        texts = self.read_values(field, text)
        languages = self.read_values(_beside(field, "lang"), language)
        columns = {language.name: languages, text.name: texts}
        return NestedColumn.single(structure, columns, texts.defined | languages.defined)

    def array(self, field: Field, attribute: Attribute) -> NestedColumn:
        """A JSON array holds plain values: the elements themselves, or the one attribute of each."""
        is_structure = isinstance(attribute.type, StructureType)
        element = self._structure(attribute) if is_structure else element_class(attribute)
        inner = self._attribute(element, lambda inner: not isinstance(inner.type, StructureType))
        lists: list[list[Any]] = [[] for _ in field.cells]
        for at in np.flatnonzero(filled(field.cells)).tolist():
            try:
                lists[at] = _plain_items(field.cells[at])
            except (ValueError, TypeError, RecursionError):
                field.report_unreadable(at, Text("it must hold a JSON array of plain values, such as [1, 2]."))
        counts = np.array([len(items) for items in lists], np.int64)
        cells = as_cells(item for items in lists for item in items)
        values = self.read_values(field._replace(rows=np.repeat(field.rows, counts), cells=cells), inner)
        return _elements(element, {inner.name: values}, counts)

    def json_structures(self, field: Field, attribute: Attribute) -> NestedColumn:
        """A JSON object, or an array of them, each with its structure's name in `@type`."""
        if not isinstance(attribute.type, StructureType):
            return self.array(field, attribute)
        cells: list[list[Record] | None] = [None] * len(field.cells)
        for at in np.flatnonzero(filled(field.cells)).tolist():
            try:
                cells[at] = self._records(parse_json(field.cells[at], numbers_as_text=True), attribute)
            except (ValueError, TypeError, LookupError, RecursionError, DuplicateKey):
                problem = Text("it must hold JSON objects with the @type and the attributes of its structure.")
                field.report_unreadable(at, problem)
        return NestedColumn.of(cells)

    def _records(self, parsed: Any, attribute: Attribute) -> list[Record]:
        assert isinstance(attribute.type, StructureType)
        declared = attribute.type.structure
        records = []
        for item in parsed if isinstance(parsed, list) else [parsed]:
            values = dict(item)
            cls = self.mapping.schema.classes[values.pop("@type")] if "@type" in values else declared
            if cls is None or not fits(cls, declared):
                raise ValueError("another structure")
            cells = {}
            for name, value in values.items():
                if value is not None:
                    cells[name] = self._json_value(value, cls.attributes[name])
            records.append(Record(cls, cells))
        return records

    def _json_value(self, value: Any, attribute: Attribute) -> Any:
        if isinstance(attribute.type, StructureType):
            return self._records(value, attribute)
        if isinstance(attribute.type, CoordType | LineType):
            raise self.mapping.unknown(f"jsonTrafo, {attribute.qualified_name}")
        if attribute.collection:
            items = value if isinstance(value, list) else [value]
            return [Record(element_class(attribute), {attribute.name: _json_text(item)}) for item in items]
        return _json_text(value)

    def _structure(self, attribute: Attribute) -> ClassDef:
        if not isinstance(attribute.type, StructureType) or attribute.type.structure is None:
            raise self.mapping.unknown(attribute.qualified_name)
        return attribute.type.structure

    def _attribute(self, structure: ClassDef, is_wanted: Callable[[Attribute], bool]) -> Attribute:
        """Return the one attribute of the structure that has the wanted type."""
        found = [attribute for attribute in structure.attributes.values() if is_wanted(attribute)]
        if len(found) != 1:
            raise self.mapping.unknown(structure.qualified_name)
        return found[0]

    def _language_and_text(self, structure: ClassDef) -> tuple[Attribute, Attribute]:
        language = self._attribute(structure, lambda inner: isinstance(inner.type, EnumType))
        text = self._attribute(structure, lambda inner: inner is not language)
        return language, text


def _beside(field: Field, suffix: str) -> Field:
    """Return the same rows of the column whose name has this suffix."""
    column = field.column._replace(name=f"{field.column.name}_{suffix}")
    return field._replace(column=column, cells=field.table.take(column.name, field.rows))


def _elements(cls: ClassDef, columns: dict[str, Column], counts: Ints) -> NestedColumn:
    """Return the lists whose elements stand one after the other in the columns, given the length of each list."""
    parents = owners(counts)
    positions = np.arange(len(parents)) - offsets(counts)[parents]
    table = Table(cls, parents, positions, np.zeros(len(parents), np.int64), columns)
    return NestedColumn(len(counts), (table,) if len(parents) else ())


def _plain_items(cell: Any) -> list[Any]:
    items = json.loads(cell)
    if not isinstance(items, list) or not all(isinstance(item, str | int | float) for item in items):
        raise ValueError("no array of plain values")
    return [_json_text(item) if isinstance(item, bool) else item for item in items]


def _json_text(value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, dict):
        value = value["@ref"]
    if not isinstance(value, str):
        raise TypeError(value)
    return value
