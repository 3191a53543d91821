"""A Dataset as flat layers, the way a GIS wants it: plain columns and at most one geometry.

Each class is a layer. A single structure melts into the columns of its owner. Lists, and every geometry after the
first, become layers of their own, whose `_parent` names the `_id` of the owning row.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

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

ID = "_id"
BASKET = "_basket"
PARENT = "_parent"
POSITION = "_position"
KeyPath = tuple[str, ...]
"""The keys that lead from a row through melted structures to a column."""
_DEEPEST_UNUSED = 3
"""Structures without any value get empty columns to fill in, down to this depth."""
# SQLite, GeoPackage and lbkconv keep these beginnings for themselves, and Windows these file names.
_RESERVED = re.compile(r"gpkg|sqlite_|rtree_|lbkconv_|(con|prn|aux|nul|com\d|lpt\d)$", re.IGNORECASE)
_LONGEST_LAYER_NAME = 120


class UniqueNames:
    """Hands out names that differ even where case is ignored."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self.taken = {name.lower() for name in reserved}

    def claim(self, wanted: str) -> str:
        """Return the wanted name, with a number after it if it is taken."""
        name = wanted
        number = 1
        while name.lower() in self.taken:
            number += 1
            name = f"{wanted}_{number}"
        self.taken.add(name.lower())
        return name


@dataclass
class FlatField:
    """A plain column of a layer."""

    name: str
    path: KeyPath
    column: TextColumn
    declared: Type | None


@dataclass
class FlatGeometry:
    """The geometry column of a layer."""

    name: str
    path: KeyPath
    column: GeometryColumn
    declared: Type | None
    crs: str | None = None

    @property
    def multi(self) -> bool:
        """Whether the model allows several parts, or a row has them all the same."""
        declared = isinstance(self.declared, CoordType | LineType) and self.declared.multi
        return declared or bool((self.column.parts > 1).any())

    @property
    def declares_height(self) -> bool:
        coordinates = coordinate_type(self.declared)
        return coordinates is not None and len(coordinates.axes) > 2


@dataclass(eq=False)
class FlatLayer:
    """The objects of a class, the elements of a list, or a further geometry of either."""

    name: str
    cls: ClassDef
    ids: Ints
    """The number of each row, from 1. For objects, it is their place in the whole transfer."""
    baskets: Ints
    owner: FlatLayer | None = None
    path: KeyPath = ()
    """Where the layer hangs in a row of `owner`."""
    parents: Ints | None = None
    positions: Ints | None = None
    """Each element's place in its list, from 1; None for objects and for a further geometry."""
    fields: list[FlatField] = field(default_factory=list)
    geometry: FlatGeometry | None = None
    structures: dict[KeyPath, ClassDef] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    def objects(self, rows: Ints) -> tuple[FlatLayer, Ints]:
        """The layer of the objects to which these rows belong, and their rows in it."""
        if self.owner is None or self.parents is None:
            return self, rows
        order = np.argsort(self.owner.ids)
        owner_rows = order[np.searchsorted(self.owner.ids[order], self.parents[rows])]
        return self.owner.objects(owner_rows)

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
    names = UniqueNames()
    return [names.claim(basket.bid or basket.topic.name) for basket in dataset.baskets]


def layers_of(dataset: Dataset) -> list[FlatLayer]:
    """Return every layer, each before those that hang in it. Classes and lists without rows get empty layers."""
    tables = _tables_of_all_classes(dataset)
    all_ids = _object_ids(dataset)
    classes_by_name = Counter(table.cls.name.lower() for table in tables)
    flattener = _Flattener(dataset)
    layers: list[FlatLayer] = []
    for table in tables:
        cls = table.cls
        name = cls.name
        if classes_by_name[name.lower()] > 1 and cls.parent:
            name = f"{cls.parent.name}_{name}"
        ids = all_ids[dataset.index.numbers(table)] if len(table) else all_ids[:0]
        layer = FlatLayer(flattener.layer_name(name), cls, ids, baskets=table.parent)
        layers += flattener.fill(layer, table, enclosing=())
    return layers


def _tables_of_all_classes(dataset: Dataset) -> list[Table]:
    """Return the Dataset's tables, and an empty one for each other class whose objects its baskets could hold."""
    tables = dict(dataset.tables)
    for topic in dict.fromkeys(basket.topic for basket in dataset.baskets):
        for cls in topic.all_classes().values():
            has_own_objects = cls.kind == "class" or (cls.kind == "association" and not is_embedded(cls))
            if has_own_objects and not cls.abstract:
                tables.setdefault(cls.qualified_name, Table.of(cls, {}, size=0))
    return list(tables.values())


