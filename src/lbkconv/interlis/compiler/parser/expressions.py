"""Expressions, as constraints, views and graphics write them.

There is one function for each level of binding, from loose to tight: `expression` (=>), `_sum` (OR + -), `_product`
(AND * /), `_relation` (== < …), `_predicate` (NOT, DEFINED, brackets) and `factor`. So, as INTERLIS has it,
arithmetic binds as loosely as logic. Types are checked on the way.
"""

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
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Function
from lbkconv.interlis.model.expressions import (
    AllObjects,
    Arithmetic,
    AttributeConstant,
    Call,
    ClassConstant,
    Comparison,
    Constant,
    Defined,
    EnumConstant,
    Expression,
    Inspection,
    Logical,
    Not,
    Parameter,
)
from lbkconv.interlis.model.types import BooleanType, NumericType
from lbkconv.text import Text

NAMED_NUMBERS = {"PI": Decimal("3.141592653589793"), "LNBASE": Decimal("2.718281828459045")}
_RELATIONS = ("==", "!=", "<>", "<=", ">=", "<", ">")
_LOGICAL = ("AND", "OR")
_MOST_OPERATORS = 100


def condition(parser: Parser, subject: Subject) -> Expression:
    """Read an expression that must be true or false."""
    at = parser.index
    result = expression(parser, subject)
    operands.require(parser, result, BooleanType, at)
    return result


def expression(parser: Parser, subject: Subject) -> Expression:
    at = parser.index
    left = _sum(parser, subject)
    if parser.word != "=>":
        return left
    parser.needs_24("=>")
    operands.require(parser, left, BooleanType, at)
    parser.take()
    at = parser.index
    right = _sum(parser, subject)
    operands.require(parser, right, BooleanType, at)
    return Logical("=>", (left, right))


def _sum(parser: Parser, subject: Subject) -> Expression:
    return _chain(parser, subject, _product, ("OR", "+", "-"))


def _product(parser: Parser, subject: Subject) -> Expression:
    return _chain(parser, subject, _relation, ("AND", "*", "/"))


def _chain(
    parser: Parser, subject: Subject, read: Callable[[Parser, Subject], Expression], operators: tuple[str, ...]
) -> Expression:
    """Read terms with `read` for as long as one of the `operators` joins them."""
    at = parser.index
    starts = [at]
    terms = [read(parser, subject)]
    signs: list[Any] = []
    while parser.word in operators:
        signs.append(parser.take())
        starts.append(parser.index)
        terms.append(read(parser, subject))
    if not signs:
        return terms[0]

    is_logical = signs[0] in _LOGICAL
    if any((sign in _LOGICAL) != is_logical for sign in signs):
        detail = Text("Comparisons bind more tightly than arithmetic: put brackets round the sum.")
        parser.fail(rules.EXPRESSION, detail, at)
    for start, term in zip(starts, terms, strict=True):
        operands.require(parser, term, BooleanType if is_logical else NumericType, start)
    if is_logical:
        return Logical(signs[0], tuple(terms))

    parser.needs_24(signs[0], at)
    parser.operators += len(signs)
    if parser.operators > _MOST_OPERATORS:
        parser.refuse(Text("a calculation has more than {limit} operators", limit=_MOST_OPERATORS))
    result = terms[0]
    for sign, term in zip(signs, terms[1:], strict=True):
        result = Arithmetic(sign, result, term)
    return result


def _relation(parser: Parser, subject: Subject) -> Expression:
    left = _predicate(parser, subject)
    at = parser.index
    sign: Any = parser.accept_any(*_RELATIONS)
    if not sign:
        return left
    result = Comparison("!=" if sign == "<>" else sign, left, _predicate(parser, subject))
    operands.check_comparison(parser, result, at)
    return result


def _predicate(parser: Parser, subject: Subject) -> Expression:
    if parser.accept("NOT"):
        return Not(_in_brackets(parser, subject, condition))
    if parser.accept("DEFINED"):
        return Defined(_in_brackets(parser, subject, factor))
    if parser.word == "(":
        return _in_brackets(parser, subject, expression)
    return factor(parser, subject)


