"""ilivalidator's settings on classes, attributes and roles, from `!!@ ilivalid.…` or from its configuration file.

The checks report everything, and the settings are applied to their findings afterwards. A finding names a class and
an attribute, and its rule says which of that attribute's settings governs it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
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


_MembersByPlace = dict[tuple[str | None, str | None], list[_Member]]
"""The key is the class and the attribute that a finding names."""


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
        level = _level_of_finding(options, members, finding)
        if level == "off":
            continue
        if level == "warning" and finding.severity == ERROR:
            finding = finding._replace(severity=WARNING)
        findings.append(_with_key(context, finding))
    notes = _switched_off(options, list(chain.from_iterable(members.values())))
    return replace(report, findings=tuple(findings), not_checked=(*report.not_checked, *notes))


def _level_of_finding(options: Options, members: _MembersByPlace, finding: Finding) -> str:
    family = finding.rule.partition(".")[0]
    key = _KEYS.get(finding.rule) or _KEYS.get(family)
    candidates = members.get((finding.class_name, finding.attribute))
    if not key or not candidates:
        return "on"
    # Extensions of one structure may each have an attribute of this name: the strictest counts.
    levels = [_level(options, member, key) for member in candidates]
    return max(levels, key=_LEVELS.index)


def _members(context: Context) -> _MembersByPlace:
    """The attributes and roles that findings on the data can name."""
    found: _MembersByPlace = {}
    for scope in context.scopes:
        class_name = scope.root.table.cls.qualified_name
        holders = _holders(scope)
        members = list(context.dataset.schema.members(scope.table.cls).values())
        if scope.outer is None:
            own_names = {member.name for member in members}
            members += [role for role in _far_roles(context, scope.table.cls) if role.name not in own_names]
        for member in members:
            path = scope.path(member.name)
            is_plain_element = scope.outer is not None and path == scope.path()  # As in a BAG OF TEXT.
            if not is_plain_element:
                found.setdefault((class_name, path), []).append(_Member(member, holders))
    return found


def _holders(scope: Scope) -> tuple[Definition, ...]:
    """The structure attributes in which the scope's table lies, the outermost first."""
    if scope.outer is None:
        return ()
    holder = scope.outer.table.cls.attributes.get(scope.key)
    return (*_holders(scope.outer), holder) if holder else _holders(scope.outer)


def _far_roles(context: Context, cls: ClassDef) -> Iterator[Role]:
    """Yield the roles that lead away from the class, also those that its objects do not hold themselves."""
    for association in context.dataset.schema.associations:
        roles = association.roles.values()
        for role in roles:
            if any(other is not role and plays(cls, other) for other in roles):
                yield role


def _level(options: Options, member: _Member, key: str) -> str:
    """The level, one of `_LEVELS`, of a member's findings under that key."""
    definition = member.definition
    if key != "target" and any(options.setting(holder, "type") == "off" for holder in member.holders):
        return "off"
    if key == "overlap":
        # The default for all geometry does not reach the topology of an AREA.
        return "off" if options.setting(definition, "type") == "off" else "on"
    value = options.setting(definition, key)
    if key == "type" and isinstance(definition, Attribute) and isinstance(definition.type, CoordType | LineType):
        # On a single geometry attribute, ilivalidator heeds only `off`.
        if value == "warning" or options.force_types:
            return "on"
        value = value or options.geometry
    elif key == "multiplicity":
        value = value or options.multiplicity
    return value if value in ("off", "warning") else "on"


def _switched_off(options: Options, members: list[_Member]) -> Iterator[Text]:
    """Yield what the report lists as not checked."""
    multiplicities = _names_switched_off(options, members, "multiplicity")
    values = _names_switched_off(options, members, "type")
    targets = _names_switched_off(options, members, "target")
    if options.multiplicity == "off":
        yield Text("mandatory values and multiplicities (switched off)")
    elif multiplicities:
        yield Text("the multiplicity of {names} (switched off)", names=multiplicities)
    if options.geometry == "off" and not options.force_types:
        yield Text("geometry (switched off)")
    if values:
        yield Text("the values of {names} (switched off)", names=values)
    if targets:
        yield Text("the targets of {names} (switched off)", names=targets)


def _names_switched_off(options: Options, members: list[_Member], key: str) -> str:
    """A listing, as Class.attribute, of the members that have this setting off."""
    names = []
    for member in members:
        if options.setting(member.definition, key) == "off":
            last_two = member.definition.qualified_name.split(".")[-2:]
            names.append(".".join(last_two))
    return listing(dict.fromkeys(names))


def _required_baskets(context: Context) -> Iterator[Finding]:
    """Report the references that break a `requiredIn`, which stands on them or on the structure attribute around."""
    options = context.options
    for scope in context.scopes:
        holders = _holders(scope)
        for name, member in context.dataset.schema.members(scope.table.cls).items():
            is_reference = isinstance(member, Role) or isinstance(member.type, ReferenceType)
            if not is_reference or not isinstance(scope.table.columns.get(name), TextColumn):
                continue
            required = options.setting(member, "requiredIn")
            if not required and holders:
                required = options.setting(holders[-1], "requiredIn")
            if required:
                yield from _outside_basket(context, scope, name, required)


def _outside_basket(context: Context, scope: Scope, name: str, required: str) -> Iterator[Finding]:
    dataset = context.dataset
    column = scope.table.text(name)
    targets = dataset.index.resolve(column)
    rows = np.flatnonzero(targets >= 0)
    others = np.array([basket.bid != required for basket in dataset.baskets], bool)
    rows = rows[others[dataset.index.baskets[targets[rows]]]]
    for row, place in zip(rows.tolist(), scope.places(rows, name), strict=True):
        bid = dataset.baskets[dataset.index.baskets[targets[row]]].bid
        values = {"value": quote(column[row] or ""), "bid": quote(bid or ""), "required": quote(required)}
        yield REQUIRED_BASKET.at(place, name=place.attribute, **values)


def _with_key(context: Context, finding: Finding) -> Finding:
    """The finding, after the name that the class's `keymsg` gives its object."""
    table = context.dataset.tables.get(finding.class_name or "")
    if table is None or finding.tid is None:
        return finding
    given = {lang: context.options.setting(table.cls, f"keymsg_{lang}") for lang in (*LANGUAGES, "it", "rm")}
    usual = context.options.setting(table.cls, "keymsg") or next(filter(None, given.values()), None)
    if not usual:
        return finding
    number = context.dataset.index.find(finding.tid)
    # Of two objects with one TID, the wrong one might lend its values.
    if number < 0 or context.dataset.index.shares_tid[number]:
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
