"""Links as such: their ends, their order, and what ilivalidator does not ask of them."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Rule, by_object
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.rules import ENCODING
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import ORDER_POS, UNREADABLE
from lbkconv.interlis.model.definitions import ClassDef, Role
from lbkconv.interlis.model.schema import opposite
from lbkconv.text import Plural, Text, quote

INCOMPLETE_LINK = Rule(
    "ref.link-incomplete",
    ERROR,
    title="A link lacks one of its ends",
    message="This link of {association} has no {role}: add the reference, or remove the link.",
    explanation="A link object names one object for each role of its association.",
    fix="Add the reference, or remove the link.",
    identity=by_object("association", "role"),
)
DUPLICATE_LINK = Rule(
    "ref.link-duplicate",
    ERROR,
    title="Two links join the same objects",
    message="The link of {association} at line {line} joins the same objects: remove one of the two.",
    explanation="Unless its association has (OID), a link is identified by the objects that it joins.",
    fix="Remove one of the two links.",
    identity=by_object("association"),
)
SURPLUS_LINK = Rule(
    "ref.link-surplus",
    WARNING,
    title="There are more links than the model allows",
    message="{problem}",
    explanation="A part belongs to one whole at most, also across compositions. Links with an OID may join the same "
    "objects only as often as the association's CARDINALITY says. With three or more roles, a role's maximum holds "
    "for each combination of the others. ilivalidator checks none of these.",
    fix="Remove the links that are too many.",
    identity=by_object("problem"),
)
ORDER = Rule(
    "ref.order",
    WARNING,
    title="An ordered link has no usable position",
    message="{problem}",
    explanation="Each reference of an ORDERED role gives its place in the list as ORDER_POS, a whole number from 1. "
    "ilivalidator does not insist on it, but without it an import loses the order.",
    fix="Number the references 1, 2, 3 and so on.",
    identity=by_object("problem"),
    habit=(),
)

_INTEGER = re.compile("[+-]?[0-9]{1,30}")


def check(context: Context) -> Iterator[Finding]:
    for table in context.dataset.tables.values():
        scope = context.scope(table)
        if table.cls.kind == "association":
            yield from _link_objects(scope)
        for member in context.dataset.schema.members(table.cls).values():
            if isinstance(member, Role) and member.name in table.columns:
                yield from _positions(scope, member)
    yield from _parts_of_two_wholes(context)


def _beyond(keys: list[Ints], most: int) -> tuple[Ints, Ints]:
    """The rows whose keys stand in `most` earlier rows already, and for each the first of those."""
    order = np.lexsort(keys)
    sorted_keys = np.column_stack(keys)[order]
    starts_run = np.ones(len(order), bool)
    starts_run[1:] = (sorted_keys[1:] != sorted_keys[:-1]).any(axis=1)
    ranks = np.arange(len(order))
    start_of_run = np.maximum.accumulate(np.where(starts_run, ranks, 0))
    surplus = ranks - start_of_run >= most
    return order[surplus], order[start_of_run[surplus]]


def _link_objects(scope: Scope) -> Iterator[Finding]:
    """Report the links in an association's table that lack an end, or join the same objects too often."""
    table = scope.table
    cls = table.cls
    complete = np.ones(len(table), bool)
    for name in cls.roles:
        complete &= table.defined(name)
        missing = np.flatnonzero(~table.defined(name) & ~table.defined(name + UNREADABLE))
        yield from INCOMPLETE_LINK.at_each(scope.places(missing, name), association=cls.name, role=name)
    rows = np.flatnonzero(complete)
    ends = [table.text(name).codes[rows] for name in cls.roles]
    most = _most_between_same_objects(cls)
    if most is not None:
        repeats, firsts = _beyond(ends, most)
        for line, place in zip(table.line[rows[firsts]].tolist(), scope.places(rows[repeats]), strict=True):
            if cls.identified:
                yield SURPLUS_LINK.at(place, problem=DUPLICATE_LINK.text(association=cls.name, line=line))
            else:
                yield DUPLICATE_LINK.at(place, association=cls.name, line=line)
    if len(ends) > 2:
        repeats, _ = _beyond(ends, most=1)
        yield from _combinations(scope, np.delete(rows, repeats))


