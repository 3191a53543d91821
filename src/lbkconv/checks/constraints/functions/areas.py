"""areAreas and its variants: whether surfaces lie side by side as those of an AREA do."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lbkconv.checks.constraints.evaluator import Clash, Evaluator
from lbkconv.checks.constraints.functions.arguments import first_halts, objects_of, reach
from lbkconv.checks.constraints.values import Unsupported, Value, groups
from lbkconv.checks.geometry.areas import area_faults
from lbkconv.model.types import LineType
from lbkconv.text import Text


def are_areas(evaluator: Evaluator, subjects: Value, objects: Value, bag: Value, attribute: Value) -> Value:
    objects = objects_of(evaluator, objects)
    # Each object is a subject of its own here, so that a fault can name the object that holds the surface.
    holders = Value.each("node", objects.items)
    surfaces = reach(evaluator, reach(evaluator, holders, bag.take(objects.rows)), attribute.take(objects.rows))
    true = np.ones(subjects.size, bool)
    for subject, at in groups(objects.rows[surfaces.rows]):
        if not isinstance(surfaces.type, LineType) or surfaces.type.kind == "POLYLINE":
            raise Unsupported(Text("The attribute that it names is no surface."))
        if len(at) < 2 and surfaces.items.parts[at[0]] < 2:
            continue
        nodes = objects.items[surfaces.rows[at]]
        caller = None if objects.shared or subjects.kind != "node" else int(subjects.items[subject])
        for fault in area_faults(surfaces.pick(at), surfaces.type):
            true[slice(None) if objects.shared else subject] = False
            involved = tuple(nodes[sorted(fault.rows)].tolist())
            evaluator.clashes.append(Clash(involved, fault.position, caller))
    return replace(Value.each("truth", true), halts=first_halts(objects, bag, attribute))
