"""The number of links at each end of an association."""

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
    languages: dict[ClassDef, list[ClassDef]] = {}
    for association in context.dataset.schema.associations:
        languages.setdefault(original(association), []).append(association)
    reported: dict[tuple[ClassDef, int], Bools] = {}
    # An extension first: where it and its base are both broken, it says more.
    for association, variants in reversed(languages.items()):
        for at, role in enumerate(association.roles.values()):
            if role.association is not association or role.cardinality == (0, None):
                continue
            if association.derived_from:
                context.skipped(Text("the cardinalities of the derived association {name}", name=association.name))
                continue
            key = original(list(association.lineage())[-1]), at
            done = reported.setdefault(key, np.zeros(len(context.dataset.index), bool))
            for other in range(len(association.roles)):
                if other != at:
                    yield from _cardinality(context, variants, at, other, done)


def _role(association: ClassDef, at: int) -> Role:
    """A role has the same position in every translation and extension."""
    return list(association.roles.values())[at]


def _cardinality(
    context: Context, variants: list[ClassDef], counted: int, own: int, reported: Bools
) -> Iterator[Finding]:
    """For each object at the end `own`, the links of an association and its translations."""
    index, (low, high) = context.dataset.index, _role(variants[0], counted).cardinality
    tables = [table for table in index.tables if plays(table.cls, _role(variants[0], own))]
    if not tables:
        return
    context.did(Text("cardinalities"))
    by_table = {links.table: links.ends[_role(v, own).name] for v in variants for links in index.links(v)}
    ends = np.concatenate([np.zeros(0, np.int64), *by_table.values()])
    counts = np.bincount(ends[ends >= 0], minlength=len(index))
    # With more than two roles, the maximum is not one per object but one per combination of the others.
    too_many = counts > (np.inf if high is None or len(variants[0].roles) > 2 else high)
    too_few = (counts < low) & all(_all_links_read(context, v, _role(v, counted), _role(v, own)) for v in variants)
    wrong = (too_few | too_many) & ~reported & ~index.shares_tid[:-1] & _in_force(context, variants[0])[index.baskets]
    for table in tables:
        association = next((v for v in variants if _speaks(table, _role(v, own))), variants[0])
        role, numbers = _role(association, counted), index.numbers(table)
        rows = np.flatnonzero(wrong[numbers] & ~table.defined(role.name + UNREADABLE))
        reported[numbers[rows]] = True
        yield from _report(context.scope(table), rows, counts[numbers[rows]], role, _role(association, own))


def _speaks(table: Table, role: Role) -> bool:
    """Whether the table's class is in the role's language."""
    return any(target.cls and table.cls.extends(target.cls) for target in role.targets)


def _in_force(context: Context, association: ClassDef) -> Bools:
    """Per basket. What an extended topic narrows does not hold in the baskets of the topics that it extends."""
    baskets = context.dataset.baskets
    if not (association.base and association.topic and association.topic.base):
        return np.ones(len(baskets), bool)
    own, *inherited = map(original, association.topic.lineage())
    lineages = ({original(topic) for topic in basket.topic.lineage()} for basket in baskets)
    return np.array([own in lineage or lineage.isdisjoint(inherited) for lineage in lineages], bool)


def _all_links_read(context: Context, association: ClassDef, role: Role, other: Role) -> bool:
    """Links that stood in something unreadable would be missed a second time at their other end."""
    if role.embedded:
        return True
    tables = context.dataset.tables.values()
    holders = (t for t in tables if (plays(t.cls, role) if other.embedded else t.cls.extends(association)))
    return not any((t.defined(other.name + UNREADABLE) & ~t.defined(other.name)).any() for t in holders)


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
