"""Finds the fields in which a translated definition differs from its original by more than names.

Only the fields in `COMPARED` count, so a new field on a record cannot make a translation fail. A test asks for each
field of each record to be either compared or knowingly left out.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import is_dataclass
from typing import Any

from lbkconv.interlis.model import constraints, definitions, expressions, types
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Definition, Function
from lbkconv.interlis.model.translations import original as first_original
from lbkconv.interlis.model.types import EnumType, LineType

RecordField = tuple[type, str]
"""The class of a record, and the name of one of its fields."""

# A record is also compared in the fields of its base classes. Left out are names, where a definition was read from,
# what follows from other fields, and members, which are paired and compared by themselves.
COMPARED: dict[type, tuple[str, ...]] = {
    definitions.Definition: ("abstract", "final"),
    definitions.Unit: ("base", "formula"),
    definitions.Domain: ("type", "mandatory", "generic", "base", "constraints"),
    definitions.Function: ("signature", "result", "explanation"),
    definitions.Declaration: ("base", "subject"),
    definitions.Attribute: (
        "type", "domain", "cardinality", "collection", "transient", "base", "derivation", "subdivision",
    ),
    definitions.RoleTarget: ("cls", "restrictions"),
    definitions.Role: (
        "targets", "cardinality", "kind", "external", "ordered", "base", "embedded", "hiding", "derivation",
    ),
    definitions.ClassDef: (
        "kind", "base", "extended", "constraints", "identified", "view", "oid_domain", "derived_from",
        "link_cardinality",
    ),
    definitions.Topic: ("base", "depends_on", "oid_domain", "basket_oid_domain", "is_view", "deferred_generics"),
    definitions.Model: ("ili_version", "kind", "imports", "contracted"),

    constraints.MandatoryConstraint: ("condition",),
    constraints.PlausibilityConstraint: ("condition", "direction", "percent"),
    constraints.ExistenceConstraint: ("path", "required_in"),
    constraints.UniqueConstraint: ("paths", "where", "per_basket", "local"),
    constraints.SetConstraint: ("condition", "where", "per_basket"),
    constraints.ViewBase: ("cls", "or_null"),
    constraints.ViewDefinition: (
        "kind", "bases", "where", "equal", "inspected", "transient", "element", "extensions", "all_of",
    ),

    expressions.Constant: ("value", "unit"),
    expressions.EnumConstant: ("position",),
    expressions.ClassConstant: ("cls",),
    expressions.AttributeConstant: ("attribute",),
    expressions.Parameter: ("definition",),
    expressions.Step: ("kind", "attribute", "role", "index"),
    expressions.Path: ("steps", "many"),
    expressions.AllObjects: ("cls", "restrictions"),
    expressions.Call: ("function", "arguments"),
    expressions.Not: ("operand",),
    expressions.Defined: ("operand",),
    expressions.Logical: ("operator", "operands"),
    expressions.Comparison: ("operator", "left", "right"),
    expressions.Arithmetic: ("operator", "left", "right"),
    expressions.Inspection: ("view", "of"),

    types.TextType: ("kind", "max_length"),
    types.NumericType: ("min", "max", "decimals", "unit", "circular", "direction", "reference_system"),
    types.EnumType: ("nodes", "values", "ordered", "circular", "closed", "all_of", "outline"),
    types.FormatField: ("type", "digits"),
    types.FormattedType: ("parts", "min", "max", "structure", "temporal", "fields"),
    types.CoordType: ("axes", "multi", "crs", "generic", "rotation"),
    types.LineType: (
        "kind", "multi", "directed", "forms", "without_overlaps", "max_overlap", "line_attributes", "vertex_domain",
        "custom_forms",
    ),
    types.OidType: ("value", "builtin"),
    types.BlackboxType: ("kind",),
    types.ClassType: ("structure", "restrictions"),
    types.AttributePathType: ("restrictions",),
    types.StructureType: ("structure", "restrictions"),
    types.ReferenceType: ("target", "restrictions", "external"),
    types.ObjectType: ("cls", "many"),
    types.EnumValueType: ("tree",),
}  # fmt: skip


def differing_fields(translated: object, original: object) -> Iterator[RecordField]:
    """The fields, at any depth, in which two records of one class differ."""
    record_class = type(translated)
    for level in record_class.__mro__:
        for name in COMPARED.get(level, ()):
            ours = _without_names(translated, name)
            theirs = _without_names(original, name)
            yield from _differences(ours, theirs, (record_class, name))


def _differences(ours: Any, theirs: Any, field: RecordField) -> Iterator[RecordField]:
    """Where two values of `field` differ. Definitions that the values only name are not entered."""
    if type(ours) is not type(theirs):
        yield field
    elif isinstance(ours, ClassDef) and ours.name == "INSPECTION":
        # An inspection within an expression has no name, and so is paired with nothing.
        yield from _differences(ours.view, theirs.view, field)
    elif isinstance(ours, Definition):
        if first_original(ours) is not first_original(theirs):
            yield field
    elif isinstance(ours, tuple | list) and len(ours) == len(theirs):
        for our_item, their_item in zip(ours, theirs, strict=True):
            yield from _differences(our_item, their_item, field)
    elif is_dataclass(ours):
        yield from differing_fields(ours, theirs)
    elif ours != theirs:
        yield field


def _without_names(record: object, name: str) -> object:
    """The value of a field, reduced to what a translation must keep."""
    value = getattr(record, name)
    if isinstance(record, Attribute) and name in ("type", "domain"):
        # BOOLEAN and INTERLIS.BOOLEAN are the same; any other domain is compared where it is defined.
        has_own_domain = record.domain is not None and record.domain.model.predefined is not None
        deciding_field = "domain" if has_own_domain else "type"
        return value if name == deciding_field else None
    if name == "collection":
        return value == "LIST"  # a BAG shows in the cardinality
    if name in ("imports", "depends_on"):
        return sorted({first_original(other).qualified_name for other in value})
    if isinstance(record, EnumType) and name in ("nodes", "values"):
        return [node.count(".") for node in value]
    if isinstance(record, EnumType) and name == "closed":
        return [node in value for node in ("", *record.nodes)]
    if isinstance(record, LineType) and name == "forms":
        # The dotted ones are compared as `custom_forms`.
        return sorted(form for form in value if "." not in form)
    if isinstance(record, Function) and name == "explanation":
        return value is None
    return value
