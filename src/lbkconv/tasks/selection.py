"""Keeping or dropping findings by rule, and changing their severity."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple, cast

from lbkconv.errors import LbkconvError
from lbkconv.findings import Report, Severity
from lbkconv.tasks.registry import all_formats, all_rules, matches
from lbkconv.tasks.rules import NOT_CHECKED
from lbkconv.text import Text, did_you_mean, listing, quote

# A file that was not read to its end is never valid, whatever is switched off.
ALWAYS = frozenset({NOT_CHECKED.id}).union(*(format.damage_rules for format in all_formats()))


class Override(NamedTuple):
    """Severities, or "off", by rule or family: everywhere, or only for some classes or files."""

    severities: Mapping[str, str]
    classes: Sequence[str] = ()
    paths: Sequence[str] = ()
    holds_file: Callable[[str], bool] | None = None

    def severity(self, rule: str, class_name: str | None, file: str | None) -> str | None:
        if self.classes and not any(is_class(class_name or "", name) for name in self.classes):
            return None
        if self.holds_file and not (file and self.holds_file(file)):
            return None
        fitting = [selector for selector in self.severities if matches(rule, selector)]
        return self.severities[max(fitting, key=len)] if fitting else None


def is_class(qualified_name: str, name: str) -> bool:
    """A class is named alone, with its topic, or in full."""
    return f".{qualified_name}".endswith(f".{name}")


def rules_for(selector: str) -> list[str]:
    found = [rule_id for rule_id in all_rules() if matches(rule_id, selector)]
    if not found:
        known = {*all_rules(), *(rule_id.partition(".")[0] for rule_id in all_rules())}
        hint = did_you_mean(selector, sorted(known)) or Text("`lbkconv explain` lists them.")
        raise LbkconvError(Text("There is no rule {name}. {hint}", name=quote(selector), hint=hint))
    return found


def kept_rules(select: Sequence[str], ignore: Sequence[str]) -> set[str]:
    kept = {rule_id for selector in select or ["*"] for rule_id in rules_for(selector)}
    return kept - {rule_id for selector in ignore for rule_id in rules_for(selector)} | ALWAYS


def selected(report: Report, select: Sequence[str], ignore: Sequence[str]) -> Report:
    if not (select or ignore):
        return report
    kept = kept_rules(select, ignore)
    notes = [Text("all rules but {rules} (--select)", rules=listing(select))] if select else []
    notes += [Text("{rules} (--ignore)", rules=listing(ignore))] if ignore else []
    findings = tuple(finding for finding in report.findings if finding.rule in kept)
    return replace(report, findings=findings, not_checked=(*report.not_checked, *notes))


def overridden(report: Report, overrides: Sequence[Override], origin: str) -> Report:
    """The last override that fits a finding decides. `origin` names the file that they come from."""

    @cache
    def severity(rule: str, class_name: str | None, file: str | None) -> str | None:
        given = (override.severity(rule, class_name, file) for override in reversed(overrides))
        return None if rule in ALWAYS else next(filter(None, given), None)

    findings = []
    for finding in report.findings:
        level = severity(finding.rule, finding.class_name, finding.file)
        if level != "off":
            findings.append(finding._replace(severity=cast(Severity, level)) if level else finding)
    notes = []
    for override in overrides:
        if rules := listing((selector for selector, level in override.severities.items() if level == "off"), 100):
            where = listing((*override.classes, *override.paths))
            what = Text("{rules} for {where}", rules=rules, where=where) if where else rules
            notes.append(Text("{what} (switched off in {path})", what=what, path=origin))
    return replace(report, findings=tuple(findings), not_checked=(*report.not_checked, *notes))
