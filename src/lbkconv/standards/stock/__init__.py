"""Rolling-stock sheets: the text of SNCF's document, a table with one row per series, or JSON."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv import files

if TYPE_CHECKING:
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.interlis.dataset.dataset import Dataset

MODEL = "SNCF_RollingStock_V1"
SHEET = f"{MODEL}.stock.Sheet"
MOST_BYTES = 16 << 20
_SIGNS = re.compile(
    r"vitesse\smaximale|nombre\sd.essieux|filtre\sde\scontact|max.?speed.?kmh|axles.?per.?car|wheel.?roughness"
    r'|"sheets"\s*:',
    re.IGNORECASE,
)


def recognises(path: Path) -> bool:
    """A text or a workbook with the labels of a sheet."""
    suffix = path.suffix.lower()
    if suffix in (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"):
        from lbkconv.formats.spreadsheet.workbook import worksheets

        tops = (cells for rows in worksheets(path).values() for _, cells in rows[:50])
        return any(_SIGNS.search("\n".join(cells)) for cells in tops)
    if suffix not in (".txt", ".md", ".csv", ".tsv", ".json"):
        return False
    try:
        with path.open("rb") as stream:
            start = stream.read(1 << 18)
    except OSError:
        return False
    text = start.decode(files.marked_encoding(start) or "utf-8", "replace")
    return bool(_SIGNS.search(text)) and not (suffix == ".json" and '"baskets"' in text)


def read(path: Path, library: ModelLibrary) -> Dataset:
    from lbkconv.standards.stock.reader import read_sheets

    return read_sheets(path, library)


def holds_sheets(dataset: Dataset) -> bool:
    return SHEET in dataset.tables


def write_sheets_json(dataset: Dataset, path: Path) -> None:
    from lbkconv.standards.stock.writer import as_json

    path.write_text(as_json(dataset.tables[SHEET]), encoding="utf-8", newline="\n")


def write_sheets_csv(dataset: Dataset, path: Path) -> None:
    from lbkconv.standards.stock.writer import as_csv

    # Without the mark, Excel takes the accents for another code page.
    path.write_text(as_csv(dataset.tables[SHEET]), encoding="utf-8-sig", newline="")
