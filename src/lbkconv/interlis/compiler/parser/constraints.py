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
from lbkconv.interlis.model.types import CoordType, EnumType, LineType, StructureType, Type
from lbkconv.text import Text


def constraints(parser: Parser, owner: ClassDef) -> None:
    """Read the constraints at the end of a class."""
    while parser.word in _READERS:
        parser.statement(_constraint, owner)


def constraints_of(parser: Parser) -> None:
    """Read `CONSTRAINTS OF Class = constraints END;`."""
    parser.expect("CONSTRAINTS", "OF")
    at = parser.index
    owner = parser.viewable()
    if owner.view:
        detail = Text("The constraints of the view {name} belong inside it.", name=owner.name)
        parser.formality(rules.DEFINITION, detail, at)
    if parser.is_foreign(owner) or not owner.topic:
        detail = Text("CONSTRAINTS OF needs a class of this topic, and {name} is none: use a VIEW.", name=owner.name)
        parser.report(rules.DEPENDENCY, detail, at)
    parser.expect("=")
    constraints(parser, owner)
    parser.expect("END", ";")


def domain_constraint(parser: Parser, owner: Domain) -> None:
    """Read `Name: condition` after the type of a domain."""
    start = parser.index
    name = parser.name()
    parser.expect(":")
    constraint = MandatoryConstraint(name=name, owner=owner, condition=condition(parser, owner))
    _add(parser, constraint, owner, start)


def _constraint(parser: Parser, owner: ClassDef) -> None:
    start = parser.index
    read = _READERS[parser.take()]
    constraint = read(parser, owner)
    _add(parser, constraint, owner, start)
    parser.expect(";")


def _add(parser: Parser, constraint: Constraint, owner: ClassDef | Domain, start: int) -> None:
    """Give the constraint just read to its owner, with a name and its text for messages."""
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
    """Read the optional `Name:` of a constraint. Return "" if there is none."""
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
    """Read what follows MANDATORY: `CONSTRAINT condition`."""
    parser.expect("CONSTRAINT")
    name = _name(parser)
    return MandatoryConstraint(name=name, owner=owner, condition=condition(parser, owner))


def _plausibility(parser: Parser, owner: ClassDef) -> Constraint:
    """Read what follows CONSTRAINT, such as `>= 80% condition`."""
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
    """Read what follows EXISTENCE: `CONSTRAINT path REQUIRED IN Class: path`."""
    parser.expect("CONSTRAINT")
    name = _name(parser)
    path = paths.path(parser, owner)
    parser.expect("REQUIRED", "IN")
    required_in = parser.several(lambda: _required_in(parser, path), "OR")
    return ExistenceConstraint(name=name, owner=owner, path=path, required_in=required_in)


def _required_in(parser: Parser, own: Path) -> tuple[ClassDef, Path]:
    """Read one `Class: path`, among whose values that of the path `own` must be."""
    at = parser.index
    cls = parser.viewable()
    parser.check_dependency(cls, at)
    parser.expect(":")
    other = paths.path(parser, cls)
    if own.type and other.type:
        _check_existence_types(parser, own.type, other.type, at)
    return cls, other


def _check_existence_types(parser: Parser, own: Type, other: Type, at: int) -> None:
    if isinstance(own, LineType) and isinstance(other, CoordType):
        return  # each vertex of the line must be among the coordinates
    left = operands.family(own)
    right = operands.family(other)
    if left != right:
        detail = Text("This compares {left} with {right}.", left=left, right=right)
        if isinstance(own, EnumType) and isinstance(other, EnumType):
            parser.warn(rules.EXPRESSION, detail, at)
        else:
            parser.report(rules.EXPRESSION, detail, at)


def _unique(parser: Parser, owner: ClassDef) -> Constraint:
    """Read what follows UNIQUE: either paths, or `(LOCAL) path: paths`."""
    per_basket = _per_basket(parser)
    name = _name(parser)
    where = _where(parser, owner)
    result = UniqueConstraint(name=name, owner=owner, paths=(), per_basket=per_basket, where=where)
    at = parser.index
    if not parser.accept("("):
        if owner.kind == "structure":
            detail = Text("UNIQUE needs objects: use UNIQUE (LOCAL) where the structure is used.")
            parser.formality(rules.DEFINITION, detail, at)
        result.paths = parser.several(lambda: _single_valued(parser, owner))
        return result
    parser.expect("LOCAL", ")")
    if per_basket:
        parser.report(rules.DEFINITION, Text("UNIQUE holds either per (BASKET) or (LOCAL): keep only one."), at)
    result.local = paths.path(parser, owner)
    structure = result.local.type.structure if isinstance(result.local.type, StructureType) else None
    # INTERLIS 2.4 has lists of plain values, which are unique themselves.
    is_list_of_values = parser.is_24 and result.local.many and parser.word == ";"
    if structure:
        parser.expect(":")
        result.paths = parser.several(lambda: paths.path(parser, structure))
    elif not is_list_of_values:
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
    """Read what follows SET: `CONSTRAINT WHERE condition: condition`."""
    if owner.kind == "structure":
        detail = Text("A STRUCTURE has no set of objects for a SET CONSTRAINT.")
        parser.report(rules.DEFINITION, detail, parser.index - 1)
    parser.expect("CONSTRAINT")
    per_basket = _per_basket(parser)
    name = _name(parser)
    where = _where(parser, owner)
    return SetConstraint(name=name, owner=owner, per_basket=per_basket, where=where, condition=condition(parser, owner))


_READERS: dict[str, Callable[[Parser, ClassDef], Constraint]] = {
    "MANDATORY": _mandatory,
    "CONSTRAINT": _plausibility,
    "EXISTENCE": _existence,
    "UNIQUE": _unique,
    "SET": _set,
}
