"""The regular expression for the plain spelling of a class's objects."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from lbkconv.formats.xtf.fast.geometry import GeometrySlot
from lbkconv.formats.xtf.fast.pieces import Piece, captured, optional, sequence, structures
from lbkconv.formats.xtf.fast.scan import MarkSlot, Plan, TextSlot
from lbkconv.formats.xtf.names import Member, Names, local, namespace
from lbkconv.formats.xtf.plain.nodes import Prefixes
from lbkconv.formats.xtf.plain.shapes import ELEMENTS
from lbkconv.interlis.dataset.geometry import kind_of
from lbkconv.interlis.dataset.table import BID, ORDER_POS, TID
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.types import BlackboxType, CoordType, LineType, OidType, ReferenceType, StructureType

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
    """Builds the patterns for one schema and one set of namespace prefixes."""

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
        self._budget = _MOST_CHARACTERS
        tid = optional(self._xml_attribute("TID", TID))
        body = self._members(cls, 0) if layout is None else self._layout(cls, layout, set(marked))
        whole = self._element(self._names.cls(cls), body, tid, may_be_empty=layout is None)
        marks = tuple(group for group, slot in enumerate(whole.slots, 1) if isinstance(slot, MarkSlot))
        return Plan(number, whole.compiled(), whole.slots, marks)

    def _element(
        self, name: str, body: Piece | str, attributes: Piece | str = "", *, may_be_empty: bool = False
    ) -> Piece:
        tag = re.escape(self.spell(name))
        if may_be_empty:
            return sequence(f"<{tag}", attributes, f"(?:>{_SPACE}", body, f"</{tag}>| ?/>)")
        return sequence(f"<{tag}", attributes, f">{_SPACE}", body, f"</{tag}>")

    def _xml_attribute(self, name: str, key: str) -> Piece:
        spelt = re.escape(self.spell(self._names.xml_attribute(name), attribute=True))
        return sequence(f' {spelt}="', captured(_XML_VALUE, TextSlot(key)), '"')

    def _layout(self, cls: ClassDef, layout: Sequence[str], marked: set[int]) -> Piece:
        members = self._names.members(cls)
        parts = []
        for number, name in enumerate(layout):
            if number in marked:
                parts.append(captured("", MarkSlot(str(number))))
            if known := members.get(self._names.key(name)):
                parts.append(self._member(known[1], 0))
            else:
                # The plan reports this element. It is captured to have its characters checked: "" is no column.
                tag = re.escape(self.spell(name))
                parts.append(sequence(f"<{tag}>", captured("[^<]+", TextSlot("")), f"</{tag}>{_SPACE}"))
        return sequence(*parts)

    def _members(self, cls: ClassDef, depth: int) -> Piece:
        """A member without a plain spelling is left out, so an object that has it does not match."""
        parts = []
        for _, member in self._names.members(cls).values():
            try:
                parts.append(optional(self._member(member, depth)))
            except NoPattern:
                continue
        return sequence(*parts)

    def _member(self, member: Member, depth: int) -> Piece:
        self._budget -= 4 * len(member.name) + 40
        if self._budget < 0:
            raise NoPattern
        tag = re.escape(self.spell(self._names.member(member)))
        if isinstance(member, Role):
            return self._reference(member.name, tag)
        declared = member.type
        if isinstance(declared, StructureType):
            return self._structures(member, declared, tag, depth)
        if member.collection or isinstance(declared, BlackboxType):
            raise NoPattern
        if isinstance(declared, ReferenceType):
            return self._reference(member.name, tag)
        if isinstance(declared, OidType) and not self._is_24:
            return sequence(f"<{tag}", self._xml_attribute("OID", member.name), _empty_end(tag))
        if isinstance(declared, CoordType | LineType):
            value = sequence(_SPACE, self._geometry(member.name, declared, _NUMBER if depth else _NUMBER_OR_MISSPELT))
        else:
            value = captured("[^<]*", TextSlot(member.name))
        return sequence(f"<{tag}(?:>", value, f"</{tag}>| ?/>){_SPACE}")

    def _reference(self, name: str, tag: str) -> Piece:
        return sequence(
            f"<{tag}",
            self._xml_attribute("REF", name),
            optional(self._xml_attribute("BID", name + BID)),
            optional(self._xml_attribute("ORDER_POS", name + ORDER_POS)),
            _empty_end(tag),
        )

    def _structures(self, attribute: Attribute, declared: StructureType, tag: str, depth: int) -> Piece:
        cls = declared.structure
        if cls is None or cls.abstract or cls.kind == "class" or declared.restrictions or depth >= _MOST_NESTING:
            raise NoPattern
        name = self._names.cls(cls)
        if self._names.classes.get(self._names.key(name)) is not cls:
            raise NoPattern  # the plain route takes this name for another class, such as a translation's original
        element = sequence(self._element(name, self._members(cls, depth + 1), may_be_empty=True), _SPACE)
        opening, closing = f"<{tag}>{_SPACE}", f"</{tag}>{_SPACE}"
        several = bool(attribute.collection)
        if self._is_24:
            wrapped = sequence(opening, element, closing)
            return structures(wrapped, attribute.name, cls.qualified_name, several=several)
        return sequence(opening, structures(element, attribute.name, cls.qualified_name, several=several), closing)

    def _geometry(self, key: str, declared: CoordType | LineType, number: str) -> Piece:
        vertex = declared if isinstance(declared, CoordType) else declared.vertex
        if vertex is None or not vertex.axes:
            raise NoPattern
        axes = ["C1", "C2", "C3"] if len(vertex.axes) > 1 else ["C1"]
        names = {name: name for name in (*axes, "A1", "A2", "R", "ARC", *ELEMENTS.values())}
        names |= {name: name if self._is_24 else "BOUNDARY" for name in ("EXTERIOR", "INTERIOR")}
        tags = {name: self.spell(self._names.geometry(element)) for name, element in names.items()}

        def wrap(name: str, body: str) -> str:
            return self._element(self._names.geometry(names.get(name, name)), body).source + _SPACE

        def numbers(*names: str) -> str:
            return "".join(f"<{re.escape(tags[n])}>{number}</{re.escape(tags[n])}>{_SPACE}" for n in names)

        kind = kind_of(declared)
        # A missing or surplus height is for the checks to judge.
        position = numbers(*axes[:2]) + optional(numbers(*axes[2:])).source
        source = wrap("COORD", position)
        if kind != "point":
            arc = wrap("ARC", position + numbers("A1", "A2") + optional(numbers("R")).source)
            source = wrap("POLYLINE", f"(?:{source}|{arc})+")
        if kind == "surface" and self._is_24:
            source = wrap("SURFACE", f"{wrap('EXTERIOR', source)}(?:{wrap('INTERIOR', source)})*")
        elif kind == "surface":
            source = wrap("SURFACE", f"(?:{wrap('BOUNDARY', f'(?:{source})+')})+")
        if declared.multi:
            source = wrap("MULTI" + ELEMENTS[kind], f"(?:{source})+")
        spelt = {name: tag.encode() for name, tag in tags.items()}
        return captured(source, GeometrySlot(key, kind, declared.multi, spelt))


def _empty_end(tag: str) -> str:
    return f"(?: ?/>|>{_SPACE}</{tag}>){_SPACE}"
