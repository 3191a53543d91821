"""UNIQUE constraints: global, per basket and local."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lbkconv.findings import Finding
from lbkconv.interlis.constraints import rules
from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.findings import attribute_of, both, describe, findings, shown, whereabouts
from lbkconv.interlis.constraints.keys import combine, keys, per_subject
from lbkconv.interlis.constraints.values import Value
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.model.constraints import UniqueConstraint
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.expressions import Path
from lbkconv.interlis.model.types import ReferenceType, StructureType, Type
from lbkconv.text import Text


def unique(evaluator: Evaluator, constraint: UniqueConstraint, nodes: Ints) -> Iterator[Finding]:
    if _passed_over(constraint) and not evaluator.by_manual():
        return
    graph = evaluator.graph
    nodes = evaluator.selected([constraint.where], nodes)
    if constraint.local:
        elements = evaluator.value(constraint.local, Value.each("node", nodes))
        if not constraint.paths:
            yield from _plain_elements(evaluator, constraint.local, nodes, elements)
            return
        nodes, realms = elements.items, elements.rows
        # Here ilivalidator too compares references whose target is not in the data.
        evaluator = replace(evaluator, manual=True)
    else:
        realms = graph.locate(nodes)[0] if constraint.per_basket else np.zeros(len(nodes), np.int64)
    later, first = _repeats(evaluator, constraint, nodes, realms)
    if not len(later):
        return
    suspects = np.union1d(later, first)
    if not constraint.local:
        suspects = suspects[np.lexsort(graph.locate(nodes[suspects])[::-1])]
    nodes, realms, evaluator.careful = nodes[suspects], realms[suspects], True
    later, first = (nodes[at] for at in _repeats(evaluator, constraint, nodes, realms))
    reported = graph.one_per_object(later)
    later, first = later[reported], first[reported]
    places = graph.places(later, attribute_of(constraint.paths))
    details = [
        both(
            values,
            Text("An earlier element of this object has the same.")
            if constraint.local
            else Text("The same is in {other}.", other=whereabouts(other, place)),
        )
        for values, place, other in zip(
            describe(evaluator, constraint.paths, Value.each("node", later)), places, graph.places(first), strict=True
        )
    ]
    yield from findings(evaluator, rules.UNIQUE, places, details, later)


def _plain_elements(evaluator: Evaluator, local: Path, nodes: Ints, elements: Value) -> Iterator[Finding]:
    """(LOCAL) on a BAG or LIST of plain values."""
    repeated = np.ones(len(elements.rows), bool)
    repeated[np.unique(combine([elements.rows, *keys(evaluator, elements)]), return_index=True)[1]] = False
    repeats = elements.keep(repeated & (elements.halts[elements.rows] == 0))
    rows = np.unique(repeats.rows)
    details = [Text("It repeats {values}.", values=values) for values in shown(evaluator, repeats.take(rows))]
    places = evaluator.graph.places(nodes[rows], attribute_of([local]))
    return findings(evaluator, rules.UNIQUE, places, details, nodes[rows])


def _repeats(evaluator: Evaluator, constraint: UniqueConstraint, nodes: Ints, realms: Ints) -> tuple[Ints, Ints]:
    """The positions of the nodes that repeat an earlier one of their realm, and of that one."""
    subjects = Value.each("node", nodes)
    counted, columns = np.ones(len(nodes), bool), [realms]
    for path in constraint.paths:
        value = evaluator.value(path, subjects)
        if value.kind == "node" and (value.items < 0).any() and not evaluator.by_manual():
            value = value.keep(value.items >= 0)  # ilivalidator does not compare objects that it does not have
        columns.append(per_subject(value, keys(evaluator, value)[0]))
        counted &= (columns[-1] > 0) & (value.halts == 0)
    rows = np.flatnonzero(counted)
    _, firsts, group = np.unique(combine(columns)[rows], return_index=True, return_inverse=True)
    first = rows[firsts[group]]
    return rows[first != rows], first[first != rows]


def _passed_over(constraint: UniqueConstraint) -> bool:
    """ilivalidator checks no UNIQUE of a structure, and finds no two structures with a reference equal."""
    if isinstance(constraint.owner, ClassDef) and constraint.owner.kind == "structure":
        return True
    last = [path.steps[-1].attribute for path in constraint.paths]
    return any(isinstance(a.type, StructureType) and _refers(a.type, set()) for a in last if a)


def _refers(declared: Type, seen: set[ClassDef]) -> bool:
    if not isinstance(declared, StructureType) or declared.structure is None or declared.structure in seen:
        return isinstance(declared, ReferenceType)
    seen.add(declared.structure)
    return any(_refers(attribute.type, seen) for attribute in declared.structure.attributes.values())
