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
from lbkconv.interlis.model.definitions import Role
from lbkconv.interlis.model.schema import opposite
from lbkconv.text import Text, quote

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
    starts = np.append(True, np.diff(np.column_stack(keys)[order], axis=0).any(axis=1))[: len(order)]
    ranks = np.arange(len(order))
    firsts = np.maximum.accumulate(np.where(starts, ranks, 0))
    surplus = ranks - firsts >= most
    return order[surplus], order[firsts[surplus]]


def _link_objects(scope: Scope) -> Iterator[Finding]:
    table, cls = scope.table, scope.table.cls
    whole = np.ones(len(table), bool)
    for name in cls.roles:
        whole &= table.defined(name)
        missing = np.flatnonzero(~table.defined(name) & ~table.defined(name + UNREADABLE))
        yield from INCOMPLETE_LINK.at_each(scope.places(missing, name), association=cls.name, role=name)
    rows = np.flatnonzero(whole)
    ends = {name: table.text(name).codes[rows] for name in cls.roles}
    declared = next((base.link_cardinality for base in cls.lineage() if base.link_cardinality), None)
    most = declared.max if declared and cls.identified else 1
    repeats, firsts = _beyond(list(ends.values()), len(rows) if most is None else most)
    for line, place in zip(table.line[rows[firsts]].tolist(), scope.places(rows[repeats]), strict=True):
        problem = DUPLICATE_LINK.text(association=cls.name, line=line)
        if cls.identified:
            yield SURPLUS_LINK.at(place, problem=problem)
        else:
            yield DUPLICATE_LINK.at(place, **problem.values)
    if len(ends) > 2:
        distinct = np.setdiff1d(np.arange(len(rows)), _beyond(list(ends.values()), 1)[0])
        yield from _combinations(scope, rows[distinct])


def _combinations(scope: Scope, rows: Ints) -> Iterator[Finding]:
    table = scope.table
    for name, role in table.cls.roles.items():
        if (most := role.cardinality.max) is not None:
            others = [other for other in table.cls.roles if other != name]
            surplus, _ = _beyond([table.text(other).codes[rows] for other in others], most)
            problem = Text(
                "The same {others} may be linked to at most {most} as {role}; this link is one too many.",
                others=", ".join(others),
                most=most,
                role=name,
            )
            yield from SURPLUS_LINK.at_each(scope.places(rows[surplus], name), problem=problem)


def _positions(scope: Scope, role: Role) -> Iterator[Finding]:
    table, name = scope.table, role.name
    if not (role.ordered or name + ORDER_POS in table.columns):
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
        yield (ORDER if _is_long(value) else ENCODING).at(place, problem=problem, hint="")


def _is_long(value: str) -> bool:
    """ilivalidator stops at an ORDER_POS that is no 64-bit integer."""
    return _INTEGER.fullmatch(value) is not None and -(1 << 63) <= int(value) < 1 << 63


def _parts_of_two_wholes(context: Context) -> Iterator[Finding]:
    """Two wholes in one composition are a matter of its cardinality."""
    index = context.dataset.index
    wholes = [
        role
        for association in context.dataset.schema.associations
        if len(association.roles) == 2 and not (association.translation_of or association.derived_from)
        for role in association.roles.values()
        if role.kind == "composition" and role.association is association
        if not (role.base and role.base.kind == "composition")
    ]
    if len(wholes) < 2:
        return
    owners = np.full(len(index), -1)
    for number, role in enumerate(wholes):
        part = opposite(role, role.association).name
        ends = [links.ends[part] for links in index.links(role.association)]
        parts = np.unique(np.concatenate([np.zeros(0, np.int64), *ends]))
        parts = parts[(parts >= 0) & ~index.shares_tid[parts]]
        taken = parts[owners[parts] >= 0]
        for first, place in zip(owners[taken].tolist(), context.places(taken), strict=True):
            problem = Text(
                "This object is a part of both its {first} and its {second}, but a part has one whole at most.",
                first=wholes[first].name,
                second=role.name,
            )
            yield SURPLUS_LINK.at(place, problem=problem)
        owners[parts] = number
