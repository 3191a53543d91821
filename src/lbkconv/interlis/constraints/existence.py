"""EXISTENCE constraints: a value must occur in an attribute of other objects, its providers.

ilivalidator checks them only if all objects are accessible, and only for a path of one step.
"""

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
    providers = [Value.each("node", population(evaluator, cls)) for cls, _ in constraint.required_in]
    remark: Text | str = ""
    if not context.options.all_objects_accessible:
        context.skipped(Text("EXISTENCE constraints against other files (use --all-objects-accessible)"))
        if not any(objects.size for objects in providers) or not evaluator.by_manual():
            return
        remark = Text("The value may be in a file that was not given.")
    real_steps = [step for step in constraint.path.steps if step.kind not in ("THIS", "base")]
    if len(real_steps) > 1 and not evaluator.by_manual():
        return
    allowed = []
    for (_, path), objects in zip(constraint.required_in, providers, strict=True):
        allowed.append(evaluator.value(path, objects))
    # First quickly for all, then with care for the suspects.
    nodes = nodes[_missing(evaluator, constraint, nodes, allowed)]
    evaluator.careful = True
    nodes = nodes[_missing(evaluator, constraint, nodes, allowed)]
    nodes = nodes[evaluator.graph.one_per_object(nodes)]
    details = [both(values, remark) for values in describe(evaluator, [constraint.path], Value.each("node", nodes))]
    places = evaluator.graph.places(nodes, attribute_of([constraint.path]))
    yield from findings(evaluator, rules.EXISTENCE, places, details, nodes)


def _missing(evaluator: Evaluator, constraint: ExistenceConstraint, nodes: Ints, allowed: list[Value]) -> Bools:
    """Select the nodes with a value that is not among the allowed ones."""
    value = evaluator.value(constraint.path, Value.each("node", nodes))
    points = [other for other in allowed if isinstance(other.type, CoordType)]
    last = constraint.path.steps[-1].attribute
    if isinstance(value.type, LineType) and points:
        lacking = _lacking_vertices(value, points)
    elif last and last.collection:
        lacking = _lacking_lists(evaluator, value, allowed)
    else:
        own, *others = keys(evaluator, value, *allowed)
        lacking = value.rows[~np.isin(own, np.concatenate(others))]
    result = np.zeros(len(nodes), bool)
    result[lacking] = True
    result[value.halts > 0] = False
    return result


def _lacking_vertices(lines: Value, points: list[Value]) -> Ints:
    """The subjects whose line has a vertex that is not among the points."""
    vertices = [rounded_vertices(value)[0] for value in (lines, *points)]
    own, allowed = np.split(point_keys(np.concatenate(vertices)), [len(vertices[0])])
    items: Ints = lines.items.vertex_rows()[~np.isin(own, allowed)]
    return lines.rows[items]


def _lacking_lists(evaluator: Evaluator, value: Value, allowed: list[Value]) -> Ints:
    """The subjects whose BAG or LIST does not occur as a whole."""
    # Keys of whole lists can be compared only if they are made in one go, so all subjects are numbered throughout.
    rows = []
    size = 0
    for part in (value, *allowed):
        rows.append(part.rows + size)
        size += part.size
    together = replace(Value.undefined(size), rows=np.concatenate(rows))
    list_keys = per_subject(together, np.concatenate(keys(evaluator, value, *allowed)))
    own, others = np.split(list_keys, [value.size])
    return np.flatnonzero((own > 0) & ~np.isin(own, others))
