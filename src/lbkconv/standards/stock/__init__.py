"""Rolling-stock sheets: the text of SNCF's document, a table with one row per series, or JSON."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from lbkconv.formats import Format
from lbkconv.standards import Standard
from lbkconv.standards.stock.recognition import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, is_delivery
from lbkconv.standards.stock.recognition import recognises as recognises

if TYPE_CHECKING:
    from lbkconv.findings import Finding
    from lbkconv.formats.requests import WriteRequest
    from lbkconv.interlis.checks.context import Context
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.interlis.dataset.dataset import Dataset

MODEL = "SNCF_RollingStock_V1"
SHEET = f"{MODEL}.stock.Sheet"
MOST_BYTES = 16 << 20


def read(path: Path, library: ModelLibrary) -> Dataset:
    from lbkconv.standards.stock.reader import read_sheets

    return read_sheets(path, library)


def holds_sheets(dataset: Dataset) -> bool:
    return SHEET in dataset.tables


def holds_only_sheets(dataset: Dataset) -> bool:
    return list(dataset.tables) == [SHEET]


def _write_json(dataset: Dataset, request: WriteRequest) -> list[Finding]:
    from lbkconv.standards.stock.writer import as_json

    with request.file() as scratch:
        scratch.write_text(as_json(dataset.tables[SHEET]), encoding="utf-8", newline="\n")
    return []


def _write_csv(dataset: Dataset, request: WriteRequest) -> list[Finding]:
    from lbkconv.standards.stock.writer import as_csv

    with request.file() as scratch:
        # Without the mark, Excel takes the accents for another code page.
        scratch.write_text(as_csv(dataset.tables[SHEET]), encoding="utf-8-sig", newline="")
    return []


def _rule_modules() -> list[ModuleType]:
    from lbkconv.standards.stock import entry, rules

    return [entry, rules]


def _check(context: Context) -> Iterable[Finding]:
    from lbkconv.standards.stock.rules import check

    return check(context)


_FORMATS = (
    Format(
        "sheets",
        TEXT_SUFFIXES + WORKBOOK_SUFFIXES,
        recognises=recognises,
        is_delivery=is_delivery,
        read=lambda path, request: read(path, request.library),
    ),
    Format("json", (".json",), write=_write_json, suits=holds_only_sheets),
    Format("csv", (".csv",), write=_write_csv, suits=holds_only_sheets),
)
ROLLING_STOCK = Standard(model_prefix="SNCF", rule_modules=_rule_modules, check=_check, formats=_FORMATS)
