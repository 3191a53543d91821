"""Read one of our GeoPackages, with whatever a GIS has changed in it."""

from __future__ import annotations

import json
import sqlite3
import uuid
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import Place
from lbkconv.formats import manifest
from lbkconv.formats.flat.layers import BASKET, ID, PARENT, POSITION, KeyPath, basket_names
from lbkconv.formats.flat.values import Storage
from lbkconv.formats.gpkg import rules
from lbkconv.formats.gpkg.cells import NO_NUMBER, Cells
from lbkconv.formats.gpkg.container import FORMAT_VERSION, identifier, reading, table_names
from lbkconv.formats.manifest import Json
from lbkconv.formats.unreadable import without_mended
from lbkconv.interlis.dataset.arrays import Ints, matches
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.table import LINE_ATTRIBUTES, TID, Column, NestedColumn, Table, merge_by_class
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.text import Text, listing, printable, quote

if TYPE_CHECKING:
    from lbkconv.interlis.compiler.library import ModelLibrary


def read_gpkg(path: Path, library: ModelLibrary) -> Dataset:
    with reading(path) as connection, manifest.intact(path):
        description = _info(connection, path, "manifest")
        dataset = manifest.restore(description, path, "gpkg", library)
        _Reader(connection, path, dataset, description["layers"]).read()
        return dataset


def read_metadata(path: Path) -> dict[str, str]:
    with reading(path) as connection, manifest.intact(path):
        return dict(_info(connection, path, "metadata"))


def read_extra(path: Path, name: str) -> dict[str, list[Any]]:
    """One of the `extras` of `write_gpkg`, by column."""
    with reading(path) as connection, manifest.intact(path):
        _info(connection, path, "version")
        if f"lbkconv_extra_{name}".lower() not in table_names(connection):
            raise KeyError(name)
        cursor = connection.execute(f"SELECT * FROM {identifier(f'lbkconv_extra_{name}')} ORDER BY _rowid_")
        rows = cursor.fetchall()
        return {column[0]: [row[at] for row in rows] for at, column in enumerate(cursor.description)}


def _info(connection: sqlite3.Connection, path: Path, key: str) -> Any:
    if not {"lbkconv_info", "lbkconv_originals"} <= table_names(connection):
        raise LbkconvError(
            Text(
                "{path} was not written by lbkconv, so its layers belong to no model: make a GeoPackage with "
                "lbkconv convert, and paste the features into its layers.",
                path=path,
            )
        )
    info = dict(connection.execute("SELECT key, value FROM lbkconv_info"))
    manifest.check_version(json.loads(info["version"]), FORMAT_VERSION, path)
    return json.loads(info[key])


