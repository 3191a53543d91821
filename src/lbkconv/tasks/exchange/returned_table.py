"""A table as it came back, beside the rows that lbkconv wrote."""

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
        return self.companion.tables.get(self.name) if self.companion else None

    @cached_property
    def sources(self) -> dict[int, TableSource]:
        """Its files, by basket."""
        sources = enumerate(basket.source for basket in self.delivery.baskets)
        return {n: source for n, source in sources if isinstance(source, TableSource) and source.table is self.cls}

    @property
    def in_mapinfo(self) -> bool:
        return any(source.format in ("tab", "mif") for source in self.sources.values())

    def __len__(self) -> int:
        return len(self.table)

    def place(self, row: int | np.integer, column: str | None = None) -> Place:
        file = self.sources[int(self.table.parent[row])].path
        return Place(file, int(self.table.line[row]), None, self.cls.qualified_name, column)

    def lacks(self, column: str) -> Bools:
        """The rows of files that have no such column."""
        absent: Bools = self.table.text(column + UNREADABLE).map(ABSENT.__eq__, False, bool)
        return absent

    @cached_property
    def extra(self) -> dict[str, str]:
        """The type of each column that the standard does not have."""
        fields = {key: field for source in self.sources.values() for key, field in source.fields.items()}
        return {key: field.type for key, field in fields.items() if key not in self.cls.attributes}

    @cached_property
    def marks(self) -> TextColumn:
        return self.table.text("REFERENTIEL").rewrite(lambda cell: cell if mapping.is_mark(cell) else None)

    @cached_property
    def keys(self) -> list[str | None]:
        """None for a row that came from another delivery, or was added without a key: MapInfo stores that as 0."""
        keys = self.table.text(definitions.key_of(self.cls)[0]).rewrite(lambda key: None if key == "0" else key)
        return keys.take(np.where(self._foreign, -1, np.arange(len(self)))).to_list()

    @cached_property
    def _foreign(self) -> Bools:
        own = self.companion.mark if self.companion else None
        foreign: Bools = self.marks.map(lambda mark: own not in (None, mark), False, bool)
        return foreign

    @cached_property
    def namesakes(self) -> Ints:
        """Per row, the only written row with the same line and kilometres, or number, or name; else -1."""
        if not self.written or self.name not in mapping.COUNTERPARTS:
            return np.full(len(self), -1)
        columns = mapping.COUNTERPARTS[self.name].identity
        rows: dict[tuple[str | None, ...], int] = {}
        for row, cells in enumerate(zip(*(self.written.columns[name].to_list() for name in columns), strict=True)):
            rows[cells] = -1 if cells in rows else row
        now = zip(*(self.table.text(name).to_list() for name in columns), strict=True)
        return np.where(self._foreign, -1, np.array([rows.get(cells, -1) for cells in now], np.int64))

    @cached_property
    def _written_rows(self) -> dict[str | None, int]:
        keys = self.written.columns[definitions.key_of(self.cls)[0]].to_list() if self.written else []
        return {key: row for row, key in enumerate(keys)}

    @cached_property
    def before(self) -> Ints:
        """Per row, the row that lbkconv wrote; -1 for a new one."""
        before = np.array([self._written_rows.get(key, -1) for key in self.keys], np.int64)
        # Rows that were numbered afresh must not get each other's levels.
        others = np.flatnonzero((self.namesakes >= 0) & (self.namesakes != before))
        others = others[~np.isin(self.namesakes[others], before[self.namesakes == before])]
        others = others[~self._differing(others, self.namesakes[others])]
        twins, firsts = np.unique(self.namesakes[others], return_index=True)
        before[np.isin(before, twins)] = -1
        before[others[firsts]] = twins
        return before

    @property
    def kept(self) -> Ints:
        return np.flatnonzero(self.before >= 0)

    @property
    def added(self) -> Ints:
        return np.flatnonzero(self.before < 0)

    @property
    def deleted(self) -> Ints:
        """Rows of `written`."""
        return np.setdiff1d(np.arange(len(self.written or ())), self.before)

    def repeated(self) -> Iterator[int]:
        """The rows whose key an earlier one has. Without a companion, each department counts for itself."""
        seen = set()
        for row, (key, basket) in enumerate(zip(self.keys, self.table.parent.tolist(), strict=True)):
            identity = key, None if self.written else self.sources[basket].name.upper()
            if key and identity in seen:
                yield row
            seen.add(identity)

    def edits(self, column: str) -> Iterator[tuple[int, str | None, str | None]]:
        """Row, old cell and new cell. What saving in another program or format does to a cell is no edit."""
        if not self.written or not self.companion or column not in self.written.columns:
            return
        rows = self.kept[~self.lacks(column)[self.kept]]
        then, now = self.written.columns[column].take(self.before[rows]), self.table.text(column).take(rows)
        field = definitions.field_of(self.cls.attributes[column])
        for row, old, new in zip(rows.tolist(), then.to_list(), now.to_list(), strict=True):
            if old == new or (old or "").strip() == (new or "").strip():
                continue
            if field.type == "text":
                same = self.in_mapinfo and new == stored_as(TextColumn.of([old]), field, "tab")[0]
            else:
                null = MAPINFO_NULLS.get(field.type) if self.in_mapinfo or self.companion.format != "shp" else None
                same = _number(old or null) == _number(new or null)
            if not same:
                yield row, old, new

    def system_of(self, source: TableSource) -> str:
        """A table that has lost its reference system is taken to be where it was, or where the law puts it."""
        legal = definitions.legal_systems(self.cls, definitions.department_in(source.name))[0]
        return source.crs or (self.companion.crs if self.companion else legal)

    @cached_property
    def geometry(self) -> GeometryColumn:
        """In the Swiss frame; undefined where it lies outside."""
        given = self.table.geometry(GEOMETRY)
        rows = [np.flatnonzero(self.table.parent == basket) for basket in self.sources]
        if not rows:
            return given
        systems = map(self.system_of, self.sources.values())
        parts = [moved(given.take(own), system, self.frame) for own, system in zip(rows, systems, strict=True)]
        return GeometryColumn.concat(parts).take(np.argsort(np.concatenate(rows)))

    @property
    def reprojected(self) -> bool:
        written = self.companion.crs if self.companion else None
        return any(written not in (None, self.system_of(source)) for source in self.sources.values())

    @cached_property
    def tolerance(self) -> float:
        """How far saving alone can have moved a vertex, in metres."""
        # A GIS that writes a TAB file afresh chooses a coarser resolution than we do.
        resolutions = (
            s.resolution * (_DEGREE_M if in_degrees(self.system_of(s)) else 1)
            for s in self.sources.values()
            if s.resolution
        )
        highest = float(np.nan_to_num(self.geometry.xyz[:, 2]).clip(0, 5000).max(initial=0))
        least = _REPROJECTED_M + _SHIFT_PER_HEIGHT * highest if self.reprojected else SAME_M
        return max([least, *(0.75 * step for step in resolutions)])

    @cached_property
    def reshaped(self) -> Ints:
        return self.kept[self._differing(self.kept, self.before[self.kept])]

    @property
    def nudged(self) -> Ints:
        """The rows that have moved, but by no more than the tolerance."""
        rows = np.setdiff1d(self.kept, self.reshaped) if self.tolerance > SAME_M else self.kept[:0]
        return rows[self._differing(rows, self.before[rows], SAME_M)]

    def as_written(self, rows: Ints) -> Any:
        """The shapes that these rows had, in the Swiss frame."""
        return to_shapely(self._written_geometry(self.before[rows]))

    def _written_geometry(self, written: Ints) -> GeometryColumn:
        assert self.written is not None and self.written.geometry is not None and self.companion
        return moved(self.written.geometry.take(written), self.companion.crs, self.frame)

    def _differing(self, rows: Ints, written: Ints, tolerance: float | None = None) -> Bools:
        if not self.written or self.written.geometry is None or not len(rows):
            return np.zeros(len(rows), bool)
        return differing(self.geometry.take(rows), self._written_geometry(written), tolerance or self.tolerance)


def _number(cell: str | None) -> float | str | None:
    try:
        return None if cell is None else float(cell)
    except ValueError:
        return cell
