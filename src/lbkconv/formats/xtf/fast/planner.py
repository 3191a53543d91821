"""Makes a plan for the fast route once the plain route has met enough objects of one sort."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from lbkconv.findings import Finding
from lbkconv.formats.xtf import rules
from lbkconv.formats.xtf.fast.patterns import NoPattern, Patterns
from lbkconv.formats.xtf.fast.scan import Plans
from lbkconv.formats.xtf.names import Names, local
from lbkconv.formats.xtf.plain.nodes import Node, Prefixes
from lbkconv.formats.xtf.plain.objects import Cells
from lbkconv.interlis.dataset.table import UNREADABLE
from lbkconv.interlis.model.definitions import ClassDef

WORTH_A_PLAN = 40
"""Compiling a pattern costs about as much as reading this many objects by the plain route."""
_MOST_PLANS_PER_CLASS = 12
_MOST_SORTS = 10_000
_FOLLOW_FROM_LAYOUT = {rules.UNKNOWN_ATTRIBUTE.id, rules.ORDER.id}

Layout = tuple[str, ...]


class Sort(NamedTuple):
    """What all objects of one plan have in common."""

    cls: ClassDef
    faults: tuple[Finding, ...]
    """One per mark of the plan."""
    cells: dict[str, str]


class Planner:
    """Plans hold for one schema and one set of namespace prefixes.

    An export that misnames or misplaces an attribute does so in every object. Such a layout gets a plan of its own,
    which repeats the findings that the plain route gave for it.
    """

    def __init__(self, names: Names, prefixes: Prefixes) -> None:
        self.names = names
        self.prefixes = list(prefixes)
        self.plans: Plans = {}
        self.sorts: list[Sort] = []
        self._patterns = Patterns(names, prefixes)
        self._seen: Counter[tuple[ClassDef, Layout | None]] = Counter()

    def observe(self, node: Node, cls: ClassDef, cells: Cells, faults: list[Finding]) -> None:
        of_layout = [fault.rule in _FOLLOW_FROM_LAYOUT for fault in faults]
        if any(of_layout) and not all(of_layout):
            return
        layout = tuple(child.name for child in node.children) if any(of_layout) else None
        if len(self._seen) < _MOST_SORTS or (cls, layout) in self._seen:
            self._seen[cls, layout] += 1
        if self._seen[cls, layout] != WORTH_A_PLAN:
            return
        marked = [] if layout is None else _marks(layout, faults)
        if marked is None:
            return
        try:
            tag = self._patterns.spell(self.names.cls(cls)).encode()
            if layout and len(self.plans.get(tag, ())) >= _MOST_PLANS_PER_CLASS:
                return
            plan = self._patterns.plan(len(self.sorts), cls, layout, marked)
        except NoPattern:
            return
        self.plans = self.plans | {tag: (*self.plans.get(tag, ()), plan)}
        meant = {key: value for key, value in cells.items() if key.endswith(UNREADABLE)}
        self.sorts.append(Sort(cls, tuple(faults), meant) if layout else Sort(cls, (), {}))


def _marks(layout: Layout, faults: list[Finding]) -> list[int] | None:
    """Which element each fault is about, if the layout alone explains them all."""
    names = [local(name) for name in layout]
    if len(set(names)) < len(names) or any(fault.attribute not in names for fault in faults):
        return None
    return [names.index(fault.attribute or "") for fault in faults]
