"""The rows of one layer as columns. What the layer holds now counts; an original counts only while it agrees."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import Place
from lbkconv.formats.flat.layers import ID
from lbkconv.formats.flat.values import Storage
from lbkconv.formats.gpkg import wkb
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


class Cells:
    def __init__(self, connection: sqlite3.Connection, path: Path, name: str) -> None:
        self.connection, self.path, self.name = connection, path, name
        described = connection.execute(f"PRAGMA table_xinfo({identifier(name)})").fetchall()
        self.keys = {row[1].lower() for row in described if row[5]}
        self.stored = {row[1].lower(): row[1] for row in described if not row[6]}
        """Without the computed columns."""
        self.fids = self.raw("_rowid_")
        self.reshaped: list[int] = []
        """The rows whose geometry was edited, so that its original division into lines is gone."""

    def __len__(self) -> int:
        return len(self.fids)

    def has(self, name: str) -> bool:
        return name.lower() in self.stored

    def raw(self, name: str) -> list[Any]:
        if name != "_rowid_" and not self.has(name):
            return [None] * len(self)
        query = f"SELECT {identifier(name)} FROM {identifier(self.name)} ORDER BY _rowid_"
        return [cell for (cell,) in self.connection.execute(query)]

    def place(self, row: int | None = None, name: str | None = None) -> Place:
        return Place(str(self.path), None if row is None else self.fids[row], attribute=name)

    def refuse(self, row: int, cause: Text) -> LbkconvError:
        values = {"path": self.path, "layer": printable(self.name), "fid": self.fids[row], "cause": cause}
        return LbkconvError(Text("{path}, layer {layer}, feature {fid}: {cause}", **values))

    @cached_property
    def ids(self) -> Ints:
        return self.numbers(ID)

    def numbers(self, name: str) -> Ints:
        cells = self.raw(name)
        for row, cell in enumerate(cells):
            if not isinstance(cell, int | None) and not (isinstance(cell, float) and cell.is_integer()):
                raise self.refuse(
                    row, Text("{name} is {value}: enter a whole number.", name=name, value=quote(str(cell)))
                )
        return np.array([NO_NUMBER if cell is None else cell for cell in cells], np.int64)

    def originals(self, name: str) -> dict[int, str]:
        query = "SELECT id, original FROM lbkconv_originals WHERE layer = ? AND field = ?"
        return dict(self.connection.execute(query, (self.name, name)))

    def text(self, name: str, storage: Storage = Storage()) -> TextColumn:  # noqa: B008
        cells = self.raw(name)
        spelled = dict.fromkeys(cells)
        for cell in spelled:
            if isinstance(cell, bytes):
                raise self.refuse(cells.index(cell), Text("{name} holds binary data: enter a value.", name=name))
            spelled[cell] = None if cell is None else storage.spell(cell)
        texts = list(map(spelled.__getitem__, cells))
        if storage.kind in ("integer", "real") and (originals := self.originals(name)):
            for row, original in enumerate(map(originals.get, self.ids.tolist())):
                if original is not None and storage.store(original) == cells[row]:
                    texts[row] = original
        return TextColumn.of(texts)

    def geometry(self, column: str, entry: Json) -> GeometryColumn:
        form = wkb.Form(*entry["form"])
        blobs, originals = self.raw(column), self.originals(entry["name"])
        pieces = [
            GeometryColumn.of(form.kind, self._shapes(blobs, start, form, originals))
            for start in range(0, max(len(blobs), 1), _BATCH)
        ]
        return GeometryColumn.concat(pieces)

    def _shapes(
        self, blobs: list[Any], start: int, form: wkb.Form, originals: dict[int, str]
    ) -> Iterator[Shape | None]:
        for row, blob in enumerate(blobs[start : start + _BATCH], start):
            try:
                shape = None if blob is None else wkb.decode(blob, form.kind)
            except ValueError:
                cause = Text("the geometry is no {kind} in two or three dimensions: draw it again.", kind=form.name)
                raise self.refuse(row, cause) from None
            if shape and len(shape) > 1 and not form.multi:
                raise self.refuse(
                    row, Text("the geometry has several parts, but the model allows one: split the feature.")
                )
            if originals and (stored := originals.get(int(self.ids[row]))):
                original = [
                    [[[tuple(v) for v in line] for line in ring] for ring in part] for part in json.loads(stored)
                ]
                if _stands_for(shape, original, form):
                    shape = original
                else:
                    self.reshaped.append(row)
            yield shape


def _stands_for(shape: Shape | None, original: Shape, form: wkb.Form) -> bool:
    """Whether the shape is what the writer made of the original: the same, or its rings regrouped for a GIS."""
    if wkb.same(wkb.decode(wkb.encode(original, form), form.kind), shape):
        return True
    rings = regrouped(original) if form.kind == "surface" else None
    return rings is not None and wkb.same(wkb.decode(wkb.encode(rings, form), form.kind), shape)
