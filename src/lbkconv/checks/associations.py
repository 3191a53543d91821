"""The number of links at each end of an association, and link objects as such."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.checks.context import Context
from lbkconv.checks.presence import in_words
from lbkconv.findings import ERROR, Finding, Rule
from lbkconv.graph.arrays import Bools, Ints
from lbkconv.graph.index import Links, plays
from lbkconv.graph.scope import Scope
from lbkconv.graph.table import UNREADABLE
from lbkconv.model.definitions import ClassDef, Role
from lbkconv.text import Text

CARDINALITY = Rule(
    "ref.cardinality",
    ERROR,
    title="An object has too few or too many links",
    message="This {cls} is linked to {count} as {role}; allowed: {allowed}. {hint}",
    explanation="Each role of an association says how many objects may stand at that end. Both ends are counted, "
    "also the one at which the transfer writes nothing.",
    fix="Add or remove links. The message says in which objects they are written.",
)
INCOMPLETE_LINK = Rule(
    "ref.link-incomplete",
    ERROR,
    title="A link lacks one of its ends",
    message="This link of {association} has no {role}: add the reference, or remove the link.",
    explanation="A link object names one object for each role of its association.",
    fix="Add the reference, or remove the link.",
)
DUPLICATE_LINK = Rule(
    "ref.link-duplicate",
    ERROR,
    title="Two links join the same objects",
    message="The link of {association} at line {line} joins the same objects: remove one of the two.",
    explanation="Unless its association has (OID), a link is identified by the objects that it joins.",
    fix="Remove one of the two links.",
)


def check(context: Context) -> Iterator[Finding]:
    for table in context.dataset.tables.values():
        if table.cls.kind == "association":
            yield from _link_objects(context.scope(table))
    if not context.complete:
        return
    reported: dict[str, Bools] = {}
    # An extension first: where it and its base are both broken, it says more.
    for association in reversed(context.dataset.schema.associations):
        bounded = [r for r in association.roles.values() if r.association is association and r.cardinality != (0, None)]
        if bounded and not association.derived_from:
            links = list(context.dataset.index.links(association))
            for role in bounded:
                key = f"{list(association.lineage())[-1].qualified_name}.{role.name}"
                done = reported.setdefault(key, np.zeros(len(context.dataset.index), bool))
                yield from _cardinality(context, association, role, links, done)


def _link_objects(scope: Scope) -> Iterator[Finding]:
    table = scope.table
    whole = np.ones(len(table), bool)
    for name in table.cls.roles:
        whole &= table.defined(name)
        missing = np.flatnonzero(~table.defined(name) & ~table.defined(name + UNREADABLE))
        yield from INCOMPLETE_LINK.at_each(scope.places(missing, name), association=table.cls.name, role=name)
    rows = np.flatnonzero(whole)
    if table.cls.identified or len(rows) < 2:
        return
    ends = np.column_stack([table.text(name).codes[rows] for name in table.cls.roles])
    _, first, group = np.unique(ends, axis=0, return_index=True, return_inverse=True)
    firsts = rows[first[group.ravel()]]
    repeated = firsts != rows
    for line, place in zip(table.line[firsts[repeated]].tolist(), scope.places(rows[repeated]), strict=True):
        yield DUPLICATE_LINK.at(place, association=table.cls.name, line=line)


def _cardinality(
    context: Context, association: ClassDef, role: Role, links: list[Links], reported: Bools
) -> Iterator[Finding]:
    index, (low, high) = context.dataset.index, role.cardinality
    others = [other for other in association.roles.values() if other is not role]
    for other in others:
        tables = [table for table in index.tables if plays(table.cls, other)]
        if not tables:
            continue
        context.did(Text("cardinalities"))
        ends = np.concatenate([link.ends[other.name] for link in links] or [np.zeros(0, np.int64)])
        counts = np.bincount(ends[ends >= 0], minlength=len(index))
        # With more than two roles, the maximum is not one per object but one per combination of the others.
        too_many = counts > (np.inf if high is None or len(others) > 1 else high)
        too_few = (counts < low) & _all_links_read(context, role, other)
        wrong = (too_few | too_many) & ~reported & ~index.shares_tid[:-1]
        for table in tables:
            numbers = index.numbers(table)
            rows = np.flatnonzero(wrong[numbers] & ~table.defined(role.name + UNREADABLE))
            reported[numbers[rows]] = True
            yield from _report(context.scope(table), rows, counts[numbers[rows]], role, other)


def _all_links_read(context: Context, role: Role, other: Role) -> bool:
    """Links that stood in something unreadable would be missed a second time at their other end."""
    holders = (table for table in context.dataset.tables.values() if plays(table.cls, role))
    return role.embedded or not any(other.name + UNREADABLE in table.columns for table in holders)


def _report(scope: Scope, rows: Ints, counts: Ints, role: Role, other: Role) -> Iterator[Finding]:
    classes = ", ".join(target.cls.name if target.cls else "ANYCLASS" for target in role.targets)
    if role.embedded:
        hint = Text("Its attribute {role} must refer to one of {classes}.", role=role.name, classes=classes)
    elif other.embedded:
        hint = Text("Those are the {classes} whose {role} refers to it.", role=other.name, classes=classes)
    else:
        hint = Text("Those are its link objects of {association}.", association=role.association.name)
    allowed = in_words(role.cardinality)
    for count, place in zip(counts.tolist(), scope.places(rows, role.name), strict=True):
        yield CARDINALITY.at(place, cls=scope.table.cls.name, count=count, role=role.name, allowed=allowed, hint=hint)