def _object_ids(dataset: Dataset) -> Ints:
    """Return for each object of the Dataset's index its place in the transfer, from 1."""
    index = dataset.index
    positions = index.gather(lambda table: table.position)
    transfer_order = np.lexsort((positions, index.baskets))
    ids = np.empty(len(index), np.int64)
    ids[transfer_order] = np.arange(1, len(index) + 1)
    return ids


@dataclass
class _Contents:
    """What the columns of one table turn into."""

    size: int
    fields: list[FlatField] = field(default_factory=list)
    geometries: list[FlatGeometry] = field(default_factory=list)
    lists: list[tuple[str, KeyPath, NestedColumn]] = field(default_factory=list)
    structures: dict[KeyPath, ClassDef] = field(default_factory=dict)


class _Flattener:
    """Makes the layers of one Dataset. `enclosing` is always the classes that lead down to the one at hand."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.layer_names = UniqueNames(["layer_styles"])
        self.has_tids = not dataset.tables or any(TID in table.columns for table in dataset.tables.values())

    def layer_name(self, wanted: str) -> str:
        """Return a new name that is allowed both for a table of a GeoPackage and for a file."""
        name = wanted[:_LONGEST_LAYER_NAME]
        if _RESERVED.match(name):
            name = f"t_{name}"
        return self.layer_names.claim(name)

    def fill(self, layer: FlatLayer, table: Table, enclosing: tuple[ClassDef, ...]) -> Iterator[FlatLayer]:
        """Give the layer the columns of the table. Yield it, and then the layers that hang in it."""
        columns = {key: column for key, column in table.columns.items() if key != TID}
        expects_tids = layer.owner is None and table.cls.identified and self.has_tids
        if table.tid.values or expects_tids:
            columns = {TID: table.tid} | columns
        contents = _Contents(len(table))
        self.collect(contents, table.cls, columns, path=(), prefix="", enclosing=enclosing)

        names = UniqueNames(["fid", ID, BASKET, PARENT, POSITION])
        for flat_field in contents.fields:
            flat_field.name = names.claim(flat_field.name)
        for geometry in contents.geometries:
            geometry.name = names.claim(geometry.name)
            geometry.crs = self.crs_of(geometry, layer.baskets)
        # The layer's own geometry is the first that is in use.
        geometries = sorted(contents.geometries, key=lambda geometry: not geometry.column.defined.any())
        layer.fields = contents.fields
        layer.structures = contents.structures
        layer.geometry = geometries[0] if geometries else None
        yield layer

        for geometry in geometries[1:]:
            yield self.further_geometry(layer, geometry)
        for name, path, column in contents.lists:
            for elements in column.tables:
                title = f"{layer.name}_{name}"
                if len(column.tables) > 1:
                    title += f"_{elements.cls.name}"
                list_layer = self.list_layer(title, layer, path, elements)
                yield from self.fill(list_layer, elements, (*enclosing, table.cls))

    def list_layer(self, title: str, owner: FlatLayer, path: KeyPath, elements: Table) -> FlatLayer:
        """Return the layer for the elements of a list, as yet without columns."""
        return FlatLayer(
            name=self.layer_name(title),
            cls=elements.cls,
            ids=np.arange(1, len(elements) + 1),
            baskets=owner.baskets[elements.parent],
            owner=owner,
            path=path,
            parents=owner.ids[elements.parent],
            positions=elements.position.astype(np.int64) + 1,
        )

    def further_geometry(self, owner: FlatLayer, geometry: FlatGeometry) -> FlatLayer:
        """Return a layer with a row for each row of the owner that has this geometry."""
        rows = np.flatnonzero(geometry.column.defined)
        return FlatLayer(
            name=self.layer_name(f"{owner.name}_{geometry.name}"),
            cls=owner.cls,
            ids=np.arange(1, len(rows) + 1),
            baskets=owner.baskets[rows],
            owner=owner,
            path=geometry.path,
            parents=owner.ids[rows],
            geometry=replace(geometry, path=(), column=geometry.column.take(rows)),
        )

    def crs_of(self, geometry: FlatGeometry, baskets: Ints) -> str | None:
        """Return the system that the files state, else that of the model; None if the files disagree."""
        sources = [self.dataset.baskets[number].source for number in np.unique(baskets).tolist()]
        stated = {source.crs for source in sources or self.dataset.sources} - {None}
        if stated:
            return stated.pop() if len(stated) == 1 else None
        coordinates = coordinate_type(geometry.declared)
        model_leaves_it_open = coordinates is not None and coordinates.generic and not coordinates.crs
        if model_leaves_it_open and len(geometry.column.xyz):
            east, north = geometry.column.xyz[0, :2].tolist()
            return swiss_frame_at(east, north)
        return declared_crs(geometry.declared)

    def collect(
        self,
        contents: _Contents,
        cls: ClassDef,
        columns: dict[str, Column],
        *,
        path: KeyPath,
        prefix: str,
        enclosing: tuple[ClassDef, ...],
    ) -> None:
        """Sort the columns of a class into `contents`. Those of a melted structure have a `path` and a `prefix`."""
        members = self.dataset.schema.members(cls)
        lineage = (*enclosing, cls)
        # A catalogue reference is a structure around one `Reference`: it keeps the attribute's own name.
        is_catalogue_reference = bool(prefix) and list(members) == ["Reference"]
        for key in _ordered_keys(members, columns):
            member = members.get(key)
            column = columns[key] if key in columns else _unused(member, contents.size, lineage)
            if column is None:
                continue
            name = _column_name(prefix, key.removeprefix("Reference") if is_catalogue_reference else key)
            key_path = (*path, key)
            declared = member.type if isinstance(member, Attribute) else None
            if isinstance(column, TextColumn):
                contents.fields.append(FlatField(name, key_path, column, declared))
            elif isinstance(column, GeometryColumn):
                contents.geometries.append(FlatGeometry(name, key_path, column, declared))
            elif _melts(member, key, column):
                (structure,) = column.tables
                contents.structures[key_path] = structure.cls
                melted = _in_owner_rows(structure, contents.size)
                self.collect(contents, structure.cls, melted, path=key_path, prefix=name, enclosing=lineage)
            else:
                contents.lists.append((name, key_path, column))


def _column_name(prefix: str, key: str) -> str:
    joined = f"{prefix}_{key.lstrip('@')}".strip("_")
    return re.sub(r"\W", "_", joined) or "value"


def _in_owner_rows(structure: Table, size: int) -> dict[str, Column]:
    """Return the columns of a single structure with one row for each of its owner's, undefined where it is absent."""
    rows = np.full(size, -1)
    rows[structure.parent] = np.arange(len(structure))
    return {key: column.take(rows) for key, column in structure.columns.items()}


