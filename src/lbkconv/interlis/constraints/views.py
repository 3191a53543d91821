"""The rows of a view, computed from its bases.

A projection, union or inspection selects nodes that are there already. A join or aggregation makes a table without
columns, and `Graph.bases` says what each of its rows is made of. Attributes are derived only when a path asks.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lbkconv.interlis.constraints.evaluator import Evaluator, paths_in
from lbkconv.interlis.constraints.keys import combine, keys, subject_keys
from lbkconv.interlis.constraints.nodes import join
from lbkconv.interlis.constraints.text_paths import follow_text
from lbkconv.interlis.constraints.values import SKIPPED, NotEvaluable, Value, no_halts
from lbkconv.interlis.dataset.arrays import Ints, matches
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import Table
from lbkconv.interlis.model.constraints import ViewDefinition
from lbkconv.interlis.model.definitions import ClassDef, Definition
from lbkconv.interlis.model.expressions import Comparison, Expression, Logical
from lbkconv.text import Text

MOST_JOINED_ROWS = 10_000_000


def population(evaluator: Evaluator, cls: Definition) -> Ints:
    """The instances of a class, or the rows of a view."""
    if not isinstance(cls, ClassDef):
        raise NotEvaluable(Text("A domain has no objects for ALL to stand for."))
    if cls.view is None:
        return evaluator.graph.instances(cls)
    if cls.view.kind not in _FORMATIONS:
        raise NotEvaluable(Text("lbkconv does not compute inspections of lines and surfaces."))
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
    """The structure elements that an inspection reaches from the objects."""
    elements = objects
    for attribute in view.inspected:
        elements = follow_text(evaluator, elements, attribute.name)
        if elements.kind != "node":
            raise NotEvaluable(Text("lbkconv does not compute inspections of lines and surfaces."))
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
    columns: list[Ints] = [np.zeros(members.size, np.int64)]  # Without EQUAL, all members form one group.
    columns += [subject_keys(evaluator, part) for part in parts]
    _, firsts, group = np.unique(combine(columns), return_index=True, return_inverse=True)
    order = np.argsort(group, kind="stable")
    aggregates = Value("node", members.items[order], group[order], no_halts(len(firsts)))
    return _new_rows(evaluator, cls, {view.bases[0].name: members.take(firsts), "AGGREGATES": aggregates})


def _join(evaluator: Evaluator, cls: ClassDef, view: ViewDefinition) -> Ints:
    """Add one base after the other, each with the conditions that can be decided by then."""
    waiting: list[Expression] = []
    for condition in view.where:
        waiting += _conjuncts(condition)
    joined = {view.bases[0].name: Value.each("node", _projection(evaluator, cls, view))}
    for base in view.bases[1:]:
        objects = population(evaluator, base.cls)
        added = {base.name: Value.each("node", objects)}
        known = {*joined, base.name}
        ready = []
        for condition in waiting:
            names = _base_names(condition)
            if base.name in names and names <= known:
                ready.append(condition)
        waiting = [condition for condition in waiting if condition not in ready]

        left, right = _candidates(evaluator, cls, joined, added, ready)
        pairs = _new_rows(evaluator, cls, _take(joined, left) | _take(added, right))
        kept = np.isin(pairs, evaluator.selected(ready, pairs))
        left = left[kept]
        partners = objects[right[kept]]
        if base.or_null:
            alone = np.setdiff1d(np.arange(_size(joined)), left)
            left = np.append(left, alone)
            partners = np.append(partners, np.full(len(alone), -1))
        joined = _take(joined, left)
        joined[base.name] = Value.each("node", partners).keep(partners != -1)
    return evaluator.selected(waiting, _new_rows(evaluator, cls, joined))


def _candidates(
    evaluator: Evaluator, cls: ClassDef, left: dict[str, Value], right: dict[str, Value], conditions: list[Expression]
) -> tuple[Ints, Ints]:
    """Pairs of a left and a right row: those that an equality between the two sides allows, or else all."""
    equality = _equality_between(set(left), set(right), conditions)
    if equality is None:
        return _pairs(np.zeros(_size(left), np.int64), np.zeros(_size(right), np.int64))
    of_left, of_right = equality
    left_values = evaluator.value(of_left, Value.each("node", _new_rows(evaluator, cls, left))).unshared()
    right_values = evaluator.value(of_right, Value.each("node", _new_rows(evaluator, cls, right))).unshared()
    left_items, right_items = _pairs(*keys(evaluator, left_values, right_values))
    return left_values.rows[left_items], right_values.rows[right_items]


def _equality_between(
    left: set[str], right: set[str], conditions: list[Expression]
) -> tuple[Expression, Expression] | None:
    """The two sides of the first `==` that compares something of the left bases with something of the right."""
    for condition in conditions:
        if not isinstance(condition, Comparison) or condition.operator != "==":
            continue
        for one, other in ((condition.left, condition.right), (condition.right, condition.left)):
            names = _base_names(one)
            if names and names <= left and _base_names(other) == right:
                return one, other
    return None


def _pairs(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """The positions of all pairs of equal keys. They are counted first, because they might not fit in memory."""
    ordered = np.sort(right)
    partner_counts = np.searchsorted(ordered, left, "right") - np.searchsorted(ordered, left)
    if partner_counts.sum() > MOST_JOINED_ROWS:
        raise NotEvaluable(Text("Its view joins more than {limit} pairs of objects.", limit=MOST_JOINED_ROWS))
    return matches(right, left)


def _conjuncts(condition: Expression) -> list[Expression]:
    """The parts of a condition that are joined by AND."""
    if isinstance(condition, Logical) and condition.operator == "AND":
        return [part for operand in condition.operands for part in _conjuncts(operand)]
    return [condition]


def _base_names(expression: Expression) -> set[str]:
    """The names with which the expression's paths start."""
    names = set()
    for path in paths_in(expression):
        named = [step.name for step in path.steps if step.kind != "THIS"]
        names.add(named[0] if named else "THIS")
    return names


def _take(bases: dict[str, Value], rows: Ints) -> dict[str, Value]:
    return {name: value.take(rows) for name, value in bases.items()}


def _size(bases: dict[str, Value]) -> int:
    return next(iter(bases.values())).size


def _new_rows(evaluator: Evaluator, cls: ClassDef, bases: dict[str, Value]) -> Ints:
    """Make a table for the view with one row per subject of the bases, and return its nodes."""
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
