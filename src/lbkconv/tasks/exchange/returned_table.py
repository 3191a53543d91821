"""A table as it came back, beside the rows that lbkconv wrote.

A row is matched to a written one by its key. A GIS may number the rows afresh, so a row that has another's line and
kilometres (or number, or name) and its geometry too is taken for that one. Cells and shapes are then compared with
allowance for what saving alone does: MapInfo's 0 for an empty cell, a coarser resolution, another reference system.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lbkconv.findings import Place
from lbkconv.formats.gis.layers import stored_as
from lbkconv.geo.spellings import in_degrees
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.shapes import to_shapely
from lbkconv.interlis.dataset.table import UNREADABLE, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.definitions import ABSENT, GEOMETRY, TableSource
from lbkconv.tasks.exchange import mapping
from lbkconv.tasks.exchange.companion import Companion
from lbkconv.tasks.exchange.mapping import WrittenTable
from lbkconv.tasks.exchange.reprojection import moved
from lbkconv.tasks.exchange.reshaping import SAME_M, differing

_REPROJECTED_M = 0.003
_SHIFT_PER_HEIGHT = 3e-5
"""GDAL takes heights into a change of datum and we do not, which sets the two apart by up to 3 cm per kilometre."""
_DEGREE_M = 111_320
MAPINFO_NULLS = {"integer": "0", "decimal": "0", "logical": "false"}


@dataclass
class ReturnedTable:
    """The rows of one COVADIS table, from all its files in the delivery."""

    cls: ClassDef
    delivery: Dataset
    companion: Companion | None
    frame: str
    """The Swiss reference system in which geometry is compared."""

    @property
    def name(self) -> str:
        return self.cls.name

    @cached_property
    def table(self) -> Table:
        return self.delivery.tables.get(self.cls.qualified_name) or Table.of(self.cls, {}, size=0)

    @cached_property
    def written(self) -> WrittenTable | None:
        """The table as lbkconv wrote it; None without a companion, or if we wrote no such table."""
        return self.companion.tables.get(self.name) if self.companion else None

    @cached_property
    def sources(self) -> dict[int, TableSource]:
        """The table's files, by basket."""
        sources = {}
        for number, basket in enumerate(self.delivery.baskets):
            if isinstance(basket.source, TableSource) and basket.source.table is self.cls:
                sources[number] = basket.source
        return sources

    @property
    def first_file(self) -> str | None:
        return next((source.path for source in self.sources.values()), None)

    @property
    def in_mapinfo(self) -> bool:
        return any(source.format in ("tab", "mif") for source in self.sources.values())

    def __len__(self) -> int:
        return len(self.table)

    def place(self, row: int | np.integer, column: str | None = None) -> Place:
        file = self.sources[int(self.table.parent[row])].path
        return Place(file, int(self.table.line[row]), class_name=self.cls.qualified_name, attribute=column)

    def lacks(self, column: str) -> Bools:
        """Return which rows come from files that have no such column."""
        absent: Bools = self.table.text(column + UNREADABLE).map(lambda trace: trace == ABSENT, False, bool)
        return absent

    @cached_property
    def extra(self) -> dict[str, str]:
        """The type of each column that the standard does not have."""
        fields = {key: field for source in self.sources.values() for key, field in source.fields.items()}
        return {key: field.type for key, field in fields.items() if key not in self.cls.attributes}

    @cached_property
    def marks(self) -> TextColumn:
        """Per row, the mark that ties it to a companion, if it has one."""
        return self.table.text("REFERENTIEL").rewrite(lambda cell: cell if mapping.is_mark(cell) else None)

    @cached_property
    def keys(self) -> list[str | None]:
        """Per row, its key; None if it came from another delivery, or has none, which MapInfo stores as 0."""
        keys = self.table.text(definitions.key_of(self.cls)[0]).rewrite(lambda key: None if key == "0" else key)
        return keys.take(np.where(self._foreign, -1, np.arange(len(self)))).to_list()

    @cached_property
    def _foreign(self) -> Bools:
        """Per row, whether it bears the mark of another companion."""
        own = self.companion.mark if self.companion else None
        foreign: Bools = self.marks.map(lambda mark: own not in (None, mark), False, bool)
        return foreign

    @cached_property
    def namesakes(self) -> Ints:
        """Per row, the only written row with the same line and kilometres, or number, or name; else -1."""
        if not self.written or self.name not in mapping.COUNTERPARTS:
            return np.full(len(self), -1)
        columns = mapping.COUNTERPARTS[self.name].identity
        written_cells = [self.written.columns[name].to_list() for name in columns]
        present_cells = [self.table.text(name).to_list() for name in columns]
        row_of: dict[tuple[str | None, ...], int] = {}
        for row, identity in enumerate(zip(*written_cells, strict=True)):
            row_of[identity] = -1 if identity in row_of else row
        found = [row_of.get(identity, -1) for identity in zip(*present_cells, strict=True)]
        return np.where(self._foreign, -1, np.array(found, np.int64))

    @cached_property
    def _written_rows(self) -> dict[str | None, int]:
        keys = self.written.columns[definitions.key_of(self.cls)[0]].to_list() if self.written else []
        return {key: row for row, key in enumerate(keys)}

    @cached_property
    def before(self) -> Ints:
        """Per row, the row that lbkconv wrote; -1 for a new one."""
        before = np.array([self._written_rows.get(key, -1) for key in self.keys], np.int64)
        # Rows that were numbered afresh must not get each other's levels.
        namesakes = self.namesakes
        confirmed = before[namesakes == before]
        renumbered = np.flatnonzero((namesakes >= 0) & (namesakes != before))
        renumbered = renumbered[~np.isin(namesakes[renumbered], confirmed)]
        renumbered = renumbered[~self._differing(renumbered, namesakes[renumbered])]
        # Each written row goes to the first that claims it, and no longer to the row that has its key.
        claimed, firsts = np.unique(namesakes[renumbered], return_index=True)
        before[np.isin(before, claimed)] = -1
        before[renumbered[firsts]] = claimed
        return before

    @property
    def kept(self) -> Ints:
        """The rows that lbkconv wrote, edited or not."""
        return np.flatnonzero(self.before >= 0)

    @property
    def added(self) -> Ints:
        return np.flatnonzero(self.before < 0)

    @property
    def deleted(self) -> Ints:
        """The rows of `written` that are no longer there."""
        return np.setdiff1d(np.arange(len(self.written or ())), self.before)

    def repeated(self) -> Iterator[int]:
        """Yield the rows whose key an earlier one has. Without a companion, each department counts for itself."""
        seen = set()
        for row, (key, basket) in enumerate(zip(self.keys, self.table.parent.tolist(), strict=True)):
            file_name = None if self.written else self.sources[basket].name.upper()
            identity = (key, file_name)
            if key and identity in seen:
                yield row
            seen.add(identity)

    def edits(self, column: str) -> Iterator[tuple[int, str | None, str | None]]:
        """Yield row, old cell and new cell. What saving in another program or format does to a cell is no edit."""
        if not self.written or not self.companion or column not in self.written.columns:
            return
        rows = self.kept[~self.lacks(column)[self.kept]]
        old_cells = self.written.columns[column].take(self.before[rows]).to_list()
        new_cells = self.table.text(column).take(rows).to_list()
        field = definitions.field_of(self.cls.attributes[column])
        through_mapinfo = self.in_mapinfo or self.companion.format != "shp"
        null = MAPINFO_NULLS.get(field.type) if through_mapinfo else None
        for row, old, new in zip(rows.tolist(), old_cells, new_cells, strict=True):
            if old == new or (old or "").strip() == (new or "").strip():
                continue
            if field.type == "text":
                same = self.in_mapinfo and new == stored_as(TextColumn.of([old]), field, "tab")[0]
            else:
                same = _number(old or null) == _number(new or null)
            if not same:
                yield row, old, new

    def system_of(self, source: TableSource) -> str:
        """Return a file's reference system. One that has lost it is where it was, or else where the law puts it."""
        legal = definitions.legal_systems(self.cls, definitions.department_in(source.name))[0]
        return source.crs or (self.companion.crs if self.companion else legal)

    @cached_property
    def geometry(self) -> GeometryColumn:
        """The geometry in the Swiss frame; undefined where it lies outside."""
        given = self.table.geometry(GEOMETRY)
        if not self.sources:
            return given
        # Each file may have a reference system of its own.
        rows = []
        parts = []
        for basket, source in self.sources.items():
            file_rows = np.flatnonzero(self.table.parent == basket)
            rows.append(file_rows)
            parts.append(moved(given.take(file_rows), self.system_of(source), self.frame))
        return GeometryColumn.concat(parts).take(np.argsort(np.concatenate(rows)))

    @property
    def reprojected(self) -> bool:
        written = self.companion.crs if self.companion else None
        return any(written not in (None, self.system_of(source)) for source in self.sources.values())

    @cached_property
    def tolerance(self) -> float:
        """How far saving alone can have moved a vertex, in metres."""
        tolerance = SAME_M
        if self.reprojected:
            highest = float(np.nan_to_num(self.geometry.xyz[:, 2]).clip(0, 5000).max(initial=0))
            tolerance = _REPROJECTED_M + _SHIFT_PER_HEIGHT * highest
        # A GIS that writes a TAB file afresh chooses a coarser resolution than we do.
        for source in self.sources.values():
            if source.resolution:
                unit = _DEGREE_M if in_degrees(self.system_of(source)) else 1
                step = source.resolution * unit
                tolerance = max(tolerance, 0.75 * step)
        return tolerance

    @cached_property
    def reshaped(self) -> Ints:
        """The rows whose geometry has moved by more than the tolerance."""
        return self.kept[self._differing(self.kept, self.before[self.kept])]

    @property
    def nudged(self) -> Ints:
        """The rows that have moved, but by no more than the tolerance."""
        rows = np.setdiff1d(self.kept, self.reshaped) if self.tolerance > SAME_M else self.kept[:0]
        return rows[self._differing(rows, self.before[rows], SAME_M)]

    def as_written(self, rows: Ints) -> Any:
        """Return the shapes that these rows had, in the Swiss frame."""
        return to_shapely(self._written_geometry(self.before[rows]))

    def _written_geometry(self, written: Ints) -> GeometryColumn:
        assert self.written is not None and self.written.geometry is not None and self.companion
        return moved(self.written.geometry.take(written), self.companion.crs, self.frame)

    def _differing(self, rows: Ints, written: Ints, tolerance: float | None = None) -> Bools:
        if not self.written or self.written.geometry is None or not len(rows):
            return np.zeros(len(rows), bool)
        return differing(self.geometry.take(rows), self._written_geometry(written), tolerance or self.tolerance)


def _number(cell: str | None) -> float | str | None:
    """Return the cell as a number if it is one, so that 1.0 and 1 are equal."""
    try:
        return None if cell is None else float(cell)
    except ValueError:
        return cell
