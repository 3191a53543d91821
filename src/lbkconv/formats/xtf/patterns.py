"""The regular expression for the plain spelling of a class's objects."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from lbkconv.formats.xtf.names import Member, Names, local, namespace
from lbkconv.formats.xtf.nodes import Prefixes
from lbkconv.formats.xtf.scan import MarkSlot, Plan, Slot, StructureSlot, TextSlot
from lbkconv.formats.xtf.scan_geometry import GeometrySlot
from lbkconv.formats.xtf.shapes import ELEMENTS
from lbkconv.graph.geometry import kind_of
from lbkconv.graph.table import BID, ORDER_POS, TID
from lbkconv.model.definitions import Attribute, ClassDef, Role
from lbkconv.model.types import BlackboxType, CoordType, LineType, OidType, ReferenceType, StructureType

_SPACE = r"[ \t\n]*"
_XML_VALUE = r'[^"<&\t\n]+'
# Of these characters, `float` takes exactly the spellings that INTERLIS does.
_NUMBER = "[-+.0-9eE]+"
_NUMBER_OR_MISSPELT = "[-+.0-9eE,']+"
_MOST_NESTING = 4
_MOST_CHARACTERS = 60_000


class NoPattern(Exception):
    """This cannot be spelt plainly here, so objects that have it take the plain route."""


class Patterns:
    """Each method gives a pattern, and adds a slot for each of its groups. Without `slots`, nothing is captured."""

    def __init__(self, names: Names, prefixes: Prefixes) -> None:
        self._names = names
        self._is_24 = names.version == "2.4"
        self._bound = dict(prefixes)
        self._budget = 0

    def spell(self, name: str, *, attribute: bool = False) -> str:
        uri = namespace(name)
        if not uri:
            return name
        if not attribute and self._bound.get(None) == uri:
            return local(name)
        for prefix, bound in self._bound.items():
            if prefix and bound == uri:
                return f"{prefix}:{local(name)}"
        raise NoPattern

    def plan(self, number: int, cls: ClassDef, layout: Sequence[str] | None = None, marked: Iterable[int] = ()) -> Plan:
        """For any members in the model's order, or for exactly the elements named in `layout`."""
        slots: list[Slot] = []
        self._budget = _MOST_CHARACTERS
        tid = self._xml_attribute("TID", TID, slots)
        body = self._members(cls, slots, 0) if layout is None else self._layout(cls, layout, set(marked), slots)
        source = self._element(self._names.cls(cls), body, _optional(tid), may_be_empty=layout is None)
        marks = tuple(group for group, slot in enumerate(slots, 1) if isinstance(slot, MarkSlot))
        return Plan(number, re.compile(source.encode()), tuple(slots), marks)

    def _element(self, name: str, body: str, attributes: str = "", *, may_be_empty: bool = False) -> str:
        tag = re.escape(self.spell(name))
        if may_be_empty:
            return f"<{tag}{attributes}(?:>{_SPACE}{body}</{tag}>| ?/>)"
        return f"<{tag}{attributes}>{_SPACE}{body}</{tag}>"

    def _xml_attribute(self, name: str, key: str, slots: list[Slot] | None) -> str:
        spelt = re.escape(self.spell(self._names.xml_attribute(name), attribute=True))
        return f' {spelt}="{_capture(_XML_VALUE, TextSlot(key), slots)}"'

    def _layout(self, cls: ClassDef, layout: Sequence[str], marked: set[int], slots: list[Slot]) -> str:
        members, source = self._names.members(cls), ""
        for number, name in enumerate(layout):
            source += _capture("", MarkSlot(str(number)), slots) if number in marked else ""
            if known := members.get(self._names.key(name)):
                source += self._member(known[1], slots, 0)
            else:
                # Captured only to have its characters checked: the key "" is no column.
                tag = re.escape(self.spell(name))
                source += f"<{tag}>{_capture('[^<]+', TextSlot(''), slots)}</{tag}>{_SPACE}"
        return source

    def _members(self, cls: ClassDef, slots: list[Slot] | None, depth: int) -> str:
        source = ""
        for member in self._names.schema.members(cls).values():
            own: list[Slot] | None = None if slots is None else []
            try:
                source += _optional(self._member(member, own, depth))
            except NoPattern:
                continue
            if slots is not None and own:
                slots += own
        return source

    def _member(self, member: Member, slots: list[Slot] | None, depth: int) -> str:
        self._budget -= 4 * len(member.name) + 40
        if self._budget < 0:
            raise NoPattern
        tag = re.escape(self.spell(self._names.member(member)))
        if isinstance(member, Role):
            return self._reference(member.name, tag, slots)
        declared = member.type
        if isinstance(declared, StructureType):
            return self._structures(member, declared, tag, slots, depth)
        if member.collection or isinstance(declared, BlackboxType):
            raise NoPattern
        if isinstance(declared, ReferenceType):
            return self._reference(member.name, tag, slots)
        if isinstance(declared, OidType) and not self._is_24:
            return f"<{tag}{self._xml_attribute('OID', member.name, slots)}{_empty_end(tag)}"
        if isinstance(declared, CoordType | LineType):
            value = _SPACE + self._geometry(member.name, declared, slots, _NUMBER if depth else _NUMBER_OR_MISSPELT)
        else:
            value = _capture("[^<]*", TextSlot(member.name), slots)
        return f"<{tag}(?:>{value}</{tag}>| ?/>){_SPACE}"

    def _reference(self, name: str, tag: str, slots: list[Slot] | None) -> str:
        attributes = self._xml_attribute("REF", name, slots)
        attributes += "".join(_optional(self._xml_attribute(key[1:], name + key, slots)) for key in (BID, ORDER_POS))
        return f"<{tag}{attributes}{_empty_end(tag)}"

    def _structures(
        self, attribute: Attribute, declared: StructureType, tag: str, slots: list[Slot] | None, depth: int
    ) -> str:
        cls = declared.structure
        if cls is None or cls.abstract or cls.kind == "class" or declared.restrictions or depth >= _MOST_NESTING:
            raise NoPattern
        name, budget = self._names.cls(cls), self._budget
        # With the same budget both times, the two patterns leave out the same members.
        element = self._element(name, self._members(cls, None, depth + 1), may_be_empty=True) + _SPACE
        repeated = "+" if attribute.collection else ""
        if self._is_24:
            source = f"(?:<{tag}>{_SPACE}{element}</{tag}>{_SPACE}){repeated}"
        else:
            source = f"<{tag}>{_SPACE}(?:{element}){repeated}</{tag}>{_SPACE}"
        if slots is None:
            return source
        inner: list[Slot] = []
        self._budget = budget
        capturing = self._element(name, self._members(cls, inner, depth + 1), may_be_empty=True)
        if self.spell(name) == self.spell(self._names.member(attribute)):
            raise NoPattern  # the search for the element would stop at the attribute's own tag
        slot = StructureSlot(attribute.name, cls.qualified_name, re.compile(capturing.encode()), tuple(inner))
        return _capture(source, slot, slots)

    def _geometry(self, key: str, declared: CoordType | LineType, slots: list[Slot] | None, number: str) -> str:
        vertex = declared if isinstance(declared, CoordType) else declared.vertex
        if vertex is None or not vertex.axes:
            raise NoPattern
        axes = ["C1", "C2", "C3"] if len(vertex.axes) > 1 else ["C1"]
        names = {name: name for name in (*axes, "A1", "A2", "R", "ARC", *ELEMENTS.values())}
        names |= {name: name if self._is_24 else "BOUNDARY" for name in ("EXTERIOR", "INTERIOR")}
        tags = {name: self.spell(self._names.geometry(element)) for name, element in names.items()}

        def wrap(name: str, body: str) -> str:
            return self._element(self._names.geometry(names.get(name, name)), body) + _SPACE

        def numbers(*names: str) -> str:
            return "".join(f"<{re.escape(tags[n])}>{number}</{re.escape(tags[n])}>{_SPACE}" for n in names)

        kind = kind_of(declared)
        # A missing or surplus height is for the checks to judge.
        position = numbers(*axes[:2]) + _optional(numbers(*axes[2:]))
        source = wrap("COORD", position)
        if kind != "point":
            arc = wrap("ARC", position + numbers("A1", "A2") + _optional(numbers("R")))
            source = wrap("POLYLINE", f"(?:{source}|{arc})+")
        if kind == "surface" and self._is_24:
            source = wrap("SURFACE", f"{wrap('EXTERIOR', source)}(?:{wrap('INTERIOR', source)})*")
        elif kind == "surface":
            source = wrap("SURFACE", f"(?:{wrap('BOUNDARY', f'(?:{source})+')})+")
        if declared.multi:
            source = wrap("MULTI" + ELEMENTS[kind], f"(?:{source})+")
        return _capture(source, GeometrySlot(key, kind, {name: tag.encode() for name, tag in tags.items()}), slots)


def _capture(source: str, slot: Slot, slots: list[Slot] | None) -> str:
    if slots is None:
        return source
    slots.append(slot)
    return f"({source})"


def _optional(source: str) -> str:
    # An empty alternative matches much faster than `?` on a group.
    return f"(?:{source}|)"


def _empty_end(tag: str) -> str:
    return f"(?: ?/>|>{_SPACE}</{tag}>){_SPACE}"
