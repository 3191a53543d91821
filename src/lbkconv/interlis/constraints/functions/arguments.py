"""What several functions do with their arguments."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lbkconv.interlis.constraints import rules
from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.keys import combine
from lbkconv.interlis.constraints.text_paths import follow_text
from lbkconv.interlis.constraints.values import (
    SKIPPED,
    NotEvaluable,
    Value,
    ValueKind,
    earlier_halts,
    groups,
    merge,
    no_halts,
)
from lbkconv.interlis.constraints.views import population
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.text import Text, quote


class Builtin(NamedTuple):
    """Our implementation of a function that a model declares."""

    arity: int
    function: Callable[..., Value]
    """Called with the evaluator, the subjects and the value of each argument."""


class NotComputable(Exception):
    """A function cannot work with the values that it was given."""

    def __init__(self, reason: Text) -> None:
        self.reason = reason


def of_texts(arity: int, kind: ValueKind, function: Callable[..., Any]) -> Builtin:
    """A Builtin from a plain function of texts, whose results are of that kind."""

    def call(evaluator: Evaluator, subjects: Value, *arguments: Value) -> Value:
        return evaluator.apply(partial(per_distinct, evaluator, kind, function), *arguments)

    return Builtin(arity, call)


def per_distinct(evaluator: Evaluator, kind: ValueKind, function: Callable[..., Any], *values: Value) -> Value:
    """Call a function of texts once for each combination that occurs. It may return None for undefined."""
    columns = [value.texts() for value in values]
    combinations = combine([column.codes for column in columns])
    _, firsts, combination_of_subject = np.unique(combinations, return_index=True, return_inverse=True)
    argument_columns = []
    for column in columns:
        argument_columns.append([column.values[code] for code in column.codes[firsts].tolist()])
    rows = []
    results = []
    halts = no_halts(len(firsts))
    for row, arguments in enumerate(zip(*argument_columns, strict=True)):
        try:
            result = function(*arguments)
        except NotComputable as fault:
            halts[row] = evaluator.halt(rules.NOT_COMPUTABLE, fault.reason)
        except NotEvaluable as obstacle:
            halts[row] = evaluator.halt(rules.NOT_CHECKED, obstacle.reason)
        else:
            if result is not None:
                rows.append(row)
                results.append(result)
    distinct = Value(kind, _items(kind, results), rows=np.array(rows, np.int64), halts=halts)
    return distinct.take(combination_of_subject)


def _items(kind: ValueKind, results: list[Any]) -> Any:
    if kind != "text":
        return np.array(results, bool if kind == "truth" else np.float64)
    code_of: dict[str, int] = {}
    codes = [code_of.setdefault(text, len(code_of)) for text in results]
    return TextColumn(np.array(codes, np.int32), list(code_of))


def or_default(value: Value, default: Value) -> Value:
    """The value, or the default for the subjects that have none."""
    lacking = np.flatnonzero((value.counts() == 0) & (value.halts == 0))
    return merge(value.size, [(np.arange(value.size), value), (lacking, default.take(lacking))])


def class_named(evaluator: Evaluator, name: str) -> ClassDef:
    cls = evaluator.graph.dataset.schema.classes.get(name)
    if cls is None:
        raise NotEvaluable(Text("There is no class {name}.", name=quote(name)))
    return cls


def objects_of(evaluator: Evaluator, value: Value, *, extensions: bool = True) -> Value:
    """Where a function takes objects, a class stands for all of its own."""
    if value.kind != "text" or not len(value.rows):
        return value
    if not evaluator.graph.context.complete:
        return Value.undefined(value.size, SKIPPED)
    pieces = []
    for code, at in groups(value.items.codes):
        cls = class_named(evaluator, value.items.values[code])
        nodes = population(evaluator, cls)
        if not extensions and not cls.view:
            parts = [own for scope, own, _ in evaluator.graph.split(nodes) if scope.table.cls is cls]
            nodes = nodes[np.concatenate(parts)] if parts else nodes[:0]
        pieces.append((value.rows[at], Value.common("node", nodes, len(at))))
    return _joined(value.size, pieces, value.halts)


def reach(evaluator: Evaluator, objects: Value, paths: Value) -> Value:
    """Follow each subject's path, given as a text or an attribute. Without one, the objects are the result."""
    codes = np.full(paths.size, -1)
    texts = paths.texts()
    codes[paths.rows] = texts.codes
    pieces = []
    for code, at in groups(codes):
        start = objects if len(at) == objects.size else objects.take(at)
        pieces.append((at, follow_text(evaluator, start, texts.values[code]) if code >= 0 else start))
    return _joined(paths.size, pieces, paths.halts)


def _joined(size: int, pieces: list[tuple[Ints, Value]], halts: Ints) -> Value:
    value = pieces[0][1] if len(pieces) == 1 and len(pieces[0][0]) == size else merge(size, pieces)
    return replace(value, halts=earlier_halts(halts, value.halts))


def first_halts(*values: Value) -> Ints:
    """For each subject, its halt in the first of the values that has one."""
    halts = values[0].halts
    for value in values[1:]:
        halts = earlier_halts(halts, value.halts)
    return halts
