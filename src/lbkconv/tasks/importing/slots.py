"""The places in an object that one column can fill, named as a mapping spells them.

A structure gives a slot for each member, such as `op_from.name`. So does a list, whose one element a row then fills;
longer lists come from a table of their own (`target.Receiver`).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from lbkconv.geo.crs import coordinate_type
from lbkconv.interlis.dataset.table import BID, LINK, ORDER_POS, element_class
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import CoordType, LineType, ReferenceType, StructureType, Type

AXES = "xyz"
_DEEPEST_STRUCTURE = 4
_LANGUAGES = ("de", "fr", "it", "rm", "en")


class StructureStep(NamedTuple):
    """One level down, into a structure."""

    key: str
    classes: tuple[ClassDef, ...]
    """Those that the element may have, bases first."""
    language: str | None = None
    """For a multilingual text: the language of this element."""


@dataclass(frozen=True, eq=False)
class Slot:
    name: str
    key: str
    """Its column in the Table at the end of `steps`."""
    declared: Type | None = None
    steps: tuple[StructureStep, ...] = ()
    mandatory: bool = False
    targets: tuple[ClassDef, ...] = ()
    """The classes whose objects it names."""
    is_role: bool = False
    axis_of: str | None = None
    """For a coordinate: the name of the geometry's slot."""
    part: Attribute | None = None
    """For a multi-geometry of INTERLIS 2.3, which is a bag of structures: the attribute that takes each part."""
    elements: tuple[ClassDef, ...] = ()
    """For a whole list or structure, which only a table can fill: the classes that its elements may have."""
    in_list: bool = False
    is_minor: bool = False
    """It is matched by name, but not offered."""

    @property
    def flat_name(self) -> str:
        """What our exports call it."""
        name = self.name.removesuffix("[]")
        if self.steps and self.steps[0].key.endswith(LINK):
            name = name.replace(".", "_link_", 1)
        return name.replace(".", "_")

    @property
    def is_geometry(self) -> bool:
        return isinstance(self.declared, CoordType | LineType)


def slots_of(cls: ClassDef, schema: Schema, enclosing: tuple[ClassDef, ...] = ()) -> Iterator[Slot]:
    """Yield the slots of a class or structure in the model's order."""
    for member in schema.members(cls).values():
        if isinstance(member, Role):
            yield from _role(member, schema, (*enclosing, cls))
        elif isinstance(member.type, StructureType):
            yield from _structure(member, member.type, schema, (*enclosing, cls))
        elif member.collection:
            holder = element_class(member)
            yield Slot(f"{member.name}[]", member.name, elements=(holder,), is_minor=True)
            for slot in _plain(member):
                yield replace(slot, steps=(StructureStep(member.name, (holder,)),), in_list=True)
        else:
            yield from _plain(member)


def _role(role: Role, schema: Schema, enclosing: tuple[ClassDef, ...]) -> Iterator[Slot]:
    targets: list[ClassDef] = []
    for target in role.targets:
        targets += target.restrictions or ([target.cls] if target.cls else [])
    # A link object needs all its ends, however many links an object may have.
    mandatory = not role.embedded or role.cardinality.min > 0
    yield Slot(role.name, role.name, mandatory=mandatory, targets=tuple(targets), is_role=True)
    yield Slot(f"{role.name}.BID", role.name + BID, is_minor=True)
    yield Slot(f"{role.name}.ORDER_POS", role.name + ORDER_POS, is_minor=not role.ordered)
    if role.embedded:
        step = StructureStep(role.name + LINK, (role.association,))
        for slot in slots_of(role.association, schema, enclosing):
            yield _within(role.name, step, slot, mandatory=mandatory)


def _plain(attribute: Attribute) -> Iterator[Slot]:
    name = attribute.name
    declared = attribute.type
    targets: tuple[ClassDef, ...] = ()
    if isinstance(declared, ReferenceType) and declared.target:
        targets = declared.restrictions or (declared.target,)
    yield Slot(name, name, declared, mandatory=attribute.mandatory, targets=targets)
    if isinstance(declared, ReferenceType):
        yield Slot(f"{name}.BID", name + BID, is_minor=True)
    yield from _axes(name, declared)


