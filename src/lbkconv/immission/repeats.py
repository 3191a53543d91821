"""A fault that nearly every object has is one fault of the export, and is told once."""

from __future__ import annotations

from collections.abc import Iterable

from lbkconv.findings import Finding, with_remark
from lbkconv.text import Text

_NEARLY_ALL = 0.9


def told_once(findings: Iterable[Finding], total: int) -> list[Finding]:
    """Return the findings, one per faulty object; or only the first, if nearly all of `total` objects are faulty."""
    found = list(findings)
    if len(found) < max(2, _NEARLY_ALL * total):
        return found
    first = min(found, key=lambda finding: (finding.file or "", finding.line or 0))
    remark = Text("This holds for {count} of {total} such objects, so it is told once.", count=len(found), total=total)
    return [with_remark(first, remark)]
