"""Feeds a file to the XML parser, leaving out the objects that the fast route has read.

The idea: building a tree for each object is what makes reading slow. So each chunk is first scanned for runs of
plainly spelt objects. The parser gets all that lies between the runs, and is only told how long each run was.

A scan cannot tell whether a match is an object, or stands in a comment or a blackbox. The parser can: a run counts
only if the parser, fed up to it, rests between two objects of a basket that may hold its classes. Any other run is
fed to the parser like the rest.

This relies on two things. A run is well-formed XML that binds no prefix anew, so leaving it out changes nothing
for the parser but its line and column. And each row carries its offset in the file, so the collector can put the rows
of both routes in order.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lbkconv.findings import Place
from lbkconv.formats.xtf import rules
from lbkconv.formats.xtf.fast.cuts import pieces
from lbkconv.formats.xtf.fast.planner import Planner, Sort, UnknownSort
from lbkconv.formats.xtf.fast.scan import NO_COLUMN, Batch, Columns, Misspelt, Plans, Run, Scan, Structures, scan
from lbkconv.formats.xtf.names import OBJECT_DEPTH
from lbkconv.formats.xtf.plain.nodes import NodeParser
from lbkconv.formats.xtf.plain.shapes import no_coordinate, wrong_order_in_arc
from lbkconv.formats.xtf.transfer import Transfer
from lbkconv.interlis.dataset.arrays import Ints, owners, ranges
from lbkconv.interlis.dataset.table import TID, UNREADABLE, Column, NestedColumn, Table
from lbkconv.interlis.dataset.text_column import TextColumn

SMALL_PIECE = 1 << 16
"""A chunk of at most so many bytes is not cut further."""
_NEGLIGIBLE = 0.03
"""So much of a chunk may take the plain route without a look for better plans."""
_NO_BASKET = -2
"""The basket number of a run that was left to the parser. -1 is a first basket that is not read."""


class Ahead(NamedTuple):
    """A scan that was made before its chunk's turn, with the planner and the plans of that time."""

    planner: Planner
    plans: Plans
    found: Scan


