"""The types of expressions, and which of them go together."""

from __future__ import annotations

from decimal import Decimal

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.cursor import MOST_FAULTS
from lbkconv.interlis.compiler.parser.formats import check_formatted
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model import expressions as e
from lbkconv.interlis.model import types as t
from lbkconv.text import Text, did_you_mean

_BOOLEAN = t.BooleanType()
_FIXED: dict[type, t.Type] = {
    e.EnumConstant: t.EnumValueType(),
    e.ClassConstant: t.ClassType(),
    e.AttributeConstant: t.AttributePathType(),
    e.AllObjects: t.ObjectType(None, many=True),
    e.Inspection: t.ObjectType(None, many=True),
    e.Arithmetic: t.NumericType(),
}
_FAMILIES: dict[type, Text] = {
    t.TextType: Text("a text"),
    t.NumericType: Text("a number"),
    t.BooleanType: Text("a BOOLEAN"),
    t.EnumType: Text("an enumeration value"),
    t.EnumValueType: Text("an enumeration value"),
    t.FormattedType: Text("a formatted value"),
    t.CoordType: Text("a coordinate"),
    t.LineType: Text("a line or surface"),
    t.OidType: Text("an OID"),
    t.BlackboxType: Text("a BLACKBOX"),
    t.ClassType: Text("a class name"),
    t.AttributePathType: Text("an attribute name"),
    t.StructureType: Text("a structure"),
    t.ReferenceType: Text("an object"),
    t.ObjectType: Text("an object"),
}


def type_of(expression: e.Expression) -> t.Type | None:
    """None for UNDEFINED, which goes with everything."""
    if isinstance(expression, e.Path):
        return expression.type
    if isinstance(expression, e.Constant):
        value = expression.value
        return None if value is None else t.NumericType() if isinstance(value, Decimal) else t.TextType()
    if isinstance(expression, e.Call):
        return expression.function.result
    if isinstance(expression, e.Parameter):
        return expression.definition.type if expression.definition else None
    if isinstance(expression, e.EnumConstant) and expression.value in _BOOLEAN.values:
        return _BOOLEAN
    return _FIXED.get(type(expression), _BOOLEAN)


def family(kind: t.Type) -> Text:
    return _FAMILIES[type(kind)]


def require(p: Parser, expression: e.Expression, wanted: type[t.Type], at: int) -> None:
    kind = type_of(expression)
    if not isinstance(kind, wanted):
        found = family(kind) if kind else "UNDEFINED"
        detail = Text("This is {found}, but {wanted} is needed here.", found=found, wanted=_FAMILIES[wanted])
        p.report(rules.EXPRESSION, detail, at)


def check_comparison(p: Parser, comparison: e.Comparison, at: int) -> None:
    left, right = comparison.left, comparison.right
    if isinstance(left, e.Constant | e.EnumConstant):
        left, right = right, left
    kind, other = type_of(left), type_of(right)
    if kind and other and not _are_comparable(p, kind, other, right, at):
        return
    if comparison.operator not in ("==", "!=") and not (kind and other and _is_ordered(kind)):
        detail = Text(
            "{operator} needs numbers, formatted values or an ORDERED enumeration.", operator=comparison.operator
        )
        p.report(rules.EXPRESSION, detail, at)
    elif comparison.operator not in ("==", "!=") and isinstance(kind, t.EnumType) and kind.circular:
        p.formality(rules.EXPRESSION, Text("The values of a CIRCULAR enumeration have no first and last."), at)


def _are_comparable(p: Parser, kind: t.Type, other: t.Type, right: e.Expression, at: int) -> bool:
    if isinstance(kind, t.EnumType) and isinstance(right, e.EnumConstant):
        _check_element(p, kind, right, at)
    elif isinstance(kind, t.FormattedType) and isinstance(right, e.Constant) and isinstance(right.value, str):
        check_formatted(p, kind, right.value, at)
    elif family(kind).template != family(other).template:
        detail = Text("This compares {left} with {right}.", left=family(kind), right=family(other))
        p.report(rules.EXPRESSION, detail, at)
        return False
    elif isinstance(kind, t.BlackboxType):
        p.formality(rules.EXPRESSION, Text("A BLACKBOX can be compared only with UNDEFINED."), at)
    elif isinstance(kind, t.LineType):
        p.formality(rules.EXPRESSION, Text("A line or surface can be compared only with UNDEFINED."), at)
    elif type(kind) is t.EnumType and type(other) is t.EnumType and _root(kind) is not _root(other):
        p.formality(rules.EXPRESSION, Text("This compares two different enumerations: give both one domain."), at)
    return True


def _root(kind: t.EnumType) -> t.EnumType:
    while kind.base:
        kind = kind.base
    return kind


def _is_ordered(kind: t.Type) -> bool:
    return (
        kind.ordered
        if isinstance(kind, t.EnumType)
        else isinstance(kind, t.NumericType | t.FormattedType | t.EnumValueType)
    )


def _check_element(p: Parser, kind: t.EnumType, constant: e.EnumConstant, at: int) -> None:
    value = constant.value
    p.spend(len(kind.nodes) // 50)
    if value in kind.values:
        constant.position = kind.nodes.index(value)
    elif value in kind.nodes:
        detail = Text("#{value} has sub-elements and is not a value itself: use INTERLIS.isEnumSubVal.", value=value)
        p.formality(rules.EXPRESSION, detail, at)
    elif len(p.formalities) < MOST_FAULTS:
        hint = did_you_mean(value, kind.values[:1000])
        p.formality(rules.EXPRESSION, Text("The enumeration has no value #{value}. {hint}", value=value, hint=hint), at)


def check_call(p: Parser, call: e.Call, at: int) -> None:
    function = call.function
    if len(call.arguments) != len(function.parameters):
        detail = Text(
            "{name} takes {wanted} arguments, not {found}.",
            name=function.name,
            wanted=len(function.parameters),
            found=len(call.arguments),
        )
        p.report(rules.EXPRESSION, detail, at)