def _in_brackets(parser: Parser, subject: Subject, read: Callable[[Parser, Subject], Expression]) -> Expression:
    parser.expect("(")
    with parser.nested():
        inner = read(parser, subject)
    parser.expect(")")
    return inner


def factor(parser: Parser, subject: Subject) -> Expression:
    """Read a single value: a constant, a parameter, an inspection, a call or a path."""
    found = constant(parser, subject)
    if found:
        return found
    if parser.accept("PARAMETER"):
        parameter = parser.reference(Attribute, Text("run-time parameter"), "parameter")
        return Parameter(parameter.qualified_name, parameter)
    if parser.word in ("AREA", "INSPECTION"):
        return _inspection(parser, subject)
    if parser.at_reference() and parser.peek() in (".", "("):
        return _call(parser, subject)
    if not (parser.at_name() or parser.word in paths.KEYWORDS or parser.word == "\\"):
        parser.unexpected(Text("an attribute, a constant or a function"))
    return paths.path(parser, subject)


def constant(parser: Parser, subject: Subject) -> Expression | None:
    """Read a constant, or return None if none follows."""
    if parser.accept("UNDEFINED"):
        return Constant(None)
    if parser.at_string():
        return Constant(parser.string())
    if parser.at_number() or parser.word in NAMED_NUMBERS:
        value = parser.number() if parser.at_number() else NAMED_NUMBERS[parser.take()]
        unit = bracketed_unit(parser) if parser.word == "[" else None
        return Constant(value, unit)
    if parser.accept("#"):
        names = parser.several(lambda: parser.accept_any("OTHERS") or parser.name(), ".")
        return EnumConstant(".".join(names))
    if parser.accept(">"):
        return ClassConstant(parser.viewable())
    return _attribute_constant(parser, subject) if parser.accept(">>") else None


def _attribute_constant(parser: Parser, subject: Subject) -> AttributeConstant:
    """Read what follows `>>`: the name of an attribute, with or without `Class->`."""
    owner = subject
    if parser.peek() in (".", "->"):
        owner = parser.viewable()
        parser.expect("->")
    at = parser.index
    name = parser.name()
    classes = [owner, *paths.bases_of(owner).values()] if isinstance(owner, ClassDef) else []
    for cls in classes:
        if name in cls.attributes:
            return AttributeConstant(cls.attributes[name])
    known = [other for cls in classes for other in cls.attributes]
    return parser.unknown(Text("attribute"), name, known, at)


def _inspection(parser: Parser, subject: Subject) -> Inspection:
    """Read an inspection that is used as a value. It names a view, or is spelled out in place."""
    at = parser.index
    if parser.word == "INSPECTION" and parser.peek() != "OF":
        parser.take()
        view = parser.viewable()
        if view.view is None or view.view.element is None:
            parser.report(rules.EXPRESSION, Text("{name} is not a view formed by INSPECTION.", name=view.name), at)
    else:
        view = parser.new(ClassDef, "INSPECTION", at, kind="view", view=inspection(parser))
    return Inspection(view, paths.path(parser, subject) if parser.accept("OF") else None)


def _call(parser: Parser, subject: Subject) -> Call:
    at = parser.index
    function = parser.reference(Function, Text("function"), "function")
    parser.expect("(")
    with parser.nested():
        arguments = () if parser.word == ")" else parser.several(lambda: _argument(parser, subject))
    result = Call(function, arguments)
    parser.expect(")")
    operands.check_call(parser, result, at)
    return result


def _argument(parser: Parser, subject: Subject) -> Expression:
    """Read an argument of a call: an expression, `ALL` or `ALL (Class)`."""
    if not parser.accept("ALL"):
        return expression(parser, subject)
    if not parser.accept("("):
        return AllObjects()
    cls = None if parser.accept("ANYCLASS") else parser.viewable()
    result = AllObjects(cls, restrictions(parser, cls))
    parser.expect(")")
    return result
