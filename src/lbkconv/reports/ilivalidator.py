"""The three logs of ilivalidator, for the scripts and the QGIS plug-ins that read them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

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
_EAST, _NORTH = (2_480_000, 2_850_000), (1_060_000, 1_320_000)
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


class _Entry(NamedTuple):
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
    source = None
    for entry in _entries(report, iter(()), lang):
        if len(report.files) > 1 and entry.DataSource not in (None, source):
            source = entry.DataSource
            yield log_line(f"Info: dataFile <{source}>") + "\n"
        parts = entry.Type, entry.Line and f"line {entry.Line}", entry.ObjTag, entry.Tid and f"tid {entry.Tid}"
        rule = f" [{entry.TechDetails}]" if entry.TechDetails else ""
        yield log_line(": ".join([*(part for part in parts if part), entry.Message]) + rule) + "\n"


def render_csv(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    from lbkconv.reports.located import locate

    yield csv.lines([(*_Entry._fields[:9], "Geometry_x", "Geometry_y", "TechDetails")])
    entries = _entries(report, iter(locate(report, dataset).points.tolist()), lang)
    while batch := list(islice(entries, 1000)):
        yield csv.lines((*e[:9], *(e.Geometry or (None, None)), e.TechDetails) for e in batch)


def render_xtf(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    from lbkconv.geo.crs import LV03, LV95
    from lbkconv.reports.located import locate

    located = locate(report, dataset)
    points = located.seen_in(LV95) if LV03 in located.systems else located.points
    yield _HEAD
    for number, entry in enumerate(_entries(report, iter(points.tolist()), lang), 1):
        yield f'<{_CLASS} TID="o{number}">{"".join(_elements(entry))}</{_CLASS}>\n'
    yield "</IliVErrors.ErrorLog>\n</DATASECTION>\n</TRANSFER>\n"


def _entries(report: Report, points: Iterator[list[float]], lang: str) -> Iterator[_Entry]:
    yield _Entry(_TOOL)
    yield from (_Entry(f"dataFile <{file.path}>") for file in report.files)
    for batch in summary.with_messages(report.findings, lang):
        for finding, message in batch:
            point = next(points, None)
            yield _Entry(
                message or finding.rule,
                _TYPES[finding.severity],
                finding.class_name,
                finding.tid,
                IliQName=f"{finding.class_name}.{finding.attribute}"
                if finding.class_name and finding.attribute
                else None,
                DataSource=finding.file,
                Line=finding.line,
                Geometry=(point[0], point[1]) if point and point[0] == point[0] else None,
                TechDetails=finding.rule,
            )
    yield from map(_Entry, summary.coverage(report, lang))
    yield _Entry(summary.verdict(report).render(lang))
    # Scripts look for these words, so they are never translated.
    yield _Entry("...validation done" if report.valid else "...validation failed")


def _elements(entry: _Entry) -> Iterator[str]:
    """What does not fit its attribute is given in full in TechDetails, which has no limit."""
    details = [entry.TechDetails] if entry.TechDetails else []
    for name, value in zip(entry._fields[:9], entry[:9], strict=True):
        if text := str(value or "").strip():
            text = text if text.isprintable() else printable(text)
            if (shown := _cut(text, _LONGEST.get(name, 255))) != text:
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
    """Java counts a character beyond the basic plane twice."""
    if len(text) * 2 <= longest or len(units := text.encode("utf-16-le")) <= 2 * longest:
        return text
    return units[: 2 * longest - 2].decode("utf-16-le", "ignore") + "…"
