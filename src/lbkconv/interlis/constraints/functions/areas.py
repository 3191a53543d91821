"""areAreas and its variants: whether surfaces lie side by side as those of an AREA do."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.checks.geometry.areas import area_fit
from lbkconv.interlis.checks.geometry.manner import Manner, manner_of
from lbkconv.interlis.constraints import rules
from lbkconv.interlis.constraints.evaluator import Clash, Evaluator
from lbkconv.interlis.constraints.functions.arguments import first_halts, objects_of, reach
from lbkconv.interlis.constraints.values import Value, groups
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.model.types import LineType
from lbkconv.text import Text

_NO_SURFACE = Text(
    "areAreas is given a structure or another value that is no surface, and ilivalidator then fails the constraint "
    "whatever the geometry. The model must name the surface itself: tell its publisher."
)


def are_areas(evaluator: Evaluator, subjects: Value, objects: Value, bag: Value, attribute: Value) -> Value:
    """For each subject, whether the surfaces at `objects -> bag -> attribute` form areas. Clashes are noted."""
    objects = objects_of(evaluator, objects)
    halts = first_halts(objects, bag, attribute)
    for path in (bag, attribute):
        if path.kind != "text" and len(path.rows):  # a value stands where the name of an attribute belongs
            return _refused(evaluator, halts, path.counts() > 0)
    # Each object is a subject of its own here, so that a fault can name the object that holds the surface.
    holders = Value.each("node", objects.items)
    elements = reach(evaluator, holders, bag.take(objects.rows))
    surfaces = reach(evaluator, elements, attribute.take(objects.rows))
    if not isinstance(surfaces.type, LineType) or surfaces.type.kind == "POLYLINE":
        given = np.zeros(subjects.size, bool)
        given[objects.rows[surfaces.rows]] = True
        if objects.shared and given.any():
            given[:] = True
        return _refused(evaluator, halts, given)

    context = evaluator.graph.context
    manner = _manner(context, surfaces.type)
    true = np.ones(subjects.size, bool)
    for subject, at in groups(objects.rows[surfaces.rows]):
        single_surface = len(at) < 2 and surfaces.items.parts[at[0]] < 2
        if single_surface and not manner.relaxed:
            continue
        nodes = objects.items[surfaces.rows[at]]
        caller = None if objects.shared or subjects.kind != "node" else int(subjects.items[subject])
        fit = area_fit(surfaces.pick(at), surfaces.type, manner)
        if fit.faults and objects.shared:
            true[:] = False
        elif fit.faults:
            true[subject] = False
        for fault in fit.faults:
            evaluator.clashes.append(Clash(tuple(nodes[list(fault.rows)].tolist()), fault.position, caller))
        for gap in fit.gaps:
            (place,) = evaluator.graph.places(nodes[[gap.rows[0]]], None, np.array([gap.position]))
            evaluator.arc_gaps[place] = None
        if manner.relaxed and not fit.complete and not fit.faults:
            evaluator.halt(rules.NOT_CHECKED, Text("A surface is malformed, and its own check is switched off."))
    return replace(Value.each("truth", true), halts=halts)


def _refused(evaluator: Evaluator, halts: Ints, wrong: Bools) -> Value:
    """Halt the subjects that gave the function something else than surfaces. The others gave it nothing."""
    if wrong.any():
        halts = np.where(wrong & (halts == 0), evaluator.halt(rules.NOT_COMPUTABLE, _NO_SURFACE), halts)
    return replace(Value.each("truth", np.ones(len(halts), bool)), halts=halts)


def _manner(context: Context, declared: LineType) -> Manner:
    """A path's value does not tell its attribute, so it is relaxed if any attribute of its type is."""
    relaxed = any(
        manner_of(context.options, scope, attribute).relaxed
        for scope in context.scopes
        for attribute in scope.table.cls.attributes.values()
        if attribute.type is declared
    )
    return Manner(rounding=context.options.rounding, relaxed=relaxed)
