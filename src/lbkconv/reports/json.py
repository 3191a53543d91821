"""The report for programs. Its fields are a promise: add to them and to the schema, never rename or remove one."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from json.encoder import encode_basestring
from math import isfinite
from typing import TYPE_CHECKING

from lbkconv.findings import Finding, Report
from lbkconv.reports.summary import outcome, with_messages
from lbkconv.version import __version__

if TYPE_CHECKING:
    from lbkconv.graph.dataset import Dataset

VERSION = 1
TOOL = {"name": "lbkconv", "version": __version__}
encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def render(report: Report, dataset: Dataset | None = None, lang: str = "en") -> Iterator[str]:
    yield "{\n" + members({"version": VERSION, "tool": TOOL, **outcome(report, lang)}) + '  "findings": '
    name = cache(encode)
    batches = with_messages(report.findings, lang)
    yield from array(",\n    ".join([_finding(*pair, name) for pair in batch]) for batch in batches)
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


def _finding(finding: Finding, message: str, name: Callable[[str | None], str]) -> str:
    """Spelled out, because the encoder takes three times as long for a dict."""
    position, tid = position_of(finding), finding.tid
    return (
        f'{{"rule": {name(finding.rule)}, "severity": "{finding.severity}", "message": {encode_basestring(message)}, '
        f'"file": {name(finding.file)}, "line": {finding.line or "null"}, "column": {finding.column or "null"}, '
        f'"tid": {"null" if tid is None else encode_basestring(tid)}, "class_name": {name(finding.class_name)}, '
        f'"attribute": {name(finding.attribute)}, '
        f'"position": {f"[{position[0]!r}, {position[1]!r}]" if position else "null"}}}'
    )
