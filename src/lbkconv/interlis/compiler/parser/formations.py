"""How a view is formed from its bases."""

from __future__ import annotations

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.paths import bases_of
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.constraints import ViewBase, ViewDefinition
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.interlis.model.types import LineType, StructureType
from lbkconv.text import Text


def renamed(parser: Parser) -> ViewBase:
    """Read the base of a view: `Class`, or `Name ~ Class`."""
    name = None
    if parser.peek() == "~":
        name = parser.name()
        parser.take()
    at = parser.index
    cls = parser.viewable()
    parser.check_dependency(cls, at)
    return ViewBase(name or cls.name, cls)


def formation(parser: Parser) -> ViewDefinition:
    """Read how a view is formed, but for the grouping of an aggregation, which needs the view itself."""
    if parser.word in ("AREA", "INSPECTION"):
        return inspection(parser)
    word = parser.one_of("PROJECTION", "JOIN", "UNION", "AGGREGATION", "INSPECTION", "EXTENDS")
    parser.expect("OF")
    bases = [renamed(parser)]
    if word == "PROJECTION":
        return ViewDefinition(kind="projection", bases=tuple(bases))
    if word == "AGGREGATION":
        return ViewDefinition(kind="aggregation", bases=tuple(bases))
    # A join or a union has at least two bases.
    while len(bases) == 1 or parser.word == ",":
        parser.expect(",")
        at = parser.index
        base = renamed(parser)
        parser.spend(len(bases))
        if any(other.name == base.name for other in bases):
            detail = Text("Two bases are called {name}: rename one, as in Other ~ {name}.", name=base.name)
            parser.report(rules.DUPLICATE_NAME, detail, at)
        if word == "JOIN" and parser.accept("("):
            parser.expect("OR", "NULL", ")")
            base.or_null = True
        bases.append(base)
    return ViewDefinition(kind="join" if word == "JOIN" else "union", bases=tuple(bases))


def inspection(parser: Parser) -> ViewDefinition:
    """Read `INSPECTION OF Class -> attribute`, with or without AREA before it."""
    area = parser.accept("AREA")
    parser.expect("INSPECTION", "OF")
    base = renamed(parser)
    view = ViewDefinition(kind="area inspection" if area else "inspection", bases=(base,))
    element = base.cls
    while not view.inspected or parser.word == "->":
        parser.expect("->")
        attribute, element = _inspected(parser, element, area)
        view.inspected += (attribute,)
    view.element = element
    return view


def _inspected(parser: Parser, cls: ClassDef, area: bool) -> tuple[Attribute, ClassDef]:
    """Read the name of an inspected attribute. Return it with the structure of its elements."""
    at = parser.index
    name = parser.name()
    attributes: dict[str, Attribute] = {}
    for base in bases_of(cls).values():
        attributes.update(base.attributes)
    attributes.update(cls.attributes)
    parser.spend(len(attributes))
    if name not in attributes:
        parser.unknown(Text("attribute"), name, list(attributes), at)
    kind = attributes[name].type
    if area and parser.word != "->" and not (isinstance(kind, LineType) and kind.kind == "AREA"):
        parser.fail(rules.DEFINITION, Text("AREA INSPECTION needs an AREA, and {name} is none.", name=name), at)
    if isinstance(kind, LineType):
        if kind.kind == "POLYLINE":
            structure = "LineGeometry"
        elif area:
            structure = "SurfaceEdge"
        else:
            structure = "SurfaceBoundary"
        return attributes[name], parser.predefined(ClassDef, structure)
    if not (isinstance(kind, StructureType) and kind.structure):
        detail = Text("Only structures, lines and surfaces can be inspected, not {name}.", name=name)
        parser.fail(rules.DEFINITION, detail, at)
    return attributes[name], kind.structure
