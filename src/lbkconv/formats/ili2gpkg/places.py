"""Tells the reader of a report in which table and row of the GeoPackage a finding lies."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lbkconv.findings import REMARKED, RULES, Finding, with_remark
from lbkconv.interlis.dataset.dataset import Source
from lbkconv.text import Text, printable


def with_table_names(findings: Iterable[Finding], sources: list[Source]) -> Iterator[Finding]:
    """Yield the findings, each with the table and T_Id of its object if it has such."""
    table_names = {source.path: source.table_names for source in sources}
    for finding in findings:
        table = table_names.get(finding.file or "", {}).get(finding.class_name or "")
        # A habit is folded with its likes by its wording, and then speaks of many rows.
        is_habit = finding.rule in RULES and RULES[finding.rule].habit is not None
        if table and finding.line and not is_habit:
            yield _with_place(finding, Text("(Table {table}, T_Id {id})", table=printable(table), id=str(finding.line)))
        else:
            yield finding


def _with_place(finding: Finding, place: Text) -> Finding:
    if REMARKED not in finding.text.values:
        return with_remark(finding, place)
    # A fingerprint looks through one remark only, so the place joins the remark that is there.
    both = Text("{remarked} {hint}", remarked=finding.text.values["hint"], hint=place)
    return finding._replace(text=finding.text.with_values(hint=both))
