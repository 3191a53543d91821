"""Read one of our GeoPackages, with whatever a GIS has changed in it.

This undoes `flat.layers`. The manifest says what each layer and column stands for: melted columns become structures
again, and the rows of a list or a further geometry go to the row whose `_id` their `_parent` names. Rows may have been
added, copied or deleted, and a tool may have rewritten a whole layer, so nothing relies on feature numbers.
"""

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
from lbkconv.formats.gpkg.pasted_codes import with_identifiers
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

# Higher numbers, like those below 1, are a file's own, and cannot be compared between files.
_EPSG_CODES = range(1, 99_999)
_LINE_NUMBERS = range(1, 100_000)


def read_gpkg(path: Path, library: ModelLibrary) -> Dataset:
    """Return the Dataset in a GeoPackage that `write_gpkg` wrote."""
    with reading(path) as connection, manifest.intact(path):
        description = _info(connection, path, "manifest")
        dataset = manifest.restore(description, path, "gpkg", library)
        _Reader(connection, path, dataset, description["layers"]).read()
        for source in dataset.sources:
            source.is_mendable = True
        return dataset


def read_metadata(path: Path) -> dict[str, str]:
    """Return the `metadata` that `write_gpkg` was given."""
    with reading(path) as connection, manifest.intact(path):
        return dict(_info(connection, path, "metadata"))


def read_extra(path: Path, name: str) -> dict[str, list[Any]]:
    """Return one of the `extras` of `write_gpkg`, by column."""
    with reading(path) as connection, manifest.intact(path):
        _info(connection, path, "version")
        table = f"lbkconv_extra_{name}"
        if table.lower() not in table_names(connection):
            raise KeyError(name)
        cursor = connection.execute(f"SELECT * FROM {identifier(table)} ORDER BY _rowid_")
        rows = cursor.fetchall()
        columns = {}
        for at, (title, *_) in enumerate(cursor.description):
            columns[title] = [row[at] for row in rows]
        return columns


def _info(connection: sqlite3.Connection, path: Path, key: str) -> Any:
    """Return a value of `lbkconv_info`, once it is sure that the file is ours and of a version that we read."""
    if not {"lbkconv_info", "lbkconv_originals"} <= table_names(connection):
        raise LbkconvError(
            Text(
                "{path} was not written by lbkconv, so its layers belong to no model: "
                "`lbkconv import` makes a delivery of them.",
                path=path,
            )
        )
    info = dict(connection.execute("SELECT key, value FROM lbkconv_info"))
    manifest.check_version(json.loads(info["version"]), FORMAT_VERSION, path)
    return json.loads(info[key])


