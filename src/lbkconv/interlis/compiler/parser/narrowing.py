"""Whether a type only narrows the type that it extends. Each function gives the reason why not, or None."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lbkconv.interlis.compiler.parser.scope import derives
from lbkconv.interlis.model.definitions import ClassDef, Unit
from lbkconv.interlis.model.numbers import round_to
from lbkconv.interlis.model.types import (
    Cardinality,
    CoordType,
    EnumType,
    FormattedType,
    LineType,
    NumericType,
    OidType,
    ReferenceType,
    StructureType,
    TextType,
    Type,
)
from lbkconv.text import Plural, Text


def widening(new: Type, base: Type) -> Text | None:
    """Why the type `new` allows more than `base`, or None if it does not."""
    if new is base:
        return None
    if not isinstance(base, type(new)):
        return Text("An extension must keep the kind of type that its base has.")
    check = _CHECKS.get(type(new))
    return check(new, base) if check else None


def cardinality_widening(new: Cardinality, base: Cardinality) -> Text | None:
    allows_fewer = new.min < base.min
    allows_more = base.max is not None and (new.max is None or new.max > base.max)
    if allows_fewer or allows_more:
        return Text("The cardinality {new} allows more than {base} in the base.", new=new, base=base)
    return None


def class_widening(new: tuple[ClassDef | None, ...], base: tuple[ClassDef | None, ...]) -> Text | None:
    """Why the classes `new` are not all extensions of those in `base`. None among them stands for any class."""
    if None in base:
        return None
    allowed = [cls for cls in base if cls]
    for cls in new:
        if cls is None or not any(cls.extends(other) for other in allowed):
            names = " | ".join(other.name for other in allowed)
            return Text("{name} must extend {base}.", name=cls.name if cls else "ANYCLASS", base=names)
    return None


def unit_fits(new: Unit, base: Unit) -> bool:
    """Whether an extension may have the unit `new` where its base has `base`."""
    return base.qualified_name == "INTERLIS.ANYUNIT" or derives(new, base)


def _changed(what: str) -> Text:
    return Text("An extension cannot change {what}.", what=what)


def _text(new: TextType, base: TextType) -> Text | None:
    if (new.kind == "MTEXT") != (base.kind == "MTEXT"):
        return _changed("TEXT | MTEXT")
    if base.max_length is not None and (new.max_length is None or new.max_length > base.max_length):
        return Plural(
            "The base allows {count} character, and an extension cannot allow more.",
            "The base allows {count} characters, and an extension cannot allow more.",
            count=base.max_length,
        )
    return None


def _numeric(new: NumericType, base: NumericType) -> Text | None:
    if base.direction and new.direction != base.direction:
        return _changed(base.direction)
    reason = _range(new, base)
    if reason:
        return reason
    if base.min is not None and new.unit and not base.unit:
        return Text("The base has a range and no unit, so an extension cannot add one.")
    if base.unit and new.unit and not unit_fits(new.unit, base.unit):
        return Text("The unit {name} does not fit {base} in the base.", name=new.unit.name, base=base.unit.name)
    return None


def _range(new: NumericType, base: NumericType) -> Text | None:
    if base.min is None or base.max is None:
        return None
    if new.min is None or new.max is None:
        return _outside(base)
    if round_to(new.min, base.decimals) < base.min or round_to(new.max, base.decimals) > base.max:
        return _outside(base)
    return None


def _outside(base: NumericType | FormattedType) -> Text:
    return Text("The range must lie within that of the base, {low} .. {high}.", low=base.min, high=base.max)


def _enumeration(new: EnumType, base: EnumType) -> Text | None:
    if not set(base.nodes) <= set(new.nodes):
        return Text("This enumeration does not extend that of the base.")
    return None


def _formatted(new: FormattedType, base: FormattedType) -> Text | None:
    return class_widening((new.structure,), (base.structure,))


def _coordinate(new: CoordType, base: CoordType) -> Text | None:
    # The manual also asks for narrower axes, but published models rely on ili2c not checking that.
    return _changed("COORD | MULTICOORD") if new.multi != base.multi else None


def concretion_widening(new: Type, base: Type) -> Text | None:
    """Why a context cannot put the type `new` in the place of the generic `base`."""
    if not (isinstance(new, CoordType) and isinstance(base, CoordType)) or new.multi != base.multi:
        return widening(new, base)
    if len(new.axes) != len(base.axes):
        return Plural(
            "The generic domain has {count} axis, and so must each of its choices.",
            "The generic domain has {count} axes, and so must each of its choices.",
            count=len(base.axes),
        )
    return None


def axes_outside(new: Type, base: Type) -> Text | None:
    """Which range of its base an axis reaches beyond."""
    return _first_axis_fault(new, base, _range)


def axes_widening(new: Type, base: Type) -> Text | None:
    """How an axis differs from its base in range, unit or direction."""
    return _first_axis_fault(new, base, _numeric)


def _first_axis_fault(new: Type, base: Type, check: Callable[[NumericType, NumericType], Text | None]) -> Text | None:
    if not (isinstance(new, CoordType) and isinstance(base, CoordType)):
        return None
    for new_axis, base_axis in zip(new.axes, base.axes, strict=False):
        reason = check(new_axis, base_axis)
        if reason:
            return reason
    return None


def _line(new: LineType, base: LineType) -> Text | None:
    keeps_kind = new.kind == base.kind or (base.kind == "SURFACE" and new.kind == "AREA")
    if new.multi != base.multi or not keeps_kind:
        return _changed(f"MULTI{base.kind}" if base.multi else base.kind)
    if base.directed and not new.directed:
        return _changed("DIRECTED")
    added = [form for form in new.forms if form not in base.forms]
    if base.forms and added:
        return Text("The base does not allow the line form {name}.", name=added[0])
    if base.max_overlap is not None and new.max_overlap is not None and new.max_overlap > base.max_overlap:
        return _changed("WITHOUT OVERLAPS")
    if new.vertex_domain and base.vertex_domain and not derives(new.vertex_domain, base.vertex_domain):
        return Text("{name} must extend {base}.", name=new.vertex_domain.name, base=base.vertex_domain.name)
    return None


def _oid(new: OidType, base: OidType) -> Text | None:
    if base.value and type(new.value) is not type(base.value):
        return Text("An extension must keep the kind of type that its base has.")
    return None


def _structure(new: StructureType, base: StructureType) -> Text | None:
    return class_widening((new.structure,), (base.structure,))


def _reference(new: ReferenceType, base: ReferenceType) -> Text | None:
    return class_widening((new.target,), (base.target,))


_CHECKS: dict[type, Callable[[Any, Any], Text | None]] = {
    TextType: _text,
    NumericType: _numeric,
    EnumType: _enumeration,
    FormattedType: _formatted,
    CoordType: _coordinate,
    LineType: _line,
    OidType: _oid,
    StructureType: _structure,
    ReferenceType: _reference,
}