class _Reader:
    def __init__(self, connection: sqlite3.Connection, path: Path, dataset: Dataset, layers: list[Json]) -> None:
        self.connection, self.path, self.dataset, self.layers = connection, path, dataset, layers
        self.present = table_names(connection)
        self.faults = dataset.faults

    def read(self) -> None:
        known = {entry["name"].lower() for entry in self.layers} | {"layer_styles"}
        for (name,) in self.connection.execute("SELECT table_name FROM gpkg_contents"):
            if name.lower() not in known:
                self.faults.append(rules.FOREIGN.at(Place(str(self.path)), name=quote(name)))
        tables = [self.objects(entry, cells) for entry, cells in self.layers_under(None)]
        self.dataset.tables = merge_by_class(_in_order(tables))

    def layers_under(self, owner: str | None) -> list[tuple[Json, Cells]]:
        found = []
        for entry in self.layers:
            if entry["owner"] == owner and entry["name"].lower() in self.present:
                cells = Cells(self.connection, self.path, entry["name"])
                found += [(entry, cells)] if len(cells) else []
            elif entry["owner"] == owner and entry["rows"]:
                self.faults.append(rules.MISSING.at(Place(str(self.path)), name=quote(entry["name"])))
        return found

    def objects(self, entry: Json, cells: Cells) -> Table:
        cls = manifest.find_class(self.dataset.schema, entry["class"], self.path)
        columns = self.columns(entry, cells, cls)
        table = Table(cls, self.baskets(cells, cls), cells.ids, np.array(cells.fids, np.int64), columns)
        return self.identified(table, cells) if any(item["path"] == [TID] for item in entry["fields"]) else table

    def baskets(self, cells: Cells, cls: ClassDef) -> Ints:
        """A new row without a basket goes into the first that can hold it."""
        named, names = cells.text(BASKET), basket_names(self.dataset)
        numbers = {name: number for number, name in enumerate(names)}
        fitting = [n for n, basket in enumerate(self.dataset.baskets) if cls.topic in [*basket.topic.lineage()]]
        found = named.map(lambda name: numbers.get(name, -1), fitting[0] if fitting else -1, np.int32)
        for row in np.flatnonzero(found < 0)[:1].tolist():
            choices = printable(listing(names[number] for number in fitting))
            cause = Text("{value} is no basket: enter one of {names}.", value=quote(named[row] or ""), names=choices)
            raise cells.refuse(row, cause)
        return found

    def identified(self, table: Table, cells: Cells) -> Table:
        """Give new rows a TID, the same at each reading, unless the model wants identifiers of a special form."""
        new = np.flatnonzero(~table.tid.defined & (cells.ids == NO_NUMBER))
        if not len(new) or not table.cls.identified or (table.cls.oid and table.cls.oid.builtin != "UUIDOID"):
            return table
        seeds = zip(table.line[new].tolist(), table.take(new).records(), strict=True)
        tids = [str(uuid.uuid5(uuid.NAMESPACE_OID, repr(seed))) for seed in seeds]
        for row, tid in zip(new.tolist(), tids, strict=True):
            place = cells.place(row)._replace(tid=tid, class_name=table.cls.qualified_name)
            self.faults.append(rules.NEW_TID.at(place, layer=cells.name, tid=tid))
        return table.with_columns({TID: table.tid.replace(new, tids)})

    def columns(self, entry: Json, cells: Cells, cls: ClassDef) -> dict[str, Column]:
        classes: dict[KeyPath, ClassDef] = {(): cls}
        for structure in entry["structures"]:
            *outer, key = structure["path"]
            found = manifest.find_class(self.dataset.schema, structure["class"], self.path, classes[tuple(outer)], key)
            classes[(*outer, key)] = found
        flat = self.own_columns(entry, cells)
        lists: dict[KeyPath, list[Table]] = {}
        for child, child_cells in self.layers_under(entry["name"]):
            path = tuple(child["path"])
            if child["geometry"] and not child["geometry"]["path"]:
                flat[path] = self.further_geometry(child, child_cells, cells)
            else:
                lists.setdefault(path, []).append(self.elements(child, child_cells, cells, classes[path[:-1]]))
        for path, tables in lists.items():
            numbered = tables if path[-1].endswith(LINE_ATTRIBUTES) else _renumbered(tables)
            flat[path] = NestedColumn(len(cells), tuple(table for table in numbered if len(table)))
        return without_mended(_nest(flat, classes, len(cells)))

    def own_columns(self, entry: Json, cells: Cells) -> dict[KeyPath, Column]:
        flat: dict[KeyPath, Column] = {}
        known = {ID, BASKET, PARENT, POSITION, *cells.keys}
        for item in entry["fields"]:
            known |= {item["name"].lower(), item.get("label", "").lower()}
            flat[tuple(item["path"])] = column = cells.text(item["name"], Storage(item["kind"], item["decimals"]))
            if "label" in item and cells.has(item["label"]):
                self.compare_labels(cells, item, column.to_list())
        if entry["geometry"]:
            name = self.geometry_name(cells, entry["geometry"])
            known.add(name.lower())
            flat[tuple(entry["geometry"]["path"])] = cells.geometry(name, entry["geometry"])
        for key in cells.stored.keys() - known:
            self.faults.append(rules.FOREIGN.at(cells.place(), name=quote(f"{cells.name}.{cells.stored[key]}")))
        for name in [item["name"] for item in entry["fields"]] + [ID, PARENT if entry["owner"] else BASKET]:
            if not cells.has(name):
                self.faults.append(rules.MISSING.at(cells.place(), name=quote(f"{cells.name}.{name}")))
        return flat

    def compare_labels(self, cells: Cells, item: Json, values: Sequence[str | None]) -> None:
        """A tool that rewrites a layer turns its computed labels into plain text, which can then go stale."""
        for row, label in enumerate(cells.raw(item["label"])):
            if label and label != item["labels"].get(values[row]):
                names = {"layer": cells.name, "name": item["name"], "label": quote(str(label))}
                self.faults.append(rules.STALE_LABEL.at(cells.place(row), value=quote(values[row] or ""), **names))

    def geometry_name(self, cells: Cells, entry: Json) -> str:
        """A tool that rewrites a layer names the column as it likes, and may have changed the reference system."""
        query = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE"
        name, srs_id = self.connection.execute(query, (cells.name,)).fetchone() or (entry["name"], entry["srs_id"])
        if srs_id != entry["srs_id"] and all(0 < code < 99_999 for code in (srs_id, entry["srs_id"])):
            raise LbkconvError(
                Text(
                    "{path}: the layer {layer} is now in EPSG:{found}: save it in EPSG:{wanted} again.",
                    path=self.path,
                    layer=printable(cells.name),
                    found=srs_id,
                    wanted=entry["srs_id"],
                )
            )
        if not cells.has(name):
            self.faults.append(rules.MISSING.at(cells.place(), name=quote(f"{cells.name}.{name}")))
        return str(name)

    def attach(self, cells: Cells, owner: Cells) -> tuple[Ints, Ints]:
        """Pairs of an owning row and a row of `cells`. A feature that was duplicated shares the original's lists."""
        parents = cells.numbers(PARENT)
        for row in np.flatnonzero(parents == NO_NUMBER)[:1].tolist():
            cause = Text("_parent is empty: enter the _id of its row in the layer {layer}.", layer=owner.name)
            raise cells.refuse(row, cause)
        if orphans := int((~np.isin(parents, owner.ids)).sum()):
            self.faults.append(rules.ORPHANS.at(cells.place(), count=orphans, layer=cells.name, owner=owner.name))
        return matches(parents, owner.ids)

    def elements(self, entry: Json, cells: Cells, owner: Cells, owner_class: ClassDef) -> Table:
        key = entry["path"][-1]
        cls = manifest.find_class(self.dataset.schema, entry["class"], self.path, owner_class, key)
        zeros, positions = np.zeros(len(cells), np.int64), cells.numbers(POSITION)
        parents, rows = self.attach(cells, owner)
        if key.endswith(LINE_ATTRIBUTES):
            for row in rows[np.isin(parents, owner.reshaped) | ~np.isin(positions[rows], range(1, 10**5))][:1].tolist():
                cause = Text("these line attributes no longer belong to a line of their surface: delete the row.")
                raise cells.refuse(row, cause)
        table = Table(cls, zeros, positions - 1, zeros, self.columns(entry, cells, cls))
        return replace(table.take(rows), parent=parents)

    def further_geometry(self, entry: Json, cells: Cells, owner: Cells) -> GeometryColumn:
        column = self.own_columns(entry, cells)[()]
        assert isinstance(column, GeometryColumn)
        parents, rows = self.attach(cells, owner)
        owner.reshaped += parents[np.isin(rows, cells.reshaped)].tolist()
        for row in rows[1:][parents[1:] == parents[:-1]][:1].tolist():
            raise cells.refuse(row, Text("another feature has the same _parent: keep one of them."))
        chosen = np.full(len(owner), -1)
        chosen[parents] = rows
        return column.take(chosen)


