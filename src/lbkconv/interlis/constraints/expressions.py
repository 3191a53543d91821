"""What each kind of expression evaluates to, for all subjects at once.

There is one function for each kind, listed in `_EVALUATE`. Each takes the evaluator, the expression and the subjects.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lbkconv.interlis.constraints.evaluator import Evaluator, Outcome
from lbkconv.interlis.constraints.functions.calls import call_function
from lbkconv.interlis.constraints.functions.runtime import parameter_value
from lbkconv.interlis.constraints.keys import keys, ordinals, ranks
from lbkconv.interlis.constraints.paths import follow
from lbkconv.interlis.constraints.values import FAULTY, SKIPPED, Value, merge, no_halts
from lbkconv.interlis.constraints.views import inspect, population
from lbkconv.interlis.dataset.arrays import Floats, Ints
from lbkconv.interlis.model.expressions import (
    AllObjects,
    Arithmetic,
    AttributeConstant,
    Call,
    ClassConstant,
    Comparison,
    Constant,
    Defined,
    EnumConstant,
    Expression,
    Inspection,
    Logical,
    Not,
    Parameter,
    Path,
)
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.types import EnumType


def evaluate(evaluator: Evaluator, expression: Expression, subjects: Value) -> Value:
    return _EVALUATE[type(expression)](evaluator, expression, subjects)


def _as_value(outcome: Outcome) -> Value:
    """A condition's outcome as a BOOLEAN, which the halted subjects do not have."""
    rows = np.flatnonzero(outcome.halts == 0)
    return Value("truth", outcome.true[rows], rows, outcome.halts)


def _constant(evaluator: Evaluator, constant: Constant, subjects: Value) -> Value:
    if constant.value is None:
        return Value.undefined(subjects.size)
    if isinstance(constant.value, str):
        return Value.text(constant.value, subjects.size)
    return Value.each("number", np.full(subjects.size, float(constant.value)))


def _path(evaluator: Evaluator, path: Path, subjects: Value) -> Value:
    value = follow(evaluator, subjects, path.steps)
    last = path.steps[-1]
    if last.kind == "role" and last.role and last.role.embedded:
        return _only_by_manual(evaluator, value)
    return value


def _only_by_manual(evaluator: Evaluator, objects: Value) -> Value:
    """Skip the subjects with several objects, in places where ilivalidator looks at just the first."""
    several = objects.counts() > 1
    if objects.kind != "node" or not several.any() or evaluator.by_manual():
        return objects
    return replace(objects, halts=np.where(several, SKIPPED, objects.halts))


def _not(evaluator: Evaluator, negation: Not, subjects: Value) -> Value:
    true, halts = evaluator.condition(negation.operand, subjects)
    return _as_value(Outcome(~true, halts))


def _defined(evaluator: Evaluator, defined: Defined, subjects: Value) -> Value:
    value = evaluator.value(defined.operand, subjects)
    true = value.counts() > 0
    halts = value.halts
    if isinstance(defined.operand, Path):
        # A value that is wrong is there all the same.
        faulty = halts == FAULTY
        true |= faulty
        halts = np.where(faulty, 0, halts)
    return _as_value(Outcome(true, halts))


def _logical(evaluator: Evaluator, logical: Logical, subjects: Value) -> Value:
    """Evaluate the operands from left to right, each only for the subjects that are still undecided."""
    if logical.operator == "=>":
        return _implication(evaluator, logical, subjects)
    true = np.zeros(subjects.size, bool)
    halts = no_halts(subjects.size)
    undecided = np.arange(subjects.size)
    for operand in logical.operands:
        asked = subjects if len(undecided) == subjects.size else subjects.take(undecided)
        outcome = evaluator.condition(operand, asked)
        true[undecided] = outcome.true
        halts[undecided] = outcome.halts
        goes_on = outcome.met if logical.operator == "AND" else outcome.violated
        undecided = undecided[goes_on]
        if not len(undecided):
            break
    return _as_value(Outcome(true, halts))


def _implication(evaluator: Evaluator, implication: Logical, subjects: Value) -> Value:
    """Where the premise holds, the result is the conclusion as it is: a missing BOOLEAN stays undefined."""
    premise, conclusion = implication.operands
    outcome = evaluator.condition(premise, subjects)
    bound = np.flatnonzero(outcome.met)
    others = np.flatnonzero(~outcome.met)
    true_unless_halted = Outcome(np.ones(len(others), bool), outcome.halts[others])
    pieces = [(others, _as_value(true_unless_halted))]
    if len(bound):
        pieces.append((bound, evaluator.value(conclusion, subjects.take(bound))))
    return merge(subjects.size, pieces)


