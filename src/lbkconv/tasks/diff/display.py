"""Changed cells as short texts for people to read."""

from __future__ import annotations

import math
from collections.abc import Sequence

from lbkconv.interlis.dataset.geometry import Shape
from lbkconv.interlis.dataset.table import Record


def cell_text(cell: object) -> str | None:
    """A value, a structure, a list of structures or a geometry on one line. None stays None."""
    if cell is None:
        return None
    if isinstance(cell, Record):
        return _structure_text(cell)
    if not isinstance(cell, list):
        return str(cell)
    if cell and isinstance(cell[0], list):
        return outline(cell, None)
    if len(cell) == 1:
        return cell_text(cell[0])
    return "[" + ", ".join(cell_text(item) or "-" for item in cell) + "]"


def _structure_text(record: Record) -> str | None:
    """A structure that only wraps one value is shown as that value."""
    values = {key: cell_text(value) for key, value in record.cells.items()}
    if len(values) == len(record.cls.attributes) == 1:
        return next(iter(values.values()))
    listed = ", ".join(f"{key}={value}" for key, value in values.items())
    return f"{record.cls.name}({listed})"


def outline(shape: Shape | None, other: Shape | None) -> str | None:
    """The first vertex in which a shape departs from the other, as in `#3/21 (2600000.0 1200000.0)`."""
    if shape is None:
        return None
    mine = _vertices(shape)
    theirs = _vertices(other or [])
    at = min(_first_difference(mine, theirs), len(mine) - 1)
    vertex = mine[at] if mine else ()
    numbers = " ".join(str(number) for number in vertex if not math.isnan(number))
    if len(mine) == 1:
        return f"({numbers})"
    return f"#{at + 1}/{len(mine)} ({numbers})"


def _vertices(shape: Shape) -> list[Sequence[float]]:
    vertices: list[Sequence[float]] = []
    for part in shape:
        for ring in part:
            for line in ring:
                vertices += line
    return vertices


def _first_difference(mine: list[Sequence[float]], theirs: list[Sequence[float]]) -> int:
    for at, (one, other) in enumerate(zip(mine, theirs, strict=False)):
        # A missing height is NaN, which as a number would differ from itself.
        if repr(one) != repr(other):
            return at
    return len(theirs)
