"""Units of measurement.

A unit's formula is kept as the sequence that was written: a composed unit as `("(", m, "/", s, ")")`, a derived one as
`(1000, m)`. Nothing is converted by it; it is only compared with the formula of a base or of an original.
"""

from __future__ import annotations

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.expressions import NAMED_NUMBERS
from lbkconv.interlis.compiler.parser.narrowing import unit_fits
from lbkconv.interlis.compiler.parser.numerics import bracketed_unit, unit_reference
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.definitions import Unit
from lbkconv.text import Text


def unit(parser: Parser) -> None:
    """Read `Name [short name] EXTENDS Base = formula;`."""
    start = parser.index
    name = parser.name()
    properties = parser.properties("ABSTRACT")
    result = parser.new(Unit, name, start, properties)
    if not result.abstract and parser.accept("["):
        result.short_name = parser.name()
        parser.expect("]")
    if parser.accept("EXTENDS"):
        at = parser.index
        base = unit_reference(parser)
        if not base.abstract:
            parser.fail(rules.EXTENSION, Text("Only an abstract unit can be extended, not {name}.", name=base.name), at)
        parser.check_base(base, at)
        result.base = base
    if parser.accept("="):
        result.formula = _composed(parser) if parser.word == "(" else _derived(parser)
        _check_formula(parser, result, start)
    parser.expect(";")
    parser.declare(result, "unit", name=result.short_name or result.name)


def _check_formula(parser: Parser, result: Unit, at: int) -> None:
    """Check a unit's formula. A derived unit also takes over the base of the unit that it is derived from."""
    units = [part for part in result.formula if isinstance(part, Unit)]
    is_composed = result.formula[0] == "("
    abstract_names = [part.name for part in units if part.abstract]
    if abstract_names and not is_composed:
        detail = Text("No unit can be derived from {name}, which is abstract.", name=abstract_names[0])
        parser.formality(rules.DEFINITION, detail, at)
    elif abstract_names and not result.abstract:
        detail = Text(
            "{name} must be marked (ABSTRACT), because {part} is abstract.", name=result.name, part=abstract_names[0]
        )
        parser.formality(rules.ABSTRACT, detail, at)
    if 0 in result.formula:
        parser.formality(rules.DEFINITION, Text("The factor of a unit cannot be 0."), at)
    if result.base and not _is_composed_like(result.formula, result.base.formula):
        detail = Text("{name} must be composed like {base}, part for part.", name=result.name, base=result.base.name)
        parser.formality(rules.EXTENSION, detail, at)
    if not is_composed:
        result.base = result.base or units[0].base


def _is_composed_like(formula: tuple[object, ...], base_formula: tuple[object, ...]) -> bool:
    """Whether two formulas have the same signs, and each unit fits that of the base."""
    if len(formula) != len(base_formula):
        return False
    for part, base_part in zip(formula, base_formula, strict=True):
        if isinstance(part, Unit) and isinstance(base_part, Unit):
            if not unit_fits(part, base_part):
                return False
        elif part != base_part:
            return False
    return True


def _composed(parser: Parser) -> tuple[object, ...]:
    """Read a formula such as `(m / s)`."""
    parser.expect("(")
    parts: list[object] = [unit_reference(parser)]
    while parser.word in ("*", "/"):
        parts.append(parser.take())
        parts.append(unit_reference(parser))
    parser.expect(")")
    return ("(", *parts, ")")


def _derived(parser: Parser) -> tuple[object, ...]:
    """Read a formula such as `180 / PI [rad]` or `FUNCTION // explanation // [K]`."""
    parts: list[object] = []
    if parser.accept("FUNCTION"):
        if parser.explanation() is None:
            parser.unexpected('"//"')
        parts.append("FUNCTION")
    while parser.word != "[":
        if parts:
            parts.append(parser.one_of("*", "/", "["))
        if parser.word in NAMED_NUMBERS:
            parts.append(NAMED_NUMBERS[parser.take()])
        else:
            parts.append(parser.number())
    parts.append(bracketed_unit(parser))
    return tuple(parts)
