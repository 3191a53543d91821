"""UNIQUE constraints: global, per basket and local.

Each node gets one key from the values of the constraint's paths and from its realm, within which it must be unique:
the whole dataset, its basket, or with (LOCAL) the object that holds it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lbkconv.findings import Finding, Place
from lbkconv.interlis.constraints import rules
from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.findings import attribute_of, both, describe, findings, shown, whereabouts
from lbkconv.interlis.constraints.keys import combine, keys, subject_keys
from lbkconv.interlis.constraints.values import Value
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.model.constraints import UniqueConstraint
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.expressions import Path
from lbkconv.interlis.model.types import ReferenceType, StructureType, Type
from lbkconv.text import Text


def unique(evaluator: Evaluator, constraint: UniqueConstraint, nodes: Ints) -> Iterator[Finding]:
    """Report each node that repeats the values of an earlier one."""
    if _passed_over(constraint) and not evaluator.by_manual():
        return
    graph = evaluator.graph
    nodes = evaluator.selected([constraint.where], nodes)
    if constraint.local:
        elements = evaluator.value(constraint.local, Value.each("node", nodes))
        if not constraint.paths:
            yield from _plain_elements(evaluator, constraint.local, nodes, elements)
            return
        nodes = elements.items
        realms = elements.rows
        # Here ilivalidator too compares references whose target is not in the data.
        evaluator = replace(evaluator, manual=True)
    elif constraint.per_basket:
        realms = graph.baskets(nodes)
    else:
        realms = np.zeros(len(nodes), np.int64)
    later, first = _repeats(evaluator, constraint, nodes, realms)
    if not len(later):
        return

    # Look at the suspects again: with care, and in the order of the files, which decides who gets the finding.
    suspects = np.union1d(later, first)
    if not constraint.local:
        baskets, positions = graph.locate(nodes[suspects])
        suspects = suspects[np.lexsort((positions, baskets))]
    nodes = nodes[suspects]
    evaluator.careful = True
    later, first = _repeats(evaluator, constraint, nodes, realms[suspects])
    reported = graph.one_per_object(nodes[later])
    yield from _report(evaluator, constraint, later=nodes[later[reported]], first=nodes[first[reported]])


def _report(evaluator: Evaluator, constraint: UniqueConstraint, later: Ints, first: Ints) -> Iterator[Finding]:
    places = evaluator.graph.places(later, attribute_of(constraint.paths))
    described = describe(evaluator, constraint.paths, Value.each("node", later))
    details = []
    for values, place, other in zip(described, places, evaluator.graph.places(first), strict=True):
        details.append(both(values, _where_else(constraint, place, other)))
    return findings(evaluator, rules.UNIQUE, places, details, later)


def _where_else(constraint: UniqueConstraint, place: Place, other: Place) -> Text:
    if constraint.local:
        return Text("An earlier element of this object has the same.")
    return Text("The same is in {other}.", other=whereabouts(other, place))


def _plain_elements(evaluator: Evaluator, local: Path, nodes: Ints, elements: Value) -> Iterator[Finding]:
    """The findings of (LOCAL) on a BAG or LIST of plain values."""
    (element_keys,) = keys(evaluator, elements)
    _, firsts = np.unique(combine([elements.rows, element_keys]), return_index=True)
    repeated = np.ones(len(elements.rows), bool)
    repeated[firsts] = False
    repeats = elements.keep(repeated & (elements.halts[elements.rows] == 0))
    rows = np.unique(repeats.rows)
    details = [Text("It repeats {values}.", values=values) for values in shown(evaluator, repeats.take(rows))]
    places = evaluator.graph.places(nodes[rows], attribute_of([local]))
    return findings(evaluator, rules.UNIQUE, places, details, nodes[rows])


def _repeats(evaluator: Evaluator, constraint: UniqueConstraint, nodes: Ints, realms: Ints) -> tuple[Ints, Ints]:
    """The positions of the nodes that repeat an earlier one of their realm, and of that one."""
    subjects = Value.each("node", nodes)
    counted = np.ones(len(nodes), bool)
    columns = [realms]
    for path in constraint.paths:
        value = evaluator.value(path, subjects)
        if value.kind == "node" and (value.items < 0).any() and not evaluator.by_manual():
            value = value.keep(value.items >= 0)  # ilivalidator does not compare objects that it does not have
        column = subject_keys(evaluator, value)
        columns.append(column)
        counted &= (column > 0) & (value.halts == 0)  # A node that lacks one of the values repeats nothing.
    rows = np.flatnonzero(counted)
    _, firsts, group = np.unique(combine(columns)[rows], return_index=True, return_inverse=True)
    first = rows[firsts[group]]
    repeats = first != rows
    return rows[repeats], first[repeats]


def _passed_over(constraint: UniqueConstraint) -> bool:
    """ilivalidator checks no UNIQUE of a structure, and finds no two structures with a reference equal."""
    if isinstance(constraint.owner, ClassDef) and constraint.owner.kind == "structure":
        return True
    for path in constraint.paths:
        last = path.steps[-1].attribute
        if last and isinstance(last.type, StructureType) and _refers(last.type, seen=set()):
            return True
    return False


def _refers(declared: Type, seen: set[ClassDef]) -> bool:
    """Whether the type is a reference, or a structure that holds one at any depth."""
    if not isinstance(declared, StructureType) or declared.structure is None or declared.structure in seen:
        return isinstance(declared, ReferenceType)
    seen.add(declared.structure)
    return any(_refers(attribute.type, seen) for attribute in declared.structure.attributes.values())
