"""Expressions, as constraints, views and graphics write them."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser import operands, paths
from lbkconv.interlis.compiler.parser.formations import inspection
from lbkconv.interlis.compiler.parser.numerics import bracketed_unit
from lbkconv.interlis.compiler.parser.paths import Subject
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.compiler.parser.types import restrictions
from lbkconv.interlis.model import expressions as e
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Function
from lbkconv.interlis.model.types import BooleanType, NumericType
from lbkconv.text import Text

NAMED_NUMBERS = {"PI": Decimal("3.141592653589793"), "LNBASE": Decimal("2.718281828459045")}
_RELATIONS = ("==", "!=", "<>", "<=", ">=", "<", ">")
_MOST_OPERATORS = 100


def condition(p: Parser, subject: Subject) -> e.Expression:
    at = p.index
    result = expression(p, subject)
    operands.require(p, result, BooleanType, at)
    return result


def expression(p: Parser, subject: Subject) -> e.Expression:
    at = p.index
    left = _sum(p, subject)
    if p.word != "=>":
        return left
    p.needs_24("=>")
    operands.require(p, left, BooleanType, at)
    p.take()
    at = p.index
    right = _sum(p, subject)
    operands.require(p, right, BooleanType, at)
    return e.Logical("=>", (left, right))


def _sum(p: Parser, subject: Subject) -> e.Expression:
    return _chain(p, subject, _product, ("OR", "+", "-"))


def _product(p: Parser, subject: Subject) -> e.Expression:
    return _chain(p, subject, _relation, ("AND", "*", "/"))


def _chain(
    p: Parser, subject: Subject, read: Callable[[Parser, Subject], e.Expression], operators: tuple[str, ...]
) -> e.Expression:
    at = p.index
    items = [(at, read(p, subject))]
    signs: list[Any] = []
    while sign := p.accept_any(*operators):
        signs.append(sign)
        items.append((p.index, read(p, subject)))
    if not signs:
        return items[0][1]
    if len({sign.isalpha() for sign in signs}) > 1:
        p.fail(rules.EXPRESSION, Text("Comparisons bind more tightly than arithmetic: put brackets round the sum."), at)
    for start, item in items:
        operands.require(p, item, BooleanType if signs[0].isalpha() else NumericType, start)
    if signs[0].isalpha():
        return e.Logical(signs[0], tuple(item for _, item in items))
    p.needs_24(signs[0], at)
    p.operators += len(signs)
    if p.operators > _MOST_OPERATORS:
        p.refuse(Text("a calculation has more than {limit} operators", limit=_MOST_OPERATORS))
    result = items[0][1]
    for sign, (_, item) in zip(signs, items[1:], strict=True):
        result = e.Arithmetic(sign, result, item)
    return result


def _relation(p: Parser, subject: Subject) -> e.Expression:
    left = _predicate(p, subject)
    at = p.index
    sign: Any = p.accept_any(*_RELATIONS)
    if not sign:
        return left
    result = e.Comparison("!=" if sign == "<>" else sign, left, _predicate(p, subject))
    operands.check_comparison(p, result, at)
    return result


def _predicate(p: Parser, subject: Subject) -> e.Expression:
    word = p.accept_any("NOT", "DEFINED")
    if not word and p.word != "(":
        return factor(p, subject)
    p.expect("(")
    with p.nested():
        inner = (condition if word == "NOT" else factor if word else expression)(p, subject)
    p.expect(")")
    return e.Not(inner) if word == "NOT" else e.Defined(inner) if word else inner


def factor(p: Parser, subject: Subject) -> e.Expression:
    if found := constant(p, subject):
        return found
    if p.accept("PARAMETER"):
        parameter = p.reference(Attribute, Text("run-time parameter"), "parameter")
        return e.Parameter(parameter.qualified_name, parameter)
    if p.word in ("AREA", "INSPECTION"):
        return _inspection(p, subject)
    if p.at_reference() and p.peek() in (".", "("):
        return _call(p, subject)
    if not (p.at_name() or p.word in paths.KEYWORDS or p.word == "\\"):
        p.unexpected(Text("an attribute, a constant or a function"))
    return paths.path(p, subject)


def constant(p: Parser, subject: Subject) -> e.Expression | None:
    if p.accept("UNDEFINED"):
        return e.Constant(None)
    if p.at_string():
        return e.Constant(p.string())
    if p.at_number() or p.word in NAMED_NUMBERS:
        value = p.number() if p.at_number() else NAMED_NUMBERS[p.take()]
        return e.Constant(value, bracketed_unit(p) if p.word == "[" else None)
    if p.accept("#"):
        return e.EnumConstant(".".join(p.several(lambda: p.accept_any("OTHERS") or p.name(), ".")))
    if p.accept(">"):
        return e.ClassConstant(p.viewable())
    return _attribute_constant(p, subject) if p.accept(">>") else None


def _attribute_constant(p: Parser, subject: Subject) -> e.AttributeConstant:
    owner = subject
    if p.peek() in (".", "->"):
        owner = p.viewable()
        p.expect("->")
    at = p.index
    name = p.name()
    classes = [owner, *paths.bases_of(owner).values()] if isinstance(owner, ClassDef) else []
    for cls in classes:
        if name in cls.attributes:
            return e.AttributeConstant(cls.attributes[name])
    return p.unknown(Text("attribute"), name, [name for cls in classes for name in cls.attributes], at)


def _inspection(p: Parser, subject: Subject) -> e.Inspection:
    at = p.index
    if p.word == "INSPECTION" and p.peek() != "OF":
        p.take()
        view = p.viewable()
        if view.view is None or view.view.element is None:
            p.report(rules.EXPRESSION, Text("{name} is not a view formed by INSPECTION.", name=view.name), at)
    else:
        view = p.new(ClassDef, "INSPECTION", at, kind="view", view=inspection(p))
    return e.Inspection(view, paths.path(p, subject) if p.accept("OF") else None)


def _call(p: Parser, subject: Subject) -> e.Call:
    at = p.index
    function = p.reference(Function, Text("function"), "function")
    p.expect("(")
    with p.nested():
        result = e.Call(function, () if p.word == ")" else p.several(lambda: _argument(p, subject)))
    p.expect(")")
    operands.check_call(p, result, at)
    return result


def _argument(p: Parser, subject: Subject) -> e.Expression:
    if not p.accept("ALL"):
        return expression(p, subject)
    if not p.accept("("):
        return e.AllObjects()
    cls = None if p.accept("ANYCLASS") else p.viewable()
    result = e.AllObjects(cls, restrictions(p, cls))
    p.expect(")")
    return result
