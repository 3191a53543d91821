"""The types of attributes and domains. A type is complete: what it inherits is merged in."""

from __future__ import annotations

from dataclasses import field
from decimal import Decimal
from typing import TYPE_CHECKING, Literal, NamedTuple

from lbkconv.interlis.model.records import record

if TYPE_CHECKING:
    from lbkconv.interlis.model.definitions import ClassDef, Definition, Domain, Unit


class Cardinality(NamedTuple):
    min: int
    max: int | None
    """None stands for `*`."""

    @property
    def many(self) -> bool:
        return self.max is None or self.max > 1

    def __str__(self) -> str:
        if self.min == self.max:
            return f"{{{self.min}}}"
        most = "*" if self.max is None else self.max
        return f"{{{self.min}..{most}}}"


@record()
class Type:
    """The base of all types."""


@record()
class TextType(Type):
    kind: Literal["TEXT", "MTEXT", "NAME", "URI"] = "TEXT"
    max_length: int | None = None


@record()
class NumericType(Type):
    """A range, or the abstract NUMERIC when the bounds are None. The bounds keep their written decimals."""

    min: Decimal | None = None
    max: Decimal | None = None
    decimals: int = 0
    """The digits after the point to which a value is rounded."""
    unit: Unit | None = None
    circular: bool = False
    direction: str | None = None
    """CLOCKWISE or COUNTERCLOCKWISE."""
    reference_system: tuple[Definition, int | None] | None = None
    """A meta object or a domain, and the number of its axis."""


@record()
class EnumType(Type):
    """An enumeration tree. `nodes` has every node in order, by its dotted name; `values` those a transfer may hold."""

    nodes: tuple[str, ...] = ()
    values: tuple[str, ...] = ()
    """The leaves; with ALL OF, the inner nodes too."""
    ordered: bool = False
    circular: bool = False
    value_meta: dict[str, dict[str, str]] = field(default_factory=dict)
    closed: frozenset[str] = frozenset()
    """The nodes whose list of elements is FINAL; "" is the top level."""
    all_of: Domain | None = None
    base: EnumType | None = None
    """The enumeration that it extends, or takes ALL OF."""
    outline: tuple[tuple[int, Literal["element", "FINAL"]], ...] = ()
    """What its own text lists, each with its depth: without names, and without what is inherited."""


@record()
class BooleanType(EnumType):
    nodes: tuple[str, ...] = ("false", "true")
    values: tuple[str, ...] = ("false", "true")
    ordered: bool = True


@record()
class FormatField:
    """One number in a formatted value."""

    name: str
    type: NumericType
    digits: int | None = None


@record()
class FormattedType(Type):
    """A text that is made of numbers and fixed parts, such as a date."""

    parts: tuple[str | FormatField, ...] = ()
    """Literal text and numbers in order, with inherited and nested formats spelled out."""
    min: str | None = None
    max: str | None = None
    structure: ClassDef | None = None
    temporal: Literal["date", "time", "datetime"] | None = None
    """Set for INTERLIS.XMLDate, XMLTime, XMLDateTime and what derives from them."""
    fields: tuple[Definition, ...] = ()
    """The attributes of `structure` that its own format names, in order."""


@record()
class CoordType(Type):
    axes: tuple[NumericType, ...] = ()
    multi: bool = False
    crs: str | None = None
    """Such as "EPSG:2056", from the meta attribute CRS or from REFSYS."""
    generic: Domain | None = None
    """The GENERIC domain that a context or the basket must make concrete."""
    rotation: tuple[int, int] | None = None


@record()
class LineType(Type):
    """A line or a surface, or with `multi` several of them."""

    kind: Literal["POLYLINE", "SURFACE", "AREA"] = "POLYLINE"
    multi: bool = False
    directed: bool = False
    forms: tuple[str, ...] = ()
    """STRAIGHTS, ARCS, or the qualified name of a custom line form."""
    vertex: CoordType | None = None
    without_overlaps: bool = False
    max_overlap: Decimal | None = None
    line_attributes: ClassDef | None = None
    vertex_domain: Domain | None = None
    custom_forms: tuple[Definition, ...] = ()


@record()
class OidType(Type):
    value: TextType | NumericType | None = None
    """None stands for OID ANY."""
    builtin: Literal["I32OID", "STANDARDOID", "UUIDOID"] | None = None


@record()
class BlackboxType(Type):
    kind: Literal["XML", "BINARY"] = "BINARY"


@record()
class ClassType(Type):
    """A value that names a class or a structure."""

    structure: bool = False
    restrictions: tuple[ClassDef, ...] = ()


@record()
class AttributePathType(Type):
    """A value that names an attribute."""

    restrictions: tuple[Type, ...] = ()


@record()
class StructureType(Type):
    structure: ClassDef | None
    """None stands for ANYSTRUCTURE."""
    restrictions: tuple[ClassDef, ...] = ()


@record()
class ReferenceType(Type):
    target: ClassDef | None
    """None stands for ANYCLASS."""
    restrictions: tuple[ClassDef, ...] = ()
    external: bool = False


@record()
class ObjectType(Type):
    """What a function takes as OBJECT OF or OBJECTS OF, and what a path over a role leads to."""

    cls: ClassDef | None
    many: bool = False


@record()
class EnumValueType(Type):
    """A value of any enumeration, as a function takes it: ENUMVAL, or ENUMTREEVAL with inner nodes."""

    tree: bool = False
