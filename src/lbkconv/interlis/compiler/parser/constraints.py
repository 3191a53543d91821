"""Constraints of all kinds."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser import operands, paths
from lbkconv.interlis.compiler.parser.expressions import condition
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.constraints import (
    Constraint,
    ExistenceConstraint,
    MandatoryConstraint,
    PlausibilityConstraint,
    SetConstraint,
    UniqueConstraint,
)
from lbkconv.interlis.model.definitions import ClassDef, Domain
from lbkconv.interlis.model.expressions import Expression, Path
from lbkconv.interlis.model.types import CoordType, EnumType, LineType, StructureType
from lbkconv.text import Text


def constraints(parser: Parser, owner: ClassDef) -> None:
    while parser.word in _READERS:
        parser.statement(_constraint, owner)


def constraints_of(parser: Parser) -> None:
    parser.expect("CONSTRAINTS", "OF")
    at = parser.index
    owner = parser.viewable()
    if owner.view:
        parser.formality(
            rules.DEFINITION, Text("The constraints of the view {name} belong inside it.", name=owner.name), at
        )
    if parser.is_foreign(owner) or not owner.topic:
        detail = Text("CONSTRAINTS OF needs a class of this topic, and {name} is none: use a VIEW.", name=owner.name)
        parser.report(rules.DEPENDENCY, detail, at)
    parser.expect("=")
    constraints(parser, owner)
    parser.expect("END", ";")


def domain_constraint(parser: Parser, owner: Domain) -> None:
    start = parser.index
    name = parser.name()
    parser.expect(":")
    _add(parser, MandatoryConstraint(name=name, owner=owner, condition=condition(parser, owner)), owner, start)


def _constraint(parser: Parser, owner: ClassDef) -> None:
    start = parser.index
    _add(parser, _READERS[parser.take()](parser, owner), owner, start)
    parser.expect(";")


def _add(parser: Parser, constraint: Constraint, owner: ClassDef | Domain, start: int) -> None:
    parser.spend(len(owner.constraints) if constraint.name else 0)
    if constraint.name and any(other.name == constraint.name for other in owner.constraints):
        detail = Text("{owner} already has a constraint called {name}.", owner=owner.name, name=constraint.name)
        parser.warn(rules.DUPLICATE_NAME, detail, start)
    constraint.meta = parser.tokens.meta(start)
    constraint.name = constraint.name or constraint.meta.get("name") or f"Constraint{len(owner.constraints) + 1}"
    constraint.source = parser.tokens.source(start, parser.index)
    constraint.line = parser.tokens.place(start)[0]
    owner.constraints.append(constraint)


def _name(parser: Parser) -> str:
    if not (parser.at_name() and parser.peek() == ":"):
        return ""
    parser.needs_24(Text("names for constraints"))
    name = parser.name()
    parser.take()
    return name


def _per_basket(parser: Parser) -> bool:
    if parser.word != "(" or parser.peek() != "BASKET":
        return False
    parser.needs_24("(BASKET)")
    parser.expect("(", "BASKET", ")")
    return True


def _where(parser: Parser, owner: ClassDef) -> Expression | None:
    if not parser.accept("WHERE"):
        return None
    result = condition(parser, owner)
    parser.expect(":")
    return result


def _mandatory(parser: Parser, owner: ClassDef) -> Constraint:
    parser.expect("CONSTRAINT")
    return MandatoryConstraint(name=_name(parser), owner=owner, condition=condition(parser, owner))


def _plausibility(parser: Parser, owner: ClassDef) -> Constraint:
    name = _name(parser)
    direction: Any = parser.one_of("<=", ">=")
    percent = parser.number()
    if not 0 <= percent <= 100:
        parser.report(rules.DEFINITION, Text("A percentage lies between 0 and 100."), parser.index - 1)
    parser.expect("%")
    return PlausibilityConstraint(
        name=name, owner=owner, direction=direction, percent=percent, condition=condition(parser, owner)
    )


def _existence(parser: Parser, owner: ClassDef) -> Constraint:
    parser.expect("CONSTRAINT")
    name = _name(parser)
    path = paths.path(parser, owner)
    parser.expect("REQUIRED", "IN")
    required_in = parser.several(lambda: _required_in(parser, path), "OR")
    return ExistenceConstraint(name=name, owner=owner, path=path, required_in=required_in)


def _required_in(parser: Parser, own: Path) -> tuple[ClassDef, Path]:
    at = parser.index
    cls = parser.viewable()
    parser.check_dependency(cls, at)
    parser.expect(":")
    other = paths.path(parser, cls)
    vertices = isinstance(own.type, LineType) and isinstance(other.type, CoordType)
    if own.type and other.type and not vertices and operands.family(own.type) != operands.family(other.type):
        detail = Text(
            "This compares {left} with {right}.", left=operands.family(own.type), right=operands.family(other.type)
        )
        enumerations = isinstance(own.type, EnumType) and isinstance(other.type, EnumType)
        (parser.warn if enumerations else parser.report)(rules.EXPRESSION, detail, at)
    return cls, other


def _unique(parser: Parser, owner: ClassDef) -> Constraint:
    per_basket = _per_basket(parser)
    result = UniqueConstraint(
        name=_name(parser), owner=owner, paths=(), per_basket=per_basket, where=_where(parser, owner)
    )
    at = parser.index
    if not parser.accept("("):
        if owner.kind == "structure":
            parser.formality(
                rules.DEFINITION, Text("UNIQUE needs objects: use UNIQUE (LOCAL) where the structure is used."), at
            )
        result.paths = parser.several(lambda: _single_valued(parser, owner))
        return result
    parser.expect("LOCAL", ")")
    if per_basket:
        parser.report(rules.DEFINITION, Text("UNIQUE holds either per (BASKET) or (LOCAL): keep only one."), at)
    result.local = paths.path(parser, owner)
    kind = result.local.type
    if isinstance(kind, StructureType) and (structure := kind.structure):
        parser.expect(":")
        result.paths = parser.several(lambda: paths.path(parser, structure))
    elif not (parser.is_24 and result.local.many and parser.word == ";"):
        parser.fail(rules.EXPRESSION, Text("(LOCAL) needs an attribute that holds structures."), at)
    return result


def _single_valued(parser: Parser, owner: ClassDef) -> Path:
    at = parser.index
    path = paths.path(parser, owner)
    if path.many:
        detail = Text("{path} can have several values: UNIQUE needs one, or use UNIQUE (LOCAL).", path=path)
        parser.report(rules.EXPRESSION, detail, at)
    return path


def _set(parser: Parser, owner: ClassDef) -> Constraint:
    if owner.kind == "structure":
        parser.report(
            rules.DEFINITION, Text("A STRUCTURE has no set of objects for a SET CONSTRAINT."), parser.index - 1
        )
    parser.expect("CONSTRAINT")
    per_basket = _per_basket(parser)
    return SetConstraint(
        name=_name(parser),
        owner=owner,
        per_basket=per_basket,
        where=_where(parser, owner),
        condition=condition(parser, owner),
    )


_READERS: dict[str, Callable[[Parser, ClassDef], Constraint]] = {
    "MANDATORY": _mandatory,
    "CONSTRAINT": _plausibility,
    "EXISTENCE": _existence,
    "UNIQUE": _unique,
    "SET": _set,
}
