"""The state of one constraint's evaluation, and the steps that paths, views and functions share.

An expression is evaluated for all its subjects at once. A subject for which that cannot go on, as at an undefined
operand, gets a halt code in place of a value. Paths, views and functions contain expressions in their turn, so they
reach `expressions.evaluate` through the Evaluator, which the runner hands it to.

Two switches make an evaluation run a second time:

- `manual`. The first run does what ilivalidator does. If it met a place where the reference manual asks for more
  (`diverged`), the runner repeats it by the manual, and what is new becomes a warning.
- `careful`. The first run takes every value as it is (`trusted`). The subjects that fail are evaluated again, and
  halt at values that another check has reported, so that one fault gives one finding.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple

import numpy as np

from lbkconv.findings import Place, Rule
from lbkconv.interlis.checks.values import faulty
from lbkconv.interlis.constraints import rules
from lbkconv.interlis.constraints.nodes import Graph
from lbkconv.interlis.constraints.values import FIRST_REASON, SKIPPED, NotEvaluable, Value, earlier_halts, no_halts
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.constraints import Constraint
from lbkconv.interlis.model.expressions import Expression, Path
from lbkconv.interlis.model.types import Type
from lbkconv.text import Text


class Outcome(NamedTuple):
    """A condition per subject. `true` means nothing where the evaluation halted."""

    true: Bools
    halts: Ints

    @property
    def met(self) -> Bools:
        result: Bools = self.true & (self.halts == 0)
        return result

    @property
    def violated(self) -> Bools:
        result: Bools = ~self.true & (self.halts == 0)
        return result


class Clash(NamedTuple):
    """Surfaces that do not form areas: the nodes that hold them, and where."""

    nodes: tuple[int, ...]
    position: tuple[float, float] | None
    subject: int | None
    """The node for which the function was called, unless it was called for all alike."""


@dataclass(eq=False)
class Evaluator:
    """The evaluation of one constraint."""

    graph: Graph
    constraint: Constraint
    evaluate: Callable[[Evaluator, Expression, Value], Value]
    manual: bool = False
    """Follow the reference manual also where ilivalidator checks less."""
    diverged: bool = False
    """Something was met that `manual` would treat differently."""
    careful: bool = False
    """Halt at values that other checks report. That takes time, so it is done for suspects only."""
    trusted: bool = False
    """A value was read without care."""
    everything: Ints | None = None
    """What ALL stands for."""
    excused: set[int] = field(default_factory=set)
    """Missing objects, of which this constraint is to say nothing."""
    reasons: list[tuple[Rule, Text]] = field(default_factory=list)
    clashes: list[Clash] = field(default_factory=list)
    arc_gaps: dict[Place, None] = field(default_factory=dict)
    """Where areAreas met a sliver between two arcs."""

    def by_manual(self) -> bool:
        """Ask before doing what the manual requires and ilivalidator leaves out."""
        self.diverged = True
        return self.manual

    def faulty(self, column: TextColumn, declared: Type) -> Bools:
        """Select the rows that the check of values reports. Unless the evaluation is careful, none are selected."""
        self.trusted = True
        if not self.careful:
            return np.zeros(len(column), bool)
        return faulty(column, declared, rounding=self.graph.context.options.rounding)

    def halt(self, rule: Rule, reason: Text) -> int:
        """The code with which to halt subjects for that reason."""
        if (rule, reason) not in self.reasons:
            self.reasons.append((rule, reason))
        return FIRST_REASON + self.reasons.index((rule, reason))

    def value(self, expression: Expression, subjects: Value) -> Value:
        """The expression's value for each subject. If it cannot be evaluated, they all halt as not checked."""
        try:
            return self.evaluate(self, expression, subjects)
        except NotEvaluable as obstacle:
            return Value.undefined(subjects.size, self.halt(rules.NOT_CHECKED, obstacle.reason))

    def condition(self, expression: Expression, subjects: Value, *, whole: bool = False) -> Outcome:
        """Whether the expression holds for each subject.

        An undefined operand halts. But ilivalidator takes a `whole` condition that is undefined for false.
        """
        value = self.value(expression, subjects)
        rows, halts, (single,) = self.singles([value])
        if whole:
            halts = np.where(value.counts() == 0, value.halts, halts)
        true = np.zeros(subjects.size, bool)
        if single.kind in ("truth", "text"):
            true[rows] = single.truths()
        return Outcome(true, halts)

    def selected(self, conditions: Sequence[Expression | None], nodes: Ints) -> Ints:
        """The nodes that meet every WHERE."""
        for condition in conditions:
            if condition is not None:
                outcome = self.condition(condition, Value.each("node", nodes))
                nodes = nodes[outcome.met]
        return nodes

    def singles(self, values: Sequence[Value]) -> tuple[Ints, Ints, list[Value]]:
        """Narrow values down to the subjects that have exactly one item in each.

        Returns those subjects, the halts of all subjects, and the values for the former.
        """
        halts = no_halts(values[0].size)
        for value in values:
            halts = earlier_halts(halts, self._halts_unless_single(value))
        rows = np.flatnonzero(halts == 0)
        if len(rows) < len(halts):
            values = [value.take(rows) for value in values]
        return rows, halts, [value.unshared() for value in values]

    def _halts_unless_single(self, value: Value) -> Ints:
        counts = value.counts()
        halts = no_halts(value.size)
        halts[counts == 0] = SKIPPED
        if counts.max(initial=0) > 1:
            reason = Text("It needs one value, but the path leads to several.")
            halts[counts > 1] = self.halt(rules.NOT_COMPUTABLE, reason)
        return earlier_halts(value.halts, halts)

    def apply(self, function: Callable[..., Value], *values: Value) -> Value:
        """Call the function for the subjects that have exactly one item in each value."""
        rows, halts, singles = self.singles(values)
        if not len(rows):
            return replace(Value.undefined(len(halts)), halts=halts)
        return function(*singles).at(rows, halts)


def walk(expression: Expression) -> Iterator[Expression]:
    """Yield the expression and all that it contains."""
    yield expression
    for member in fields(expression):
        content = getattr(expression, member.name)
        parts = content if isinstance(content, tuple) else (content,)
        for part in parts:
            if isinstance(part, Expression):
                yield from walk(part)


def paths_in(expression: Expression) -> list[Path]:
    return [part for part in walk(expression) if isinstance(part, Path)]
