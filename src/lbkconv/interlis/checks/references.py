"""References and roles: that the target exists, has the right class and lies where it may."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, by_object
from lbkconv.interlis.checks.codelists import CodeListJudge, is_code_list
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.checks.stand_ins import StandIns
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.index import fits
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import BID
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef, Role, RoleTarget
from lbkconv.interlis.model.hints import Guess
from lbkconv.interlis.model.types import ReferenceType
from lbkconv.text import Plural, Text, quote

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
        """The class of the items, if the references lead into a code list."""
        target = self.allowed[0].cls
        return target if target and self.external and is_code_list(target) else None

    def accepts(self, cls: ClassDef) -> bool:
        return any(fits(cls, target.cls, target.restrictions) for target in self.allowed)

    def expected(self) -> str:
        """The names of the classes that are allowed as targets."""
        classes: list[ClassDef | None] = []
        for target in self.allowed:
            classes += target.restrictions or (target.cls,)
        return ", ".join(cls.name if cls else "ANYCLASS" for cls in classes)

    def places(self, rows: Ints) -> list[Place]:
        # To its user, the attribute that holds a code is the reference, not the structure within it.
        return self.scope.places(rows, None if self.code_list and self.scope.outer else self.name)

    def report(self, rule: Rule, rows: Ints, **per_row: Sequence[Text | str]) -> Iterator[Finding]:
        """Yield a finding for each row. Each keyword gives a placeholder's value for each of them."""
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
                yield Reference(scope, name, allowed=member.targets, external=member.external, is_role=True)
            elif isinstance(member.type, ReferenceType):
                target = RoleTarget(cls=member.type.target, restrictions=member.type.restrictions)
                yield Reference(scope, name, allowed=(target,), external=member.type.external, is_role=False)


def check(context: Context) -> Iterator[Finding]:
    lists = CodeListJudge(context)
    stand_ins = StandIns(context)
    outside = 0
    for reference in _references(context):
        items = reference.code_list
        context.did(Text("code lists") if items else Text("references"))
        targets, advice = _resolve(context, reference, stand_ins)
        yield from _found_targets(context, reference, targets)
        missing = np.flatnonzero(reference.column.defined & (targets < 0) & ~_names_unread(context, reference.column))
        if not len(missing) or not context.complete:
            continue
        values = reference.column.take(missing)
        if items and lists.judges(items):
            yield from lists.missing(items, values, places=reference.places, rows=missing, advice=advice)
        elif not reference.external or context.options.all_objects_accessible:
            hints = [advice.get(value or "", Guess()).hint for value in values.to_list()]
            yield from reference.report(DANGLING, missing, hint=hints)
        else:
            outside += len(missing)
    yield from lists.unchecked()
    yield from stand_ins.notes()
    if outside:
        context.skipped(
            Plural(
                "{count} reference to an object outside the files (--all-objects-accessible)",
                "{count} references to objects outside the files (--all-objects-accessible)",
                count=outside,
            )
        )


def _resolve(context: Context, reference: Reference, stand_ins: StandIns) -> tuple[Ints, dict[str, Guess]]:
    """The target of each row or -1, and advice for those of our own code-list items that do not count as targets."""
    targets = context.dataset.index.resolve(reference.column)
    items = reference.code_list
    if not items:
        return targets, {}
    ours = stand_ins.among(targets)
    if not ours.any():
        return targets, {}
    if stand_ins.is_given(items) or context.options.all_objects_accessible:
        return np.where(ours, -1, targets), stand_ins.advice(items)
    stand_ins.count(reference.scope.baskets(np.flatnonzero(ours)))
    return targets, {}


def _names_unread(context: Context, column: TextColumn) -> Bools:
    """Select the references to objects that could not be read. Those are reported once, not by each reference."""
    unread = context.unread_tids
    return column.map(unread.__contains__, False, bool) if unread else np.zeros(len(column), bool)


def _found_targets(context: Context, reference: Reference, targets: Ints) -> Iterator[Finding]:
    """Report the targets that are there, but have the wrong class or lie in the wrong basket."""
    index = context.dataset.index
    # Which of two objects with one TID is meant cannot be told, and the duplicate is reported already.
    rows = np.flatnonzero((targets >= 0) & ~index.shares_tid[targets])
    accepted = index.has_class(targets[rows], reference.accepts)
    wrong = rows[~accepted]
    found = [index.tables[at].cls.name for at in index.table_numbers(targets[wrong]).tolist()]
    yield from reference.report(WRONG_CLASS, wrong, found=found)

    rows = rows[accepted]
    elsewhere = index.baskets[targets[rows]] != reference.scope.baskets(rows)
    if reference.external:
        yield from _wrong_bids(context, reference, targets, rows, elsewhere)
    else:
        wrong = rows[elsewhere]
        yield from reference.report(OTHER_BASKET, wrong, bid=_quoted_bids(context, targets[wrong]))


def _wrong_bids(
    context: Context, reference: Reference, targets: Ints, rows: Ints, elsewhere: Bools
) -> Iterator[Finding]:
    """Report the rows that name another basket than their target's, or none where they should.

    `elsewhere` says for each of the `rows` whether its target lies in another basket than it does.
    """
    dataset = context.dataset
    table = reference.scope.table
    given = table.text(reference.name + BID)
    needs_bid = reference.is_role and not reference.code_list and table.cls.model.ili_version == "2.3"
    has_place = np.array([basket.source.has_reference_bids for basket in dataset.baskets], bool)
    should_name = elsewhere & needs_bid & has_place[reference.scope.baskets(rows)]
    rows = rows[given.defined[rows] | should_name]
    bids = np.array([basket.bid for basket in dataset.baskets], object)
    actual = bids[dataset.index.baskets[targets[rows]]]
    wrong = rows[given.map(str)[rows] != actual]
    hints: list[Text | str] = []
    for bid in given.take(wrong).to_list():
        hints.append(Text("It names the basket {given}.", given=quote(bid)) if bid else "")
    yield from reference.report(TARGET_BID, wrong, bid=_quoted_bids(context, targets[wrong]), hint=hints)


def _quoted_bids(context: Context, objects: Ints) -> list[str]:
    dataset = context.dataset
    return [quote(dataset.baskets[at].bid or "") for at in dataset.index.baskets[objects].tolist()]
