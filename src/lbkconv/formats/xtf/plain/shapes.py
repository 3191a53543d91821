"""Reads a geometry's elements into a Shape: parts of rings of lines of vertices, whatever its kind."""

from __future__ import annotations

from collections.abc import Iterable
from math import isfinite, nan

from lbkconv.findings import Mend
from lbkconv.formats.xtf.names import ELEMENTS, ElementNames, local, namespace
from lbkconv.formats.xtf.plain.nodes import Node
from lbkconv.geo.crs import coordinate_type
from lbkconv.interlis.dataset.geometry import Shape, Vertex, kind_of
from lbkconv.interlis.dataset.mends import RespeltGeometry
from lbkconv.interlis.model.hints import guess_number
from lbkconv.interlis.model.numbers import NUMBER
from lbkconv.interlis.model.types import CoordType, LineType, Type
from lbkconv.text import Text, quote

_AXES = {"C1": 0, "C2": 1, "C3": 2}
_ARC_AXES = _AXES | {"A1": 3, "A2": 4, "R": 5}


class Unreadable(Exception):
    """A value is not written in the form of its type. `node` is the element at fault."""

    def __init__(self, node: Node, problem: Text, hint: Text | str = "", mend: Mend | None = None) -> None:
        self.node = node
        self.problem = problem
        self.hint = hint
        self.mend = mend


class UnsupportedForm(Exception):
    """A value is valid INTERLIS, but in a form that lbkconv does not read."""

    def __init__(self, what: Text) -> None:
        self.what = what


