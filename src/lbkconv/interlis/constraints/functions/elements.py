"""The functions of the models Elements and ObjectPool, which work on collections."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.functions.arguments import Builtin, first_halts, objects_of, or_default, reach
from lbkconv.interlis.constraints.keys import combine, keys
from lbkconv.interlis.constraints.values import NotEvaluable, Value, merge
from lbkconv.text import Text


def _exists_in_list(evaluator: Evaluator, subjects: Value, value: Value, listed: Value) -> Value:
    rows, halts, (single,) = evaluator.singles([value])
    listed = listed.take(rows)
    own, others = keys(evaluator, single, listed)
    if not listed.shared:
        # Each subject has a list of its own, so the subject becomes a part of the key.
        subject_of_item = np.concatenate([single.rows, listed.rows])
        pairs = combine([subject_of_item, np.concatenate([own, others])])
        own, others = np.split(pairs, [len(rows)])
    found = replace(Value.each("truth", np.isin(own, others)), halts=listed.halts)
    return found.at(rows, halts)


def _coalesce(evaluator: Evaluator, subjects: Value, value: Value, default: Value) -> Value:
    if value.numeric or default.numeric:
        return or_default(_as_numbers(value), _as_numbers(default))
    return or_default(value, default)


def _as_numbers(value: Value) -> Value:
    return replace(value, kind="number", items=value.numbers(), type=None)


def _concat(evaluator: Evaluator, subjects: Value, first: Value, second: Value) -> Value:
    if first.shared and second.shared:
        both = merge(1, [(np.zeros(1, np.int64), part.alone()) for part in (first, second)])
        return replace(both, shared=True, halts=first_halts(first, second))
    return merge(subjects.size, [(np.arange(subjects.size), part) for part in (first, second)])


def _filter(evaluator: Evaluator, subjects: Value, objects: Value, condition: Value) -> Value:
    # Loaded only here, because it needs the model parser.
    from lbkconv.interlis.constraints.functions.filters import meets

    if condition.kind != "text" or len(condition.items.values) != 1:
        raise NotEvaluable(Text("Its filter is not a constant text."))
    objects = objects_of(evaluator, objects)
    if objects.kind != "node":
        raise NotEvaluable(Text("It filters values that are no objects."))
    return objects.keep(meets(evaluator, objects.items, condition.items.values[0]))


FUNCTIONS = {
    "existsInList": Builtin(2, _exists_in_list),
    "existsInListN": Builtin(2, _exists_in_list),
    "valuesOfPath": Builtin(1, reach),
    "valuesOfPathN": Builtin(1, reach),
    "valuesOfPathAnyStructure": Builtin(2, lambda evaluator, _, objects, path: reach(evaluator, objects, path)),
    "coalesce": Builtin(2, _coalesce),
    "coalesceN": Builtin(2, _coalesce),
    "concat": Builtin(2, _concat),
    "filter": Builtin(2, _filter),
    "allObjects": Builtin(1, lambda evaluator, _, cls: objects_of(evaluator, cls)),
}
