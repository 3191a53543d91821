"""The options that choose reports, and printing or writing those."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Annotated, NamedTuple

from typer import Option

from lbkconv.cli import console
from lbkconv.cli.command import Help
from lbkconv.cli.usage import OneOf
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, check_output, output_file
from lbkconv.reports import formats
from lbkconv.tasks.styling import painters_for
from lbkconv.text import Text, did_you_mean, listing, quote

if TYPE_CHECKING:
    from lbkconv.findings import Report
    from lbkconv.interlis.dataset.dataset import Dataset

_NOT_WRITTEN = (".pdf", ".doc", ".docx", ".odt", ".xls", ".ods", ".shp", ".tab", ".zip")
"""Plain text under such a name would be a file that does not open."""
_WITHOUT_MAP = ("text", "json", "sarif", "junit", "github", "markdown", "gitlab", "ililog")


class Output(NamedTuple):
    format: str
    path: str | None
    """None stands for standard output."""
    force: bool = False
    is_log: bool = False
    """It replaces an earlier log even without `force`."""


REPORTS = Text("Reports:")
ReportFormat = Annotated[
    str | None,
    Option("--format", metavar="FORMAT", parser=OneOf(formats.FORMATS)),
    Help(Text("the report's format (default: by the name after -o, else text)"), REPORTS),
]
ReportFile = Annotated[
    str | None, Option("-o", "--output", metavar="FILE"), Help(Text("write the report to this file"), REPORTS)
]
FurtherReports = Annotated[
    list[str],
    Option("--report", metavar="[FORMAT=]FILE", default_factory=list),
    Help(Text("write a further report, such as report.html or junit=tests.xml; repeat it for more"), REPORTS),
]
AllFindings = Annotated[bool, Option("--all"), Help(Text("list every finding in the text report"), REPORTS)]
ReplaceReports = Annotated[bool, Option("--force"), Help(Text("replace output that exists already"), REPORTS)]


def report_outputs(*, format: str | None, path: str | None, further: Iterable[str], force: bool) -> list[Output]:
    """The reports that --format, -o and --report ask for, the main one first."""
    if path == "-":
        path = None
    if path and not format:
        if path.lower().endswith(_NOT_WRITTEN):
            raise LbkconvError(
                Text("No report has the format of {path}: choose .html to read or print, .xlsx or .gpkg.", path=path)
            )
        format = formats.format_for(path)
    main = Output(format or "text", path, force)
    if main.format in formats.BINARY and not path:
        raise LbkconvError(Text("The format {name} cannot be printed: name a file with -o.", name=main.format))
    return [main] + [_further(value, force) for value in further]


def _further(value: str, force: bool) -> Output:
    """The report that one --report asks for."""
    name, equals, path = value.partition("=")
    if equals and path and name in formats.FORMATS:
        return Output(name, path, force)
    if name in formats.FORMATS or (equals and name.isalpha()):
        hint = did_you_mean(name, formats.FORMATS) if path else ""
        hint = hint or Text("Write FORMAT=FILE with one of: {names}.", names=listing(formats.FORMATS, 99))
        raise LbkconvError(Text("{value} names no report. {hint}", value=quote(value), hint=hint))
    found = formats.format_for(value)
    if found:
        return Output(found, value, force)
    raise LbkconvError(Text("The name {path} does not tell the format: write it as in json={path}.", path=value))


def need_data(wanted: Iterable[Output]) -> bool:
    """Whether one of the reports shows where findings lie, and so needs the data beside them."""
    return any(output.format not in _WITHOUT_MAP for output in wanted)


def check_outputs(wanted: Sequence[Output], inputs: Sequence[StrPath]) -> None:
    """Raise an error if one of the files cannot be written, or would replace what must stay."""
    seen = set()
    for _, path, force, is_log in wanted:
        if not path:
            continue
        real_path = os.path.normcase(os.path.realpath(path))
        if real_path in seen:
            raise LbkconvError(Text("{path} is named for two reports: give each a file of its own.", path=path))
        seen.add(real_path)
        if _is_device(path):
            continue
        check_output(path, force=force or is_log, inputs=[*inputs, *_parts_of_tables(path, inputs)])
        if is_log and not force:
            _refuse_other_file(path)
        folder = os.path.dirname(real_path)
        while not os.path.exists(folder) and folder != os.path.dirname(folder):
            folder = os.path.dirname(folder)
        if not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
            raise LbkconvError(Text("{path} cannot be written: choose a folder in which you may write.", path=path))


def _refuse_other_file(path: str) -> None:
    """Refuse to replace a file that is no log: `--xtflog *.xtf` names a delivery where the log's name belongs."""
    from lbkconv.reports.ilivalidator import is_log

    if os.path.exists(path) and not is_log(path):
        text = Text("{path} exists and is no log: name another file for the log, or add --force.", path=path)
        raise LbkconvError(text)


def _is_device(path: str) -> bool:
    """Whether the path is something like /dev/null or a pipe, which must be written to and never replaced."""
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def _parts_of_tables(path: str, inputs: Sequence[StrPath]) -> list[str]:
    """The path, if it may be an input that nobody names: a model, or a file that belongs to a table."""
    if not os.path.exists(path):
        return []
    from lbkconv.formats.gis.parts import FORMAT_OF

    suffix = os.path.splitext(path)[1].lower()
    return [path] if inputs and suffix in (".ili", *FORMAT_OF) else []


def write_files(
    wanted: Iterable[Output], report: Report, dataset: Dataset | None, lang: str, *, everything: bool = False
) -> None:
    """Write the outputs that have a path, once `check_outputs` has passed them. None appears unless all do."""
    with ExitStack() as stack:
        for name, path, force, is_log in wanted:
            if path:
                target: StrPath
                if _is_device(path):
                    target = stack.enter_context(_device(path))
                else:
                    target = stack.enter_context(output_file(path, force=force or is_log))
                formats.write(
                    name, report, dataset, target, lang, painters=painters_for(dataset), everything=everything
                )


@contextmanager
def _device(path: str) -> Iterator[str]:
    """Give the path itself to write to, and word a failure as for a file."""
    try:
        yield path
    except OSError as error:
        cause = error.strerror or error
        raise LbkconvError(Text("{path} cannot be written: {cause}.", path=path, cause=cause)) from None


def emit_report(
    wanted: Sequence[Output], report: Report, dataset: Dataset | None, lang: str, *, everything: bool
) -> int:
    """Print and write the reports, and give the exit status."""
    check_outputs(wanted, [file.path for file in report.files])
    write_files(wanted, report, dataset, lang, everything=everything)
    main = wanted[0]
    if main.path:
        from lbkconv.reports.summary import verdict

        console.tell(Text("{verdict} The report is in {path}.", verdict=verdict(report), path=main.path).render(lang))
    elif main.format == "text":
        pieces = formats.render("text", report, None, lang, colour=console.colours(), everything=everything)
        console.show("".join(pieces))
    else:
        console.show_data(formats.render(main.format, report, dataset, lang, painters=painters_for(dataset)))
    summary = os.environ.get("GITHUB_STEP_SUMMARY")
    if summary and any(output.format == "github" for output in wanted):
        _append(summary, formats.render("markdown", report, dataset, lang))
    return console.DONE if report.valid else console.DATA_HAS_ERRORS


def _append(path: str, pieces: Iterable[str]) -> None:
    try:
        with open(path, "a", encoding="utf-8", errors="backslashreplace", newline="") as stream:
            stream.write("".join(pieces) + "\n")
    except OSError as error:
        raise LbkconvError(Text("{path} cannot be written: {cause}.", path=path, cause=error.strerror)) from None
