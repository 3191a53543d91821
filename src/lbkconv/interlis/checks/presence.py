"""Mandatory attributes, and the number of elements in structures, bags and lists."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, Finding, Rule, by_object
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import LINK, UNREADABLE
from lbkconv.interlis.model.definitions import Attribute, Role
from lbkconv.interlis.model.types import Cardinality, StructureType
from lbkconv.text import Text

MANDATORY = Rule(
    "value.mandatory",
    ERROR,
    title="A mandatory value is missing",
    message="{name} is missing, but every {cls} must have it.",
    explanation="The model declares the attribute MANDATORY. An empty element counts as missing; "
    "a single blank is a value.",
    fix="Fill in the value.",
    identity=by_object("cls", "name"),
)
COUNT = Rule(
    "value.count",
    ERROR,
    title="An attribute has too few or too many elements",
    message="{name} has {count} element; allowed: {allowed}.",
    plural="{name} has {count} elements; allowed: {allowed}.",
    explanation="A BAG or LIST has as many elements as its cardinality allows, and a plain structure attribute "
    "at most one.",
    fix="Add or remove elements.",
    identity=by_object("allowed", "count", "name"),
)


def in_words(cardinality: Cardinality) -> Text:
    low, high = cardinality
    if high is None:
        return Text("at least {count}", count=low)
    if low == high:
        return Text("exactly {count}", count=low)
    if low == 0:
        return Text("at most {count}", count=high)
    return Text("{low} to {high}", low=low, high=high)


def check(context: Context) -> Iterator[Finding]:
    context.did(Text("mandatory values"))
    for scope in context.scopes:
        for member in context.dataset.schema.members(scope.table.cls).values():
            if isinstance(member, Role):
                yield from _link_attributes(scope, member)
            else:
                yield from _attribute(scope, member)


def _attribute(scope: Scope, attribute: Attribute) -> Iterator[Finding]:
    table = scope.table
    name = attribute.name
    low, high = attribute.cardinality
    nested = attribute.collection or isinstance(attribute.type, StructureType)
    may_have_too_many = nested and name in table.columns
    if low == 0 and not may_have_too_many:
        return
    counts = table.nested(name).counts() if nested else table.defined(name).astype(np.int8)
    judged = ~table.defined(name + UNREADABLE)
    if low and not attribute.collection:
        missing = np.flatnonzero(judged & (counts == 0))
        yield from MANDATORY.at_each(scope.places(missing, name), name=scope.path(name), cls=table.cls.name)
        judged &= counts > 0
    wrong = counts < low
    if high is not None:
        wrong |= counts > high
    rows = np.flatnonzero(judged & wrong)
    for count, place in zip(counts[rows].tolist(), scope.places(rows, name), strict=True):
        yield COUNT.at(place, name=place.attribute, count=count, allowed=in_words(attribute.cardinality))


def _link_attributes(scope: Scope, role: Role) -> Iterator[Finding]:
    """An embedded link without its element lacks the association's mandatory attributes too."""
    table = scope.table
    if not role.embedded:
        return
    for attribute in role.association.attributes.values():
        if attribute.mandatory:
            bare = table.defined(role.name) & ~table.defined(role.name + LINK) & ~table.defined(role.name + UNREADABLE)
            path = f"{role.name}.{attribute.name}"
            yield from MANDATORY.at_each(scope.places(np.flatnonzero(bare), path), name=path, cls=role.association.name)
