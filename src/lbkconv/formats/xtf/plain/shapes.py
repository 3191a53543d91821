"""Geometry elements to Shapes."""

from __future__ import annotations

from math import isfinite, nan

from lbkconv.formats.xtf.names import Names, local
from lbkconv.formats.xtf.plain.nodes import Node
from lbkconv.interlis.dataset.geometry import Shape, Vertex, kind_of
from lbkconv.interlis.model.hints import number_hint
from lbkconv.interlis.model.numbers import NUMBER
from lbkconv.interlis.model.types import CoordType, LineType
from lbkconv.text import Text, quote

ELEMENTS = {"point": "COORD", "line": "POLYLINE", "surface": "SURFACE"}
_AXES = {"C1": 0, "C2": 1, "C3": 2}
_ARC_AXES = _AXES | {"A1": 3, "A2": 4, "R": 5}


class Unreadable(Exception):
    def __init__(self, node: Node, problem: Text, hint: Text | str = "") -> None:
        self.node, self.problem, self.hint = node, problem, hint


class Unsupported(Exception):
    def __init__(self, what: Text) -> None:
        self.what = what


class ShapeReader:
    """Reads one value. `line_attributes` then has the LINEATTR element of each line, or None."""

    def __init__(self, names: Names, attribute: str, declared: CoordType | LineType, excerpt: bool) -> None:
        self._names = names
        self._attribute = attribute
        self._declared = declared
        self._excerpt = excerpt
        self._is_24 = names.version == "2.4"
        self.line_attributes: list[Node | None] = []
        self.irregular: list[tuple[Node, Text]] = []
        """What was read, though it is not written as the standard says."""

    def read(self, node: Node) -> Shape:
        kind = kind_of(self._declared)
        read_part = {"point": self._point, "line": self._polyline, "surface": self._surface}[kind]
        single = ELEMENTS[kind]
        # An excerpt of a 2.4 data set may cut one line or surface into several.
        cut = self._is_24 and self._excerpt and self._tag(node) == f"MULTI{single}"
        if not (self._declared.multi or cut):
            return [read_part(self._expect(node, single))]
        return [read_part(self._expect(part, single)) for part in self._filled(self._expect(node, f"MULTI{single}"))]

    def _tag(self, node: Node) -> str:
        """The name in the upper case of 2.3, if it is a geometry element."""
        name = local(node.name)
        if not self._is_24:
            return name
        return name.upper() if node.name == self._names.geometry(name) else ""

    def _expect(self, node: Node, *tags: str) -> Node:
        if self._tag(node) not in tags:
            expected = local(self._names.geometry(tags[0]))
            problem = Text(
                "{name} has <{found}> where <{expected}> belongs.",
                name=self._attribute,
                found=local(node.name),
                expected=expected,
            )
            raise Unreadable(node, problem, Text("Check its namespace.") if local(node.name) == expected else "")
        return node

    def _filled(self, node: Node) -> list[Node]:
        if not node.children:
            raise Unreadable(node, Text("{name} has an empty <{tag}>.", name=self._attribute, tag=local(node.name)))
        return self._children(node)

    def _children(self, node: Node) -> list[Node]:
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
        if self._is_24 and [self._tag(ring) for ring in rings] != ["EXTERIOR", *["INTERIOR"] * (len(rings) - 1)]:
            problem = Text("{name} should have one <exterior>, then its <interior> rings.", name=self._attribute)
            self.irregular.append((node, problem))
            rings.sort(key=self._tag)
        return [[self._line(self._expect(line, "POLYLINE")) for line in self._filled(ring)] for ring in rings]

    def _line(self, node: Node) -> list[Vertex]:
        segments = self._children(node)
        attributed = bool(segments) and not self._is_24 and self._tag(segments[0]) == "LINEATTR"
        self.line_attributes.append(segments[0] if attributed else None)
        vertices = []
        for segment in segments[attributed:]:
            tag = self._tag(segment)
            if tag not in ("COORD", "ARC"):
                if self._has_custom_forms() and self._names.key(segment.name) in self._names.classes:
                    raise Unsupported(Text("a custom line form"))
                self._expect(segment, "COORD", "ARC")
            vertices.append(self._vertex(segment, _AXES if tag == "COORD" else _ARC_AXES))
        return vertices

    def _has_custom_forms(self) -> bool:
        return isinstance(self._declared, LineType) and not {"STRAIGHTS", "ARCS"}.issuperset(self._declared.forms)

    def _vertex(self, node: Node, axes: dict[str, int]) -> Vertex:
        values, latest = [nan] * len(axes), -1
        for child in self._filled(node):
            axis = axes.get(self._tag(child), -1)
            if axis < 0 or isfinite(values[axis]) or child.children:
                problem = Text(
                    "{name} has a misplaced <{found}> in <{tag}>.",
                    name=self._attribute,
                    found=local(child.name),
                    tag=local(node.name),
                )
                raise Unreadable(child, problem, Text("It takes {names}, each once.", names=self._order(axes)))
            if axis < latest and not self.irregular:
                problem = Text("In <{tag}>, the order is {names}.", tag=local(node.name), names=self._order(axes))
                self.irregular.append((child, problem))
            values[axis], latest = self._number(child), axis
        if len(axes) > 3 and not isfinite(values[3] + values[4]):
            raise Unreadable(node, Text("{name} has an arc without a point on it (A1, A2).", name=self._attribute))
        return tuple(values)

    def _order(self, axes: dict[str, int]) -> str:
        return ", ".join(local(self._names.geometry(name)) for name in axes)

    def _number(self, node: Node) -> float:
        if NUMBER.fullmatch(node.text) and isfinite(value := float(node.text)):
            return value
        raise Unreadable(node, *no_coordinate(self._attribute, node.text))


def no_coordinate(attribute: str, value: str) -> tuple[Text, Text | str]:
    """The problem and the hint."""
    problem = Text("{name} has the coordinate {value}, which is not a number.", name=attribute, value=quote(value))
    return problem, number_hint(value) if value.strip() else ""
