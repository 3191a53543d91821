"""Rules, the findings they give, and the report that collects them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final, Literal, NamedTuple

from lbkconv.text import Text

Severity = Literal["error", "warning", "note"]
ERROR: Final = "error"
WARNING: Final = "warning"
NOTE: Final = "note"

RULES: dict[str, Rule] = {}
"""Every rule defined so far, by id. `checks.registry.all_rules` loads them all."""


class Place(NamedTuple):
    """Where a finding lies. For a table, `line` is the record number, from 1."""

    file: str | None = None
    line: int | None = None
    tid: str | None = None
    class_name: str | None = None
    attribute: str | None = None
    position: tuple[float, float] | None = None
    column: int | None = None


class Finding(NamedTuple):
    """One fault, doubt or remark. What is unknown is None. Use the fields by name: more may be added."""

    rule: str
    severity: Severity
    text: Text
    file: str | None = None
    line: int | None = None
    tid: str | None = None
    class_name: str | None = None
    attribute: str | None = None
    position: tuple[float, float] | None = None
    column: int | None = None

    @property
    def message(self) -> str:
        return self.text.render()


@dataclass(frozen=True)
class Rule:
    """A rule and all that users read about it. The id is a promise: never rename or reuse one.

    `title`, `message`, `explanation` and `fix` are English templates for `Text`, so braces are doubled.
    """

    id: str
    severity: Severity
    title: str
    message: str
    explanation: str
    fix: str
    unchecked: bool = False
    """Its findings say that something was not checked, and reports list them as such."""
    habit: tuple[str, ...] | None = None
    """Set for what an exporting tool does throughout a file: `checks.habits` makes one finding of each kind.

    Findings are of one kind if they have the same wording, and the same values in the placeholders named here.
    """

    def __post_init__(self) -> None:
        if RULES.setdefault(self.id, self) != self:
            raise ValueError(f"the rule {self.id} is defined twice")

    def at(self, place: Place, /, **values: object) -> Finding:
        return Finding(self.id, self.severity, Text(self.message, **values), *place)

    def at_each(self, places: Iterable[Place], /, **values: object) -> list[Finding]:
        """The same message at many places."""
        text = Text(self.message, **values)
        return [Finding(self.id, self.severity, text, *place) for place in places]


class UsedModel(NamedTuple):
    """A model against which a file was checked."""

    name: str
    version: str
    origin: str
    """`file`, `web`, `embedded` in the checked file, or `shipped` with lbkconv."""
    file: str
    header_version: str | None = None
    """The VERSION that the checked file gives for it, if that is another."""


@dataclass(frozen=True)
class CheckedFile:
    path: str
    format: str
    models: tuple[str, ...] = ()
    objects: int = 0
    used_models: tuple[UsedModel, ...] = ()
    """Those of `models`, and all that they import."""


@dataclass(frozen=True)
class Report:
    """The outcome of a check. `valid` and `findings` are the public attributes."""

    findings: tuple[Finding, ...]
    files: tuple[CheckedFile, ...] = field(default=(), repr=False)
    checked: tuple[Text, ...] = field(default=(), repr=False)
    not_checked: tuple[Text, ...] = field(default=(), repr=False)
    """What was switched off or out of reach, beside the findings of `unchecked` rules."""
    strict: bool = False

    @property
    def valid(self) -> bool:
        """No errors; in a strict run, no warnings either."""
        failing = (ERROR, WARNING) if self.strict else (ERROR,)
        return not any(finding.severity in failing for finding in self.findings)

    def count(self, severity: Severity) -> int:
        return sum(finding.severity == severity for finding in self.findings)