class ShapeReader:
    """Reads one value. `line_attributes` then has the LINEATTR element of each line, or None."""

    def __init__(self, names: ElementNames, attribute: str, declared: CoordType | LineType, excerpt: bool) -> None:
        self._names = names
        self._attribute = attribute
        self._declared = declared
        self._excerpt = excerpt
        self._is_24 = names.version == "2.4"
        self.line_attributes: list[Node | None] = []
        self.irregular: list[tuple[Node, Text]] = []
        """What was read, though it is not written as the standard says."""

    def read(self, node: Node) -> Shape:
        """The shape of a geometry element such as COORD or MULTISURFACE."""
        kind = kind_of(self._declared)
        read_part = {"point": self._point, "line": self._polyline, "surface": self._surface}[kind]
        single = ELEMENTS[kind]
        multi = f"MULTI{single}"
        # An excerpt of a 2.4 data set may cut one line or surface into several.
        is_cut = self._is_24 and self._excerpt and self._tag(node) == multi
        parts = [node]
        if self._declared.multi or is_cut:
            parts = self._filled(self._expect(node, multi))
        return [read_part(self._expect(part, single)) for part in parts]

    def _tag(self, node: Node) -> str:
        """The name in the upper case of 2.3, if it is a geometry element."""
        name = local(node.name)
        if not self._is_24:
            return name
        return name.upper() if node.name == self._names.geometry(name) else ""

    def _expect(self, node: Node, *tags: str) -> Node:
        """The node itself, which must have one of the tags."""
        if self._tag(node) not in tags:
            expected = local(self._names.geometry(tags[0]))
            problem = Text(
                "{name} has <{found}> where <{expected}> belongs.",
                name=self._attribute,
                found=local(node.name),
                expected=expected,
            )
            hint = Text("Check its namespace.") if local(node.name) == expected else ""
            raise Unreadable(node, problem, hint, self._case_mend(node, tags))
        return node

    def _case_mend(self, node: Node, tags: Iterable[str]) -> Mend | None:
        """The mend for an element whose name is one of the tags, but for its case."""
        name = local(node.name)
        right = self._names.geometry(name.upper())
        if name.upper() in tags and name != local(right) and namespace(node.name) == namespace(right):
            return RespeltGeometry(True, coordinate_type(self._declared))
        return None

    def _filled(self, node: Node) -> list[Node]:
        """The node's children, of which it must have some."""
        if not node.children:
            raise Unreadable(node, Text("{name} has an empty <{tag}>.", name=self._attribute, tag=local(node.name)))
        return self._children(node)

    def _children(self, node: Node) -> list[Node]:
        """The node's children, which must have no text between them."""
        if text := node.all_text().strip(" \t\n"):
            raise Unreadable(node, Text("The text {text} stands between the elements.", text=quote(text)))
        return node.children

    def _point(self, node: Node) -> list[list[list[Vertex]]]:
        return [[[self._vertex(node, _AXES)]]]

    def _polyline(self, node: Node) -> list[list[list[Vertex]]]:
        return [[self._line(node)]]

    def _surface(self, node: Node) -> list[list[list[Vertex]]]:
        tags = ("EXTERIOR", "INTERIOR") if self._is_24 else ("BOUNDARY",)
        rings = [self._expect(ring, *tags) for ring in self._filled(node)]
        if self._is_24 and not self._one_exterior_first(rings):
            problem = Text("{name} should have one <exterior>, then its <interior> rings.", name=self._attribute)
            self.irregular.append((node, problem))
            rings.sort(key=self._tag)  # EXTERIOR sorts before INTERIOR
        return [self._ring(ring) for ring in rings]

    def _one_exterior_first(self, rings: list[Node]) -> bool:
        first, *others = [self._tag(ring) for ring in rings]
        return first == "EXTERIOR" and "EXTERIOR" not in others

    def _ring(self, node: Node) -> list[list[Vertex]]:
        return [self._line(self._expect(line, "POLYLINE")) for line in self._filled(node)]

    def _line(self, node: Node) -> list[Vertex]:
        segments = self._children(node)
        if segments and not self._is_24 and self._tag(segments[0]) == "LINEATTR":
            self.line_attributes.append(segments[0])
            segments = segments[1:]
        else:
            self.line_attributes.append(None)
        vertices = []
        for segment in segments:
            tag = self._tag(segment)
            if tag not in ("COORD", "ARC"):
                if self._has_custom_forms() and self._names.key(segment.name) in self._names.classes:
                    raise UnsupportedForm(Text("a custom line form"))
                self._expect(segment, "COORD", "ARC")
            vertices.append(self._vertex(segment, _AXES if tag == "COORD" else _ARC_AXES))
        return vertices

    def _has_custom_forms(self) -> bool:
        return isinstance(self._declared, LineType) and not {"STRAIGHTS", "ARCS"}.issuperset(self._declared.forms)

    def _vertex(self, node: Node, axes: dict[str, int]) -> Vertex:
        """The numbers of a COORD or ARC in the order of `axes`, with NaN for those that it lacks."""
        values = [nan] * len(axes)
        latest = -1
        for child in self._filled(node):
            axis = axes.get(self._tag(child), -1)
            if axis < 0 or isfinite(values[axis]) or child.children:
                problem = Text(
                    "{name} has a misplaced <{found}> in <{tag}>.",
                    name=self._attribute,
                    found=local(child.name),
                    tag=local(node.name),
                )
                hint = Text("It takes {names}, each once.", names=_order(self._names, axes))
                raise Unreadable(child, problem, hint, self._case_mend(child, axes))
            if axis < latest and not self.irregular:
                self.irregular.append((child, _wrong_order(self._names, local(node.name), axes)))
            values[axis] = self._number(child)
            latest = axis
        if axes is _ARC_AXES and not isfinite(values[axes["A1"]] + values[axes["A2"]]):
            raise Unreadable(node, Text("{name} has an arc without a point on it (A1, A2).", name=self._attribute))
        return tuple(values)

    def _number(self, node: Node) -> float:
        value = float(node.text) if NUMBER.fullmatch(node.text) else nan
        if not isfinite(value):
            raise Unreadable(node, *no_coordinate(self._attribute, node.text, self._declared))
        return value


def _order(names: ElementNames, axes: dict[str, int]) -> str:
    return ", ".join(local(names.geometry(name)) for name in axes)


def _wrong_order(names: ElementNames, tag: str, axes: dict[str, int]) -> Text:
    return Text("In <{tag}>, the order is {names}.", tag=tag, names=_order(names, axes))


def wrong_order_in_arc(names: ElementNames) -> Text:
    """The problem of an arc whose numbers are not in the standard's order."""
    return _wrong_order(names, local(names.geometry("ARC")), _ARC_AXES)


def no_coordinate(attribute: str, value: str, declared: Type) -> tuple[Text, Text | str, Mend | None]:
    """The problem, the hint and the mend for a coordinate that is not a number."""
    problem = Text("{name} has the coordinate {value}, which is not a number.", name=attribute, value=quote(value))
    if not value.strip():
        return problem, "", None
    vertex = coordinate_type(declared)
    hint, fixed = guess_number(value)
    # In 531,200 only the range of a height tells that the comma is a decimal one.
    if fixed or (vertex and any(guess_number(value, axis).fixed for axis in vertex.axes)):
        return problem, hint, RespeltGeometry(True, vertex)
    return problem, hint, None
