"""The shipped rolling stock together with a user's own sheets."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import ERROR, Finding
from lbkconv.standards.stock import SHEET
from lbkconv.standards.stock.fleet import Sheet, Stock
from lbkconv.text import Plural, Text


def load_stock(paths: Iterable[StrPath] = ()) -> tuple[Stock, list[Finding]]:
    """The stock, and the warnings about the user's sheets. Nothing is computed from sheets with errors."""
    sheets: list[Sheet] = []
    findings: list[Finding] = []
    for path in paths:
        sheets += _checked_sheets(Path(path), findings)
    return Stock(sheets), findings


def _checked_sheets(path: Path, findings: list[Finding]) -> list[Sheet]:
    """The sheets in a file. Warnings are added to `findings`, and an error raises LbkconvError."""
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.standards import stock
    from lbkconv.standards.stock.writer import plain_sheets
    from lbkconv.tasks.reading import read_paths
    from lbkconv.tasks.verdict import check_dataset

    library = ModelLibrary(())
    converted = path.suffix.lower() in (".xtf", ".xml", ".gpkg")
    dataset = read_paths([path], library) if converted else stock.read(path, library)
    if converted and not stock.holds_sheets(dataset):
        # The faults of another kind of delivery would only mislead.
        raise LbkconvError(Text("{path} holds no rolling-stock sheets.", path=path))
    report = check_dataset(dataset)
    errors = [finding for finding in report.findings if finding.severity == ERROR]
    if errors:
        raise LbkconvError(
            Plural(
                "The sheets in {path} have {count} error, which `lbkconv validate` lists; line {line}: {first}",
                "The sheets in {path} have {count} errors, which `lbkconv validate` lists; line {line}: {first}",
                path=path,
                count=len(errors),
                line=errors[0].line or 1,
                first=errors[0].text,
            )
        )
    if not stock.holds_sheets(dataset):
        raise LbkconvError(Text("{path} holds no rolling-stock sheets.", path=path))
    findings += report.findings
    return list(plain_sheets(dataset.tables[SHEET]))
