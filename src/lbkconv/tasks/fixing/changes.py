"""The record of one change, and of a whole run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from lbkconv.findings import Finding, Report
from lbkconv.text import Text


class Change(NamedTuple):
    """One mend that was made, at the place of the finding that called for it. Use the fields by name."""

    rule: str
    file: str | None
    line: int | None
    tid: str | None
    class_name: str | None
    attribute: str | None
    before: str
    after: str
    safe: bool
    remark: Text | None = None
    """For a geometry: what was done, where `before` and `after` show only a part of it."""


def change_for(finding: Finding, before: str, after: str, remark: Text | None = None) -> Change:
    safe = finding.mend is not None and finding.mend.safe
    return Change(
        finding.rule,
        finding.file,
        finding.line,
        finding.tid,
        finding.class_name,
        finding.attribute,
        before,
        after,
        safe,
        remark,
    )


class Applied(NamedTuple):
    """What one pass over a delivery did."""

    changes: list[Change]
    notes: list[Text]


@dataclass(frozen=True)
class Fixed:
    """What `lbkconv.fix` did."""

    changes: tuple[Change, ...]
    report: Report
    """The check of the result: what remains."""
    notes: tuple[Text, ...] = ()
    """What else the user should know, such as a table that was passed over."""
