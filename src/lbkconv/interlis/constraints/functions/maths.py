"""The functions of the model Math. They compute in double precision, as ilivalidator does."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lbkconv.interlis.constraints import rules
from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.functions.arguments import Builtin, reach
from lbkconv.interlis.constraints.values import SKIPPED, Value
from lbkconv.interlis.dataset.arrays import Floats, Ints
from lbkconv.text import Text


def _of_numbers(arity: int, function: Callable[..., Floats], *, inexact: bool = False) -> Builtin:
    """A Builtin from a function of arrays. It is `inexact` if its last bit depends on the platform."""

    def call(evaluator: Evaluator, subjects: Value, *arguments: Value) -> Value:
        def compute(*values: Value) -> Value:
            numbers = [value.numbers() for value in values]
            with np.errstate(all="ignore"):
                result = Value.each("number", function(*numbers))
            for value, own in zip(values, numbers, strict=True):
                if value.kind == "text" and np.isnan(own).any():
                    reason = Text("A function needs a number where there is a text.")
                    result.halts[np.isnan(own)] = evaluator.halt(rules.NOT_COMPUTABLE, reason)
            return replace(result, inexact=inexact or any(value.inexact for value in values))

        return evaluator.apply(compute, *arguments)

    return Builtin(arity, call)


def _of_degrees(arity: int, function: Callable[..., Floats]) -> Builtin:
    """ilivalidator takes the arguments for degrees, even those of the inverse and hyperbolic functions."""
    return _of_numbers(arity, lambda *numbers: function(*(own * (np.pi / 180) for own in numbers)), inexact=True)


def _modulo(evaluator: Evaluator, subjects: Value, dividend: Value, divisor: Value) -> Value:
    """The remainder, which is never negative. A subject that divides by zero is skipped."""
    remainder = _of_numbers(2, lambda a, b: np.mod(a, np.abs(b)))
    result = remainder.function(evaluator, subjects, dividend, divisor)
    halts = result.halts.copy()
    if result.kind == "number":
        undefined = np.isnan(result.items) & (halts[result.rows] == 0)
        halts[result.rows[undefined]] = SKIPPED
    return replace(result, halts=halts)


def _over_path(summary: Callable[[Floats, Ints], Floats]) -> Builtin:
    """A function of all the numbers that a path leads to; undefined if there are none."""

    def call(evaluator: Evaluator, subjects: Value, path: Value) -> Value:
        value = reach(evaluator, subjects, path)
        if not len(value.rows):
            return value
        rows, group = np.unique(value.rows, return_inverse=True)
        with np.errstate(all="ignore"):
            return Value("number", summary(value.numbers(), group), rows, value.halts)

    return Builtin(1, call)


def _round_half_up(numbers: Floats) -> Floats:
    whole = np.floor(numbers)
    return whole + np.where(numbers - whole >= 0.5, 1, 0)


def _sums(numbers: Floats, group: Ints) -> Floats:
    return np.bincount(group, numbers).astype(np.float64)


def _starts(group: Ints) -> Ints:
    return np.flatnonzero(np.diff(group, prepend=-1))


FUNCTIONS = {
    "add": _of_numbers(2, np.add),
    "sub": _of_numbers(2, np.subtract),
    "mul": _of_numbers(2, np.multiply),
    "div": _of_numbers(2, np.divide),
    "mod": Builtin(2, _modulo),
    "abs": _of_numbers(1, np.abs),
    "round": _of_numbers(1, _round_half_up),
    "signum": _of_numbers(1, np.sign),
    "max": _of_numbers(2, np.maximum),
    "min": _of_numbers(2, np.minimum),
    "sqrt": _of_numbers(1, np.sqrt),
    "toNumeric": _of_numbers(1, np.positive),
    "cbrt": _of_numbers(1, np.cbrt, inexact=True),
    "exp": _of_numbers(1, np.exp, inexact=True),
    "hypot": _of_numbers(2, np.hypot, inexact=True),
    "log": _of_numbers(1, np.log, inexact=True),
    "log10": _of_numbers(1, np.log10, inexact=True),
    "pow": _of_numbers(2, np.power, inexact=True),
    "sin": _of_degrees(1, np.sin),
    "cos": _of_degrees(1, np.cos),
    "tan": _of_degrees(1, np.tan),
    "sinh": _of_degrees(1, np.sinh),
    "cosh": _of_degrees(1, np.cosh),
    "tanh": _of_degrees(1, np.tanh),
    "asin": _of_degrees(1, np.arcsin),
    "acos": _of_degrees(1, np.arccos),
    "atan": _of_degrees(1, np.arctan),
    "atan2": _of_degrees(2, np.arctan2),
    "sum": _over_path(_sums),
    "avg": _over_path(lambda numbers, group: _sums(numbers, group) / np.bincount(group)),
    "max2": _over_path(lambda numbers, group: np.maximum.reduceat(numbers, _starts(group))),
    "min2": _over_path(lambda numbers, group: np.minimum.reduceat(numbers, _starts(group))),
}
