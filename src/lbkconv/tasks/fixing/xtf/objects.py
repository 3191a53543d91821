"""Applies the mends of one object to its text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from lbkconv.findings import Finding
from lbkconv.formats.xtf.names import ElementNames, Member, local
from lbkconv.interlis.dataset.mends import (
    ModelOrder,
    NewAttributeName,
    NewClassName,
    NewShape,
    NewStructureName,
    NewTarget,
    NewValue,
    Replacement,
    RespeltGeometry,
)
from lbkconv.interlis.model.definitions import ClassDef, Role
from lbkconv.interlis.model.types import StructureType
from lbkconv.tasks.fixing.changes import Change, change_for
from lbkconv.tasks.fixing.xtf.elements import Edit, Element, edited, escaped, parse, plain
from lbkconv.tasks.fixing.xtf.geometry import Mended, respelt, with_new_shape

_RESPELLINGS = (NewValue, NewTarget, RespeltGeometry)
_RENAMINGS = (NewAttributeName, NewStructureName, NewClassName)


class _Slot(NamedTuple):
    """An element that stands where an attribute belongs."""

    element: Element
    member: Member | None
    parent: Element
    owner: ClassDef


class ObjectMender:
    """Mends the objects of one transfer. It follows the model to tell the path of each element, as findings name it."""

    def __init__(self, names: ElementNames) -> None:
        self._names = names
        self._classes: dict[str, list[ClassDef]] = {}
        for cls in names.schema.classes.values():
            self._classes.setdefault(local(names.cls(cls)), []).append(cls)
        self._members: dict[ClassDef, dict[str, tuple[int, Member]]] = {}

    def mend(self, text: str, findings: list[Finding]) -> tuple[str, list[Change]]:
        """The object's new text, and what was changed in it."""
        changes = []
        for batch in _batches(findings):
            edits, made = self._batch(text, batch)
            text = edited(text, edits)
            changes += made
        return text, changes

    def _batch(self, text: str, findings: list[Finding]) -> Mended:
        root = parse(text)
        assert root is not None, "the object was found whole"
        slots: dict[str, list[_Slot]] = {}
        cls = self._names.schema.classes.get(findings[0].class_name or "")
        if cls:
            self._collect(root, cls, "", slots)
        edits: list[Edit] = []
        changes: list[Change] = []
        by_text: dict[str, dict[str, list[_Slot]]] = {}
        for same in _alike(findings):
            path = same[0].attribute or ""
            mend = same[0].mend
            concerned = slots.get(path, [])
            # A long list may have another mend for each member, which must not go through all the others.
            if isinstance(mend, NewValue | NewTarget):
                if path not in by_text:
                    by_text[path] = _by_text(concerned)
                concerned = by_text[path].get(mend.old, [])
            new_edits, made = self._apply(same, root, concerned)
            edits += new_edits
            changes += made
        return edits, changes

    def _members_of(self, cls: ClassDef) -> dict[str, tuple[int, Member]]:
        """The members by the name of their element, each with its rank."""
        if cls not in self._members:
            self._members[cls] = {local(key): ranked for key, ranked in self._names.members(cls).items()}
        return self._members[cls]

    def _collect(self, parent: Element, cls: ClassDef, prefix: str, slots: dict[str, list[_Slot]]) -> None:
        """Add the elements in an object or a structure to `slots`, by their paths."""
        members = self._members_of(cls)
        for element in parent.children:
            _, member = members.get(element.name, (0, None))
            path = prefix + (member.name if member else element.name)
            slots.setdefault(path, []).append(_Slot(element, member, parent, cls))
            if member and element.children:
                for inner, structure in self._structures(element, member):
                    self._collect(inner, structure, path + ".", slots)

    def _structures(self, element: Element, member: Member) -> Iterator[tuple[Element, ClassDef]]:
        """The structure elements in an attribute, each with its class."""
        if isinstance(member, Role):
            declared: ClassDef | None = member.association
            holders = element.children
        elif isinstance(member.type, StructureType):
            declared = member.type.structure
            holders = element.children
        else:
            declared = getattr(member.type, "line_attributes", None)
            wrappers = [each for each in element.descendants() if each.name == "LINEATTR"] if declared else []
            holders = [child for wrapper in wrappers for child in wrapper.children]
        for holder in holders:
            namesakes = self._classes.get(holder.name, [])
            fitting = [cls for cls in namesakes if declared is None or cls.extends(declared)] or namesakes
            if fitting:
                yield holder, fitting[0]

    def _apply(self, findings: list[Finding], root: Element, slots: list[_Slot]) -> Mended:
        """Apply one mend. `slots` are the elements at its findings' path."""
        finding = findings[0]
        mend = finding.mend
        if isinstance(mend, Replacement):
            places = _replacements(mend, root, slots)
            # Objects that share a TID share their findings, so there may be more findings than places.
            reported = (findings + [finding] * len(places))[: len(places)]
            edits = [edit for place in places for edit in place]
            return edits, [change_for(each, mend.old, mend.new) for each in reported]
        if isinstance(mend, ModelOrder):
            parents = {slot.parent: slot.owner for slot in slots}
            results = [self._sorted(parent, owner, finding) for parent, owner in parents.items()]
        elif isinstance(mend, RespeltGeometry):
            results = [respelt(slot.element, finding, mend.vertex, self._names) for slot in slots]
        else:
            results = [with_new_shape(slot.element, finding) for slot in slots]
        return [edit for edits, _ in results for edit in edits], [change for _, made in results for change in made]

    def _sorted(self, parent: Element, cls: ClassDef, finding: Finding) -> Mended:
        """Sort the attributes among their own places. Indentation, comments and unknown elements stay put."""
        members = self._members_of(cls)
        old = [element for element in parent.children if element.name in members]
        new = sorted(old, key=lambda element: members[element.name][0])
        moved = [(place, element) for place, element in zip(old, new, strict=True) if place is not element]
        if not moved:
            return [], []
        edits = [Edit(place.start, place.end, element.text[element.start : element.end]) for place, element in moved]
        before = ", ".join(dict.fromkeys(place.name for place, _ in moved))
        after = ", ".join(dict.fromkeys(element.name for _, element in moved))
        return edits, [change_for(finding, before, after)]


