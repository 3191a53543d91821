"""What each kind of expression evaluates to, for all subjects at once."""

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
from lbkconv.interlis.model import expressions as e
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.types import EnumType


def evaluate(evaluator: Evaluator, expression: e.Expression, subjects: Value) -> Value:
    return _EVALUATE[type(expression)](evaluator, expression, subjects)


def _as_value(outcome: Outcome) -> Value:
    rows = np.flatnonzero(outcome.halts == 0)
    return Value("truth", outcome.true[rows], rows, outcome.halts)


def _constant(evaluator: Evaluator, constant: e.Constant, subjects: Value) -> Value:
    if constant.value is None:
        return Value.undefined(subjects.size)
    if isinstance(constant.value, str):
        return Value.text(constant.value, subjects.size)
    return Value.each("number", np.full(subjects.size, float(constant.value)))


def _path(evaluator: Evaluator, path: e.Path, subjects: Value) -> Value:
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


def _not(evaluator: Evaluator, negation: e.Not, subjects: Value) -> Value:
    true, halts = evaluator.condition(negation.operand, subjects)
    return _as_value(Outcome(~true, halts))


def _defined(evaluator: Evaluator, defined: e.Defined, subjects: Value) -> Value:
    value = evaluator.value(defined.operand, subjects)
    written = (value.halts == FAULTY) & isinstance(defined.operand, e.Path)
    return _as_value(Outcome((value.counts() > 0) | written, np.where(written, 0, value.halts)))


def _logical(evaluator: Evaluator, logical: e.Logical, subjects: Value) -> Value:
    """From left to right, each operand only for the subjects that are still open."""
    if logical.operator == "=>":
        return _implication(evaluator, logical, subjects)
    true, halts, rows = np.zeros(subjects.size, bool), no_halts(subjects.size), np.arange(subjects.size)
    for operand in logical.operands:
        outcome = evaluator.condition(operand, subjects if len(rows) == subjects.size else subjects.take(rows))
        true[rows], halts[rows] = outcome
        rows = rows[outcome.met if logical.operator == "AND" else outcome.violated]
        if not len(rows):
            break
    return _as_value(Outcome(true, halts))


def _implication(evaluator: Evaluator, implication: e.Logical, subjects: Value) -> Value:
    """Where the premise holds, the result is the conclusion as it is: a missing BOOLEAN stays undefined."""
    premise, conclusion = implication.operands
    outcome = evaluator.condition(premise, subjects)
    bound, others = np.flatnonzero(outcome.met), np.flatnonzero(~outcome.met)
    pieces = [(others, _as_value(Outcome(np.ones(len(others), bool), outcome.halts[others])))]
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


def _comparison(evaluator: Evaluator, comparison: e.Comparison, subjects: Value) -> Value:
    sides = [comparison.left, comparison.right]
    others = [side for side in sides if not (isinstance(side, e.Constant) and side.value is None)]
    if len(others) == 1 and comparison.operator in ("==", "!=") and evaluator.by_manual():
        defined = e.Defined(others[0])
        return evaluator.value(defined if comparison.operator == "!=" else e.Not(defined), subjects)

    def compare(left: Value, right: Value) -> Value:
        relation = _RELATIONS[comparison.operator]
        if left.kind == "number" or right.kind == "number" or (left.numeric and right.numeric):
            return Value.each("truth", relation(_sign(left, right), 0))
        if comparison.operator in ("==", "!="):
            return Value.each("truth", relation(*keys(evaluator, left, right)))
        return Value.each("truth", relation(*_order(left, right)))

    return evaluator.apply(compare, *(_only_by_manual(evaluator, evaluator.value(side, subjects)) for side in sides))


def _sign(left: Value, right: Value) -> Ints:
    """As in ilivalidator, what is no number is greater than any."""
    a, b = left.numbers(), right.numbers()
    equal = np.isclose(a, b, rtol=5e-16, atol=0) if left.inexact or right.inexact else a == b
    return np.where(equal, 0, np.where(a < b, -1, 1))


def _order(left: Value, right: Value) -> Sequence[Ints]:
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


def _arithmetic(evaluator: Evaluator, arithmetic: e.Arithmetic, subjects: Value) -> Value:
    def compute(left: Value, right: Value) -> Value:
        with np.errstate(all="ignore"):
            numbers = _OPERATIONS[arithmetic.operator](left.numbers(), right.numbers())
        halts = np.where(np.isfinite(numbers), 0, SKIPPED)
        return replace(Value.each("number", numbers), halts=halts, inexact=left.inexact or right.inexact)

    return evaluator.apply(compute, *(evaluator.value(side, subjects) for side in (arithmetic.left, arithmetic.right)))


def _all_objects(evaluator: Evaluator, wanted: e.AllObjects, subjects: Value) -> Value:
    if evaluator.everything is None and not evaluator.by_manual():
        return Value.undefined(subjects.size, SKIPPED)
    if wanted.cls is None and evaluator.everything is not None:
        return Value.common("node", evaluator.everything, subjects.size)
    if not evaluator.graph.context.complete:
        return Value.undefined(subjects.size, SKIPPED)
    nodes = population(evaluator, wanted.cls or evaluator.constraint.owner)
    if wanted.restrictions:
        nodes = nodes[np.any([evaluator.graph.of_class(nodes, cls) for cls in wanted.restrictions], axis=0)]
    return Value.common("node", nodes, subjects.size)


def _inspection(evaluator: Evaluator, inspection: e.Inspection, subjects: Value) -> Value:
    if not evaluator.by_manual():
        return Value.undefined(subjects.size, SKIPPED)
    if inspection.of is None or inspection.view.view is None:
        return Value.common("node", population(evaluator, inspection.view), subjects.size)
    return inspect(evaluator, inspection.view.view, evaluator.value(inspection.of, subjects))


def _call(evaluator: Evaluator, call: e.Call, subjects: Value) -> Value:
    return call_function(evaluator, call, subjects)


def _parameter(evaluator: Evaluator, parameter: e.Parameter, subjects: Value) -> Value:
    value = parameter_value(evaluator, parameter.name, subjects)
    # With its type, the given text is compared as the number or enumeration value that it stands for.
    return replace(value, type=parameter.definition.type, rounding=False) if parameter.definition else value


_EVALUATE: dict[type, Callable[[Evaluator, Any, Value], Value]] = {
    e.Constant: _constant,
    e.EnumConstant: lambda _, constant, subjects: Value.text(constant.value, subjects.size),
    e.ClassConstant: lambda _, constant, subjects: Value.text(original(constant.cls).qualified_name, subjects.size),
    e.AttributeConstant: lambda _, constant, subjects: Value.text(constant.attribute.qualified_name, subjects.size),
    e.Parameter: _parameter,
    e.Path: _path,
    e.AllObjects: _all_objects,
    e.Call: _call,
    e.Not: _not,
    e.Defined: _defined,
    e.Logical: _logical,
    e.Comparison: _comparison,
    e.Arithmetic: _arithmetic,
    e.Inspection: _inspection,
}
