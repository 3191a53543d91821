"""The report for programs. Its fields are a promise: add to them and to the schema, never rename or remove one."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from json.encoder import encode_basestring
from math import isfinite
from typing import TYPE_CHECKING

from lbkconv.findings import Finding, Report
from lbkconv.reports.summary import outcome, with_messages
from lbkconv.version import __version__

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.dataset import Dataset

VERSION = 1
TOOL = {"name": "lbkconv", "version": __version__}
encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def render(report: Report, dataset: Dataset | None = None, lang: str = "en") -> Iterator[str]:
    head = {"version": VERSION, "tool": TOOL, **outcome(report, lang)}
    yield "{\n" + members(head) + '  "findings": '
    yield from array(map(_findings, with_messages(report.findings, lang)))
    yield "\n}\n"


def members(head: Mapping[str, object]) -> str:
    """Lines of an object to which one more member is added."""
    return "".join(f'  "{key}": {encode(value)},\n' for key, value in head.items())


def array(elements: Iterable[str]) -> Iterator[str]:
    """A JSON array of elements that are JSON already, one to a line."""
    opening = "["
    for element in elements:
        yield f"{opening}\n    {element}"
        opening = ","
    yield "[]" if opening == "[" else "\n  ]"


def position_of(finding: Finding) -> tuple[float, float] | None:
    """The finding's position if it is finite. A faulty file can hold an infinite one, but no report format can."""
    if not finding.position:
        return None
    east, north = finding.position
    return (float(east), float(north)) if isfinite(east + north) else None


def _findings(batch: list[tuple[Finding, str]]) -> str:
    """The findings as JSON objects. They are spelled out, because the encoder takes three times as long for dicts."""
    files = {finding.file for finding, _ in batch}
    classes = {finding.class_name for finding, _ in batch}
    encoded = {name: encode(name) for name in files | classes}
    lines = []
    for finding, message in batch:
        tid = "null" if finding.tid is None else encode_basestring(finding.tid)
        attribute = "null" if finding.attribute is None else encode_basestring(finding.attribute)
        position = finding.position
        point = f"[{position[0]}, {position[1]}]" if position and isfinite(position[0] + position[1]) else "null"
        fix = f'"{finding.fix}"' if finding.mend else "null"
        lines.append(
            f'{{"rule": "{finding.rule}", "severity": "{finding.severity}", "message": {encode_basestring(message)}, '
            f'"file": {encoded[finding.file]}, "line": {finding.line or "null"}, '
            f'"column": {finding.column or "null"}, "tid": {tid}, "class_name": {encoded[finding.class_name]}, '
            f'"attribute": {attribute}, "position": {point}, "fix": {fix}}}'
        )
    return ",\n    ".join(lines)
