"""A Dataset as flat layers, the way a GIS wants it: plain columns and at most one geometry.

Each class is a layer. A single structure melts into the columns of its owner. Lists, and every geometry after the
first, become layers of their own, whose `_parent` names the `_id` of the owning row.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from lbkconv.geo.crs import coordinate_type, declared_crs, swiss_frame_at
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn, kind_of
from lbkconv.interlis.dataset.table import TID, Column, NestedColumn, Table, element_class, is_element_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.schema import is_embedded
from lbkconv.interlis.model.types import CoordType, LineType, StructureType, Type

ID, BASKET, PARENT, POSITION = "_id", "_basket", "_parent", "_position"
KeyPath = tuple[str, ...]
"""The keys that lead from a row through melted structures to a column."""
_DEEPEST_UNUSED = 3
"""Structures without any value get empty columns to fill in, down to this depth."""


class Names:
    """Hands out names that differ even where case is ignored."""

    def __init__(self, *reserved: str) -> None:
        self.taken = {name.lower() for name in reserved}

    def claim(self, wanted: str) -> str:
        name, number = wanted, 1
        while name.lower() in self.taken:
            number += 1
            name = f"{wanted}_{number}"
        self.taken.add(name.lower())
        return name


@dataclass
class FlatField:
    name: str
    path: KeyPath
    column: TextColumn
    declared: Type | None


@dataclass
class Geometry:
    name: str
    path: KeyPath
    column: GeometryColumn
    declared: Type | None
    crs: str | None = None

    @property
    def multi(self) -> bool:
        declared = isinstance(self.declared, CoordType | LineType) and self.declared.multi
        return declared or bool((self.column.parts > 1).any())

    @property
    def declares_height(self) -> bool:
        coordinates = coordinate_type(self.declared)
        return coordinates is not None and len(coordinates.axes) > 2


@dataclass(eq=False)
class FlatLayer:
    name: str
    cls: ClassDef
    ids: Ints
    """From 1. For objects, their place in the whole transfer."""
    baskets: Ints
    owner: FlatLayer | None = None
    path: KeyPath = ()
    """Where it hangs in a row of `owner`."""
    parents: Ints | None = None
    positions: Ints | None = None
    """From 1; None for objects and for a layer that only holds a further geometry."""
    fields: list[FlatField] = field(default_factory=list)
    geometry: Geometry | None = None
    structures: dict[KeyPath, ClassDef] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    def objects(self, rows: Ints) -> tuple[FlatLayer, Ints]:
        """The layer of the objects to which these rows belong, and their rows in it."""
        if self.owner is None or self.parents is None:
            return self, rows
        order = np.argsort(self.owner.ids)
        return self.owner.objects(order[np.searchsorted(self.owner.ids[order], self.parents[rows])])

    def geometry_attribute(self) -> str:
        """The geometry's name as seen from the object, such as `parts.outline`."""
        keys = self.geometry.path if self.geometry else ()
        layer: FlatLayer | None = self
        while layer is not None:
            # The elements of a list of plain values repeat the name of their attribute.
            keys = layer.path if is_element_class(layer.cls) else layer.path + keys
            layer = layer.owner
        return ".".join(key.partition("@")[0] for key in keys)


def basket_names(dataset: Dataset) -> list[str]:
    """What the column `_basket` holds: the BID, where there is one and no other basket has it."""
    names = Names()
    return [names.claim(basket.bid or basket.topic.name) for basket in dataset.baskets]


def layers_of(dataset: Dataset) -> list[FlatLayer]:
    """Every layer before those that hang in it. Classes and lists without rows get empty layers."""
    tables = dict(dataset.tables)
    for topic in dict.fromkeys(basket.topic for basket in dataset.baskets):
        for cls in topic.all_classes().values():
            if not cls.abstract and (cls.kind == "class" or (cls.kind == "association" and not is_embedded(cls))):
                tables.setdefault(cls.qualified_name, Table.of(cls, {}, size=0))
    index = dataset.index
    ids = np.empty(len(index), np.int64)
    ids[np.lexsort((index.gather(lambda table: table.position), index.baskets))] = np.arange(1, len(index) + 1)
    flattener = _Flattener(dataset)
    homonyms = Counter(table.cls.name.lower() for table in tables.values())
    layers: list[FlatLayer] = []
    for table in tables.values():
        cls = table.cls
        name = cls.name if homonyms[cls.name.lower()] == 1 or not cls.parent else f"{cls.parent.name}_{cls.name}"
        own_ids = ids[index.numbers(table)] if len(table) else ids[:0]
        layers += flattener.fill(FlatLayer(flattener.layer_name(name), cls, own_ids, table.parent), table, ())
    return layers


@dataclass
class _Parts:
    """What the columns of one table turn into."""

    fields: list[FlatField] = field(default_factory=list)
    geometries: list[Geometry] = field(default_factory=list)
    lists: list[tuple[str, KeyPath, NestedColumn]] = field(default_factory=list)
    structures: dict[KeyPath, ClassDef] = field(default_factory=dict)