_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def _comparison(evaluator: Evaluator, comparison: Comparison, subjects: Value) -> Value:
    sides = [comparison.left, comparison.right]
    # By the manual, a comparison with UNDEFINED asks whether there is a value. ilivalidator skips it.
    others = [side for side in sides if not _is_undefined(side)]
    if len(others) == 1 and comparison.operator in ("==", "!=") and evaluator.by_manual():
        defined = Defined(others[0])
        return evaluator.value(defined if comparison.operator == "!=" else Not(defined), subjects)

    def compare(left: Value, right: Value) -> Value:
        relation = _RELATIONS[comparison.operator]
        if left.kind == "number" or right.kind == "number" or (left.numeric and right.numeric):
            return Value.each("truth", relation(_sign(left, right), 0))
        if comparison.operator in ("==", "!="):
            return Value.each("truth", relation(*keys(evaluator, left, right)))
        return Value.each("truth", relation(*_order(left, right)))

    left = _only_by_manual(evaluator, evaluator.value(comparison.left, subjects))
    right = _only_by_manual(evaluator, evaluator.value(comparison.right, subjects))
    return evaluator.apply(compare, left, right)


def _is_undefined(expression: Expression) -> bool:
    return isinstance(expression, Constant) and expression.value is None


def _sign(left: Value, right: Value) -> Ints:
    """For each pair of numbers, -1, 0 or 1 as the left is less, equal or greater.

    As in ilivalidator, what is no number is greater than any.
    """
    a, b = left.numbers(), right.numbers()
    equal = np.isclose(a, b, rtol=5e-16, atol=0) if left.inexact or right.inexact else a == b
    return np.where(equal, 0, np.where(a < b, -1, 1))


def _order(left: Value, right: Value) -> Sequence[Ints]:
    """For both sides, whole numbers that sort as their enumeration values or texts do."""
    enumerations = [value.type for value in (left, right) if isinstance(value.type, EnumType)]
    if enumerations:
        widest = max(enumerations, key=lambda declared: len(declared.nodes))
        return ordinals(left, widest), ordinals(right, widest)
    a, b = left.texts(), right.texts()
    order = ranks(np.array([*a.values, *b.values], np.dtypes.StringDType()))
    return order[a.codes], order[len(a.values) + b.codes]


_OPERATIONS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
}


def _arithmetic(evaluator: Evaluator, arithmetic: Arithmetic, subjects: Value) -> Value:
    def compute(left: Value, right: Value) -> Value:
        with np.errstate(all="ignore"):
            numbers = _OPERATIONS[arithmetic.operator](left.numbers(), right.numbers())
        halts = np.where(np.isfinite(numbers), 0, SKIPPED)
        return replace(Value.each("number", numbers), halts=halts, inexact=left.inexact or right.inexact)

    left = evaluator.value(arithmetic.left, subjects)
    right = evaluator.value(arithmetic.right, subjects)
    return evaluator.apply(compute, left, right)


def _all_objects(evaluator: Evaluator, wanted: AllObjects, subjects: Value) -> Value:
    """The value of ALL, which ilivalidator knows only in a SET constraint."""
    if evaluator.everything is None and not evaluator.by_manual():
        return Value.undefined(subjects.size, SKIPPED)
    if wanted.cls is None and evaluator.everything is not None:
        return Value.common("node", evaluator.everything, subjects.size)
    if not evaluator.graph.context.complete:
        return Value.undefined(subjects.size, SKIPPED)
    nodes = population(evaluator, wanted.cls or evaluator.constraint.owner)
    if wanted.restrictions:
        allowed = np.zeros(len(nodes), bool)
        for cls in wanted.restrictions:
            allowed |= evaluator.graph.of_class(nodes, cls)
        nodes = nodes[allowed]
    return Value.common("node", nodes, subjects.size)


def _inspection(evaluator: Evaluator, inspection: Inspection, subjects: Value) -> Value:
    if not evaluator.by_manual():
        return Value.undefined(subjects.size, SKIPPED)
    if inspection.of is None or inspection.view.view is None:
        return Value.common("node", population(evaluator, inspection.view), subjects.size)
    return inspect(evaluator, inspection.view.view, evaluator.value(inspection.of, subjects))


def _parameter(evaluator: Evaluator, parameter: Parameter, subjects: Value) -> Value:
    value = parameter_value(evaluator, parameter.name, subjects)
    # With its type, the given text is compared as the number or enumeration value that it stands for.
    return replace(value, type=parameter.definition.type, rounding=False) if parameter.definition else value


_EVALUATE: dict[type, Callable[[Evaluator, Any, Value], Value]] = {
    Constant: _constant,
    EnumConstant: lambda _, constant, subjects: Value.text(constant.value, subjects.size),
    ClassConstant: lambda _, constant, subjects: Value.text(original(constant.cls).qualified_name, subjects.size),
    AttributeConstant: lambda _, constant, subjects: Value.text(constant.attribute.qualified_name, subjects.size),
    Parameter: _parameter,
    Path: _path,
    AllObjects: _all_objects,
    Call: call_function,
    Not: _not,
    Defined: _defined,
    Logical: _logical,
    Comparison: _comparison,
    Arithmetic: _arithmetic,
    Inspection: _inspection,
}