def _most_between_same_objects(association: ClassDef) -> int | None:
    """How many links may join the same objects; None for any number. Only links with an OID can be told apart."""
    if association.identified:
        for base in association.lineage():
            if base.link_cardinality:
                return base.link_cardinality.max
    return 1


def _combinations(scope: Scope, rows: Ints) -> Iterator[Finding]:
    """With three or more roles, the maximum of each holds for every combination of the others."""
    table = scope.table
    for name, role in table.cls.roles.items():
        most = role.cardinality.max
        if most is None:
            continue
        others = [other for other in table.cls.roles if other != name]
        surplus, _ = _beyond([table.text(other).codes[rows] for other in others], most)
        # English has no noun here, but the translations do.
        problem = Plural(
            "The same {others} may be linked to at most {count} as {role}; this link is one too many.",
            "The same {others} may be linked to at most {count} as {role}; this link is one too many.",
            others=", ".join(others),
            count=most,
            role=name,
        )
        yield from SURPLUS_LINK.at_each(scope.places(rows[surplus], name), problem=problem)


def _positions(scope: Scope, role: Role) -> Iterator[Finding]:
    """Report the references of a role whose ORDER_POS is missing or no whole number from 1."""
    table = scope.table
    name = role.name
    if not role.ordered and name + ORDER_POS not in table.columns:
        return
    given = table.text(name + ORDER_POS)
    # An embedded role has one target, so there is nothing to order.
    if role.ordered and not role.embedded and scope.dataset.baskets[table.parent[0]].source.format == "xtf":
        problem = Text("{name} is ORDERED, but this reference has no ORDER_POS.", name=name)
        rows = np.flatnonzero(table.defined(name) & ~given.defined)
        yield from ORDER.at_each(scope.places(rows, name), problem=problem)
    rows = np.flatnonzero(given.map(lambda value: not _is_long(value) or int(value) < 1, False, bool))
    for code, place in zip(given.codes[rows].tolist(), scope.places(rows, name), strict=True):
        value = given.values[code]
        problem = Text(
            "The ORDER_POS of {name} is {value}; expected: 1, 2, 3 and so on.", name=name, value=quote(value)
        )
        rule = ORDER if _is_long(value) else ENCODING
        yield rule.at(place, problem=problem, hint="")


def _is_long(value: str) -> bool:
    """Whether it is a 64-bit integer. ilivalidator stops at an ORDER_POS that is none."""
    return _INTEGER.fullmatch(value) is not None and -(1 << 63) <= int(value) < 1 << 63


def _parts_of_two_wholes(context: Context) -> Iterator[Finding]:
    """Report the objects that are parts in two compositions. Two wholes in one are a matter of its cardinality."""
    index = context.dataset.index
    wholes = list(_roles_of_wholes(context))
    if len(wholes) < 2:
        return
    whole_of = np.full(len(index), -1)
    for number, role in enumerate(wholes):
        part_role = opposite(role, role.association)
        ends = [links.ends[part_role.name] for links in index.links(role.association)]
        parts = np.unique(np.concatenate([np.zeros(0, np.int64), *ends]))
        parts = parts[(parts >= 0) & ~index.shares_tid[parts]]
        taken = parts[whole_of[parts] >= 0]
        for first, place in zip(whole_of[taken].tolist(), context.places(taken), strict=True):
            problem = Text(
                "This object is a part of both its {first} and its {second}, but a part has one whole at most.",
                first=wholes[first].name,
                second=role.name,
            )
            yield SURPLUS_LINK.at(place, problem=problem)
        whole_of[parts] = number


def _roles_of_wholes(context: Context) -> Iterator[Role]:
    """Yield the whole's role of each composition once, leaving out its translations and extensions."""
    for association in context.dataset.schema.associations:
        if len(association.roles) != 2 or association.translation_of or association.derived_from:
            continue
        for role in association.roles.values():
            inherited = role.association is not association or (role.base and role.base.kind == "composition")
            if role.kind == "composition" and not inherited:
                yield role
