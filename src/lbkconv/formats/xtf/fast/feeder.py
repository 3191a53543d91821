"""Feeds a file to the XML parser, leaving out the objects that the fast route has read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from lbkconv.findings import Finding, Place
from lbkconv.formats.xtf import rules
from lbkconv.formats.xtf.fast.planner import Planner, Sort
from lbkconv.formats.xtf.fast.scan import Batch, Columns, Misspelt, Run, Scan, Structures, scan
from lbkconv.formats.xtf.plain.nodes import NodeParser
from lbkconv.formats.xtf.plain.shapes import no_coordinate
from lbkconv.formats.xtf.transfer import OBJECT_DEPTH, Transfer
from lbkconv.interlis.dataset.arrays import Ints, owners, ranges
from lbkconv.interlis.dataset.table import UNREADABLE, Column, NestedColumn, Table
from lbkconv.interlis.dataset.text_column import TextColumn

SMALL_PIECE = 1 << 16


class Feeder:
    def __init__(self, parser: NodeParser, transfer: Transfer) -> None:
        self._parser = parser
        self._transfer = transfer

    def feed(self, data: bytes, ahead: tuple[Planner, Scan] | None = None) -> None:
        """`ahead` is a scan of the data that was made earlier, with the plans of that time."""
        if self._parser.is_all_quoted(data):
            self._parser.feed(data)
            return
        planner = self._transfer.planner
        found = ahead[1] if ahead and ahead[0] is planner else scan(data, planner.plans)
        if len(data) > SMALL_PIECE and 4 * sum(run.end - run.start for run in found.runs) < 3 * len(data):
            # Plans are missing: go in short steps, so that they are used as soon as they are learnt.
            step = max(SMALL_PIECE, len(data) // 8)
            for start in range(0, len(data), step):
                self.feed(data[start : start + step])
        else:
            self._apply(data, planner, found)

    def _apply(self, data: bytes, planner: Planner, found: Scan) -> None:
        parser, offset, position = self._parser, self._parser.offset, 0
        run_starts = np.array([run.start for run in found.runs], np.int64)
        runs = [np.searchsorted(run_starts, batch.starts, "right") - 1 for batch in found.batches]
        sorts: list[list[Sort]] = [[] for _ in found.runs]
        for batch, numbers in zip(found.batches, runs, strict=True):
            for number in set(numbers.tolist()):
                sorts[number].append(planner.sorts[batch.plan])
        baskets, first_line = np.full(len(found.runs), -1), 0
        try:
            for number, run in enumerate(found.runs):
                parser.feed(data[position : run.start])
                position = run.start
                if self._stands_in_basket(planner, sorts[number]):
                    baskets[number], first_line = len(self._transfer.baskets) - 1, parser.line - run.first_line
                    position = self._skip(data, run)
            parser.feed(data[position:])
        finally:
            # The objects before broken XML count, as they do on the plain route.
            for batch, numbers in zip(found.batches, runs, strict=True):
                self._keep(batch, planner.sorts[batch.plan], baskets[numbers], offset, first_line)
            parser.spans_lines |= found.spans_lines

    def _stands_in_basket(self, planner: Planner, sorts: Iterable[Sort]) -> bool:
        parser, transfer = self._parser, self._transfer
        return (
            parser.depth == OBJECT_DEPTH
            and parser.at_rest
            and planner is transfer.planner
            and all(sort.cls in transfer.allowed for sort in sorts)
        )

    def _skip(self, data: bytes, run: Run) -> int:
        last_line = data[max(run.start, data.rfind(b"\n", run.start, run.end) + 1) : run.end]
        characters = len(last_line) if last_line.isascii() else len(last_line.decode())
        self._parser.skip(run.end - run.start, run.last_line - run.first_line, characters)
        return run.end

    def _keep(self, batch: Batch, sort: Sort, baskets: Ints, offset: int, first_line: int) -> None:
        size, kept = len(baskets), np.flatnonzero(baskets >= 0)
        if not len(kept):
            return
        columns = self._columns(batch.columns)
        columns |= {key: TextColumn(np.zeros(size, np.int32), [value]) for key, value in sort.cells.items()}
        table = Table(sort.cls, baskets, offset + batch.starts, first_line + batch.lines, columns)
        table = self._with_misspelt(table, [each for each in batch.misspelt if baskets[each.row] >= 0], first_line)
        table = table if len(kept) == size else table.take(kept)
        self._transfer.collector.add_table(table)
        for fault, lines in zip(sort.faults, batch.mark_lines, strict=True):
            head, tail = fault[:4], fault[6:]
            places = zip((first_line + lines[kept]).tolist(), table.tid.to_list(), strict=True)
            self._transfer.faults += [Finding(*head, line, tid, *tail) for line, tid in places]

    def _with_misspelt(self, table: Table, misspelt: list[Misspelt], first_line: int) -> Table:
        unread: dict[str, list[str | None]] = defaultdict(lambda: [None] * len(table))
        path, tids = self._transfer.source.path, table.tid.to_list() if misspelt else []
        for row, key, value, line in misspelt:
            unread[key + UNREADABLE][row] = value
            problem, hint = no_coordinate(key, value)
            place = Place(path, first_line + line, tids[row], table.cls.qualified_name, key)
            self._transfer.faults.append(rules.ENCODING.at(place, problem=problem, hint=hint))
        return table.with_columns({key: TextColumn.of(cells) for key, cells in unread.items()})

    def _columns(self, scanned: Columns) -> dict[str, Column]:
        return {
            key: self._nested(column) if isinstance(column, Structures) else column
            for key, column in scanned.items()
            if key
        }

    def _nested(self, scanned: Structures) -> NestedColumn:
        cls, counts = self._transfer.names.schema.classes[scanned.class_name], scanned.counts
        parents = owners(counts)
        positions = ranges(np.zeros_like(counts), counts).astype(np.int32)
        distinct = Table(cls, parents, positions, np.zeros(len(parents), np.int8), self._columns(scanned.columns))
        return NestedColumn(len(counts), (distinct,)).take(scanned.codes)