def _batches(findings: list[Finding]) -> Iterator[list[Finding]]:
    """The findings in groups whose edits cannot overlap. The object is parsed anew for each."""
    respellings = [finding for finding in findings if isinstance(finding.mend, _RESPELLINGS)]
    if respellings:
        yield respellings
    # Findings name places as they were written, so what lies within an element is mended before it is renamed.
    inner_first = sorted(findings, key=lambda finding: -(finding.attribute or "").count("."))
    for kinds in (NewShape, _RENAMINGS, ModelOrder):
        yield from _alike([finding for finding in inner_first if isinstance(finding.mend, kinds)])


def _alike(findings: list[Finding]) -> list[list[Finding]]:
    """The findings by attribute and mend. The elements of a list may have the same one, which mends them all."""
    groups: dict[object, list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.attribute, finding.mend), []).append(finding)
    return list(groups.values())


def _by_text(slots: list[_Slot]) -> dict[str, list[_Slot]]:
    """The slots under their value, and under the target of each reference in them."""
    found: dict[str, list[_Slot]] = {}
    for slot in slots:
        texts = set() if slot.element.children else {slot.element.value}
        for element in (slot.element, *slot.element.descendants()):
            reference = element.xml_attribute("REF")
            if reference:
                texts.add(xml_attribute_value(reference))
        for text in texts:
            found.setdefault(text, []).append(slot)
    return found


def _replacements(mend: Replacement, root: Element, slots: list[_Slot]) -> list[list[Edit]]:
    """The edits for each place that has the old text."""
    if isinstance(mend, NewClassName):
        return [root.with_name(mend.new)] if root.name == mend.old else []
    if isinstance(mend, NewAttributeName):
        # Of two slips for one attribute, the second would give it twice.
        free = [slot for slot in slots if all(sibling.name != mend.new for sibling in slot.parent.children)]
        return [slot.element.with_name(mend.new) for slot in free if slot.member is None]
    if isinstance(mend, NewStructureName):
        elements = [child for slot in slots for child in slot.element.children]
        return [element.with_name(mend.new) for element in elements if element.name == mend.old]
    if isinstance(mend, NewTarget):
        return [[edit] for slot in slots for edit in _new_targets(slot.element, mend)]
    fitting = [slot for slot in slots if not slot.element.children and slot.element.value == mend.old]
    # In a list of different structures, one name may stand for a number here and for a text there.
    if len({slot.member for slot in fitting}) > 1:
        return []
    return [[slot.element.with_value(mend.new)] for slot in fitting]


def _new_targets(attribute: Element, mend: NewTarget) -> Iterator[Edit]:
    """A code's finding names the attribute, and the reference stands in a structure within that."""
    for element in (attribute, *attribute.descendants()):
        reference = element.xml_attribute("REF")
        if reference and xml_attribute_value(reference) == mend.old:
            yield Edit(*reference.span("value"), escaped(mend.new))


def xml_attribute_value(found: re.Match[str]) -> str:
    """XML reads a line break or a tab between quotes as a blank."""
    raw = found["value"]
    if raw.isprintable() and "&" not in raw:
        return raw
    return plain(re.sub("\r\n|[\r\n\t]", " ", raw))