def _ordered_keys(members: dict[str, Attribute | Role], columns: dict[str, Column]) -> list[str]:
    """Return the TID, the members in the model's order, each followed by its suffixed columns, and then any others."""
    # The TID's key is all suffix, so its member's name is empty.
    rank = {name: number for number, name in enumerate(["", *members])}
    keys = dict.fromkeys([*members, *columns])
    return sorted(keys, key=lambda key: rank.get(key.partition("@")[0], len(rank)))


def _unused(member: Attribute | Role | None, size: int, enclosing: tuple[ClassDef, ...]) -> Column | None:
    """Return the empty column of a member to which no row gives a value; None if its form is open."""
    if not isinstance(member, Attribute):
        return TextColumn.undefined(size)
    if isinstance(member.type, StructureType):
        structure = member.type.structure
        if structure is None or structure.abstract or structure in enclosing or len(enclosing) > _DEEPEST_UNUSED:
            return None
        return NestedColumn(size, (Table.of(structure, {}, size=0),))
    if member.collection:
        return NestedColumn(size, (Table.of(element_class(member), {}, size=0),))
    if isinstance(member.type, CoordType | LineType):
        return GeometryColumn.undefined(kind_of(member.type), size)
    return TextColumn.undefined(size)


def _melts(member: Attribute | Role | None, key: str, column: NestedColumn) -> bool:
    """Whether columns in the owner's row can stand for the structure: one class, one element, and never empty."""
    is_single = key.endswith("@link") or (isinstance(member, Attribute) and not member.cardinality.many)
    if not is_single or len(column.tables) != 1:
        return False
    (table,) = column.tables
    if table.position.any():
        return False
    # A structure without any value could not be told from an absent one.
    has_value = np.zeros(len(table), bool)
    for values in table.columns.values():
        has_value |= values.defined
    return bool(has_value.all())
