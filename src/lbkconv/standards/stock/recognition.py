"""Whether a file holds rolling-stock sheets, by the labels in it."""

from __future__ import annotations

import re
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import decode, marked_encoding
from lbkconv.formats.file_kinds import start_of

TEXT_SUFFIXES = (".txt", ".md", ".csv", ".tsv", ".json")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_TOP_ROWS = 50
# Three figures of every sheet, each by SNCF's label and by our column title.
_LABELS = (
    r"vitesse\smaximale|max.?speed.?kmh",
    r"nombre\sd.essieux|axles.?per.?car",
    r"filtre\sde\scontact|contact.?filter",
)
_ANY_SIGN = rf'(?i){_LABELS[0]}|{_LABELS[1]}|filtre\sde\scontact|wheel.?roughness|"sheets"\s*:'


def recognises(path: Path) -> bool:
    """Whether a file that the user named has any sign of a sheet."""
    suffix = path.suffix.lower()
    if suffix in WORKBOOK_SUFFIXES:
        return any(re.search(_ANY_SIGN, "\n".join(cells)) for cells in _top_rows(path))
    if suffix not in TEXT_SUFFIXES:
        return False
    try:
        with path.open("rb") as stream:
            start = stream.read(1 << 18)
    except OSError:
        return False
    text = start.decode(marked_encoding(start) or "utf-8", "replace")
    is_json_delivery = suffix == ".json" and '"baskets"' in text
    return bool(re.search(_ANY_SIGN, text)) and not is_json_delivery


def is_delivery(path: Path) -> bool:
    """Whether a file that a search met holds sheets, and does not merely speak of them."""
    suffix = path.suffix.lower()
    if suffix in WORKBOOK_SUFFIXES:
        try:
            return any(_has_labels(" ".join(cells)) for cells in _top_rows(path))
        except LbkconvError:
            return True  # so that the check says what is wrong with it
    text = decode(start_of(path))
    if suffix == ".json":
        return bool(re.search(r'"sheets"\s*:\s*\[', text)) and _has_labels(text)
    if suffix == ".md":
        return _has_labelled_lines(text)
    if suffix == ".txt":
        return _has_labelled_lines(text) or _has_title_row(text)
    return _has_title_row(text)


def _top_rows(path: Path) -> list[list[str]]:
    """The cells of the first rows of each worksheet."""
    from lbkconv.formats.spreadsheet.workbook import worksheets

    return [list(cells) for sheet in worksheets(path).values() for _, cells in sheet.rows[:_TOP_ROWS]]


def _has_labels(text: str) -> bool:
    found = [label for label in _LABELS if re.search(label, text, re.IGNORECASE)]
    return len(found) >= 2


def _has_title_row(text: str) -> bool:
    """A table has the labels in one line. A report that speaks of them has one to a line."""
    return any(map(_has_labels, text.splitlines()[:_TOP_ROWS]))


def _has_labelled_lines(text: str) -> bool:
    """A sheet has the labels at the start of lines, which prose about sheets does not."""
    starts = [line.lstrip("| \t*")[:20] for line in text.splitlines()]
    return _has_labels("\n".join(starts))
