"""Road and tram noise at receivers."""

from __future__ import annotations

from pathlib import Path

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Report
from lbkconv.tasks.fetching import with_addresses
from lbkconv.tasks.road.assessment import road_levels
from lbkconv.tasks.road.results import FORMATS, as_sheet
from lbkconv.text import Text, quote


@with_addresses("table")
def road(
    table: StrPath, output: StrPath, *, format: str | None = None, force: bool = False, lang: str = "en"
) -> Report:
    """Compute a table of roads and receivers by the Swiss model of 1988, and write every term of it.

    `format` is "text", "csv", "json" or "xlsx"; by default the output's extension decides. A row with an error is
    written without a level, and makes the report invalid.
    """
    format = format or _format_for(output)
    with files.output_file(output, force=force, inputs=[table]) as scratch:
        if format == "xlsx":
            return _write_workbook(Path(table), scratch, lang)
        text, report = road_text(table, format, lang)
        # Without the mark, Excel takes the accents for another code page.
        needs_mark = format == "csv" and not text.isascii()
        scratch.write_text(text, encoding="utf-8-sig" if needs_mark else "utf-8", newline="")
    return report


def _write_workbook(table: Path, path: Path, lang: str) -> Report:
    from lbkconv.reports.xlsx import write_results

    levels = road_levels(table)
    report = Report(tuple(levels.findings), checked=tuple(levels.remarks))
    write_results(as_sheet(levels), report, path, lang)
    return report


def _format_for(output: StrPath) -> str:
    suffix = Path(output).suffix.lower()
    if suffix in (".txt", ""):
        return "text"
    return suffix.removeprefix(".")


@with_addresses("table")
def road_text(table: StrPath, format: str, lang: str) -> tuple[str, Report]:
    """The levels of the table as text in this format, and the report on its rows."""
    if format == "xlsx":
        raise LbkconvError(Text("The format {name} cannot be printed: name a file with -o.", name=format))
    if format not in FORMATS:
        raise LbkconvError(
            Text("Road levels cannot be written as {format}: choose text, csv, json or xlsx.", format=quote(format))
        )
    levels = road_levels(Path(table))
    return FORMATS[format](levels, lang), Report(tuple(levels.findings), checked=tuple(levels.remarks))
