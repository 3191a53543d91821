"""Keeping or dropping findings by rule."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from lbkconv.checks.registry import all_rules, matches
from lbkconv.errors import LbkconvError
from lbkconv.findings import Report
from lbkconv.text import Text, did_you_mean, listing, quote

# A file that was not read to its end is never valid, whatever is switched off.
ALWAYS = frozenset({"xml.syntax"})


def rules_for(selector: str) -> list[str]:
    found = [rule_id for rule_id in all_rules() if matches(rule_id, selector)]
    if not found:
        known = {*all_rules(), *(rule_id.partition(".")[0] for rule_id in all_rules())}
        hint = did_you_mean(selector, sorted(known)) or Text("`lbkconv explain` lists them.")
        raise LbkconvError(Text("There is no rule {name}. {hint}", name=quote(selector), hint=hint))
    return found


def selected(report: Report, select: Sequence[str], ignore: Sequence[str]) -> Report:
    if not (select or ignore):
        return report
    kept = {rule_id for selector in select or ["*"] for rule_id in rules_for(selector)}
    kept = kept - {rule_id for selector in ignore for rule_id in rules_for(selector)} | ALWAYS
    notes = [Text("all rules but {rules} (--select)", rules=listing(select))] if select else []
    notes += [Text("{rules} (--ignore)", rules=listing(ignore))] if ignore else []
    findings = tuple(finding for finding in report.findings if finding.rule in kept)
    return replace(report, findings=findings, not_checked=(*report.not_checked, *notes))
