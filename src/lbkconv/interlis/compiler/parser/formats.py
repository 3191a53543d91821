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


def formatted(p: Parser, base: Type | None) -> FormattedType:
    inherited = base if isinstance(base, FormattedType) else None
    if not p.accept("FORMAT"):
        if inherited is None:
            p.fail(rules.DEFINITION, Text("A range of texts needs a format: write FORMAT and a domain before it."))
        return _with_range(p, inherited)
    if not p.accept("BASED"):
        return _with_range(p, _formatted_domain(p))
    p.expect("ON")
    structure = p.structure()
    result = _format(p, structure, inherited)
    return _with_range(p, result) if p.at_string() else result


def _formatted_domain(p: Parser) -> FormattedType:
    at = p.index
    domain = p.domain()
    if not isinstance(domain.type, FormattedType):
        p.fail(rules.DEFINITION, Text("A formatted domain is needed here, and {name} is none.", name=domain.name), at)
    return domain.type


def _format(p: Parser, structure: ClassDef, base: FormattedType | None) -> FormattedType:
    p.expect("(")
    parts: list[str | FormatField] = []
    fields = []
    if p.accept("INHERITANCE"):
        if base is None:
            p.fail(rules.EXTENSION, Text("INHERITANCE needs a formatted domain after EXTENDS."), p.index - 1)
        parts += base.parts
    while not p.accept(")"):
        if p.at_string():
            parts.append(p.string())
        else:
            name = p.word
            parts += _field(p, structure)
            fields.append(structure.attributes[name])
        if len(parts) > _MOST_PARTS:
            p.refuse(Text("a format has more than {limit} parts", limit=_MOST_PARTS))
    return FormattedType(tuple(parts), structure=structure, fields=tuple(fields))


def _field(p: Parser, structure: ClassDef) -> tuple[str | FormatField, ...]:
    at = p.index
    name = p.name()
    if name not in structure.attributes:
        p.unknown(Text("attribute"), name, list(structure.attributes), at)
    kind = structure.attributes[name].type
    if isinstance(kind, NumericType):
        return (FormatField(name, kind, p.count() if p.accept("/") else None),)
    if not isinstance(kind, StructureType | FormattedType):
        p.fail(rules.DEFINITION, Text("A format takes numbers and structures, and {name} is neither.", name=name), at)
    p.expect("/")
    return _formatted_domain(p).parts


def _with_range(p: Parser, base: FormattedType) -> FormattedType:
    at = p.index
    low = p.string()
    p.expect("..")
    high = p.string()
    for bound in (low, high):
        check_formatted(p, base, bound, at)
    return replace(base, min=low, max=high)


def check_formatted(p: Parser, kind: FormattedType, value: str, at: int) -> None:
    numbers = numbers_of(kind, value)
    if numbers is None:
        shape = "".join(part if isinstance(part, str) else part.name for part in kind.parts)
        detail = Text("{value} does not have the format {shape}.", value=quote(value), shape=quote(shape))
        (p.warn if _is_ambiguous(kind) else p.formality)(rules.DEFINITION, detail, at)
        return
    low_bound, high_bound = (numbers_of(kind, bound or "") or numbers for bound in (kind.min, kind.max))
    if not low_bound <= numbers <= high_bound:
        detail = Text(
            "{value} lies outside {low} .. {high}.",
            value=quote(value),
            low=quote(kind.min or ""),
            high=quote(kind.max or ""),
        )
        p.formality(rules.DEFINITION, detail, at)
    for number, part in zip(numbers, [part for part in kind.parts if isinstance(part, FormatField)], strict=True):
        low, high = part.type.min, part.type.max
        if low is not None and high is not None and not low <= number <= high:
            detail = Text(
                "In {value}, {name} must be {low} .. {high}.", value=quote(value), name=part.name, low=low, high=high
            )
            p.formality(rules.DEFINITION, detail, at)


def _is_ambiguous(kind: FormattedType) -> bool:
    """Whether a literal starts with a digit, so that the number before it has no clear end."""
    return any(isinstance(part, str) and part[:1].isdigit() for part in kind.parts[1:])


def numbers_of(kind: FormattedType, value: str) -> list[Decimal] | None:
    """The numbers in a formatted value, or None if it has another shape."""
    numbers, position = [], 0
    for part in kind.parts:
        if isinstance(part, str) and value.startswith(part, position):
            position += len(part)
        elif isinstance(part, FormatField) and (found := _NUMBER.match(value, position)):
            digits = found[0] if part.type.decimals else found[0].partition(".")[0]
            numbers.append(Decimal(digits))
            position += len(digits)
        else:
            return None
    return numbers if position == len(value) else None