class Feeder:
    """Hands the chunks of one file to the two routes."""

    def __init__(self, parser: NodeParser, transfer: Transfer) -> None:
        self._parser = parser
        self._transfer = transfer

    def feed(self, data: bytes, ahead: Ahead | None = None) -> None:
        """Read the next chunk."""
        if self._parser.is_all_quoted(data):
            self._parser.feed(data)
            return
        planner = self._transfer.planner
        if ahead and ahead.planner is planner:
            _, plans, found = ahead
        else:
            plans = planner.plans
            found = scan(data, plans)
        if _share_left(data, found) > _NEGLIGIBLE:
            planner.look_ahead(_gaps(data, found), self._transfer.classes.values())
            if planner.plans is not plans:
                found = scan(data, planner.plans)
        if len(data) > SMALL_PIECE and _share_left(data, found) > 0.25:
            # Plans are missing: go in short steps, so that they are used as soon as they are learnt.
            for step in pieces(data, max(SMALL_PIECE, len(data) // 8)):
                self.feed(step)
        else:
            self._feed_around_runs(data, planner, found)

    def _feed_around_runs(self, data: bytes, planner: Planner, found: Scan) -> None:
        """Give the parser all but the runs that stand in a basket, and keep the rows of those runs."""
        parser = self._parser
        chunk_offset = parser.offset
        run_starts = np.array([run.start for run in found.runs], np.int64)
        # For each batch, the number of the run in which each of its objects stands.
        run_numbers = [np.searchsorted(run_starts, batch.starts, "right") - 1 for batch in found.batches]
        sorts_of_run: list[list[Sort | UnknownSort]] = [[] for _ in found.runs]
        for batch, numbers in zip(found.batches, run_numbers, strict=True):
            for number in set(numbers.tolist()):
                sorts_of_run[number].append(planner.sorts[batch.plan])

        basket_of_run = np.full(len(found.runs), _NO_BASKET)
        first_line = 0  # the line of the file on which the chunk starts
        position = 0
        try:
            for number, run in enumerate(found.runs):
                parser.feed(data[position : run.start])
                if self._stands_in_basket(planner, sorts_of_run[number]):
                    basket_of_run[number] = len(self._transfer.baskets) - 1
                    first_line = parser.line - run.first_line
                    self._skip(data, run)
                    position = run.end
                else:
                    position = run.start
            parser.feed(data[position:])
        finally:
            # The objects before broken XML count, as they do on the plain route.
            for batch, numbers in zip(found.batches, run_numbers, strict=True):
                self._keep(batch, planner.sorts[batch.plan], basket_of_run[numbers], chunk_offset, first_line)
            parser.spans_lines |= found.spans_lines

    def _stands_in_basket(self, planner: Planner, sorts: Iterable[Sort | UnknownSort]) -> bool:
        """Whether the parser rests where objects of these sorts may stand, with the planner's prefixes in force."""
        return (
            self._parser.depth == OBJECT_DEPTH
            and self._parser.at_rest
            and planner is self._transfer.planner
            and all(map(self._transfer.takes, sorts))
        )

    def _skip(self, data: bytes, run: Run) -> None:
        """Tell the parser how far the run moves its offset, line and column."""
        last_line_start = max(run.start, data.rfind(b"\n", run.start, run.end) + 1)
        last_line = data[last_line_start : run.end]
        characters = len(last_line) if last_line.isascii() else len(last_line.decode())
        size = run.end - run.start
        line_feeds = run.last_line - run.first_line
        self._parser.skip(size, line_feeds, characters)

    def _keep(self, batch: Batch, sort: Sort | UnknownSort, baskets: Ints, chunk_offset: int, first_line: int) -> None:
        """Pass on the rows that stand in a basket, with their findings. `baskets` has one number per row."""
        size = len(baskets)
        path = self._transfer.source.path
        kept = np.flatnonzero(baskets != _NO_BASKET)
        if not len(kept):
            return
        if isinstance(sort, UnknownSort):
            self._report_unknown(batch, sort, kept, first_line)
            return
        columns = self._columns(batch.columns)
        for key, value in sort.cells.items():
            columns[key] = TextColumn(np.zeros(size, np.int32), [value])
        table = Table(sort.cls, baskets, chunk_offset + batch.starts, first_line + batch.lines, columns)
        misspelt = [each for each in batch.misspelt if baskets[each.row] != _NO_BASKET]
        if misspelt:
            table = self._with_misspelt(table, misspelt, first_line)
        for row, key, line in batch.turned_arcs:
            if baskets[row] != _NO_BASKET:
                place = Place(path, first_line + line, table.tid[row], table.cls.qualified_name, key)
                self._transfer.faults.append(rules.LENIENCY.at(place, problem=wrong_order_in_arc(self._transfer.names)))
        if len(kept) < size:
            table = table.take(kept)
        self._transfer.collector.add_table(table)
        for fault, mark_lines in zip(sort.faults, batch.mark_lines, strict=True):
            lines = (first_line + mark_lines[kept]).tolist()
            for line, tid in zip(lines, table.tid.to_list(), strict=True):
                self._transfer.faults.append(fault._replace(line=line, tid=tid))

    def _report_unknown(self, batch: Batch, sort: UnknownSort, kept: Ints, first_line: int) -> None:
        if sort.fault is None:
            return
        column = batch.columns.get(TID)
        tids = column if isinstance(column, TextColumn) else TextColumn.undefined(len(batch.starts))
        lines = (first_line + batch.lines[kept]).tolist()
        for line, tid in zip(lines, tids.take(kept).to_list(), strict=True):
            self._transfer.faults.append(sort.fault._replace(line=line, tid=tid))

    def _with_misspelt(self, table: Table, misspelt: list[Misspelt], first_line: int) -> Table:
        """Report each coordinate that is no number, and return the table with its geometry marked as unreadable."""
        unread: dict[str, list[str | None]] = defaultdict(lambda: [None] * len(table))
        path = self._transfer.source.path
        tids = table.tid.to_list()
        for row, key, value, line in misspelt:
            unread[key + UNREADABLE][row] = value
            problem, hint, mend = no_coordinate(key, value, table.cls.attributes[key].type)
            place = Place(path, first_line + line, tids[row], table.cls.qualified_name, key)
            self._transfer.faults.append(rules.ENCODING.at(place, problem=problem, hint=hint).with_mend(mend))
        return table.with_columns({key: TextColumn.of(cells) for key, cells in unread.items()})

    def _columns(self, scanned: Columns) -> dict[str, Column]:
        """The scanned columns as those of a table."""
        columns: dict[str, Column] = {}
        for key, column in scanned.items():
            if key != NO_COLUMN:
                columns[key] = self._nested(column) if isinstance(column, Structures) else column
        return columns

    def _nested(self, scanned: Structures) -> NestedColumn:
        """A structure attribute's column: its distinct values, each repeated for the rows that have it."""
        counts = scanned.counts
        parents = owners(counts)
        positions = ranges(np.zeros_like(counts), counts).astype(np.int32)
        tables = []
        for class_name, numbers, columns in scanned.elements:
            cls = self._transfer.names.schema.classes[class_name]
            no_lines = np.zeros(len(numbers), np.int8)
            tables.append(Table(cls, parents[numbers], positions[numbers], no_lines, self._columns(columns)))
        return NestedColumn(len(counts), tuple(tables)).take(scanned.codes)


def _share_left(data: bytes, found: Scan) -> float:
    """How much of the chunk is in no run."""
    matched_bytes = sum(run.end - run.start for run in found.runs)
    return 1 - matched_bytes / len(data) if data else 0


def _gaps(data: bytes, found: Scan) -> list[bytes]:
    """What stands before, between and after the runs."""
    starts = [0, *(run.end for run in found.runs)]
    ends = [*(run.start for run in found.runs), len(data)]
    return [data[start:end] for start, end in zip(starts, ends, strict=True)]
