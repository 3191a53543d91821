"""Keeping or dropping findings by rule, and changing their severity."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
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
        """What this override makes of such a finding; None if it is not about it."""
        if self.classes and not any(is_class(class_name or "", name) for name in self.classes):
            return None
        if self.holds_file and not (file and self.holds_file(file)):
            return None
        fitting = [selector for selector in self.severities if matches(rule, selector)]
        if not fitting:
            return None
        most_specific = max(fitting, key=len)
        return self.severities[most_specific]


def is_class(qualified_name: str, name: str) -> bool:
    """Whether `name` names the class: alone, with its topic, or in full."""
    return f".{qualified_name}".endswith(f".{name}")


def rules_for(selector: str) -> list[str]:
    """The ids of the rules that the selector names. Raises LbkconvError if there are none."""
    rule_ids = list(all_rules())
    found = [rule_id for rule_id in rule_ids if matches(rule_id, selector)]
    if not found:
        families = {rule_id.partition(".")[0] for rule_id in rule_ids}
        hint = did_you_mean(selector, sorted({*rule_ids, *families})) or Text("`lbkconv explain` lists them.")
        raise LbkconvError(Text("There is no rule {name}. {hint}", name=quote(selector), hint=hint))
    return found


def kept_rules(select: Sequence[str], ignore: Sequence[str]) -> set[str]:
    """The ids of the rules that --select and --ignore leave switched on."""
    kept: set[str] = set()
    for selector in select or ["*"]:
        kept.update(rules_for(selector))
    for selector in ignore:
        kept.difference_update(rules_for(selector))
    return kept | ALWAYS


def selected(report: Report, select: Sequence[str], ignore: Sequence[str]) -> Report:
    """The report with the findings of the kept rules only, and a word on what was left out."""
    if not (select or ignore):
        return report
    kept = kept_rules(select, ignore)
    findings = tuple(finding for finding in report.findings if finding.rule in kept)
    not_checked = list(report.not_checked)
    if select:
        not_checked.append(Text("all rules but {rules} (--select)", rules=listing(select)))
    if ignore:
        not_checked.append(Text("{rules} (--ignore)", rules=listing(ignore)))
    return replace(report, findings=findings, not_checked=tuple(not_checked))


def overridden(report: Report, overrides: Sequence[Override], origin: str) -> Report:
    """The report with each finding's severity as the last override that fits has it. `origin` names their file."""

    @cache
    def new_severity(rule: str, class_name: str | None, file: str | None) -> str | None:
        if rule in ALWAYS:
            return None
        for override in reversed(overrides):
            severity = override.severity(rule, class_name, file)
            if severity:
                return severity
        return None

    findings = []
    for finding in report.findings:
        severity = new_severity(finding.rule, finding.class_name, finding.file)
        if severity is None:
            findings.append(finding)
        elif severity != "off":
            findings.append(finding._replace(severity=cast(Severity, severity)))
    not_checked = (*report.not_checked, *_switched_off(overrides, origin))
    return replace(report, findings=tuple(findings), not_checked=not_checked)


def _switched_off(overrides: Sequence[Override], origin: str) -> Iterator[Text]:
    """A line for each override that turns rules off."""
    for override in overrides:
        selectors = [selector for selector, severity in override.severities.items() if severity == "off"]
        if not selectors:
            continue
        what: Text | str = listing(selectors, 100)
        where = listing((*override.classes, *override.paths))
        if where:
            what = Text("{rules} for {where}", rules=what, where=where)
        yield Text("{what} (switched off in {path})", what=what, path=origin)
