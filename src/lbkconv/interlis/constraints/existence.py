"""EXISTENCE constraints."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lbkconv.findings import Finding
from lbkconv.interlis.constraints import rules
from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.findings import attribute_of, both, describe, findings
from lbkconv.interlis.constraints.keys import keys, per_subject, point_keys, rounded_vertices
from lbkconv.interlis.constraints.values import Value
from lbkconv.interlis.constraints.views import population
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.model.constraints import ExistenceConstraint
from lbkconv.interlis.model.types import CoordType, LineType
from lbkconv.text import Text


def existence(evaluator: Evaluator, constraint: ExistenceConstraint, nodes: Ints) -> Iterator[Finding]:
    context = evaluator.graph.context
    lists = [Value.each("node", population(evaluator, cls)) for cls, _ in constraint.required_in]
    remark: Text | str = ""
    if not context.options.all_objects_accessible:
        context.skipped(Text("EXISTENCE constraints against other files (use --all-objects-accessible)"))
        if not any(objects.size for objects in lists) or not evaluator.by_manual():
            return
        remark = Text("The value may be in a file that was not given.")
    if sum(step.kind not in ("THIS", "base") for step in constraint.path.steps) > 1 and not evaluator.by_manual():
        return
    allowed = [evaluator.value(path, objects) for (_, path), objects in zip(constraint.required_in, lists, strict=True)]
    nodes = nodes[_missing(evaluator, constraint, nodes, allowed)]
    evaluator.careful = True
    nodes = nodes[_missing(evaluator, constraint, nodes, allowed)]
    nodes = nodes[evaluator.graph.one_per_object(nodes)]
    details = [both(values, remark) for values in describe(evaluator, [constraint.path], Value.each("node", nodes))]
    places = evaluator.graph.places(nodes, attribute_of([constraint.path]))
    yield from findings(evaluator, rules.EXISTENCE, places, details, nodes)


def _missing(evaluator: Evaluator, constraint: ExistenceConstraint, nodes: Ints, allowed: list[Value]) -> Bools:
    value = evaluator.value(constraint.path, Value.each("node", nodes))
    points = [other for other in allowed if isinstance(other.type, CoordType)]
    last = constraint.path.steps[-1].attribute
    if isinstance(value.type, LineType) and points:
        found = point_keys(np.concatenate([rounded_vertices(own)[0] for own in (value, *points)]))
        vertices = value.items.vertex_rows()
        lacking = value.rows[vertices[~np.isin(found[: len(vertices)], found[len(vertices) :])]]
    elif last and last.collection:
        lacking = _lacking_lists(evaluator, value, allowed)
    else:
        own, *others = keys(evaluator, value, *allowed)
        lacking = value.rows[~np.isin(own, np.concatenate(others))]
    result = np.zeros(len(nodes), bool)
    result[lacking] = True
    result[value.halts > 0] = False
    return result


def _lacking_lists(evaluator: Evaluator, value: Value, allowed: list[Value]) -> Ints:
    """A BAG or LIST must occur as a whole."""
    rows, start = [], 0
    for part in (value, *allowed):
        rows.append(part.rows + start)
        start += part.size
    together = replace(Value.undefined(start), rows=np.concatenate(rows))
    found = per_subject(together, np.concatenate(keys(evaluator, value, *allowed)))
    return np.flatnonzero((found[: value.size] > 0) & ~np.isin(found[: value.size], found[value.size :]))
