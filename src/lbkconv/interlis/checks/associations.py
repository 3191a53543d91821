"""The number of links at each end of an association.

The links of an association and of its translations are counted for all objects at once. A role is known by its
position, which is the same in every translation and extension.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, Finding, Rule, by_object
from lbkconv.interlis.checks import links as link_rules
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.checks.presence import in_words
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.index import plays
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import UNREADABLE, Table
from lbkconv.interlis.model.definitions import ClassDef, Role
from lbkconv.interlis.model.translations import original
from lbkconv.text import Text

CARDINALITY = Rule(
    "ref.cardinality",
    ERROR,
    title="An object has too few or too many links",
    message="The number of {role} for this {cls} is {count}; allowed: {allowed}. {hint}",
    explanation="Each role of an association says how many objects may stand at that end. Both ends are counted, "
    "also the one at which the transfer writes nothing.",
    fix="Add or remove links. The message says in which objects they are written.",
    identity=by_object("allowed", "cls", "count", "role"),
)


def check(context: Context) -> Iterator[Finding]:
    yield from link_rules.check(context)
    if not context.complete:
        return
    variants_of: dict[ClassDef, list[ClassDef]] = {}
    for association in context.dataset.schema.associations:
        variants_of.setdefault(original(association), []).append(association)
    # For each role of a base association, the objects that have a finding already.
    reported: dict[tuple[ClassDef, int], Bools] = {}
    # An extension first: where it and its base are both broken, it says more.
    for association, variants in reversed(variants_of.items()):
        for counted, role in enumerate(association.roles.values()):
            inherited = role.association is not association
            if inherited or role.cardinality == (0, None):
                continue
            if association.derived_from:
                context.skipped(Text("the cardinalities of the derived association {name}", name=association.name))
                continue
            base = original(list(association.lineage())[-1])
            done = reported.setdefault((base, counted), np.zeros(len(context.dataset.index), bool))
            for own in range(len(association.roles)):
                if own != counted:
                    yield from _cardinality(context, variants, counted=counted, own=own, reported=done)


def _role(association: ClassDef, at: int) -> Role:
    """The role at a position."""
    return list(association.roles.values())[at]


def _cardinality(
    context: Context, variants: list[ClassDef], *, counted: int, own: int, reported: Bools
) -> Iterator[Finding]:
    """Report the objects at the end `own` that have too few or too many partners at the end `counted`.

    `variants` are an association and its translations. The objects are marked in `reported`.
    """
    index = context.dataset.index
    first = variants[0]
    tables = [table for table in index.tables if plays(table.cls, _role(first, own))]
    if not tables:
        return
    context.did(Text("cardinalities"))
    counts = _link_counts(context, variants, own)
    low, high = _role(first, counted).cardinality
    wrong = np.zeros(len(index), bool)
    if all(_all_links_read(context, variant, _role(variant, counted), _role(variant, own)) for variant in variants):
        wrong |= counts < low
    # With more than two roles, the maximum is not one per object but one per combination of the others.
    if high is not None and len(first.roles) <= 2:
        wrong |= counts > high
    wrong &= ~reported & ~index.shares_tid[:-1] & _in_force(context, first)[index.baskets]

    for table in tables:
        association = next((variant for variant in variants if _speaks(table, _role(variant, own))), first)
        role = _role(association, counted)
        numbers = index.numbers(table)
        rows = np.flatnonzero(wrong[numbers] & ~table.defined(role.name + UNREADABLE))
        reported[numbers[rows]] = True
        yield from _report(context.scope(table), rows, counts[numbers[rows]], role, _role(association, own))


def _link_counts(context: Context, variants: list[ClassDef], at: int) -> Ints:
    """For each object, the number of links in which it has the role at that position."""
    index = context.dataset.index
    ends_by_table = {}
    for variant in variants:
        for links in index.links(variant):
            ends_by_table[links.table] = links.ends[_role(variant, at).name]
    ends = np.concatenate([np.zeros(0, np.int64), *ends_by_table.values()])
    return np.bincount(ends[ends >= 0], minlength=len(index))


def _speaks(table: Table, role: Role) -> bool:
    """Whether the table's class is in the role's language."""
    return any(target.cls and table.cls.extends(target.cls) for target in role.targets)


def _in_force(context: Context, association: ClassDef) -> Bools:
    """For each basket, whether the association holds. What an extended topic narrows does not hold in its bases."""
    baskets = context.dataset.baskets
    if not (association.base and association.topic and association.topic.base):
        return np.ones(len(baskets), bool)
    own, *inherited = map(original, association.topic.lineage())
    lineages = ({original(topic) for topic in basket.topic.lineage()} for basket in baskets)
    return np.array([own in lineage or lineage.isdisjoint(inherited) for lineage in lineages], bool)


def _all_links_read(context: Context, association: ClassDef, role: Role, other: Role) -> bool:
    """Whether no link stood in something unreadable. Such a one would be missed a second time at its other end."""
    if role.embedded:
        return True
    for table in context.dataset.tables.values():
        holds_links = plays(table.cls, role) if other.embedded else table.cls.extends(association)
        if holds_links and (table.defined(other.name + UNREADABLE) & ~table.defined(other.name)).any():
            return False
    return True


def _report(scope: Scope, rows: Ints, counts: Ints, role: Role, other: Role) -> Iterator[Finding]:
    classes = ", ".join(target.cls.name if target.cls else "ANYCLASS" for target in role.targets)
    if role.embedded:
        hint = Text("Add {role}, with a reference to an object of {classes}.", role=role.name, classes=classes)
    elif other.embedded:
        hint = Text("Counted are the objects of {classes} whose {role} refers to it.", role=other.name, classes=classes)
    else:
        hint = Text("Counted are the links of {association} that name it.", association=role.association.name)
    allowed = in_words(role.cardinality)
    for count, place in zip(counts.tolist(), scope.places(rows, role.name), strict=True):
        yield CARDINALITY.at(place, cls=scope.table.cls.name, count=count, role=role.name, allowed=allowed, hint=hint)
