"""Merged cells, whose value a worksheet stores only in their top left corner."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from typing import NamedTuple

from lbkconv.formats.tabular.text_table import Number

_MOST_HEADER_ROWS = 3
Rows = list[tuple[int, list[str]]]
"""The number and the cells of each row that is not empty."""


class Merged(NamedTuple):
    """A rectangle of cells, with its ends. Rows count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


def fill_down(rows: Rows, areas: list[Merged]) -> list[int]:
    """Give the value of cells that are merged over several rows to each of these. Return the rows that got one."""
    lines = [line for line, _ in rows]
    filled = set()
    for area in areas:
        covered = rows[bisect_left(lines, area.top) : bisect_right(lines, area.bottom)]
        if not covered or covered[0][0] != area.top or area.left >= len(covered[0][1]):
            continue
        value = covered[0][1][area.left]
        for line, cells in covered[1:]:
            if value and not cells[area.left]:
                cells[area.left] = value
                filled.add(line)
    return sorted(filled)


def with_joined_header(rows: Rows, start: int, areas: list[Merged]) -> Rows:
    """Return the rows from the header on, which begins at `rows[start]` and may take up several rows.

    The cells of a column are joined to one title. That of their group is added only to a title that occurs twice.
    """
    first_line = rows[start][0]
    bottoms = [area.bottom for area in areas if area.top <= first_line < area.bottom < area.top + _MOST_HEADER_ROWS]
    last_line = max(bottoms, default=first_line)
    groups = {(area.bottom, area.left) for area in areas if area.left < area.right and first_line <= area.top}
    has_group = any(bottom < last_line for bottom, _ in groups)
    end = start
    titles = list(rows[start][1])
    while end + 1 < len(rows) and rows[end + 1][0] <= last_line:
        line, cells = rows[end + 1]
        # Numbers are data, unless they head the columns of a group, as years do.
        if not has_group and any(isinstance(cell, Number) for cell in cells):
            break
        for at, cell in enumerate(cells):
            if cell and cell != rows[end][1][at]:
                titles[at] = cell if (line - 1, at) in groups else f"{titles[at]} {cell}".strip()
        end += 1

    line = rows[end][0]
    counts = Counter(titles)
    above = dict(rows[:end])
    for area in areas:
        if area.bottom != line - 1 or area.top not in above or area.left >= len(titles):
            continue
        group = above[area.top][area.left]
        for at in range(area.left, min(area.right + 1, len(titles))):
            if group and titles[at] and counts[titles[at]] > 1:
                titles[at] = f"{group} {titles[at]}"
    return [(line, titles), *rows[end + 1 :]]
