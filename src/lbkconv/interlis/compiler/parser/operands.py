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
    """The type of an expression's value. It is None for UNDEFINED, which goes with everything."""
    if isinstance(expression, Path):
        return expression.type
    if isinstance(expression, Constant):
        if expression.value is None:
            return None
        return NumericType() if isinstance(expression.value, Decimal) else TextType()
    if isinstance(expression, Call):
        return expression.function.result
    if isinstance(expression, Parameter):
        return expression.definition.type if expression.definition else None
    if isinstance(expression, EnumConstant) and expression.value in _BOOLEAN.values:
        return _BOOLEAN
    # What the table lacks is a comparison or logic.
    return _FIXED.get(type(expression), _BOOLEAN)


def family(kind: Type) -> Text:
    """What a message calls a value of this type. Types with the same wording can be compared."""
    return _FAMILIES[type(kind)]


def require(parser: Parser, expression: Expression, wanted: type[Type], at: int) -> None:
    """Report an expression that is not of the type `wanted`."""
    kind = type_of(expression)
    if not isinstance(kind, wanted):
        found = family(kind) if kind else "UNDEFINED"
        detail = Text("This is {found}, but {wanted} is needed here.", found=found, wanted=_FAMILIES[wanted])
        parser.report(rules.EXPRESSION, detail, at)


def check_comparison(parser: Parser, comparison: Comparison, at: int) -> None:
    """Check that the two sides go together, and have an order if the operator asks for one."""
    left, right = comparison.left, comparison.right
    # With the constant on the right, the left side says which type it must have.
    if isinstance(left, Constant | EnumConstant):
        left, right = right, left
    left_type = type_of(left)
    right_type = type_of(right)
    if left_type and right_type and not _are_comparable(parser, left_type, right_type, right, at):
        return
    operator = comparison.operator
    if operator in ("==", "!="):
        return
    if not (left_type and right_type and _is_ordered(left_type)):
        detail = Text("{operator} needs numbers, formatted values or an ORDERED enumeration.", operator=operator)
        parser.report(rules.EXPRESSION, detail, at)
    elif isinstance(left_type, EnumType) and left_type.circular:
        parser.formality(rules.EXPRESSION, Text("The values of a CIRCULAR enumeration have no first and last."), at)


def _are_comparable(parser: Parser, kind: Type, other: Type, right: Expression, at: int) -> bool:
    """Report what is wrong with comparing two types. Return False if they are of different families."""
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
    if isinstance(kind, EnumType):
        return kind.ordered
    return isinstance(kind, NumericType | FormattedType | EnumValueType)


def _check_element(parser: Parser, kind: EnumType, constant: EnumConstant, at: int) -> None:
    """Check that the enumeration has the constant, and note its position there."""
    value = constant.value
    parser.spend(len(kind.nodes) // 50)
    if value in kind.values:
        constant.position = kind.nodes.index(value)
    elif value in kind.nodes:
        detail = Text("#{value} has sub-elements and is not a value itself: use INTERLIS.isEnumSubVal.", value=value)
        parser.formality(rules.EXPRESSION, detail, at)
    elif len(parser.formalities) < MOST_FAULTS:
        hint = did_you_mean(value, kind.values[:1000])
        detail = Text("The enumeration has no value #{value}. {hint}", value=value, hint=hint)
        parser.formality(rules.EXPRESSION, detail, at)


def check_call(parser: Parser, call: Call, at: int) -> None:
    """Check that a call has as many arguments as its function takes."""
    function = call.function
    if len(call.arguments) != len(function.parameters):
        detail = Text(
            "The number of arguments for {name} must be {wanted}, not {found}.",
            name=function.name,
            wanted=len(function.parameters),
            found=len(call.arguments),
        )
        parser.report(rules.EXPRESSION, detail, at)
