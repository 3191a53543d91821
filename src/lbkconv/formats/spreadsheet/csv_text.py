"""CSV that a spreadsheet shows as it is."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable

from lbkconv.interlis.model.numbers import NUMBER


def inert(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a text as a formula. `grid_rows` takes it off again.

    >>> inert("=1+1"), inert("-5.0")
    ("'=1+1", '-5.0')
    """
    risky = cell.startswith(("\t", "\r")) or cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky and cell != "-" and not NUMBER.fullmatch(cell) else cell


def csv_text(header: Iterable[str], rows: Iterable[Iterable[str | None]]) -> str:
    """Commas, decimal points, and None as an empty cell."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(inert, header))
    writer.writerows([cell and inert(cell) for cell in row] for row in rows)
    return stream.getvalue()
