"""Decides which objects get a plan: a pattern with which the fast route reads them.

The idea: a large transfer is written by a program, which spells all objects of a class alike. So the planner
watches the plain route, and once that has read enough objects of one sort, it has a pattern built for the rest.
It also looks at what a scan has left over, before the plain route gets to it. That shows which classes are about to
come in bulk, and which liberties of XML the file takes.

A sort is usually a class. But an export that misnames or misplaces an attribute does so in every object. Such a
layout (the names of the object's elements, in their order) is a sort of its own, and its plan repeats the findings
that the plain route gave for the sample. This relies on those findings following from the layout alone, never from
a value. The objects of an unknown class are a sort too, within one basket.

A missing plan only costs time: what no pattern matches takes the plain route.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from lbkconv.findings import Finding
from lbkconv.formats.xtf import rules
from lbkconv.formats.xtf.fast.cuts import object_starts
from lbkconv.formats.xtf.fast.patterns import Extensions, NoPattern, Patterns, own_structure
from lbkconv.formats.xtf.fast.scan import Plans, ScanPlan
from lbkconv.formats.xtf.fast.spelling import Spelling, spelling_of
from lbkconv.formats.xtf.names import ElementNames, local, namespace
from lbkconv.formats.xtf.plain.nodes import Node, Prefixes
from lbkconv.formats.xtf.plain.objects import Cells
from lbkconv.interlis.dataset.table import UNREADABLE
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.interlis.model.types import StructureType
from lbkconv.interlis.model.xml_names import NS_23

WORTH_A_PLAN = 40
"""Compiling a pattern costs about as much as reading this many objects by the plain route."""
_USUAL_BYTES = 2500
"""A larger object counts as several."""
_SAMPLES = 10
_SAMPLE_BYTES = 4000
_CLOSE_SAMPLE_BYTES = 100_000
_EAGER_LOOKS = 16
_TAG = re.compile(rb"<([^ \t\n/<>]*)")
_MOST_PLANS_PER_CLASS = 12
_MOST_UNKNOWN_PLANS = 100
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
    models: set[str]
    """Those of its extended structures. The basket's model must know them."""


class UnknownSort(NamedTuple):
    """The objects of one unknown name in one basket."""

    basket: int
    """How many baskets have started, that one included."""
    fault: Finding | None
    """Each of them has it. There is none in a basket that is not read at all."""


