"""The three logs of ilivalidator, for the scripts and the QGIS plug-ins that read them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from itertools import islice
from math import isnan
from typing import TYPE_CHECKING, Any, NamedTuple

from lbkconv.files import StrPath, decode
from lbkconv.findings import ERROR, NOTE, WARNING, Report
from lbkconv.reports import csv, summary
from lbkconv.reports.escaping import in_xml, log_line
from lbkconv.text import printable
from lbkconv.version import __version__

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.dataset import Dataset

_TOOL = f"lbkconv-{__version__}"
_TYPES = {ERROR: "Error", WARNING: "Warning", NOTE: "Info"}
# The model IliVErrors allows no longer texts, and no points but these of LV95.
_LONGEST = {"Message": 255, "ObjTag": 255, "Tid": 40, "UserId": 255, "IliQName": 255, "DataSource": 255}
_EAST = (2_480_000, 2_850_000)
_NORTH = (1_060_000, 1_320_000)
_HEAD = f"""\
<?xml version="1.0" encoding="UTF-8"?>
<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3">
<HEADERSECTION SENDER="{_TOOL}" VERSION="2.3"><MODELS>\
<MODEL NAME="IliVErrors" VERSION="2016-06-10" URI="mailto:ceis@localhost"/></MODELS></HEADERSECTION>
<DATASECTION>
<IliVErrors.ErrorLog BID="b1">
"""
_CLASS = "IliVErrors.ErrorLog.Error"
# How the three logs start, ours and ilivalidator's. In a transfer, the first basket decides.
_LOG_START = re.compile(
    r"""
    [\d\s:.,TZ+-]*(?:Info|Warning|Error):\s
    | "?Message"?[,;]"?Type"?[,;]
    | <.*?<DATASECTION>\s*<IliVErrors\.ErrorLog\s
    """,
    re.VERBOSE | re.DOTALL,
)


class _LogEntry(NamedTuple):
    """The attributes of IliVErrors' class Error, in their order."""

    Message: str
    Type: str = "Info"
    ObjTag: str | None = None
    Tid: str | None = None
    TechId: str | None = None
    UserId: str | None = None
    IliQName: str | None = None
    DataSource: str | None = None
    Line: int | None = None
    Geometry: tuple[float, float] | None = None
    TechDetails: str | None = None


_BEFORE_GEOMETRY = _LogEntry._fields.index("Geometry")
"""The number of an entry's first fields, which are written as they are."""


def is_log(path: StrPath) -> bool:
    """Whether a file is empty, or is a log by its name or by its start."""
    if os.fspath(path).lower().endswith(".log"):
        return True
    try:
        with open(path, "rb") as stream:
            start = decode(stream.read(4096))
    except OSError:
        return False
    return not start or _LOG_START.match(start) is not None


def render_log(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    """The text log. Its lines name no file, so with several files a line says where each begins."""
    source = None
    for entry in _entries(report, iter(()), lang):
        if len(report.files) > 1 and entry.DataSource not in (None, source):
            source = entry.DataSource
            yield log_line(f"Info: dataFile <{source}>") + "\n"
        parts = [entry.Type]
        if entry.Line:
            parts.append(f"line {entry.Line}")
        if entry.ObjTag:
            parts.append(entry.ObjTag)
        if entry.Tid:
            parts.append(f"tid {entry.Tid}")
        parts.append(entry.Message)
        rule = f" [{entry.TechDetails}]" if entry.TechDetails else ""
        yield log_line(": ".join(parts) + rule) + "\n"


def render_csv(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    from lbkconv.reports.located import locate

    yield csv.lines([(*_LogEntry._fields[:_BEFORE_GEOMETRY], "Geometry_x", "Geometry_y", "TechDetails")])
    entries = _entries(report, iter(locate(report, dataset).points.tolist()), lang)
    while batch := list(islice(entries, 1000)):
        yield csv.lines(map(_csv_row, batch))


def _csv_row(entry: _LogEntry) -> tuple[Any, ...]:
    east, north = entry.Geometry or (None, None)
    return (*entry[:_BEFORE_GEOMETRY], east, north, entry.TechDetails)


def render_xtf(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    from lbkconv.geo.crs import LV03, LV95
    from lbkconv.reports.located import locate

    located = locate(report, dataset)
    points = located.seen_in(LV95) if LV03 in located.systems else located.points
    yield _HEAD
    for number, entry in enumerate(_entries(report, iter(points.tolist()), lang), 1):
        yield f'<{_CLASS} TID="o{number}">{"".join(_elements(entry))}</{_CLASS}>\n'
    yield "</IliVErrors.ErrorLog>\n</DATASECTION>\n</TRANSFER>\n"


def _entries(report: Report, points: Iterator[list[float]], lang: str) -> Iterator[_LogEntry]:
    """All entries of a log. `points` has the position of each finding, or nothing."""
    yield _LogEntry(_TOOL)
    for file in report.files:
        yield _LogEntry(f"dataFile <{file.path}>")
    for batch in summary.with_messages(report.findings, lang):
        for finding, message in batch:
            point = next(points, None)
            qualified_attribute = None
            if finding.class_name and finding.attribute:
                qualified_attribute = f"{finding.class_name}.{finding.attribute}"
            yield _LogEntry(
                Message=message or finding.rule,
                Type=_TYPES[finding.severity],
                ObjTag=finding.class_name,
                Tid=finding.tid,
                IliQName=qualified_attribute,
                DataSource=finding.file,
                Line=finding.line,
                Geometry=(point[0], point[1]) if point and not isnan(point[0]) else None,
                TechDetails=finding.rule,
            )
    yield from map(_LogEntry, summary.coverage(report, lang))
    yield _LogEntry(summary.verdict(report).render(lang))
    # Scripts look for these words, so they are never translated.
    yield _LogEntry("...validation done" if report.valid else "...validation failed")


def _elements(entry: _LogEntry) -> Iterator[str]:
    """An entry's XML elements. What does not fit its attribute is given in full in TechDetails, which has no limit."""
    details = [entry.TechDetails] if entry.TechDetails else []
    for name, value in zip(entry._fields, entry[:_BEFORE_GEOMETRY], strict=False):
        text = str(value or "").strip()
        if not text:
            continue
        if not text.isprintable():
            text = printable(text)
        shown = _cut(text, _LONGEST.get(name, 255))
        if shown != text:
            details.append(f"{name}: {text}")
        yield f"<{name}>{in_xml(shown)}</{name}>"
    if entry.Geometry:
        east, north = entry.Geometry
        if _EAST[0] <= east <= _EAST[1] and _NORTH[0] <= north <= _NORTH[1]:
            yield f"<Geometry><COORD><C1>{east:.2f}</C1><C2>{north:.2f}</C2></COORD></Geometry>"
        else:
            details.append(f"Geometry: {east} {north}")
    if details:
        yield "<TechDetails>" + "\n".join(map(in_xml, details)) + "</TechDetails>"


def _cut(text: str, longest: int) -> str:
    """The text cut to `longest` characters as Java counts them: those beyond the basic plane twice."""
    if len(text) * 2 <= longest:
        return text
    utf16 = text.encode("utf-16-le")
    if len(utf16) <= 2 * longest:
        return text
    return utf16[: 2 * (longest - 1)].decode("utf-16-le", "ignore") + "…"
