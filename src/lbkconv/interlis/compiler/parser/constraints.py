"""Constraints of all kinds."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser import operands, paths
from lbkconv.interlis.compiler.parser.expressions import condition
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model import constraints as c
from lbkconv.interlis.model import types as t
from lbkconv.interlis.model.definitions import ClassDef, Domain
from lbkconv.interlis.model.expressions import Expression, Path
from lbkconv.text import Text


def constraints(p: Parser, owner: ClassDef) -> None:
    while p.word in _READERS:
        p.statement(_constraint, owner)


def constraints_of(p: Parser) -> None:
    p.expect("CONSTRAINTS", "OF")
    at = p.index
    owner = p.viewable()
    if owner.view:
        p.formality(rules.DEFINITION, Text("The constraints of the view {name} belong inside it.", name=owner.name), at)
    if p.is_foreign(owner) or not owner.topic:
        detail = Text("CONSTRAINTS OF needs a class of this topic, and {name} is none: use a VIEW.", name=owner.name)
        p.report(rules.DEPENDENCY, detail, at)
    p.expect("=")
    constraints(p, owner)
    p.expect("END", ";")


def domain_constraint(p: Parser, owner: Domain) -> None:
    start = p.index
    name = p.name()
    p.expect(":")
    _add(p, c.MandatoryConstraint(name=name, owner=owner, condition=condition(p, owner)), owner, start)


def _constraint(p: Parser, owner: ClassDef) -> None:
    start = p.index
    _add(p, _READERS[p.take()](p, owner), owner, start)
    p.expect(";")


def _add(p: Parser, constraint: c.Constraint, owner: ClassDef | Domain, start: int) -> None:
    p.spend(len(owner.constraints) if constraint.name else 0)
    if constraint.name and any(other.name == constraint.name for other in owner.constraints):
        detail = Text("{owner} already has a constraint called {name}.", owner=owner.name, name=constraint.name)
        p.warn(rules.DUPLICATE_NAME, detail, start)
    constraint.meta = p.tokens.meta(start)
    constraint.name = constraint.name or constraint.meta.get("name") or f"Constraint{len(owner.constraints) + 1}"
    constraint.source = p.tokens.source(start, p.index)
    constraint.line = p.tokens.place(start)[0]
    owner.constraints.append(constraint)


def _name(p: Parser) -> str:
    if not (p.at_name() and p.peek() == ":"):
        return ""
    p.needs_24(Text("names for constraints"))
    name = p.name()
    p.take()
    return name


def _per_basket(p: Parser) -> bool:
    if p.word != "(" or p.peek() != "BASKET":
        return False
    p.needs_24("(BASKET)")
    p.expect("(", "BASKET", ")")
    return True


def _where(p: Parser, owner: ClassDef) -> Expression | None:
    if not p.accept("WHERE"):
        return None
    result = condition(p, owner)
    p.expect(":")
    return result


def _mandatory(p: Parser, owner: ClassDef) -> c.Constraint:
    p.expect("CONSTRAINT")
    return c.MandatoryConstraint(name=_name(p), owner=owner, condition=condition(p, owner))


def _plausibility(p: Parser, owner: ClassDef) -> c.Constraint:
    name = _name(p)
    direction: Any = p.one_of("<=", ">=")
    percent = p.number()
    if not 0 <= percent <= 100:
        p.report(rules.DEFINITION, Text("A percentage lies between 0 and 100."), p.index - 1)
    p.expect("%")
    return c.PlausibilityConstraint(
        name=name, owner=owner, direction=direction, percent=percent, condition=condition(p, owner)
    )


def _existence(p: Parser, owner: ClassDef) -> c.Constraint:
    p.expect("CONSTRAINT")
    name = _name(p)
    path = paths.path(p, owner)
    p.expect("REQUIRED", "IN")
    required_in = p.several(lambda: _required_in(p, path), "OR")
    return c.ExistenceConstraint(name=name, owner=owner, path=path, required_in=required_in)


def _required_in(p: Parser, own: Path) -> tuple[ClassDef, Path]:
    at = p.index
    cls = p.viewable()
    p.check_dependency(cls, at)
    p.expect(":")
    other = paths.path(p, cls)
    vertices = isinstance(own.type, t.LineType) and isinstance(other.type, t.CoordType)
    if own.type and other.type and not vertices and operands.family(own.type) != operands.family(other.type):
        detail = Text(
            "This compares {left} with {right}.", left=operands.family(own.type), right=operands.family(other.type)
        )
        enumerations = isinstance(own.type, t.EnumType) and isinstance(other.type, t.EnumType)
        (p.warn if enumerations else p.report)(rules.EXPRESSION, detail, at)
    return cls, other


def _unique(p: Parser, owner: ClassDef) -> c.Constraint:
    per_basket = _per_basket(p)
    result = c.UniqueConstraint(name=_name(p), owner=owner, paths=(), per_basket=per_basket, where=_where(p, owner))
    at = p.index
    if not p.accept("("):
        if owner.kind == "structure":
            p.formality(
                rules.DEFINITION, Text("UNIQUE needs objects: use UNIQUE (LOCAL) where the structure is used."), at
            )
        result.paths = p.several(lambda: _single_valued(p, owner))
        return result
    p.expect("LOCAL", ")")
    if per_basket:
        p.report(rules.DEFINITION, Text("UNIQUE holds either per (BASKET) or (LOCAL): keep only one."), at)
    result.local = paths.path(p, owner)
    kind = result.local.type
    if isinstance(kind, t.StructureType) and (structure := kind.structure):
        p.expect(":")
        result.paths = p.several(lambda: paths.path(p, structure))
    elif not (p.is_24 and result.local.many and p.word == ";"):
        p.fail(rules.EXPRESSION, Text("(LOCAL) needs an attribute that holds structures."), at)
    return result


def _single_valued(p: Parser, owner: ClassDef) -> Path:
    at = p.index
    path = paths.path(p, owner)
    if path.many:
        detail = Text("{path} can have several values: UNIQUE needs one, or use UNIQUE (LOCAL).", path=path)
        p.report(rules.EXPRESSION, detail, at)
    return path


def _set(p: Parser, owner: ClassDef) -> c.Constraint:
    if owner.kind == "structure":
        p.report(rules.DEFINITION, Text("A STRUCTURE has no set of objects for a SET CONSTRAINT."), p.index - 1)
    p.expect("CONSTRAINT")
    per_basket = _per_basket(p)
    return c.SetConstraint(
        name=_name(p), owner=owner, per_basket=per_basket, where=_where(p, owner), condition=condition(p, owner)
    )


_READERS: dict[str, Callable[[Parser, ClassDef], c.Constraint]] = {
    "MANDATORY": _mandatory,
    "CONSTRAINT": _plausibility,
    "EXISTENCE": _existence,
    "UNIQUE": _unique,
    "SET": _set,
}
