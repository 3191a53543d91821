"""Except in the open field, a point names its building."""

from __future__ import annotations

from collections.abc import Sequence

from lbkconv.findings import Finding, Rule
from lbkconv.immission.repeats import told_once
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.objects import Objects, among
from lbkconv.text import Text, quote

_KIND = "pointofdetermination_t"


def check_addresses(rule: Rule, classes: Sequence[Objects], context: Context) -> list[Finding]:
    """Return the points of these classes that have neither an EGID nor an address."""
    findings = []
    total = 0
    for points in classes:
        kinds = points.meanings(_KIND)
        at_building = kinds.defined & ~among(kinds, "open_field")
        total += int(at_building.sum())
        # Some exports write 0 for "no EGID".
        is_zero = points.zeros("EGID")
        nameless = ~points.given("EGID") | is_zero
        if not nameless.any():
            continue
        nameless &= ~points.given("address_pod") | points.written("address_pod").map(str.isspace, False, bool)
        if (nameless & points.references(_KIND).defined & ~kinds.defined).any():
            context.skipped(Text("EGID or address, where no catalogue (--catalog) explains the kind of point"))
        labels = points.labels(_KIND)
        for row, place in points.where(nameless & at_building, "EGID"):
            hint = Text("EGID 0 names no building.") if is_zero[row] else ""
            findings.append(rule.at(place, kind=quote(labels[row] or ""), hint=hint))
    return told_once(findings, total)