class Planner:
    """The plans for one schema and one set of namespace prefixes. A plan's number is its index in `sorts`."""

    def __init__(self, names: ElementNames, prefixes: Prefixes) -> None:
        self.names = names
        self.prefixes = list(prefixes)
        self.plans: Plans = {}
        """It is replaced, never changed, because a thread may be sending it to a worker."""
        self.sorts: list[Sort | UnknownSort] = []
        self._extensions: Extensions = {}
        self._patterns = Patterns(names, prefixes, Spelling.PLAIN, self._extensions)
        self._seen: Counter[tuple[ClassDef, Layout | None]] = Counter()
        self._seen_unknown: Counter[str] = Counter()
        self._looks = 0
        self._unknown_tags: set[bytes] = set()
        self._planned: dict[ClassDef, ScanPlan | None] = {}
        """Each class's plan for the model's order; None if it has no plain spelling."""
        self._outdated: set[ClassDef] = set()
        """The classes with an extended structure that their plan lacks."""

    def look_ahead(self, gaps: Sequence[bytes], allowed: Collection[ClassDef]) -> None:
        """Plan for the classes that abound in the `gaps` of a scan, in the spelling that they have there."""
        objects = list(_objects_in(gaps))
        weights: Counter[bytes] = Counter()
        for tag, text in objects:
            weights[tag] += max(1, len(text) // _USUAL_BYTES)
        if weights.total() < WORTH_A_PLAN:
            return
        # Where no pattern helps, ever new samples would only add to the cost of the plain route.
        self._looks += 1
        if self._looks <= _EAGER_LOOKS or self._looks % _EAGER_LOOKS == 0:
            self._allow(spelling_of(self._samples(objects)))
        for cls in allowed:
            with suppress(NoPattern):
                if cls not in self._planned and weights[self._tag(self.names.cls(cls))] >= WORTH_A_PLAN:
                    self._plan_class(cls)

    def _samples(self, objects: list[tuple[bytes, bytes]]) -> list[bytes]:
        """The start of a few objects. One that a plan has refused is looked at more closely."""
        samples = []
        for tag, text in objects[:: 1 + len(objects) // _SAMPLES]:
            size = _CLOSE_SAMPLE_BYTES if tag in self.plans else _SAMPLE_BYTES
            samples.append(text[:size].partition(b"</" + tag + b">")[0])
        return samples

    def _allow(self, spelling: Spelling) -> None:
        """Start anew if the spelling has liberties that the plans lack."""
        if spelling in self._patterns.spelling:
            return
        self._patterns = Patterns(self.names, self.prefixes, spelling | self._patterns.spelling, self._extensions)
        self.plans = {}
        self._planned.clear()
        self._seen.clear()
        self._seen_unknown.clear()

    def observe(self, node: Node, cls: ClassDef, cells: Cells, faults: list[Finding]) -> None:
        """Count an object that the plain route has read, and plan for its sort when that becomes worth it."""
        if node.text and node.children:
            self._allow(Spelling.INDENTED)
        from_layout = [fault.rule in _FOLLOW_FROM_LAYOUT for fault in faults]
        if not any(from_layout):
            self._observe_class(cls, cells)
        elif all(from_layout):  # with other faults too, it is no sample of its layout
            self._observe_layout(node, cls, cells, faults)

    def _observe_class(self, cls: ClassDef, cells: Cells) -> None:
        for attribute, structure in _extended_structures(cls, cells):
            known = self._extensions.setdefault(attribute, [])
            if structure not in known and len(known) < _MOST_PLANS_PER_CLASS:
                known.append(structure)
                self._outdated.update(self._planned)
        if cls in self._planned and cls not in self._outdated:
            return
        self._seen[cls, None] += 1
        if self._seen[cls, None] >= WORTH_A_PLAN:
            self._plan_class(cls)

    def _observe_layout(self, node: Node, cls: ClassDef, cells: Cells, faults: list[Finding]) -> None:
        layout = tuple(child.name for child in node.children)
        if len(self._seen) < _MOST_SORTS or (cls, layout) in self._seen:
            self._seen[cls, layout] += 1
        if self._seen[cls, layout] != WORTH_A_PLAN:
            return
        marked = _faulty_elements(layout, faults)
        if marked is None:
            return
        unreadable = {key: value for key, value in cells.items() if key.endswith(UNREADABLE)}
        with suppress(NoPattern):
            tag = self._tag(self.names.cls(cls))
            if len(self.plans.get(tag, ())) < _MOST_PLANS_PER_CLASS:
                plan = self._patterns.plan(len(self.sorts), cls, layout, marked)
                self._add(tag, plan, Sort(cls, tuple(faults), unreadable, self._patterns.models))

    def _plan_class(self, cls: ClassDef) -> None:
        """Make or renew the plan for objects with any members in the model's order."""
        earlier = self._planned.get(cls)
        self._planned[cls] = None
        self._outdated.discard(cls)
        self._seen[cls, None] = 0
        with suppress(NoPattern):
            tag = self._tag(self.names.cls(cls))
            plan = self._patterns.plan(len(self.sorts), cls)
            self._planned[cls] = plan
            self._add(tag, plan, Sort(cls, faults=(), cells={}, models=self._patterns.models), earlier)

    def observe_unknown(self, node: Node, sort: UnknownSort) -> None:
        """Count an object that is not read, and plan to pass over its like when that becomes worth it."""
        if self.names.version == "2.3" and namespace(node.name) != NS_23:
            return  # it may have a finding for its namespace too
        if len(self._seen_unknown) < _MOST_SORTS or node.name in self._seen_unknown:
            self._seen_unknown[node.name] += 1
        if self._seen_unknown[node.name] != WORTH_A_PLAN or len(self._unknown_tags) >= _MOST_UNKNOWN_PLANS:
            return
        with suppress(NoPattern):
            tag = self._tag(node.name)
            plan = self._patterns.plan_for_unknown(len(self.sorts), node.name)
            # Any other plan for this tag is from a basket that knew the class, and would be refused in this one.
            self.plans = self.plans | {tag: (plan, *self.plans.get(tag, ()))}
            self.sorts.append(sort)
            self._unknown_tags.add(tag)

    def leave_basket(self) -> None:
        """Drop the plans for unknown objects, which the next basket may know."""
        for tag in self._unknown_tags.intersection(self.plans):
            known = tuple(plan for plan in self.plans[tag] if isinstance(self.sorts[plan.number], Sort))
            self.plans = {each: plans for each, plans in (self.plans | {tag: known}).items() if plans}
        self._unknown_tags.clear()
        self._seen_unknown.clear()

    def _tag(self, name: str) -> bytes:
        return self._patterns.spell(name).encode()

    def _add(self, tag: bytes, plan: ScanPlan, sort: Sort, replaced: ScanPlan | None = None) -> None:
        others = [each for each in self.plans.get(tag, ()) if each is not replaced]
        self.plans = self.plans | {tag: (*others, plan)}
        self.sorts.append(sort)


def _objects_in(gaps: Sequence[bytes]) -> Iterator[tuple[bytes, bytes]]:
    """The tag of each object that seems to start in the gaps, and the text from there to the next one."""
    for gap in gaps:
        for start, end in pairwise([*object_starts(gap), len(gap)]):
            if tag := _TAG.match(gap, start):
                yield tag[1], gap[start:end]


def _extended_structures(cls: ClassDef, cells: Cells) -> Iterator[tuple[Attribute, ClassDef]]:
    """Each element in the cells, at any depth, that is not of its attribute's own structure."""
    for key, elements in cells.items():
        attribute = cls.attributes.get(key) if isinstance(elements, list) else None
        if attribute is None or not isinstance(attribute.type, StructureType):
            continue
        own = own_structure(attribute.type)
        for element in elements:
            if element.cls is not own:
                yield attribute, element.cls
            yield from _extended_structures(element.cls, element.cells)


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