class _Flattener:
    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.names = Names("layer_styles")
        self.has_tids = not dataset.tables or any(TID in table.columns for table in dataset.tables.values())

    def layer_name(self, wanted: str) -> str:
        reserved = re.match(r"(gpkg|sqlite_|rtree_|lbkconv_|(con|prn|aux|nul|com\d|lpt\d)$)", wanted, re.IGNORECASE)
        return self.names.claim(f"t_{wanted[:120]}" if reserved else wanted[:120])

    def fill(self, layer: FlatLayer, table: Table, above: tuple[ClassDef, ...]) -> Iterator[FlatLayer]:
        parts = _Parts()
        columns = {key: column for key, column in table.columns.items() if key != TID}
        if table.tid.values or (layer.owner is None and table.cls.identified and self.has_tids):
            columns = {TID: table.tid} | columns
        self.collect(parts, table.cls, columns, len(table), (), "", above)
        names = Names("fid", ID, BASKET, PARENT, POSITION)
        for item in parts.fields:
            item.name = names.claim(item.name)
        for geometry in parts.geometries:
            geometry.name = names.claim(geometry.name)
            geometry.crs = self.crs_of(geometry, layer.baskets)
        geometries = sorted(parts.geometries, key=lambda geometry: not geometry.column.defined.any())
        layer.fields, layer.structures = parts.fields, parts.structures
        layer.geometry = geometries[0] if geometries else None
        yield layer
        for geometry in geometries[1:]:
            yield self.further_geometry(layer, geometry)
        for name, path, column in parts.lists:
            for child in column.tables:
                title = f"{layer.name}_{name}" + (f"_{child.cls.name}" if len(column.tables) > 1 else "")
                ids, baskets = np.arange(1, len(child) + 1), layer.baskets[child.parent]
                below = FlatLayer(self.layer_name(title), child.cls, ids, baskets, layer, path)
                below.parents, below.positions = layer.ids[child.parent], child.position.astype(np.int64) + 1
                yield from self.fill(below, child, (*above, table.cls))

    def further_geometry(self, owner: FlatLayer, geometry: Geometry) -> FlatLayer:
        rows = np.flatnonzero(geometry.column.defined)
        name = self.layer_name(f"{owner.name}_{geometry.name}")
        layer = FlatLayer(name, owner.cls, np.arange(1, len(rows) + 1), owner.baskets[rows], owner, geometry.path)
        layer.parents = owner.ids[rows]
        layer.geometry = Geometry(geometry.name, (), geometry.column.take(rows), geometry.declared, geometry.crs)
        return layer

    def crs_of(self, geometry: Geometry, baskets: Ints) -> str | None:
        sources = [self.dataset.baskets[number].source for number in np.unique(baskets).tolist()]
        stated = {source.crs for source in sources or self.dataset.sources} - {None}
        if stated:
            return stated.pop() if len(stated) == 1 else None
        coordinates = coordinate_type(geometry.declared)
        if coordinates and coordinates.generic and not coordinates.crs and len(geometry.column.xyz):
            return swiss_frame_at(*geometry.column.xyz[0, :2].tolist())
        return declared_crs(geometry.declared)

    def collect(
        self,
        parts: _Parts,
        cls: ClassDef,
        columns: dict[str, Column],
        size: int,
        path: KeyPath,
        prefix: str,
        above: tuple[ClassDef, ...],
    ) -> None:
        members = self.dataset.schema.members(cls)
        for key in _keys(members, columns):
            member = members.get(key)
            column = columns[key] if key in columns else _unused(member, size, (*above, cls))
            # A catalogue reference is a structure around one `Reference`: it keeps the attribute's own name.
            short = key.removeprefix("Reference") if prefix and list(members) == ["Reference"] else key
            name = re.sub(r"\W", "_", f"{prefix}_{short.lstrip('@')}".strip("_")) or "value"
            declared = member.type if isinstance(member, Attribute) else None
            if isinstance(column, TextColumn):
                parts.fields.append(FlatField(name, (*path, key), column, declared))
            elif isinstance(column, GeometryColumn):
                parts.geometries.append(Geometry(name, (*path, key), column, declared))
            elif column is not None and _melts(member, key, column):
                (child,) = column.tables
                rows = np.full(size, -1)
                rows[child.parent] = np.arange(len(child))
                spread = {inner: values.take(rows) for inner, values in child.columns.items()}
                parts.structures[(*path, key)] = child.cls
                self.collect(parts, child.cls, spread, size, (*path, key), name, (*above, cls))
            elif column is not None:
                parts.lists.append((name, (*path, key), column))


def _keys(members: dict[str, Attribute | Role], columns: dict[str, Column]) -> list[str]:
    """The TID, the members in the model's order, each followed by its suffixed columns, and then any others."""
    rank = {name: number for number, name in enumerate(["", *members])}
    return sorted(dict.fromkeys([*members, *columns]), key=lambda key: rank.get(key.partition("@")[0], len(rank)))


def _unused(member: Attribute | Role | None, size: int, above: tuple[ClassDef, ...]) -> Column | None:
    """The empty column of a member to which no row gives a value; None if its form is open."""
    if not isinstance(member, Attribute):
        return TextColumn.undefined(size)
    if isinstance(member.type, StructureType):
        structure = member.type.structure
        if structure is None or structure.abstract or structure in above or len(above) > _DEEPEST_UNUSED:
            return None
        return NestedColumn(size, (Table.of(structure, {}, size=0),))
    if member.collection:
        return NestedColumn(size, (Table.of(element_class(member), {}, size=0),))
    if isinstance(member.type, CoordType | LineType):
        return GeometryColumn.undefined(kind_of(member.type), size)
    return TextColumn.undefined(size)


def _melts(member: Attribute | Role | None, key: str, column: NestedColumn) -> bool:
    """Whether columns in the owner's row can stand for the structure: one class, one element, and never empty."""
    single = key.endswith("@link") or (isinstance(member, Attribute) and not member.cardinality.many)
    if not single or len(column.tables) != 1 or column.tables[0].position.any():
        return False
    table = column.tables[0]
    filled = np.zeros(len(table), bool)
    for values in table.columns.values():
        filled |= values.defined
    return bool(filled.all())
