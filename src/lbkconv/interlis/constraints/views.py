"""The rows of a view, computed from its bases."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lbkconv.interlis.constraints.evaluator import Evaluator, walk
from lbkconv.interlis.constraints.keys import combine, keys, per_subject
from lbkconv.interlis.constraints.nodes import join
from lbkconv.interlis.constraints.paths import follow_text
from lbkconv.interlis.constraints.values import SKIPPED, Unsupported, Value, no_halts
from lbkconv.interlis.dataset.arrays import Ints, matches
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import Table
from lbkconv.interlis.model import expressions as e
from lbkconv.interlis.model.constraints import ViewDefinition
from lbkconv.interlis.model.definitions import ClassDef, Definition
from lbkconv.text import Text

MOST_JOINED_ROWS = 10_000_000


def population(evaluator: Evaluator, cls: Definition) -> Ints:
    """The instances of a class, or the rows of a view."""
    if not isinstance(cls, ClassDef):
        raise Unsupported(Text("A domain has no objects for ALL to stand for."))
    if cls.view is None:
        return evaluator.graph.instances(cls)
    if cls.view.kind not in _FORMATIONS:
        raise Unsupported(Text("lbkconv does not compute inspections of lines and surfaces."))
    nodes = _FORMATIONS[cls.view.kind](evaluator, cls, cls.view)
    return nodes if cls.view.kind == "join" else _not_excluded(evaluator, cls.view, nodes)


def _not_excluded(evaluator: Evaluator, view: ViewDefinition, nodes: Ints) -> Ints:
    """A view keeps an object for which its WHERE meets an undefined value, unlike the WHERE of a constraint."""
    for condition in view.where:
        outcome = evaluator.condition(condition, Value.each("node", nodes))
        nodes = nodes[outcome.met | (outcome.halts == SKIPPED)]
    return nodes


def is_projection(cls: ClassDef) -> bool:
    """Whether it is a class or a plain selection from one, the only views that ilivalidator checks."""
    return cls.view is None or (cls.view.kind == "projection" and is_projection(cls.view.bases[0].cls))


def inspect(evaluator: Evaluator, view: ViewDefinition, objects: Value) -> Value:
    elements = objects
    for attribute in view.inspected:
        elements = follow_text(evaluator, elements, attribute.name)
        if elements.kind != "node":
            raise Unsupported(Text("lbkconv does not compute inspections of lines and surfaces."))
    return elements


def _projection(evaluator: Evaluator, cls: ClassDef, view: ViewDefinition) -> Ints:
    return population(evaluator, view.bases[0].cls)


def _union(evaluator: Evaluator, cls: ClassDef, view: ViewDefinition) -> Ints:
    return np.unique(join([population(evaluator, base.cls) for base in view.bases]))


def _inspection(evaluator: Evaluator, cls: ClassDef, view: ViewDefinition) -> Ints:
    nodes: Ints = inspect(evaluator, view, Value.each("node", _projection(evaluator, cls, view))).items
    return nodes


def _aggregation(evaluator: Evaluator, cls: ClassDef, view: ViewDefinition) -> Ints:
    members = Value.each("node", _projection(evaluator, cls, view))
    parts = [evaluator.value(path, members) for path in view.equal]
    grouping = combine([np.zeros(members.size, np.int64), *(per_subject(p, keys(evaluator, p)[0]) for p in parts)])
    _, firsts, group = np.unique(grouping, return_index=True, return_inverse=True)
    order = np.argsort(group, kind="stable")
    aggregates = Value("node", members.items[order], group[order], no_halts(len(firsts)))
    return _new_rows(evaluator, cls, {view.bases[0].name: members.take(firsts), "AGGREGATES": aggregates})


def _join(evaluator: Evaluator, cls: ClassDef, view: ViewDefinition) -> Ints:
    """Add one base after the other, each with the conditions that can be decided by then."""
    conditions = [part for condition in view.where for part in _conjuncts(condition)]
    bases = {view.bases[0].name: Value.each("node", _projection(evaluator, cls, view))}
    for base in view.bases[1:]:
        added = {base.name: Value.each("node", population(evaluator, base.cls))}
        ready = [part for part in conditions if base.name in _bases(part) <= {*bases, base.name}]
        left, right = _candidates(evaluator, cls, bases, added, ready)
        pairs = _new_rows(evaluator, cls, _take(bases, left) | _take(added, right))
        kept = np.isin(pairs, evaluator.selected(ready, pairs))
        left, partners = left[kept], added[base.name].items[right[kept]]
        if base.or_null:
            alone = np.setdiff1d(np.arange(_size(bases)), left)
            left, partners = np.append(left, alone), np.append(partners, np.full(len(alone), -1))
        bases = _take(bases, left) | {base.name: Value.each("node", partners).keep(partners != -1)}
        conditions = [part for part in conditions if part not in ready]
    return evaluator.selected(conditions, _new_rows(evaluator, cls, bases))


def _candidates(
    evaluator: Evaluator, cls: ClassDef, left: dict[str, Value], right: dict[str, Value], conditions: list[e.Expression]
) -> tuple[Ints, Ints]:
    """Pairs of rows: those that an equality between the two sides allows, or else all."""
    for condition in conditions:
        if isinstance(condition, e.Comparison) and condition.operator == "==":
            for a, b in ((condition.left, condition.right), (condition.right, condition.left)):
                if _bases(a) and _bases(a) <= set(left) and _bases(b) == set(right):
                    ours = evaluator.value(a, Value.each("node", _new_rows(evaluator, cls, left))).unshared()
                    theirs = evaluator.value(b, Value.each("node", _new_rows(evaluator, cls, right))).unshared()
                    i, j = _pairs(*keys(evaluator, ours, theirs))
                    return ours.rows[i], theirs.rows[j]
    return _pairs(np.zeros(_size(left), np.int64), np.zeros(_size(right), np.int64))


def _pairs(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    ordered = np.sort(right)
    if (np.searchsorted(ordered, left, "right") - np.searchsorted(ordered, left)).sum() > MOST_JOINED_ROWS:
        raise Unsupported(Text("Its view joins more than {limit} pairs of objects.", limit=MOST_JOINED_ROWS))
    return matches(right, left)


def _conjuncts(condition: e.Expression) -> list[e.Expression]:
    if isinstance(condition, e.Logical) and condition.operator == "AND":
        return [part for operand in condition.operands for part in _conjuncts(operand)]
    return [condition]


def _bases(expression: e.Expression) -> set[str]:
    paths = [part for part in walk(expression) if isinstance(part, e.Path)]
    return {next((step.name for step in path.steps if step.kind != "THIS"), "THIS") for path in paths}


def _take(bases: dict[str, Value], rows: Ints) -> dict[str, Value]:
    return {name: value.take(rows) for name, value in bases.items()}


def _size(bases: dict[str, Value]) -> int:
    return next(iter(bases.values())).size


def _new_rows(evaluator: Evaluator, cls: ClassDef, bases: dict[str, Value]) -> Ints:
    zeros = np.zeros(_size(bases), np.int8)
    table = Table(cls, zeros, zeros, zeros)
    evaluator.graph.bases[table] = bases
    return evaluator.graph.nodes(Scope(evaluator.graph.dataset, table))


_FORMATIONS: dict[str, Callable[[Evaluator, ClassDef, ViewDefinition], Ints]] = {
    "projection": _projection,
    "join": _join,
    "union": _union,
    "aggregation": _aggregation,
    "inspection": _inspection,
}