def _nest(flat: dict[KeyPath, Column], classes: dict[KeyPath, ClassDef], size: int) -> dict[str, Column]:
    """Make structures of the melted columns again, innermost first. One exists where it has any value."""
    for path in sorted(classes, key=len, reverse=True):
        inner = {other[-1]: flat.pop(other) for other in list(flat) if other[:-1] == path}
        inner = {key: column for key, column in inner.items() if column.defined.any()}
        if path and inner:
            present = np.logical_or.reduce([column.defined for column in inner.values()])
            flat[path] = NestedColumn.single(classes[path], inner, present)
    return inner


def _ranks(tables: list[Table], *, per_parent: bool) -> list[Table]:
    parent = np.concatenate([table.parent for table in tables])
    order = np.lexsort((np.concatenate([table.position for table in tables]), parent))
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.arange(len(order)) - (np.searchsorted(parent[order], parent[order]) if per_parent else 0)
    pieces = np.split(ranks, np.cumsum([len(table) for table in tables])[:-1])
    return [replace(table, position=piece) for table, piece in zip(tables, pieces, strict=True)]


def _renumbered(tables: list[Table]) -> list[Table]:
    """Close the gaps that deleted elements left in their lists."""
    return _ranks(tables, per_parent=True)


def _in_order(tables: list[Table]) -> list[Table]:
    """Objects in their original order, with new ones at the end of their basket."""
    return _ranks(tables, per_parent=False) if tables else []
