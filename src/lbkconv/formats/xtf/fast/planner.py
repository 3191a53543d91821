"""Decides which objects get a plan: a pattern with which the fast route reads them.

The idea: a large transfer is written by a program, which spells all objects of a class alike. So the planner
watches the plain route, and once that has read enough objects of one sort, it has a pattern built for the rest.

A sort is usually a class. But an export that misnames or misplaces an attribute does so in every object. Such a
layout (the names of the object's elements, in their order) is a sort of its own, and its plan repeats the findings
that the plain route gave for the sample. This relies on those findings following from the layout alone, never from
a value.

A missing plan only costs time: what no pattern matches takes the plain route.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from lbkconv.findings import Finding
from lbkconv.formats.xtf import rules
from lbkconv.formats.xtf.fast.patterns import NoPattern, Patterns
from lbkconv.formats.xtf.fast.scan import Plans
from lbkconv.formats.xtf.names import ElementNames, local
from lbkconv.formats.xtf.plain.nodes import Node, Prefixes
from lbkconv.formats.xtf.plain.objects import Cells
from lbkconv.interlis.dataset.table import UNREADABLE
from lbkconv.interlis.model.definitions import ClassDef

WORTH_A_PLAN = 40
"""Compiling a pattern costs about as much as reading this many objects by the plain route."""
_MOST_PLANS_PER_CLASS = 12
_MOST_SORTS = 10_000
"""A file of ever new layouts must not fill the memory with counters."""
_FOLLOW_FROM_LAYOUT = {rules.UNKNOWN_ATTRIBUTE.id, rules.ORDER.id}

Layout = tuple[str, ...]
"""The names of an object's elements, in their order."""


class Sort(NamedTuple):
    """What all objects of one plan have in common."""

    cls: ClassDef
    faults: tuple[Finding, ...]
    """One per mark of the plan."""
    cells: dict[str, str]
    """The marks of unreadable values, for the attributes that the layout misnames."""


class Planner:
    """The plans for one schema and one set of namespace prefixes. A plan's number is its index in `sorts`."""

    def __init__(self, names: ElementNames, prefixes: Prefixes) -> None:
        self.names = names
        self.prefixes = list(prefixes)
        self.plans: Plans = {}
        self.sorts: list[Sort] = []
        self._patterns = Patterns(names, prefixes)
        self._seen: Counter[tuple[ClassDef, Layout | None]] = Counter()

    def observe(self, node: Node, cls: ClassDef, cells: Cells, faults: list[Finding]) -> None:
        """Count an object that the plain route has read, and plan for its sort when that becomes worth it."""
        from_layout = [fault.rule in _FOLLOW_FROM_LAYOUT for fault in faults]
        if not any(from_layout):
            layout = None
        elif all(from_layout):
            layout = tuple(child.name for child in node.children)
        else:
            return  # with other faults too, it is no sample of its layout
        if len(self._seen) < _MOST_SORTS or (cls, layout) in self._seen:
            self._seen[cls, layout] += 1
        if self._seen[cls, layout] != WORTH_A_PLAN:
            return

        if layout is None:
            self._add_plan(Sort(cls, faults=(), cells={}), layout=None, marked=[])
            return
        marked = _faulty_elements(layout, faults)
        if marked is not None:
            unreadable = {key: value for key, value in cells.items() if key.endswith(UNREADABLE)}
            self._add_plan(Sort(cls, tuple(faults), unreadable), layout, marked)

    def _add_plan(self, sort: Sort, layout: Layout | None, marked: list[int]) -> None:
        """Add a plan for the sort, unless it has no plain spelling or its class has too many layouts."""
        try:
            tag = self._patterns.spell(self.names.cls(sort.cls)).encode()
            earlier = self.plans.get(tag, ())
            if layout and len(earlier) >= _MOST_PLANS_PER_CLASS:
                return
            plan = self._patterns.plan(len(self.sorts), sort.cls, layout, marked)
        except NoPattern:
            return
        # A new dict, because a thread may be sending the old one to a worker.
        self.plans = self.plans | {tag: (*earlier, plan)}
        self.sorts.append(sort)


def _faulty_elements(layout: Layout, faults: list[Finding]) -> list[int] | None:
    """For each fault, the index of its element in the layout. None if the layout alone does not explain them all."""
    names = [local(name) for name in layout]
    if len(set(names)) < len(names):
        return None
    indexes = []
    for fault in faults:
        if fault.attribute is None or fault.attribute not in names:
            return None
        indexes.append(names.index(fault.attribute))
    return indexes