class _Reader:
    """Fills a Dataset from the layers. An `entry` is what the manifest says of a layer, and `cells` what it holds."""

    def __init__(self, connection: sqlite3.Connection, path: Path, dataset: Dataset, layers: list[Json]) -> None:
        self.connection = connection
        self.path = path
        self.dataset = dataset
        self.layers = layers
        self.present = table_names(connection)
        self.faults = dataset.faults

    def read(self) -> None:
        known = {entry["name"].lower() for entry in self.layers} | {"layer_styles"}
        for (name,) in self.connection.execute("SELECT table_name FROM gpkg_contents"):
            if name.lower() not in known:
                self.faults.append(rules.FOREIGN.at(Place(str(self.path)), name=quote(name)))
        tables = [self.objects(entry, cells) for entry, cells in self.layers_under(None)]
        # Objects keep their original order. New ones have no `_id`, and so go to the end of their basket.
        self.dataset.tables = merge_by_class(_renumbered(tables, per_parent=False))

    def layers_under(self, owner: str | None) -> list[tuple[Json, Cells]]:
        """Return the layers with rows that hang in this one; for None, those of the objects."""
        found = []
        for entry in self.layers:
            if entry["owner"] != owner:
                continue
            if entry["name"].lower() in self.present:
                cells = Cells(self.connection, self.path, entry["name"])
                if len(cells):
                    found.append((entry, cells))
            elif entry["rows"]:
                self.faults.append(rules.MISSING.at(Place(str(self.path)), name=quote(entry["name"])))
        return found

    def objects(self, entry: Json, cells: Cells) -> Table:
        """Return the objects of a layer, with all that hangs in them."""
        cls = manifest.find_class(self.dataset.schema, entry["class"], self.path)
        columns = self.columns(entry, cells, cls)
        table = Table(
            cls,
            parent=self.baskets(cells, cls),
            position=cells.ids,
            line=np.array(cells.fids, np.int64),
            columns=columns,
        )
        has_tid_column = any(field["path"] == [TID] for field in entry["fields"])
        return self.identified(table, cells) if has_tid_column else table

    def baskets(self, cells: Cells, cls: ClassDef) -> Ints:
        """Return the number of each row's basket. A new row without one goes into the first that can hold it."""
        column = cells.text(BASKET)
        names = basket_names(self.dataset)
        number_of = {name: number for number, name in enumerate(names)}
        fitting = []
        for number, basket in enumerate(self.dataset.baskets):
            if cls.topic in list(basket.topic.lineage()):
                fitting.append(number)
        default = fitting[0] if fitting else -1
        numbers = column.map(lambda name: number_of.get(name, -1), default, np.int32)
        unknown_rows = np.flatnonzero(numbers < 0)
        if len(unknown_rows):
            row = int(unknown_rows[0])
            choices = printable(listing(names[number] for number in fitting))
            cause = Text("{value} is no basket: enter one of {names}.", value=quote(column[row] or ""), names=choices)
            raise cells.refuse(row, cause)
        return numbers

    def identified(self, table: Table, cells: Cells) -> Table:
        """Give new rows a TID, the same at each reading, unless the model wants identifiers of a special form."""
        new_rows = np.flatnonzero(~table.tid.defined & (cells.ids == NO_NUMBER))
        takes_uuids = not table.cls.oid or table.cls.oid.builtin == "UUIDOID"
        if not len(new_rows) or not table.cls.identified or not takes_uuids:
            return table
        seeds = zip(table.line[new_rows].tolist(), table.take(new_rows).records(), strict=True)
        tids = [str(uuid.uuid5(uuid.NAMESPACE_OID, repr(seed))) for seed in seeds]
        for row, tid in zip(new_rows.tolist(), tids, strict=True):
            place = cells.place(row)._replace(tid=tid, class_name=table.cls.qualified_name)
            self.faults.append(rules.NEW_TID.at(place, layer=cells.name, tid=tid))
        return table.with_columns({TID: table.tid.replace(new_rows, tids)})

    def columns(self, entry: Json, cells: Cells, cls: ClassDef) -> dict[str, Column]:
        """Return the columns of a layer's class, from the layer itself and from those that hang in it."""
        classes = self.melted_classes(entry, cls)
        flat = self.own_columns(entry, cells)
        lists: dict[KeyPath, list[Table]] = {}
        for child, child_cells in self.layers_under(entry["name"]):
            path = tuple(child["path"])
            is_further_geometry = child["geometry"] and not child["geometry"]["path"]
            if is_further_geometry:
                flat[path] = self.further_geometry(child, child_cells, cells)
            else:
                elements = self.elements(child, child_cells, owner=cells, owner_class=classes[path[:-1]])
                lists.setdefault(path, []).append(elements)
        for path, tables in lists.items():
            # Deleted elements leave gaps to close. The position of line attributes, though, names their line.
            if not path[-1].endswith(LINE_ATTRIBUTES):
                tables = _renumbered(tables, per_parent=True)
            flat[path] = NestedColumn(len(cells), tuple(table for table in tables if len(table)))
        return without_mended(_nested(flat, classes))

    def melted_classes(self, entry: Json, cls: ClassDef) -> dict[KeyPath, ClassDef]:
        """Return by path the class of each structure that was melted into the layer; under (), the layer's own."""
        classes: dict[KeyPath, ClassDef] = {(): cls}
        for structure in entry["structures"]:
            path = tuple(structure["path"])
            owner = classes[path[:-1]]
            classes[path] = manifest.find_class(self.dataset.schema, structure["class"], self.path, owner, path[-1])
        return classes

    def own_columns(self, entry: Json, cells: Cells) -> dict[KeyPath, Column]:
        """Return the layer's columns by their paths, and report those that were added or removed."""
        flat: dict[KeyPath, Column] = {}
        known = {ID, BASKET, PARENT, POSITION, *cells.keys}
        for field in entry["fields"]:
            column = cells.text(field["name"], Storage(field["kind"], field["decimals"]))
            if "labels" in field:
                column, findings = with_identifiers(cells, field, column)
                self.faults += findings
            flat[tuple(field["path"])] = column
            known.add(field["name"].lower())
            known.add(field.get("label", "").lower())
            if "label" in field and cells.has(field["label"]):
                self.compare_labels(cells, field, column.to_list())
        if entry["geometry"]:
            name = self.geometry_name(cells, entry["geometry"])
            known.add(name.lower())
            flat[tuple(entry["geometry"]["path"])] = cells.geometry(name, entry["geometry"])

        for lower_case, name in cells.stored.items():
            if lower_case not in known:
                self.faults.append(rules.FOREIGN.at(cells.place(), name=quote(f"{cells.name}.{name}")))
        expected = [field["name"] for field in entry["fields"]]
        expected += [ID, PARENT if entry["owner"] else BASKET]
        for name in expected:
            self.report_if_missing(cells, name)
        return flat

    def report_if_missing(self, cells: Cells, name: str) -> None:
        if not cells.has(name):
            self.faults.append(rules.MISSING.at(cells.place(), name=quote(f"{cells.name}.{name}")))

    def compare_labels(self, cells: Cells, field: Json, values: Sequence[str | None]) -> None:
        """Report stale labels. A tool that rewrites a layer turns the computed ones into plain text."""
        for row, label in enumerate(cells.raw(field["label"])):
            if label and label != field["labels"].get(values[row]):
                finding = rules.STALE_LABEL.at(
                    cells.place(row),
                    value=quote(values[row] or ""),
                    layer=cells.name,
                    name=field["name"],
                    label=quote(str(label)),
                )
                self.faults.append(finding)

    def geometry_name(self, cells: Cells, entry: Json) -> str:
        """Return the name that the geometry has now. Raises LbkconvError if its reference system was changed."""
        # A tool that rewrites a layer names the column as it likes.
        query = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE"
        registered = self.connection.execute(query, (cells.name,)).fetchone()
        name, srs_id = registered or (entry["name"], entry["srs_id"])
        if srs_id != entry["srs_id"] and srs_id in _EPSG_CODES and entry["srs_id"] in _EPSG_CODES:
            raise LbkconvError(
                Text(
                    "{path}: the layer {layer} is now in EPSG:{found}: save it in EPSG:{wanted} again.",
                    path=self.path,
                    layer=printable(cells.name),
                    found=srs_id,
                    wanted=entry["srs_id"],
                )
            )
        self.report_if_missing(cells, name)
        return str(name)

    def attach(self, cells: Cells, owner: Cells) -> tuple[Ints, Ints]:
        """Return pairs of an owning row and a row of `cells`. A duplicated feature shares the original's lists."""
        parents = cells.numbers(PARENT)
        empty_rows = np.flatnonzero(parents == NO_NUMBER)
        if len(empty_rows):
            cause = Text("_parent is empty: enter the _id of its row in the layer {layer}.", layer=owner.name)
            raise cells.refuse(int(empty_rows[0]), cause)
        orphans = int(np.count_nonzero(~np.isin(parents, owner.ids)))
        if orphans:
            self.faults.append(rules.ORPHANS.at(cells.place(), count=orphans, layer=cells.name, owner=owner.name))
        return matches(parents, owner.ids)

    def elements(self, entry: Json, cells: Cells, *, owner: Cells, owner_class: ClassDef) -> Table:
        """Return the elements in the layer of a list, each with the row of its owner."""
        key = entry["path"][-1]
        cls = manifest.find_class(self.dataset.schema, entry["class"], self.path, owner_class, key)
        positions = cells.numbers(POSITION)
        owner_rows, rows = self.attach(cells, owner)
        if key.endswith(LINE_ATTRIBUTES):
            lines_are_gone = np.isin(owner_rows, owner.reshaped)
            names_no_line = ~np.isin(positions[rows], _LINE_NUMBERS)
            stray_rows = rows[lines_are_gone | names_no_line]
            if len(stray_rows):
                cause = Text("these line attributes no longer belong to a line of their surface: delete the row.")
                raise cells.refuse(int(stray_rows[0]), cause)
        zeros = np.zeros(len(cells), np.int64)
        table = Table(cls, parent=zeros, position=positions - 1, line=zeros, columns=self.columns(entry, cells, cls))
        return replace(table.take(rows), parent=owner_rows)

    def further_geometry(self, entry: Json, cells: Cells, owner: Cells) -> GeometryColumn:
        """Return the geometry in a layer of its own as a column of its owner."""
        column = self.own_columns(entry, cells)[()]
        assert isinstance(column, GeometryColumn)
        owner_rows, rows = self.attach(cells, owner)
        owner.reshaped += owner_rows[np.isin(rows, cells.reshaped)].tolist()
        # The pairs are sorted by owner, so a second geometry follows the first.
        repeats_owner = owner_rows[1:] == owner_rows[:-1]
        surplus_rows = rows[1:][repeats_owner]
        if len(surplus_rows):
            raise cells.refuse(int(surplus_rows[0]), Text("another feature has the same _parent: keep one of them."))
        chosen = np.full(len(owner), -1)
        chosen[owner_rows] = rows
        return column.take(chosen)


