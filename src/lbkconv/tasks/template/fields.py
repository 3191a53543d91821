"""The members of a class as the columns of a worksheet, named as a mapping spells them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import CoordType, NumericType, ReferenceType, StructureType, Type
from lbkconv.tasks.importing.slots import slots_of

_AXES = "xyz"
_DEEPEST_STRUCTURE = 4


@dataclass(frozen=True)
class TemplateField:
    """What one column of a template takes."""

    name: str
    declared: Type | None
    """None for the TID and for a role."""
    mandatory: bool = False
    mandatory_in: str | None = None
    """The optional structure or point that needs this value as soon as it has any."""
    targets: tuple[ClassDef, ...] = ()
    """The classes whose objects it names."""
    point: CoordType | None = None
    """The type of the point of which it is an axis."""

    @property
    def unit(self) -> str | None:
        if isinstance(self.declared, NumericType) and self.declared.unit:
            return self.declared.unit.short_name or self.declared.unit.name
        return None

    @property
    def title(self) -> str:
        """The header, such as `lrE_day * [dB]`."""
        parts = [self.name]
        if self.mandatory:
            parts.append("*")
        if self.unit:
            parts.append(f"[{self.unit}]")
        return " ".join(parts)


@dataclass
class ClassFields:
    fields: list[TemplateField] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    """The members that a row cannot hold, such as lists."""


def fields_of(cls: ClassDef, schema: Schema) -> ClassFields:
    """Return the TID, if the class has one, and then its members in the model's order."""
    found = _members(cls, schema, depth=0)
    if cls.identified:
        found.fields.insert(0, TemplateField("TID", None))
    return found


def _members(cls: ClassDef, schema: Schema, depth: int) -> ClassFields:
    found = ClassFields()
    languages = _language_fields(cls, schema)
    for name, member in schema.members(cls).items():
        if isinstance(member, Role):
            found.fields.append(_role(member))
            if member.embedded:
                found.left_out += [f"{name}.{attribute}" for attribute in member.association.attributes]
        elif member.cardinality.many:
            found.left_out.append(name)
        elif name in languages:
            found.fields += languages[name]
        elif isinstance(member.type, StructureType):
            inner = _structure(member, member.type.structure, schema, depth + 1)
            found.fields += inner.fields
            found.left_out += inner.left_out
        elif isinstance(member.type, CoordType) and member.type.axes and not member.type.multi:
            for letter, axis in zip(_AXES, member.type.axes, strict=False):
                found.fields.append(_within(member, TemplateField(letter, axis, mandatory=True, point=member.type)))
        else:
            found.fields.append(_plain(member))
    return found


def _language_fields(cls: ClassDef, schema: Schema) -> dict[str, list[TemplateField]]:
    """Return for each multilingual text of the class the columns that `import` reads: `name.de` and its siblings."""
    fields: dict[str, list[TemplateField]] = {}
    for slot in slots_of(cls, schema):
        if len(slot.steps) == 2 and slot.steps[1].language:
            fields.setdefault(slot.steps[0].key, []).append(TemplateField(slot.name, slot.declared))
    return fields


def _role(role: Role) -> TemplateField:
    # A link object needs all its ends, however many links an object may have.
    mandatory = not role.embedded or role.cardinality.min > 0
    targets: list[ClassDef] = []
    for target in role.targets:
        targets += target.restrictions or ([target.cls] if target.cls else [])
    return TemplateField(role.name, None, mandatory, targets=tuple(targets))


def _plain(attribute: Attribute) -> TemplateField:
    declared = attribute.type
    targets: tuple[ClassDef, ...] = ()
    if isinstance(declared, ReferenceType) and declared.target:
        targets = declared.restrictions or (declared.target,)
    return TemplateField(attribute.name, declared, attribute.mandatory, targets=targets)


def _structure(attribute: Attribute, structure: ClassDef | None, schema: Schema, depth: int) -> ClassFields:
    """Return the members of a single structure as columns of its owner."""
    if structure is None or structure.abstract or depth > _DEEPEST_STRUCTURE:
        return ClassFields(left_out=[attribute.name])
    inner = _members(structure, schema, depth)
    if list(schema.members(structure)) == ["Reference"] and len(inner.fields) == 1:
        # A catalogue reference is a structure around one `Reference`: it keeps the attribute's own name.
        return ClassFields([replace(inner.fields[0], name=attribute.name, mandatory=attribute.mandatory)])
    return ClassFields(
        fields=[_within(attribute, member) for member in inner.fields],
        left_out=[f"{attribute.name}.{name}" for name in inner.left_out],
    )


def _within(owner: Attribute, part: TemplateField) -> TemplateField:
    """Return a member of a structure, or an axis of a point, as a column of the class that has the attribute."""
    name = f"{owner.name}.{part.name}"
    if part.mandatory_in:
        return replace(part, name=name, mandatory_in=f"{owner.name}.{part.mandatory_in}")
    if part.mandatory and not owner.mandatory:
        return replace(part, name=name, mandatory=False, mandatory_in=owner.name)
    return replace(part, name=name)
