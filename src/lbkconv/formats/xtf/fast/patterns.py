"""Builds the regular expression for the plain spelling of a class's objects.

The idea: the model says which elements an object has, and in which order. The plain spelling is just these, with
the file's own prefixes and its liberties (`spelling.py`), and with no new namespace declaration. Such XML is regular,
so one expression matches a whole object and captures each value in a group.

A pattern may refuse valid XML, which then takes the plain route. But it must never match what the plain route would
read otherwise or report. It relies on `scan` to check the characters of what it captures.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from lbkconv.formats.xtf.fast.geometry import GeometrySlot
from lbkconv.formats.xtf.fast.pieces import Piece, captured, optional, sequence, structures
from lbkconv.formats.xtf.fast.scan import NO_COLUMN, MarkSlot, NameSlot, ScanPlan, TextSlot
from lbkconv.formats.xtf.fast.spelling import Spelling
from lbkconv.formats.xtf.names import ELEMENTS, ElementNames, Member, local, namespace
from lbkconv.formats.xtf.plain.nodes import Prefixes
from lbkconv.interlis.dataset.geometry import kind_of
from lbkconv.interlis.dataset.table import BID, ORDER_POS, TID
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.types import BlackboxType, CoordType, LineType, OidType, ReferenceType, StructureType

_MOST_NESTING = 4
_MOST_CHARACTERS = 60_000
"""The rough size of one pattern. Structures within structures could make it too large to compile."""
_SIMPLE_URI = re.compile(r"[-\w.:/]+")
_MOST_UNKNOWN_DEPTH = 12
_UNKNOWN_NAME = r"[A-Za-z_][-.A-Za-z0-9_]*+"
_UNKNOWN_TEXT = r"[^<>&]*+(?:&(?:amp|lt|gt|quot|apos);[^<>&]*+)*"

Extensions = dict[Attribute, list[ClassDef]]
"""For a structure attribute, the structures that have stood in it beside the declared one."""


class NoPattern(Exception):
    """This cannot be spelt plainly here, so objects that have it take the plain route."""


class Patterns:
    """Builds the patterns for one schema and one set of namespace prefixes, in one spelling."""

    def __init__(self, names: ElementNames, prefixes: Prefixes, spelling: Spelling, extensions: Extensions) -> None:
        self.spelling = spelling
        self.models: set[str] = set()
        """The models of the extended structures in the latest plan."""
        self._extensions = extensions
        self._gap = spelling.gap
        self._names = names
        self._is_24 = names.version == "2.4"
        self._uri_of_prefix = dict(prefixes)
        self._characters_left = 0

    def spell(self, name: str, *, attribute: bool = False) -> str:
        """A name as this file writes it. The default namespace does not hold for an XML `attribute`."""
        uri = namespace(name)
        if not uri and (attribute or not self._uri_of_prefix.get(None)):
            return name
        if not attribute and self._uri_of_prefix.get(None) == uri:
            return local(name)
        for prefix, bound in self._uri_of_prefix.items():
            if prefix and bound == uri:
                return f"{prefix}:{local(name)}"
        raise NoPattern

    def plan(
        self, number: int, cls: ClassDef, layout: Sequence[str] | None = None, marked: Iterable[int] = ()
    ) -> ScanPlan:
        """The plan for objects with any members in the model's order, or with exactly the elements of `layout`.

        `marked` has the indexes of the layout's elements whose lines are wanted for findings.
        """
        self._characters_left = _MOST_CHARACTERS
        self.models = set()
        body = self._members(cls, depth=0) if layout is None else self._layout(cls, layout, set(marked))
        whole = self._element(self._names.cls(cls), body, self._object_attributes(), may_be_empty=layout is None)
        marks = tuple(group for group, slot in enumerate(whole.slots, 1) if isinstance(slot, MarkSlot))
        return ScanPlan(number, whole.compiled(), whole.slots, marks, drops_text=Spelling.COMMENTS in self.spelling)

    def plan_for_unknown(self, number: int, name: str) -> ScanPlan:
        """The plan for objects of which only the TID is read. Their content is any XML of a simple kind."""
        prefixes = [re.escape(f"{prefix}:") for prefix, uri in self._uri_of_prefix.items() if prefix and uri]
        any_name = f"(?:{'|'.join(prefixes)}|){_UNKNOWN_NAME}" if prefixes else _UNKNOWN_NAME
        attributes = ""
        for attribute in ("REF", "BID", "ORDER_POS") if self._is_24 else ("REF", "OID", "BID", "ORDER_POS"):
            spelt = re.escape(self.spell(self._names.xml_attribute(attribute), attribute=True))
            attributes += f"""(?: {spelt}=(?:"[^"<&]*+"|'[^'<&]*+')|)"""
        content = _UNKNOWN_TEXT
        for depth in range(_MOST_UNKNOWN_DEPTH):
            rest = f">{content}</(?P=name{depth})>"
            element = f"<(?P<name{depth}>{any_name})(?:(?=>)|{attributes} ?)(?:{rest}|/>)"
            content = f"(?>{_UNKNOWN_TEXT}(?:{element}{_UNKNOWN_TEXT})*)"
        body = Piece(content, (NameSlot(),) * _MOST_UNKNOWN_DEPTH)
        whole = self._element(name, body, self._object_attributes(), may_be_empty=True)
        return ScanPlan(number, whole.compiled(), whole.slots, marks=(), drops_text=True)

    def _element(
        self, name: str, body: Piece | str, attributes: Piece | str = "", *, may_be_empty: bool = False
    ) -> Piece:
        tag = re.escape(self.spell(name))
        end = self.spelling.tag_end
        if may_be_empty:
            empty = self.spelling.empty_tag_end
            return sequence(f"<{tag}", attributes, f"(?:{end}{self._gap}", body, f"</{tag}{end}|{empty})")
        return sequence(f"<{tag}", attributes, f"{end}{self._gap}", body, f"</{tag}{end}")

    def _object_attributes(self) -> Piece:
        """The TID, with the repeated namespace declarations either before or after it."""
        tid = optional(self._xml_attribute("TID", TID))
        if Spelling.REDECLARED not in self.spelling:
            return tid
        declarations = ""
        for prefix, uri in self._uri_of_prefix.items():
            if uri and _SIMPLE_URI.fullmatch(uri):
                before, _, _ = self.spelling.xml_attribute(re.escape(f"xmlns:{prefix}" if prefix else "xmlns"))
                value = re.escape(uri)
                declarations += f"""(?:{before}(?:(?<="){value}"|(?<='){value}')|)"""
        return sequence("(?:", declarations, tid, "|", tid, declarations, ")")

    def _xml_attribute(self, name: str, key: str) -> Piece:
        """An XML attribute whose value goes into the column `key`."""
        spelt = re.escape(self.spell(self._names.xml_attribute(name), attribute=True))
        before, value, after = self.spelling.xml_attribute(spelt)
        return sequence(before, captured(value, TextSlot(key)), after)

    def _empty_end(self, tag: str) -> str:
        """What follows the XML attributes of an element without content."""
        end = self.spelling.tag_end
        return f"(?:{self.spelling.empty_tag_end}|{end}{self._gap}</{tag}{end}){self._gap}"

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
                end = self.spelling.tag_end
                text = captured("[^<]++", TextSlot(NO_COLUMN))
                parts.append(sequence(f"<{tag}{end}", text, f"</{tag}{end}{self._gap}"))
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
            return sequence(f"<{tag}", self._xml_attribute("OID", member.name), self._empty_end(tag))
        if isinstance(declared, CoordType | LineType):
            # `scan` can tell the place of a fault only in a plain geometry of the object itself.
            lenient = depth == 0 and self.spelling.has_plain_geometry
            value = sequence(self._gap, self._geometry(member.name, declared, lenient=lenient))
        else:
            value = captured(self.spelling.text, TextSlot(member.name))
        end = self.spelling.tag_end
        return sequence(f"<{tag}(?:{end}", value, f"</{tag}{end}|{self.spelling.empty_tag_end}){self._gap}")

    def _reference(self, name: str, tag: str) -> Piece:
        target = self._xml_attribute("REF", name)
        basket = optional(self._xml_attribute("BID", name + BID))
        order = optional(self._xml_attribute("ORDER_POS", name + ORDER_POS))
        if Spelling.ANY_ORDER in self.spelling:
            # `scan` refuses a tag that has one of them twice.
            return sequence(f"<{tag}", order, basket, order, target, order, basket, order, self._empty_end(tag))
        return sequence(f"<{tag}", target, basket, order, self._empty_end(tag))

    def _structures(self, attribute: Attribute, declared: StructureType, tag: str, depth: int) -> Piece:
        """A structure attribute whose elements are of the declared structure, or of an extension seen in it."""
        extensions = self._extensions.get(attribute, [])
        classes = list(extensions)
        if own := own_structure(declared):
            classes.append(own)
        # The plain route may take a name for another class, such as a translation's original.
        classes = [cls for cls in classes if self._names.classes.get(self._names.key(self._names.cls(cls))) is cls]
        if not classes or depth >= _MOST_NESTING:
            raise NoPattern
        self.models.update(cls.model.name for cls in extensions)
        opening = f"<{tag}{self.spelling.tag_end}{self._gap}"
        closing = f"</{tag}{self.spelling.tag_end}{self._gap}"
        elements = {}
        for cls in classes:
            body = self._members(cls, depth + 1)
            element = sequence(self._element(self._names.cls(cls), body, may_be_empty=True), self._gap)
            # 2.4 repeats the attribute's tag for each element; 2.3 has one around them all.
            elements[cls.qualified_name] = sequence(opening, element, closing) if self._is_24 else element
        all_elements = structures(elements, attribute.name, several=bool(attribute.collection))
        return all_elements if self._is_24 else sequence(opening, all_elements, closing)

    def _geometry(self, key: str, declared: CoordType | LineType, *, lenient: bool) -> Piece:
        """A geometry, captured as a whole. A `lenient` one may have misspelt numbers and turned arcs."""
        vertex = declared if isinstance(declared, CoordType) else declared.vertex
        if vertex is None or not vertex.axes:
            raise NoPattern
        axes = ["C1", "C2", "C3"] if len(vertex.axes) > 1 else ["C1"]
        tags = self._geometry_tags(axes)
        number = self.spelling.coordinate(may_be_misspelt=lenient)

        def wrap(name: str, body: str) -> str:
            return self._element(self._names.geometry(name), body).source + self._gap

        def numbers(*names: str) -> str:
            escaped = [re.escape(tags[name]) for name in names]
            end = self.spelling.tag_end
            return "".join(f"<{tag}{end}{number}</{tag}{end}{self._gap}" for tag in escaped)

        kind = kind_of(declared)
        # A missing or surplus height is for the checks to judge.
        position = numbers(*axes[:2]) + optional(numbers(*axes[2:])).source
        coord = wrap("COORD", position)
        via = numbers("A1", "A2") + optional(numbers("R")).source
        arc = wrap("ARC", f"(?:{position}{via}|{via}{position})" if lenient else position + via)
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
        return captured(source, GeometrySlot(key, kind, declared.multi, spelt, self.spelling.has_plain_geometry))

    def _geometry_tags(self, axes: list[str]) -> dict[str, str]:
        """The file's spelling of each geometry element, by its upper-case name."""
        tags = {}
        for name in (*axes, "A1", "A2", "R", "ARC", *ELEMENTS.values()):
            tags[name] = self.spell(self._names.geometry(name))
        for name in ("EXTERIOR", "INTERIOR"):
            tags[name] = self.spell(self._names.geometry(name if self._is_24 else "BOUNDARY"))
        return tags


def own_structure(declared: StructureType) -> ClassDef | None:
    """The declared structure, if the attribute may hold it in any basket."""
    cls = declared.structure
    if cls is None or cls.abstract or cls.kind == "class" or declared.restrictions:
        return None
    return cls


def _repeated(source: str) -> str:
    return f"(?:{source})+"