def _axes(name: str, declared: Type) -> Iterator[Slot]:
    """Yield each coordinate of a point, and the height of a line or surface."""
    coordinates = coordinate_type(declared)
    for letter, axis in zip(AXES, coordinates.axes if coordinates else (), strict=False):
        if isinstance(declared, CoordType) or letter == "z":
            yield Slot(f"{name}.{letter}", letter, axis, axis_of=name)


def _structure(
    attribute: Attribute, declared: StructureType, schema: Schema, enclosing: tuple[ClassDef, ...]
) -> Iterator[Slot]:
    name = attribute.name
    classes = _element_classes(declared, schema)
    if not classes:
        return
    step = StructureStep(name, classes)
    yield Slot(f"{name}[]", name, elements=classes, in_list=attribute.cardinality.many, is_minor=True)
    if classes[0] in enclosing or len(enclosing) > _DEEPEST_STRUCTURE:
        return
    members = schema.members(classes[0])
    yield from _multi_geometry(attribute, step)
    yield from _languages(attribute, step, schema)

    seen = set()
    for cls in classes:
        for slot in slots_of(cls, schema, enclosing):
            if slot.name in seen:
                continue
            seen.add(slot.name)
            # What only an extension of the structure demands is not demanded of the row.
            inner = _within(name, step, slot, mandatory=attribute.mandatory and cls is classes[0])
            if attribute.cardinality.many:
                inner = replace(inner, in_list=True)
            if list(members) == ["Reference"] and slot.name.partition(".")[0] == "Reference":
                # A catalogue reference is a structure around one `Reference`: it keeps the attribute's own name.
                short_name = name + slot.name.removeprefix("Reference")
                inner = replace(inner, name=short_name, mandatory=attribute.mandatory and bool(slot.targets))
            yield inner


def _element_classes(declared: StructureType, schema: Schema) -> tuple[ClassDef, ...]:
    bases = declared.restrictions or ([declared.structure] if declared.structure else [])
    fitting = [cls for cls in schema.classes.values() if not cls.abstract and any(map(cls.extends, bases))]
    return tuple(sorted(fitting, key=lambda cls: len(list(cls.lineage()))))


def _only_attribute(cls: ClassDef | None) -> Attribute | None:
    attributes = list(cls.attributes.values()) if cls else []
    return attributes[0] if len(attributes) == 1 else None


def _multi_geometry(attribute: Attribute, step: StructureStep) -> Iterator[Slot]:
    """Yield one geometry for a structure that only wraps a bag of geometries, as CHBase's MultiSurface does."""
    bag = _only_attribute(step.classes[0])
    if bag is None or not bag.cardinality.many or not isinstance(bag.type, StructureType):
        return
    part = _only_attribute(bag.type.structure)
    if part and isinstance(part.type, CoordType | LineType):
        yield Slot(attribute.name, bag.name, part.type, (step,), mandatory=attribute.mandatory, part=part)
        yield from _axes(attribute.name, part.type)


def _languages(attribute: Attribute, step: StructureStep, schema: Schema) -> Iterator[Slot]:
    """Yield `name.de` and its siblings for a multilingual text of CHBase."""
    bag = _only_attribute(step.classes[0])
    if bag is None or not isinstance(bag.type, StructureType):
        return
    classes = _element_classes(bag.type, schema)
    if not classes or set(classes[0].attributes) != {"Language", "Text"}:
        return
    declared = classes[0].attributes["Text"].type
    for language in _LANGUAGES:
        yield Slot(f"{attribute.name}.{language}", "Text", declared, (step, StructureStep(bag.name, classes, language)))


def _within(owner: str, step: StructureStep, slot: Slot, *, mandatory: bool) -> Slot:
    """Return a slot of a structure as one of the class that has it under the name `owner`."""
    return replace(
        slot,
        name=f"{owner}.{slot.name}",
        steps=(step, *slot.steps),
        mandatory=mandatory and slot.mandatory and not slot.in_list,
        axis_of=f"{owner}.{slot.axis_of}" if slot.axis_of else None,
    )
