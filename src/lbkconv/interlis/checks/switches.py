"""ilivalidator's settings on classes, attributes and roles, from `!!@ ilivalid.…` or from its configuration file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Report, Rule, by_object
from lbkconv.interlis.checks.context import Context, Options
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.index import plays
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Definition, Role
from lbkconv.interlis.model.types import CoordType, LineType, ReferenceType
from lbkconv.text import LANGUAGES, Text, listing, printable, quote

REQUIRED_BASKET = Rule(
    "ref.required-basket",
    WARNING,
    title="A reference leads into another basket than the required one",
    message="{name} refers to {value} in the basket {bid}, but its target must be in the basket {required}.",
    explanation="The setting ilivalid.requiredIn, in the model or in a configuration file, names the basket in which "
    "the targets of a reference must lie. ilivalidator 1.13 does not enforce it, so it is a warning.",
    fix="Refer to an object of the required basket.",
    identity=by_object("bid", "name", "required", "value"),
)

# The setting that governs a rule or a family. "overlap" stands for an attribute's own `type`.
_KEYS = {
    "value.mandatory": "multiplicity",
    "value.count": "multiplicity",
    "ref.cardinality": "multiplicity",
    "ref.dangling": "target",
    "ref.class": "target",
    "ref.basket": "target",
    "ref.bid": "target",
    "ref.required-basket": "target",
    "code.unknown": "target",
    "value": "type",
    "coord": "type",
    "geometry": "type",
    "area": "overlap",
}
_LEVELS = ("off", "warning", "on")
_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")


class _Member(NamedTuple):
    definition: Attribute | Role
    holders: tuple[Definition, ...] = ()
    """The structure attributes in which it lies."""


class _WithKey(Text):
    """A message after the model's own name for the object. Its values stay, so that a baseline still knows it."""

    __slots__ = ("keys", "plain")

    def __init__(self, plain: Text, keys: dict[str, str]) -> None:
        super().__init__(plain.template, **plain.values)
        self.keys = keys
        self.plain = plain

    def render(self, lang: str = "en") -> str:
        return f"{self.keys[lang]}: {self.plain.render(lang)}"


def with_switches(report: Report, dataset: Dataset, options: Options) -> Report:
    """Drop the findings that are switched off, lower those set to `warning`, and add each object's `keymsg`."""
    context = Context(dataset, options)
    members = _members(context)
    findings = []
    for finding in (*report.findings, *_required_baskets(context)):
        key = _KEYS.get(finding.rule) or _KEYS.get(finding.rule.partition(".")[0])
        candidates = members.get((finding.class_name, finding.attribute), []) if key else []
        # Extensions of one structure may each have an attribute of this name: the strictest counts.
        level = max((_level(options, member, key or "") for member in candidates), key=_LEVELS.index, default="on")
        if level == "warning" and finding.severity == ERROR:
            finding = finding._replace(severity=WARNING)
        if level != "off":
            findings.append(_with_key(context, finding))
    notes = _switched_off(options, [member for group in members.values() for member in group])
    return replace(report, findings=tuple(findings), not_checked=(*report.not_checked, *notes))


def _members(context: Context) -> dict[tuple[str | None, str | None], list[_Member]]:
    """By the class and the attribute that a finding names."""
    schema = context.dataset.schema
    found: dict[tuple[str | None, str | None], list[_Member]] = {}
    for scope in context.scopes:
        holders, name = _holders(scope), scope.root.table.cls.qualified_name
        own = [*schema.members(scope.table.cls).values()]
        if scope.outer is None:
            own += [role for role in _far_roles(context, scope.table.cls) if all(m.name != role.name for m in own)]
        for member in own:
            path = scope.path(member.name)
            if scope.outer is None or path != scope.path():  # else an element of a BAG OF plain values
                found.setdefault((name, path), []).append(_Member(member, holders))
    return found


def _holders(scope: Scope) -> tuple[Definition, ...]:
    if scope.outer is None:
        return ()
    holder = scope.outer.table.cls.attributes.get(scope.key)
    return (*_holders(scope.outer), holder) if holder else _holders(scope.outer)


