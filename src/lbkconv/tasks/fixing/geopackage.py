"""Mends one of our GeoPackages cell by cell, in a copy. Styles, and all that users have added, stay."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding
from lbkconv.formats.flat.layers import PARENT
from lbkconv.formats.flat.values import Storage
from lbkconv.formats.gpkg import wkb
from lbkconv.formats.gpkg.cells import NO_NUMBER, Cells
from lbkconv.formats.gpkg.container import identifier, reading, table_names
from lbkconv.formats.gpkg.pasted_codes import PastedCode, with_identifiers
from lbkconv.formats.manifest import Json
from lbkconv.interlis.dataset.arcs import stroked
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn, Shape
from lbkconv.interlis.dataset.mends import NewShape, NewTarget, NewValue
from lbkconv.interlis.dataset.rings import regrouped
from lbkconv.tasks.fixing.changes import Applied, change_for
from lbkconv.tasks.fixing.shapes import reshaped
from lbkconv.text import Text

_ARC_TOLERANCE = 0.001
_OLD_CHOICES = Text(
    "The pick lists, labels and styles still know only the old code identifiers. For new ones, write the "
    "GeoPackage again with `lbkconv convert --catalog`."
)


def copy_geopackage(source: Path, target: Path) -> None:
    """Copy the database with what a GIS has not yet moved into it from its journal."""
    with reading(source) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)


def mend_geopackage(source: Path, target: Path, findings: list[Finding], dataset: Dataset) -> Applied:
    """Write the file with the findings' mends to `target`."""
    copy_geopackage(source, target)
    try:
        with closing(sqlite3.connect(target)) as connection:
            _add_index_functions(connection)
            mender = _Mender(connection, source, findings)
            mender.mend_layers_under(None)
            connection.commit()
    except sqlite3.Error as error:
        raise LbkconvError(Text("{path} cannot be written: {cause}.", path=source.name, cause=error)) from None
    return mender.applied


