"""The rows of one layer as columns. What the layer holds now counts; an original counts only while it agrees."""

from __future__ import annotations

import json
import sqlite3
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import Place
from lbkconv.formats.flat.layers import ID
from lbkconv.formats.flat.values import Storage
from lbkconv.formats.gpkg import points, wkb
from lbkconv.formats.gpkg.container import identifier
from lbkconv.formats.manifest import Json
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn, Shape
from lbkconv.interlis.dataset.rings import regrouped
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import Text, printable, quote

NO_NUMBER = np.iinfo(np.int64).max
"""An empty cell among whole numbers. It sorts last."""
_BATCH = 2000
_AS_TEXT = Storage()


class Cells:
    """One layer of a GeoPackage that is being read. Names of columns count in either case, as in SQLite."""

    def __init__(self, connection: sqlite3.Connection, path: Path, name: str) -> None:
        self.connection = connection
        self.path = path
        self.name = name
        self.keys: set[str] = set()
        """The columns of the primary key, in lower case."""
        self.stored: dict[str, str] = {}
        """The names of all columns but the computed ones, by their lower case."""
        columns = connection.execute("SELECT name, pk, hidden FROM pragma_table_xinfo(?)", (name,))
        for title, is_key, is_computed in columns:
            if is_key:
                self.keys.add(title.lower())
            if not is_computed:
                self.stored[title.lower()] = title
        self.fids = self.raw("_rowid_")
        self.reshaped: list[int] = []
        """The rows whose geometry was edited, so that its original division into lines is gone."""

    def __len__(self) -> int:
        return len(self.fids)

    def has(self, name: str) -> bool:
        return name.lower() in self.stored

    def raw(self, name: str) -> list[Any]:
        """Return a column's cells as SQLite gives them; empty ones if it is gone."""
        if name != "_rowid_" and not self.has(name):
            return [None] * len(self)
        query = f"SELECT {identifier(name)} FROM {identifier(self.name)} ORDER BY _rowid_"
        return [cell for (cell,) in self.connection.execute(query)]

    def place(self, row: int | None = None, name: str | None = None) -> Place:
        return Place(str(self.path), None if row is None else self.fids[row], attribute=name)

    def refuse(self, row: int, cause: Text) -> LbkconvError:
        """Return the error for a row that cannot be read."""
        text = Text(
            "{path}, layer {layer}, feature {fid}: {cause}",
            path=self.path,
            layer=printable(self.name),
            fid=self.fids[row],
            cause=cause,
        )
        return LbkconvError(text)

    @cached_property
    def ids(self) -> Ints:
        """The `_id` of each row; NO_NUMBER for a row that was added."""
        return self.numbers(ID)

    def numbers(self, name: str) -> Ints:
        """Return a column of whole numbers, with NO_NUMBER for an empty cell."""
        cells = self.raw(name)
        for row, cell in enumerate(cells):
            is_whole = isinstance(cell, int) or (isinstance(cell, float) and cell.is_integer())
            if not is_whole and cell is not None:
                cause = Text("{name} is {value}: enter a whole number.", name=name, value=quote(str(cell)))
                raise self.refuse(row, cause)
        return np.array([NO_NUMBER if cell is None else cell for cell in cells], np.int64)

    def originals(self, name: str) -> dict[int, str]:
        """Return by `_id` what the writer kept of a column because its cells could not show it."""
        query = "SELECT id, original FROM lbkconv_originals WHERE layer = ? AND field = ?"
        return dict(self.connection.execute(query, (self.name, name)))

    def text(self, name: str, storage: Storage = _AS_TEXT) -> TextColumn:
        """Return a column as a transfer spells it. A number that was not edited gets its original spelling."""
        cells = self.raw(name)
        spellings = {}
        for cell in dict.fromkeys(cells):
            if isinstance(cell, bytes):
                raise self.refuse(cells.index(cell), Text("{name} holds binary data: enter a value.", name=name))
            spellings[cell] = None if cell is None else storage.spell(cell)
        texts = [spellings[cell] for cell in cells]

        originals = self.originals(name) if storage.kind in ("integer", "real") else {}
        if originals:
            for row, row_id in enumerate(self.ids.tolist()):
                original = originals.get(row_id)
                if original is not None and storage.store(original) == cells[row]:
                    texts[row] = original
        return TextColumn.of(texts)

    def geometry(self, column: str, entry: Json) -> GeometryColumn:
        """Return the geometry that the manifest describes in `entry`, and which now lies in this column."""
        form = wkb.GeometryForm(*entry["form"])
        blobs = self.raw(column)
        originals = self.originals(entry["name"])
        ordinary = None if originals else points.decode(blobs, form, entry["srs_id"])
        if ordinary is not None:
            return ordinary
        # Shapes take far more memory than a column, so few are held at a time. An empty layer needs one batch too.
        batches = []
        for start in range(0, max(len(blobs), 1), _BATCH):
            rows = range(start, min(start + _BATCH, len(blobs)))
            shapes = (self._shape(row, blobs[row], form, originals) for row in rows)
            batches.append(GeometryColumn.of(form.kind, shapes))
        return GeometryColumn.concat(batches)

    def _shape(self, row: int, blob: object, form: wkb.GeometryForm, originals: dict[int, str]) -> Shape | None:
        """Return a row's original shape if the blob still stands for it, and else the blob's own."""
        try:
            shape = None if blob is None else wkb.decode(blob, form.kind)
        except ValueError:
            cause = Text("the geometry is no {kind} in two or three dimensions: draw it again.", kind=form.name)
            raise self.refuse(row, cause) from None
        if shape and len(shape) > 1 and not form.multi:
            cause = Text("the geometry has several parts, but the model allows one: split the feature.")
            raise self.refuse(row, cause)

        stored = originals.get(int(self.ids[row])) if originals else None
        if not stored:
            return shape
        original = _parsed_shape(stored)
        if _stands_for(shape, original, form):
            return original
        self.reshaped.append(row)
        return shape


def _parsed_shape(text: str) -> Shape:
    """Return the shape that the writer kept as JSON, which has lists where a shape has tuples."""
    shape = json.loads(text)
    for part in shape:
        for ring in part:
            for line in ring:
                line[:] = map(tuple, line)
    return list(shape)


def _stands_for(shape: Shape | None, original: Shape, form: wkb.GeometryForm) -> bool:
    """Whether the shape is what the writer made of the original: the same, or its rings regrouped for a GIS."""
    if wkb.same(_as_stored(original, form), shape):
        return True
    for_gis = regrouped(original) if form.kind == "surface" else None
    return for_gis is not None and wkb.same(_as_stored(for_gis, form), shape)


def _as_stored(shape: Shape, form: wkb.GeometryForm) -> Shape | None:
    return wkb.decode(wkb.encode(shape, form), form.kind)