def _far_roles(context: Context, cls: ClassDef) -> Iterator[Role]:
    for association in context.dataset.schema.associations:
        roles = association.roles.values()
        yield from (role for role in roles if any(other is not role and plays(cls, other) for other in roles))


def _level(options: Options, member: _Member, key: str) -> str:
    definition = member.definition
    if key != "target" and any(options.setting(holder, "type") == "off" for holder in member.holders):
        return "off"
    if key == "overlap":
        # The default for all geometry does not reach the topology of an AREA.
        return "off" if options.setting(definition, "type") == "off" else "on"
    value = options.setting(definition, key)
    if key == "type" and isinstance(definition, Attribute) and isinstance(definition.type, CoordType | LineType):
        # On a single geometry attribute, ilivalidator heeds only `off`.
        value = "on" if value == "warning" or options.force_types else value or options.geometry
    elif key == "multiplicity":
        value = value or options.multiplicity
    return value if value in ("off", "warning") else "on"


def _switched_off(options: Options, members: list[_Member]) -> Iterator[Text]:
    def names(key: str) -> str:
        chosen = (m.definition for m in members if options.setting(m.definition, key) == "off")
        return listing(dict.fromkeys(".".join(member.qualified_name.split(".")[-2:]) for member in chosen))

    if options.multiplicity == "off":
        yield Text("mandatory values and multiplicities (switched off)")
    elif listed := names("multiplicity"):
        yield Text("the multiplicity of {names} (switched off)", names=listed)
    if options.geometry == "off" and not options.force_types:
        yield Text("geometry (switched off)")
    if listed := names("type"):
        yield Text("the values of {names} (switched off)", names=listed)
    if listed := names("target"):
        yield Text("the targets of {names} (switched off)", names=listed)


def _required_baskets(context: Context) -> Iterator[Finding]:
    dataset, options = context.dataset, context.options
    for scope in context.scopes:
        for name, member in dataset.schema.members(scope.table.cls).items():
            column = scope.table.columns.get(name)
            if isinstance(column, TextColumn) and (isinstance(member, Role) or isinstance(member.type, ReferenceType)):
                given = (options.setting(each, "requiredIn") for each in (member, *_holders(scope)[-1:]))
                if required := next(filter(None, given), None):
                    yield from _outside_basket(context, scope, name, required)


def _outside_basket(context: Context, scope: Scope, name: str, required: str) -> Iterator[Finding]:
    dataset, column = context.dataset, scope.table.text(name)
    targets = dataset.index.resolve(column)
    rows = np.flatnonzero(targets >= 0)
    others = np.array([basket.bid != required for basket in dataset.baskets], bool)
    rows = rows[others[dataset.index.baskets[targets[rows]]]]
    for row, place in zip(rows.tolist(), scope.places(rows, name), strict=True):
        bid = dataset.baskets[dataset.index.baskets[targets[row]]].bid
        values = {"value": quote(column[row] or ""), "bid": quote(bid or ""), "required": quote(required)}
        yield REQUIRED_BASKET.at(place, name=place.attribute, **values)


def _with_key(context: Context, finding: Finding) -> Finding:
    table = context.dataset.tables.get(finding.class_name or "")
    if table is None or finding.tid is None:
        return finding
    given = {lang: context.options.setting(table.cls, f"keymsg_{lang}") for lang in (*LANGUAGES, "it", "rm")}
    usual = context.options.setting(table.cls, "keymsg") or next(filter(None, given.values()), None)
    number = context.dataset.index.find(finding.tid) if usual else -1
    # Of two objects with one TID, the wrong one might lend its values.
    if not usual or number < 0 or context.dataset.index.shares_tid[number]:
        return finding
    home, row = context.dataset.index.locate(number)

    def value(found: re.Match[str]) -> str:
        name = found[1].strip()
        if name not in context.dataset.schema.members(home.cls):
            return found[0]
        column = home.columns.get(name)
        return quote(column[row] or "")[1:-1] if isinstance(column, TextColumn) else ""

    keys = {lang: printable(_PLACEHOLDER.sub(value, given[lang] or usual)) for lang in LANGUAGES}
    return finding._replace(text=_WithKey(finding.text, keys))
