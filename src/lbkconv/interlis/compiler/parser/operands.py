"""The types of expressions, and which of them go together."""

from __future__ import annotations

from decimal import Decimal

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.cursor import MOST_FAULTS
from lbkconv.interlis.compiler.parser.formats import check_formatted
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.expressions import (
    AllObjects,
    Arithmetic,
    AttributeConstant,
    Call,
    ClassConstant,
    Comparison,
    Constant,
    EnumConstant,
    Expression,
    Inspection,
    Parameter,
    Path,
)
from lbkconv.interlis.model.types import (
    AttributePathType,
    BlackboxType,
    BooleanType,
    ClassType,
    CoordType,
    EnumType,
    EnumValueType,
    FormattedType,
    LineType,
    NumericType,
    ObjectType,
    OidType,
    ReferenceType,
    StructureType,
    TextType,
    Type,
)
from lbkconv.text import Text, did_you_mean

_BOOLEAN = BooleanType()
_FIXED: dict[type, Type] = {
    EnumConstant: EnumValueType(),
    ClassConstant: ClassType(),
    AttributeConstant: AttributePathType(),
    AllObjects: ObjectType(None, many=True),
    Inspection: ObjectType(None, many=True),
    Arithmetic: NumericType(),
}
_FAMILIES: dict[type, Text] = {
    TextType: Text("a text"),
    NumericType: Text("a number"),
    BooleanType: Text("a BOOLEAN"),
    EnumType: Text("an enumeration value"),
    EnumValueType: Text("an enumeration value"),
    FormattedType: Text("a formatted value"),
    CoordType: Text("a coordinate"),
    LineType: Text("a line or surface"),
    OidType: Text("an OID"),
    BlackboxType: Text("a BLACKBOX"),
    ClassType: Text("a class name"),
    AttributePathType: Text("an attribute name"),
    StructureType: Text("a structure"),
    ReferenceType: Text("an object"),
    ObjectType: Text("an object"),
}


def type_of(expression: Expression) -> Type | None:
    """None for UNDEFINED, which goes with everything."""
    if isinstance(expression, Path):
        return expression.type
    if isinstance(expression, Constant):
        value = expression.value
        return None if value is None else NumericType() if isinstance(value, Decimal) else TextType()
    if isinstance(expression, Call):
        return expression.function.result
    if isinstance(expression, Parameter):
        return expression.definition.type if expression.definition else None
    if isinstance(expression, EnumConstant) and expression.value in _BOOLEAN.values:
        return _BOOLEAN
    return _FIXED.get(type(expression), _BOOLEAN)


def family(kind: Type) -> Text:
    return _FAMILIES[type(kind)]


def require(parser: Parser, expression: Expression, wanted: type[Type], at: int) -> None:
    kind = type_of(expression)
    if not isinstance(kind, wanted):
        found = family(kind) if kind else "UNDEFINED"
        detail = Text("This is {found}, but {wanted} is needed here.", found=found, wanted=_FAMILIES[wanted])
        parser.report(rules.EXPRESSION, detail, at)


def check_comparison(parser: Parser, comparison: Comparison, at: int) -> None:
    left, right = comparison.left, comparison.right
    if isinstance(left, Constant | EnumConstant):
        left, right = right, left
    kind, other = type_of(left), type_of(right)
    if kind and other and not _are_comparable(parser, kind, other, right, at):
        return
    if comparison.operator not in ("==", "!=") and not (kind and other and _is_ordered(kind)):
        detail = Text(
            "{operator} needs numbers, formatted values or an ORDERED enumeration.", operator=comparison.operator
        )
        parser.report(rules.EXPRESSION, detail, at)
    elif comparison.operator not in ("==", "!=") and isinstance(kind, EnumType) and kind.circular:
        parser.formality(rules.EXPRESSION, Text("The values of a CIRCULAR enumeration have no first and last."), at)


def _are_comparable(parser: Parser, kind: Type, other: Type, right: Expression, at: int) -> bool:
    if isinstance(kind, EnumType) and isinstance(right, EnumConstant):
        _check_element(parser, kind, right, at)
    elif isinstance(kind, FormattedType) and isinstance(right, Constant) and isinstance(right.value, str):
        check_formatted(parser, kind, right.value, at)
    elif family(kind).template != family(other).template:
        detail = Text("This compares {left} with {right}.", left=family(kind), right=family(other))
        parser.report(rules.EXPRESSION, detail, at)
        return False
    elif isinstance(kind, BlackboxType):
        parser.formality(rules.EXPRESSION, Text("A BLACKBOX can be compared only with UNDEFINED."), at)
    elif isinstance(kind, LineType):
        parser.formality(rules.EXPRESSION, Text("A line or surface can be compared only with UNDEFINED."), at)
    elif type(kind) is EnumType and type(other) is EnumType and _root(kind) is not _root(other):
        parser.formality(rules.EXPRESSION, Text("This compares two different enumerations: give both one domain."), at)
    return True


def _root(kind: EnumType) -> EnumType:
    while kind.base:
        kind = kind.base
    return kind


def _is_ordered(kind: Type) -> bool:
    return kind.ordered if isinstance(kind, EnumType) else isinstance(kind, NumericType | FormattedType | EnumValueType)


def _check_element(parser: Parser, kind: EnumType, constant: EnumConstant, at: int) -> None:
    value = constant.value
    parser.spend(len(kind.nodes) // 50)
    if value in kind.values:
        constant.position = kind.nodes.index(value)
    elif value in kind.nodes:
        detail = Text("#{value} has sub-elements and is not a value itself: use INTERLIS.isEnumSubVal.", value=value)
        parser.formality(rules.EXPRESSION, detail, at)
    elif len(parser.formalities) < MOST_FAULTS:
        hint = did_you_mean(value, kind.values[:1000])
        parser.formality(
            rules.EXPRESSION, Text("The enumeration has no value #{value}. {hint}", value=value, hint=hint), at
        )


def check_call(parser: Parser, call: Call, at: int) -> None:
    function = call.function
    if len(call.arguments) != len(function.parameters):
        detail = Text(
            "{name} takes {wanted} arguments, not {found}.",
            name=function.name,
            wanted=len(function.parameters),
            found=len(call.arguments),
        )
        parser.report(rules.EXPRESSION, detail, at)