def _nested(flat: dict[KeyPath, Column], classes: dict[KeyPath, ClassDef]) -> dict[str, Column]:
    """Make structures of the melted columns again, innermost first. One exists where it has any value."""
    structure_paths = [path for path in classes if path]
    for path in sorted(structure_paths, key=len, reverse=True):
        columns = _take_columns(flat, path)
        if columns:
            present = np.logical_or.reduce([column.defined for column in columns.values()])
            flat[path] = NestedColumn.single(classes[path], columns, present)
    return _take_columns(flat, ())


def _take_columns(flat: dict[KeyPath, Column], owner: KeyPath) -> dict[str, Column]:
    """Remove the columns directly under this path, and return by key those that have a value."""
    columns = {}
    for path in list(flat):
        if path[:-1] == owner:
            column = flat.pop(path)
            if column.defined.any():
                columns[path[-1]] = column
    return columns


def _renumbered(tables: list[Table], *, per_parent: bool) -> list[Table]:
    """Return the tables with positions that keep their order but leave no gaps, within each parent or through all."""
    if not tables:
        return []
    parents = np.concatenate([table.parent for table in tables])
    positions = np.concatenate([table.position for table in tables])
    order = np.lexsort((positions, parents))
    sorted_ranks = np.arange(len(order))
    if per_parent:
        sorted_parents = parents[order]
        first_of_parent = np.searchsorted(sorted_parents, sorted_parents)
        sorted_ranks -= first_of_parent
    ranks = np.empty(len(order), np.int64)
    ranks[order] = sorted_ranks

    renumbered = []
    start = 0
    for table in tables:
        renumbered.append(replace(table, position=ranks[start : start + len(table)]))
        start += len(table)
    return renumbered
