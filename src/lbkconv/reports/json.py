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
    yield "{\n" + members({"version": VERSION, "tool": TOOL, **outcome(report, lang)}) + '  "findings": '
    yield from array(map(_findings, with_messages(report.findings, lang)))
    yield "\n}\n"


def members(head: Mapping[str, object]) -> str:
    """Lines of an object to which one more member is added."""
    return "".join(f'  "{key}": {encode(value)},\n' for key, value in head.items())


def array(elements: Iterable[str]) -> Iterator[str]:
    """One element to a line."""
    opening = "["
    for element in elements:
        yield f"{opening}\n    {element}"
        opening = ","
    yield "[]" if opening == "[" else "\n  ]"


def position_of(finding: Finding) -> tuple[float, float] | None:
    """No format can hold an infinite coordinate, though a faulty file can."""
    position = finding.position
    return (float(position[0]), float(position[1])) if position and isfinite(position[0] + position[1]) else None


def _findings(batch: list[tuple[Finding, str]]) -> str:
    """Spelled out, because the encoder takes three times as long for dicts."""
    lines, string = [], encode_basestring
    names = {name: encode(name) for name in {f.file for f, _ in batch} | {f.class_name for f, _ in batch}}
    for finding, message in batch:
        position, tid, attribute = finding.position, finding.tid, finding.attribute
        point = f"[{position[0]}, {position[1]}]" if position and isfinite(position[0] + position[1]) else "null"
        lines.append(
            f'{{"rule": "{finding.rule}", "severity": "{finding.severity}", "message": {string(message)}, '
            f'"file": {names[finding.file]}, "line": {finding.line or "null"}, "column": {finding.column or "null"}, '
            f'"tid": {"null" if tid is None else string(tid)}, "class_name": {names[finding.class_name]}, '
            f'"attribute": {"null" if attribute is None else string(attribute)}, "position": {point}}}'
        )
    return ",\n    ".join(lines)
