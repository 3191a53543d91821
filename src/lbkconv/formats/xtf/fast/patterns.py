"""Builds the regular expression for the plain spelling of a class's objects.

The idea: the model says which elements an object has, and in which order. The plain spelling is just these, with
double quotes and the file's own prefixes, and with no comment, CDATA section or namespace declaration. Such XML is
regular, so one expression matches a whole object and captures each value in a group.

A pattern may refuse valid XML, which then takes the plain route. But it must never match what the plain route would
read otherwise or report. It relies on `scan` to check the characters of what it captures.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from lbkconv.formats.xtf.fast.geometry import GeometrySlot
from lbkconv.formats.xtf.fast.pieces import Piece, captured, optional, sequence, structures
from lbkconv.formats.xtf.fast.scan import NO_COLUMN, MarkSlot, Plan, TextSlot
from lbkconv.formats.xtf.names import ELEMENTS, ElementNames, Member, local, namespace
from lbkconv.formats.xtf.plain.nodes import Prefixes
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
"""The rough size of one pattern. Structures within structures could make it too large to compile."""


class NoPattern(Exception):
    """This cannot be spelt plainly here, so objects that have it take the plain route."""


class Patterns:
    """Builds the patterns for one schema and one set of namespace prefixes."""

    def __init__(self, names: ElementNames, prefixes: Prefixes) -> None:
        self._names = names
        self._is_24 = names.version == "2.4"
        self._uri_of_prefix = dict(prefixes)
        self._characters_left = 0

    def spell(self, name: str, *, attribute: bool = False) -> str:
        """A name as this file writes it. The default namespace does not hold for an XML `attribute`."""
        uri = namespace(name)
        if not uri:
            return name
        if not attribute and self._uri_of_prefix.get(None) == uri:
            return local(name)
        for prefix, bound in self._uri_of_prefix.items():
            if prefix and bound == uri:
                return f"{prefix}:{local(name)}"
        raise NoPattern

    def plan(self, number: int, cls: ClassDef, layout: Sequence[str] | None = None, marked: Iterable[int] = ()) -> Plan:
        """The plan for objects with any members in the model's order, or with exactly the elements of `layout`.

        `marked` has the indexes of the layout's elements whose lines are wanted for findings.
        """
        self._characters_left = _MOST_CHARACTERS
        tid = optional(self._xml_attribute("TID", TID))
        body = self._members(cls, depth=0) if layout is None else self._layout(cls, layout, set(marked))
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
        """An XML attribute whose value goes into the column `key`."""
        spelt = re.escape(self.spell(self._names.xml_attribute(name), attribute=True))
        return sequence(f' {spelt}="', captured(_XML_VALUE, TextSlot(key)), '"')

    def _layout(self, cls: ClassDef, layout: Sequence[str], marked: set[int]) -> Piece:
        """Exactly the elements of the layout, in its order."""
        members = self._names.members(cls)
        parts = []
        for number, name in enumerate(layout):
            if number in marked:
                parts.append(captured("", MarkSlot(str(number))))
            key = self._names.key(name)
            if key in members:
                _, member = members[key]
                parts.append(self._member(member, depth=0))
            else:
                # The plan reports this element. It is captured only to have its characters checked.
                tag = re.escape(self.spell(name))
                parts.append(sequence(f"<{tag}>", captured("[^<]+", TextSlot(NO_COLUMN)), f"</{tag}>{_SPACE}"))
        return sequence(*parts)

    def _members(self, cls: ClassDef, depth: int) -> Piece:
        """Any of the class's members, in the model's order.

        A member without a plain spelling is left out, so an object that has it does not match.
        """
        parts = []
        for _, member in self._names.members(cls).values():
            try:
                parts.append(optional(self._member(member, depth)))
            except NoPattern:
                continue
        return sequence(*parts)

    def _member(self, member: Member, depth: int) -> Piece:
        """The element of one attribute or role. `depth` counts the structures around it."""
        self._characters_left -= 4 * len(member.name) + 40
        if self._characters_left < 0:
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
            # `scan` can report a misspelt coordinate only in an attribute of the object itself.
            number = _NUMBER_OR_MISSPELT if depth == 0 else _NUMBER
            value = sequence(_SPACE, self._geometry(member.name, declared, number))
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
        """A structure attribute whose elements are all of the declared structure itself."""
        cls = declared.structure
        if cls is None or cls.abstract or cls.kind == "class" or declared.restrictions or depth >= _MOST_NESTING:
            raise NoPattern
        name = self._names.cls(cls)
        if self._names.classes.get(self._names.key(name)) is not cls:
            raise NoPattern  # the plain route takes this name for another class, such as a translation's original
        element = sequence(self._element(name, self._members(cls, depth + 1), may_be_empty=True), _SPACE)
        opening = f"<{tag}>{_SPACE}"
        closing = f"</{tag}>{_SPACE}"
        several = bool(attribute.collection)
        # 2.4 repeats the attribute's tag for each element; 2.3 has one around them all.
        if self._is_24:
            wrapped = sequence(opening, element, closing)
            return structures(wrapped, attribute.name, cls.qualified_name, several=several)
        return sequence(opening, structures(element, attribute.name, cls.qualified_name, several=several), closing)

    def _geometry(self, key: str, declared: CoordType | LineType, number: str) -> Piece:
        """A geometry, captured as a whole. `number` is the pattern of one coordinate."""
        vertex = declared if isinstance(declared, CoordType) else declared.vertex
        if vertex is None or not vertex.axes:
            raise NoPattern
        axes = ["C1", "C2", "C3"] if len(vertex.axes) > 1 else ["C1"]
        tags = self._geometry_tags(axes)

        def wrap(name: str, body: str) -> str:
            return self._element(self._names.geometry(name), body).source + _SPACE

        def numbers(*names: str) -> str:
            escaped = [re.escape(tags[name]) for name in names]
            return "".join(f"<{tag}>{number}</{tag}>{_SPACE}" for tag in escaped)

        kind = kind_of(declared)
        # A missing or surplus height is for the checks to judge.
        position = numbers(*axes[:2]) + optional(numbers(*axes[2:])).source
        coord = wrap("COORD", position)
        arc = wrap("ARC", position + numbers("A1", "A2") + optional(numbers("R")).source)
        polyline = wrap("POLYLINE", _repeated(f"{coord}|{arc}"))
        if kind == "point":
            source = coord
        elif kind == "line":
            source = polyline
        elif self._is_24:
            exterior = wrap("EXTERIOR", polyline)
            interior = wrap("INTERIOR", polyline)
            source = wrap("SURFACE", f"{exterior}(?:{interior})*")
        else:
            boundary = wrap("BOUNDARY", _repeated(polyline))
            source = wrap("SURFACE", _repeated(boundary))
        if declared.multi:
            source = wrap("MULTI" + ELEMENTS[kind], _repeated(source))
        spelt = {name: tag.encode() for name, tag in tags.items()}
        return captured(source, GeometrySlot(key, kind, declared.multi, spelt))

    def _geometry_tags(self, axes: list[str]) -> dict[str, str]:
        """The file's spelling of each geometry element, by its upper-case name."""
        tags = {}
        for name in (*axes, "A1", "A2", "R", "ARC", *ELEMENTS.values()):
            tags[name] = self.spell(self._names.geometry(name))
        for name in ("EXTERIOR", "INTERIOR"):
            tags[name] = self.spell(self._names.geometry(name if self._is_24 else "BOUNDARY"))
        return tags


def _repeated(source: str) -> str:
    return f"(?:{source})+"


def _empty_end(tag: str) -> str:
    """What follows the XML attributes of an element without content."""
    return f"(?: ?/>|>{_SPACE}</{tag}>){_SPACE}"