class _Mender:
    """Goes through the layers as the reader does. An `entry` is what the manifest says of a layer."""

    def __init__(self, connection: sqlite3.Connection, path: Path, findings: list[Finding]) -> None:
        self.connection = connection
        self.path = path
        self.applied = Applied([], [])
        (description,) = connection.execute("SELECT value FROM lbkconv_info WHERE key = 'manifest'").fetchone()
        self.layers: list[Json] = json.loads(description)["layers"]
        self.present = table_names(connection)
        self.pasted = [finding for finding in findings if isinstance(finding.mend, PastedCode)]
        self.findings: dict[tuple[str | None, str | None], dict[int | None, list[Finding]]] = {}
        """By class and attribute, and then by the feature number of the object."""
        for finding in findings:
            by_object = self.findings.setdefault((finding.class_name, finding.attribute), {})
            by_object.setdefault(finding.line, []).append(finding)

    def mend_layers_under(self, owner: _Layer | None) -> None:
        for entry in self.layers:
            if entry["owner"] != (owner.entry["name"] if owner else None) or entry["name"].lower() not in self.present:
                continue
            layer = _Layer(entry, Cells(self.connection, self.path, entry["name"]), owner)
            for field in entry["fields"]:
                if layer.cells.has(field["name"]):
                    self._mend_values(layer, field)
                    self._mend_pasted_codes(layer, field)
            if entry["geometry"]:
                self._mend_shapes(layer, entry["geometry"])
            self.mend_layers_under(layer)

    def _findings_at(self, layer: _Layer, keys: list[str]) -> Iterator[tuple[int, Finding]]:
        """Each row with the findings that its object has on the attribute with these keys."""
        by_object = self.findings.get((layer.class_name, ".".join(keys)))
        if not by_object:
            return
        for row, fid in enumerate(layer.object_fids):
            for finding in by_object.get(fid, ()):
                yield row, finding

    def _mend_values(self, layer: _Layer, field: Json) -> None:
        if "@" in field["path"][-1]:
            return  # what a transfer holds beside a value
        keys = layer.keys_of(field["path"])
        due = list(self._findings_at(layer, keys))
        # A finding names neither the reference within a code's structure, nor the one attribute of a list's element.
        is_element = len(keys) > 1 and keys[-1] == keys[-2]
        for row, finding in self._findings_at(layer, keys[:-1]):
            if is_element or isinstance(finding.mend, NewTarget):
                due.append((row, finding))
        if not due:
            return
        storage = Storage(field["kind"], field["decimals"])
        column = layer.cells.text(field["name"], storage)
        if "labels" in field:
            column, _ = with_identifiers(layer.cells, field, column)
        done = set()
        for row, finding in due:
            mend = finding.mend
            if not isinstance(mend, NewValue | NewTarget) or column[row] != mend.old or row in done:
                continue
            done.add(row)
            # SQLite turns a text into a number where the column holds numbers.
            self._set(layer, row, field["name"], storage.store(mend.new) if storage.kind == "boolean" else mend.new)
            self._renew_label(layer, row, field, mend.new)
            self.applied.changes.append(change_for(finding, mend.old, mend.new))
            if "labels" in field and mend.new not in field["labels"] and _OLD_CHOICES not in self.applied.notes:
                self.applied.notes.append(_OLD_CHOICES)

    def _mend_pasted_codes(self, layer: _Layer, field: Json) -> None:
        """Their finding stands for all rows with the text."""
        for finding in self.pasted:
            mend = finding.mend
            if not isinstance(mend, PastedCode) or (mend.layer, mend.column) != (layer.cells.name, field["name"]):
                continue
            for row, cell in enumerate(layer.cells.raw(mend.column)):
                if cell == mend.old:
                    self._set(layer, row, mend.column, mend.new)
                    self._renew_label(layer, row, field, mend.new)
                    here = finding._replace(
                        line=layer.object_fids[row], class_name=layer.class_name, attribute=mend.column
                    )
                    self.applied.changes.append(change_for(here, mend.old, mend.new))

    def _renew_label(self, layer: _Layer, row: int, field: Json, value: str) -> None:
        """A label follows its identifier by itself, unless a tool has turned it into plain text."""
        if layer.cells.has(field.get("label", "")):
            self._set(layer, row, field["label"], field["labels"].get(value))

    def _set(self, layer: _Layer, row: int, column: str, cell: object) -> None:
        query = f"UPDATE {identifier(layer.cells.name)} SET {identifier(column)} = ? WHERE _rowid_ = ?"
        self.connection.execute(query, (cell, layer.cells.fids[row]))

    def _mend_shapes(self, layer: _Layer, geometry: Json) -> None:
        due = [
            (row, finding)
            for row, finding in self._findings_at(layer, layer.keys_of(geometry["path"]))
            if isinstance(finding.mend, NewShape)
        ]
        if not due:
            return
        query = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE"
        registered = self.connection.execute(query, (layer.cells.name,)).fetchone()
        name, srs_id = registered or (geometry["name"], geometry["srs_id"])
        column = layer.cells.geometry(name, geometry)
        form = wkb.GeometryForm(*geometry["form"])
        shapes: dict[int, Shape] = {}
        for row, finding in due:
            result = reshaped(shapes.get(row) or column[row] or [], finding)
            if result:
                shapes[row], change = result
                self.applied.changes.append(change)
        for row, shape in shapes.items():
            for_gis = regrouped(shape) if form.kind == "surface" else None
            blob = wkb.encode(for_gis or shape, form, srs_id)
            self._set(layer, row, name, blob)
            self._keep_original(layer, row, geometry["name"], shape, wkb.decode(blob, form.kind))
        if shapes:
            self._renew_extent(layer, layer.cells.geometry(name, geometry))

    def _keep_original(self, layer: _Layer, row: int, name: str, shape: Shape, stored: Shape | None) -> None:
        """As the writer does, keep a shape whose division into lines its blob cannot show."""
        key = (layer.cells.name, name, int(layer.cells.ids[row]))
        if key[-1] != NO_NUMBER and not wkb.same(stored, shape):
            self.connection.execute("DELETE FROM lbkconv_originals WHERE layer = ? AND field = ? AND id = ?", key)
            query = "INSERT INTO lbkconv_originals (layer, field, id, original) VALUES (?, ?, ?, ?)"
            self.connection.execute(query, (*key, json.dumps(shape)))

    def _renew_extent(self, layer: _Layer, column: GeometryColumn) -> None:
        """A GIS zooms to this box, which swapped axes have blown up."""
        box = _box(column)
        if box:
            cells = "min_x = ?, min_y = ?, max_x = ?, max_y = ?"
            query = f"UPDATE gpkg_contents SET {cells} WHERE table_name = ? COLLATE NOCASE"
            self.connection.execute(query, (*box, layer.cells.name))


class _Layer:
    """A layer, and how its rows hang in the objects that findings name."""

    def __init__(self, entry: Json, cells: Cells, owner: _Layer | None) -> None:
        self.entry = entry
        self.cells = cells
        self.class_name: str = owner.class_name if owner else entry["class"]
        self._keys: list[str] = owner.keys_of(entry["path"]) if owner else []
        self.object_fids: list[int | None] = cells.fids
        if owner:
            by_id = dict(zip(owner.cells.ids.tolist(), owner.object_fids, strict=True))
            self.object_fids = [by_id.get(parent) for parent in cells.raw(PARENT)]

    def keys_of(self, path: list[str]) -> list[str]:
        """The names that lead from the object to something in this layer."""
        return self._keys + [key.partition("@")[0] for key in path]


def _add_index_functions(connection: sqlite3.Connection) -> None:
    """A GIS gives a layer a spatial index, whose triggers call these functions of the GeoPackage standard."""
    for side, function in enumerate(("ST_MinX", "ST_MinY", "ST_MaxX", "ST_MaxY")):
        connection.create_function(function, 1, partial(_bound, side), deterministic=True)
    connection.create_function("ST_IsEmpty", 1, lambda blob: _bound(0, blob) is None, deterministic=True)


def _bound(side: int, blob: object) -> float | None:
    for kind in ("point", "line", "surface"):
        with suppress(ValueError):
            box = _box(GeometryColumn.of(kind, [wkb.decode(blob, kind)]))
            return box[side] if box else None
    return None


def _box(column: GeometryColumn) -> list[float]:
    """West, south, east and north, with the bulge of arcs; nothing for a column without vertices."""
    points = stroked(column, _ARC_TOLERANCE).xyz[:, :2]
    points = points[np.isfinite(points).all(axis=1)]
    return [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()] if len(points) else []
