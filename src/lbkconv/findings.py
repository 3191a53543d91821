"""Rules, the findings they give, and the report that collects them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from string import Formatter
from typing import Any, Final, Literal, NamedTuple

from lbkconv.text import Plural, Text

Severity = Literal["error", "warning", "note"]
ERROR: Final = "error"
WARNING: Final = "warning"
NOTE: Final = "note"

RULES: dict[str, Rule] = {}
"""Every rule defined so far, by id. `tasks.registry.all_rules` loads them all."""


class Place(NamedTuple):
    """Where a finding lies. For a table, `line` is the record number, from 1."""

    file: str | None = None
    line: int | None = None
    tid: str | None = None
    class_name: str | None = None
    attribute: str | None = None
    position: tuple[float, float] | None = None
    column: int | None = None


@dataclass(frozen=True)
class Mend:
    """How `lbkconv fix` mends a finding. The kinds are in `interlis.dataset.mends`, and are internal."""

    safe: bool
    """False if it rests on a likely guess, so that only --unsafe applies it."""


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
    mend: Mend | None = None
    """Internal. Ask `fix` whether there is one."""

    @property
    def message(self) -> str:
        return self.text.render()

    @property
    def fix(self) -> Literal["safe", "unsafe"] | None:
        """Whether `lbkconv fix` mends it: always, only with --unsafe, or not at all."""
        if self.mend is None:
            return None
        return "safe" if self.mend.safe else "unsafe"

    def with_mend(self, mend: Mend | None) -> Finding:
        return self if mend is self.mend else self._replace(mend=mend)


REMARKED: Final = "remarked"
"""The placeholder that holds a finding's own message, once a remark was added to it."""


def with_remark(finding: Finding, remark: Text) -> Finding:
    """The finding with a sentence after its message. Its identity stays."""
    return finding._replace(text=Text("{remarked} {hint}", remarked=finding.text, hint=remark))


@dataclass(frozen=True)
class Identity:
    """What makes a rule's finding the same one in the next run, beside the rule and the file.

    Make one with `by_object` or its siblings below. They name placeholders of the message, whose values are hashed in
    that order; the names are not. Users' baselines hold the hashes, so a released identity keeps its values and their
    order. The message may gain, rename and reorder placeholders. `reports.identity` says how nested Texts count.
    """

    kind: Literal["object", "values", "unordered values", "pair", "pair in attribute", "shared key"]
    names: tuple[str, ...]
    unshown: tuple[str, ...] = ()
    """Those of `names` that are passed to `Rule.at`, but that the message does not show."""


def by_object(*names: str, unshown: tuple[str, ...] = ()) -> Identity:
    """The usual identity: the object, its class, the attribute, and the named values. Leave out lines and advice."""
    return Identity("object", names, unshown)


def by_values(*names: str, in_any_order: bool = False) -> Identity:
    """Only the named values count, because the order of the objects decides which of them gets the finding."""
    return Identity("unordered values" if in_any_order else "values", names)


def by_pair(other: str, *, per_attribute: bool = False) -> Identity:
    """Two objects count, whichever gets the finding. `other` holds the second's quoted TID, or a Text with `{tid}`."""
    return Identity("pair in attribute" if per_attribute else "pair", (other,))


def by_shared_key(details: str, *names: str) -> Identity:
    """As `by_object`. But if a sentence in `details` names an `{other}` object, neither of the two objects counts."""
    return Identity("shared key", (details, *names))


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
    identity: Identity
    plural: str = ""
    """The message for a `count` above one, where it differs."""
    unchecked: bool = False
    """Its findings say that something was not checked, and reports list them as such."""
    habit: tuple[str, ...] | None = None
    """Set for what an exporting tool does throughout a file: `checks.habits` makes one finding of each kind.

    Findings are of one kind if they have the same wording, and the same values in the placeholders named here.
    """

    def __post_init__(self) -> None:
        shown = {name for _, name, _, _ in Formatter().parse(self.message)}
        for name in self.identity.names:
            if name not in shown and name not in self.identity.unshown:
                raise ValueError(f"the identity of the rule {self.id} names {{{name}}}, which its message lacks")
        if RULES.setdefault(self.id, self) != self:
            raise ValueError(f"the rule {self.id} is defined twice")

    def text(self, /, **values: Any) -> Text:
        """The message with its values."""
        if self.plural:
            return Plural(self.message, self.plural, **values)
        return Text(self.message, **values)

    def at(self, place: Place, /, **values: object) -> Finding:
        """The finding at one place. `values` fill the placeholders of the message."""
        return Finding(self.id, self.severity, self.text(**values), *place)

    def at_each(self, places: Iterable[Place], /, **values: object) -> list[Finding]:
        """The same message at many places."""
        text = self.text(**values)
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
    """A file that a check has read, with the models that it names and the number of its objects."""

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
        """Whether there are no errors, and in a strict run no warnings either."""
        failing = (ERROR, WARNING) if self.strict else (ERROR,)
        return not any(finding.severity in failing for finding in self.findings)

    def count(self, severity: Severity) -> int:
        return sum(finding.severity == severity for finding in self.findings)
