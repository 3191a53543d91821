"""References and roles: that the target exists, has the right class and lies where it may."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, by_object
from lbkconv.interlis.checks.codelists import CodeLists, is_code_list
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.checks.stand_ins import StandIns
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.index import fits
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import BID
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role, RoleTarget
from lbkconv.interlis.model.types import ReferenceType
from lbkconv.text import Text, quote

DANGLING = Rule(
    "ref.dangling",
    ERROR,
    title="A reference names no object",
    message="{name} refers to {value}, but no object has this TID. It must refer to an object of {expected}. {hint}",
    explanation="The target of a reference must be in the same basket. The target of an EXTERNAL reference may be "
    "anywhere, and counts as missing only with --all-objects-accessible.",
    fix="Correct the reference, or export its target too.",
    identity=by_object("expected", "name", "value"),
)
WRONG_CLASS = Rule(
    "ref.class",
    ERROR,
    title="A reference names an object of the wrong class",
    message="{name} refers to {value}, an object of {found}. It must refer to an object of {expected}.",
    explanation="The target must be of the class that the model names, or of one that extends it. "
    "For a code, that is an item of the right list.",
    fix="Refer to an object of the expected class.",
    identity=by_object("expected", "found", "name", "value"),
)
OTHER_BASKET = Rule(
    "ref.basket",
    ERROR,
    title="A reference leaves its basket",
    message="{name} refers to {value} in the basket {bid}, but its target must be in the same basket.",
    explanation="Only a reference or role that the model declares EXTERNAL may point into another basket.",
    fix="Put both objects into one basket.",
    identity=by_object("bid", "expected", "name", "value", unshown=("expected",)),
)
TARGET_BID = Rule(
    "ref.bid",
    WARNING,
    title="A reference does not name its target's basket",
    message="{name} refers to {value} in the basket {bid}: add BID={bid} to the reference. {hint}",
    explanation="In INTERLIS 2.3, a role that points into another basket should name that basket, and a BID that "
    "is given should be right. ilivalidator does not check either.",
    fix="Give the BID of the basket in which the target lies.",
    identity=by_object("bid", "expected", "name", "value", unshown=("expected",)),
    habit=(),
)


@dataclass(eq=False)
class Reference:
    """One column of references, and what the model allows as their targets."""

    scope: Scope
    name: str
    allowed: tuple[RoleTarget, ...]
    external: bool
    is_role: bool

    @property
    def column(self) -> TextColumn:
        return self.scope.table.text(self.name)

    @cached_property
    def code_list(self) -> ClassDef | None:
        target = self.allowed[0].cls
        return target if target and self.external and is_code_list(target) else None

    def accepts(self, cls: ClassDef) -> bool:
        return any(fits(cls, target.cls, target.restrictions) for target in self.allowed)

    def expected(self) -> str:
        classes = [cls for target in self.allowed for cls in target.restrictions or (target.cls,)]
        return ", ".join(cls.name if cls else "ANYCLASS" for cls in classes)

    def places(self, rows: Ints) -> list[Place]:
        # To its user, the attribute that holds a code is the reference, not the structure within it.
        return self.scope.places(rows, None if self.code_list and self.scope.outer else self.name)

    def report(self, rule: Rule, rows: Ints, **per_row: Sequence[Text | str]) -> Iterator[Finding]:
        column, expected = self.column, self.expected()
        for at, (code, place) in enumerate(zip(column.codes[rows].tolist(), self.places(rows), strict=True)):
            values = {key: entries[at] for key, entries in per_row.items()}
            yield rule.at(place, name=place.attribute, value=quote(column.values[code]), expected=expected, **values)


def _references(context: Context) -> Iterator[Reference]:
    for scope in context.scopes:
        for name, member in context.dataset.schema.members(scope.table.cls).items():
            if not isinstance(scope.table.columns.get(name), TextColumn):
                continue
            if isinstance(member, Role):
                yield Reference(scope, name, member.targets, member.external, True)
            elif isinstance(member, Attribute) and isinstance(declared := member.type, ReferenceType):
                target = RoleTarget(cls=declared.target, restrictions=declared.restrictions)
                yield Reference(scope, name, (target,), declared.external, False)


def check(context: Context) -> Iterator[Finding]:
    lists, stand_ins = CodeLists(context), StandIns(context)
    outside = 0
    for reference in _references(context):
        context.did(Text("code lists") if reference.code_list else Text("references"))
        targets = context.dataset.index.resolve(reference.column)
        advice: dict[str, Text] = {}
        if (items := reference.code_list) and (ours := stand_ins.among(targets)).any():
            if stand_ins.is_given(items) or context.options.all_objects_accessible:
                targets, advice = np.where(ours, -1, targets), stand_ins.advice(items)
            else:
                stand_ins.count(reference.scope.baskets(np.flatnonzero(ours)))
        yield from _found_targets(context, reference, targets)
        missing = np.flatnonzero(reference.column.defined & (targets < 0) & ~_names_unread(context, reference.column))
        if not len(missing) or not context.complete:
            continue
        values = reference.column.take(missing)
        if items and lists.judges(items):
            yield from lists.missing(items, values, reference.places, missing, advice)
        elif not reference.external or context.options.all_objects_accessible:
            hints = [advice.get(value or "", "") for value in values.to_list()]
            yield from reference.report(DANGLING, missing, hint=hints)
        else:
            outside += len(missing)
    yield from lists.unchecked()
    yield from stand_ins.notes()
    if outside:
        context.skipped(
            Text("{count} references to objects outside the files (--all-objects-accessible)", count=outside)
        )


def _names_unread(context: Context, column: TextColumn) -> Bools:
    """An object that could not be read is reported once, not again by each reference to it."""
    unread = context.unread_tids
    return column.map(unread.__contains__, False, bool) if unread else np.zeros(len(column), bool)


def _found_targets(context: Context, reference: Reference, targets: Ints) -> Iterator[Finding]:
    index, baskets = context.dataset.index, context.dataset.baskets
    # Which of two objects with one TID is meant cannot be told, and the duplicate is reported already.
    rows = np.flatnonzero((targets >= 0) & ~index.shares_tid[targets])
    accepted = index.has_class(targets[rows], reference.accepts)
    wrong, rows = rows[~accepted], rows[accepted]
    found = [index.tables[at].cls.name for at in index.table_numbers(targets[wrong]).tolist()]
    yield from reference.report(WRONG_CLASS, wrong, found=found)

    def bids(rows: Ints) -> list[str]:
        return [quote(baskets[at].bid or "") for at in index.baskets[targets[rows]].tolist()]

    elsewhere = index.baskets[targets[rows]] != reference.scope.baskets(rows)
    if not reference.external:
        yield from reference.report(OTHER_BASKET, rows[elsewhere], bid=bids(rows[elsewhere]))
        return
    given = reference.scope.table.text(reference.name + BID)
    expected = reference.is_role and not reference.code_list and reference.scope.table.cls.model.ili_version == "2.3"
    rows = rows[given.defined[rows] | (elsewhere & expected)]
    actual = np.array([basket.bid for basket in baskets], object)[index.baskets[targets[rows]]]
    rows = rows[given.map(str)[rows] != actual]
    hints = [
        Text("It names the basket {given}.", given=quote(bid)) if bid else "" for bid in given.take(rows).to_list()
    ]
    yield from reference.report(TARGET_BID, rows, bid=bids(rows), hint=hints)
