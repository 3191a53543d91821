"""Formatted types, such as dates."""

from __future__ import annotations

import re
from dataclasses import replace
from decimal import Decimal

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.types import FormatField, FormattedType, NumericType, StructureType, Type
from lbkconv.text import Text, quote

_MOST_PARTS = 200
_NUMBER = re.compile(r"[+-]?[0-9]{1,400}(?:\.[0-9]{1,400})?")


def formatted(parser: Parser, base: Type | None) -> FormattedType:
    """Read `FORMAT BASED ON Structure (…)`, `FORMAT Domain "a" .. "b"`, or only a range that narrows `base`."""
    inherited = base if isinstance(base, FormattedType) else None
    if not parser.accept("FORMAT"):
        if inherited is None:
            parser.fail(rules.DEFINITION, Text("A range of texts needs a format: write FORMAT and a domain before it."))
        return _with_range(parser, inherited)
    if not parser.accept("BASED"):
        return _with_range(parser, _formatted_domain(parser))
    parser.expect("ON")
    structure = parser.structure()
    result = _format(parser, structure, inherited)
    return _with_range(parser, result) if parser.at_string() else result


def _formatted_domain(parser: Parser) -> FormattedType:
    at = parser.index
    domain = parser.domain()
    if not isinstance(domain.type, FormattedType):
        detail = Text("A formatted domain is needed here, and {name} is none.", name=domain.name)
        parser.fail(rules.DEFINITION, detail, at)
    return domain.type


def _format(parser: Parser, structure: ClassDef, base: FormattedType | None) -> FormattedType:
    """Read the literal texts and the fields in brackets, such as `(Hours/2 ":" Minutes/2)`."""
    parser.expect("(")
    parts: list[str | FormatField] = []
    fields = []
    if parser.accept("INHERITANCE"):
        if base is None:
            parser.fail(rules.EXTENSION, Text("INHERITANCE needs a formatted domain after EXTENDS."), parser.index - 1)
        parts += base.parts
    while not parser.accept(")"):
        if parser.at_string():
            parts.append(parser.string())
        else:
            name = parser.word
            parts += _field(parser, structure)
            fields.append(structure.attributes[name])
        if len(parts) > _MOST_PARTS:
            parser.refuse(Text("a format has more than {limit} parts", limit=_MOST_PARTS))
    return FormattedType(tuple(parts), structure=structure, fields=tuple(fields))


def _field(parser: Parser, structure: ClassDef) -> tuple[str | FormatField, ...]:
    """Read one field of a format. A structure gives all the parts of the format that is named for it."""
    at = parser.index
    name = parser.name()
    if name not in structure.attributes:
        parser.unknown(Text("attribute"), name, list(structure.attributes), at)
    kind = structure.attributes[name].type
    if isinstance(kind, NumericType):
        digits = parser.count() if parser.accept("/") else None
        return (FormatField(name, kind, digits),)
    if not isinstance(kind, StructureType | FormattedType):
        detail = Text("A format takes numbers and structures, and {name} is neither.", name=name)
        parser.fail(rules.DEFINITION, detail, at)
    parser.expect("/")
    return _formatted_domain(parser).parts


def _with_range(parser: Parser, base: FormattedType) -> FormattedType:
    """Read `"low" .. "high"`, and return `base` with these bounds."""
    at = parser.index
    low = parser.string()
    parser.expect("..")
    high = parser.string()
    for bound in (low, high):
        check_formatted(parser, base, bound, at)
    return replace(base, min=low, max=high)


def check_formatted(parser: Parser, kind: FormattedType, value: str, at: int) -> None:
    """Check that a text in the model has the format of `kind` and lies within its ranges."""
    numbers = numbers_of(kind, value)
    if numbers is None:
        shape = "".join(part if isinstance(part, str) else part.name for part in kind.parts)
        detail = Text("{value} does not have the format {shape}.", value=quote(value), shape=quote(shape))
        if _is_ambiguous(kind):
            parser.warn(rules.DEFINITION, detail, at)
        else:
            parser.formality(rules.DEFINITION, detail, at)
        return
    # A bound that is missing or malformed excludes nothing.
    low_bound = numbers_of(kind, kind.min or "") or numbers
    high_bound = numbers_of(kind, kind.max or "") or numbers
    if not low_bound <= numbers <= high_bound:
        detail = Text(
            "{value} lies outside {low} .. {high}.",
            value=quote(value),
            low=quote(kind.min or ""),
            high=quote(kind.max or ""),
        )
        parser.formality(rules.DEFINITION, detail, at)
    fields = [part for part in kind.parts if isinstance(part, FormatField)]
    for number, part in zip(numbers, fields, strict=True):
        low, high = part.type.min, part.type.max
        if low is not None and high is not None and not low <= number <= high:
            detail = Text(
                "In {value}, {name} must be {low} .. {high}.", value=quote(value), name=part.name, low=low, high=high
            )
            parser.formality(rules.DEFINITION, detail, at)


def _is_ambiguous(kind: FormattedType) -> bool:
    """Whether a literal starts with a digit, so that the number before it has no clear end."""
    return any(isinstance(part, str) and part[:1].isdigit() for part in kind.parts[1:])


def numbers_of(kind: FormattedType, value: str) -> list[Decimal] | None:
    """The numbers in a formatted value, or None if it has another shape."""
    numbers = []
    position = 0
    for part in kind.parts:
        if isinstance(part, str):
            if not value.startswith(part, position):
                return None
            position += len(part)
            continue
        found = _NUMBER.match(value, position)
        if not found:
            return None
        # After a whole number, a point belongs to the next part, as in 31.12.
        digits = found[0] if part.type.decimals else found[0].partition(".")[0]
        numbers.append(Decimal(digits))
        position += len(digits)
    return numbers if position == len(value) else None
