"""INTERLIS 2.3: one schema for all models, in one namespace, with types named as in the model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from lbkconv.interlis.compiler.xsd.contents import PREDEFINED, basket_classes, classes_used, own_models
from lbkconv.interlis.compiler.xsd.nodes import (
    Node,
    TypeUse,
    anything,
    attribute,
    choice,
    element,
    named,
    one_of,
    record,
)
from lbkconv.interlis.compiler.xsd.nodes import schema as schema_root
from lbkconv.interlis.compiler.xsd.values import identifier, number, simple_type
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Model, Role, Topic
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import (
    BlackboxType,
    CoordType,
    LineType,
    NumericType,
    OidType,
    ReferenceType,
    StructureType,
    Type,
)
from lbkconv.interlis.model.xml_names import NS_23


def document(models: Sequence[Model]) -> Node:
    return schema_root(NS_23, {}, _SchemaWriter(Schema(models)).definitions())


class _SchemaWriter:
    """Each method gives the XML type or element for one kind of definition."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.classes = classes_used(schema)
        self.domains = {
            domain: name
            for name, domain in schema.domains.items()
            if domain.model.name != PREDEFINED and not isinstance(domain.type, StructureType)
        }

    def definitions(self) -> Iterator[Node]:
        topics: list[Topic] = []
        for model in own_models(self.schema):
            topics += [topic for topic in model.topics.values() if not topic.abstract]
        yield from _frame([topic.qualified_name for topic in topics])
        for domain, name in self.domains.items():
            yield named(name, self.value(domain.type))
        for cls in self.classes:
            if not cls.abstract:
                yield named(cls.qualified_name, self.object(cls))
        for topic in topics:
            yield named(topic.qualified_name, self.basket(topic))

    def basket(self, topic: Topic) -> Node:
        objects = [_object_element(cls) for cls in basket_classes(topic) if not cls.abstract]
        attributes = [
            attribute("BID", "IliID", required=True),
            attribute("KIND", one_of("FULL", "UPDATE", "INITIAL")),
            attribute("CONSISTENCY", "Consistency"),
            *map(attribute, ("TOPICS", "STARTSTATE", "ENDSTATE")),
        ]
        return record(choice([*objects, element("DELETE", "DeleteObject")], 0, None), attributes=attributes)

    def object(self, cls: ClassDef) -> Node:
        members = [
            self.role(member, cls) if isinstance(member, Role) else self.attribute(member)
            for member in self.schema.members(cls).values()
        ]
        if cls.kind == "structure":
            return record(*members)
        attributes = [
            attribute("TID", "IliID", required=cls.identified),
            attribute("BID", "IliID"),
            attribute("OPERATION", one_of("INSERT", "UPDATE", "DELETE")),
            attribute("CONSISTENCY", "Consistency"),
        ]
        return record(*members, attributes=attributes)

    def role(self, role: Role, cls: ClassDef) -> Node:
        """The element for a role: an end of the link `cls`, or else one embedded in the class `cls`."""
        if cls.roles.get(role.name) is role:
            return element(role.name, "RoleType")
        links = [link for link in self.concrete(role.association) if self.schema.members(link)]
        with_attributes = record(choice(map(_object_element, links), 0), attributes=_role_attributes())
        return element(role.name, with_attributes if links else "RoleType", 0)

    def attribute(self, member: Attribute) -> Node:
        content: TypeUse
        if isinstance(member.type, StructureType):
            least, most = member.cardinality
            options = self.concrete(member.type.structure, *member.type.restrictions, kind="structure")
            content = record(choice(map(_object_element, options), least, most))
        elif member.domain in self.domains and member.type is member.domain.type:
            content = member.domain.qualified_name
        else:
            content = self.value(member.type)
        return element(member.name, content, least=1 if member.mandatory else 0)

    def concrete(self, base: ClassDef | None, *restrictions: ClassDef, kind: str = "association") -> list[ClassDef]:
        """The concrete classes of a kind that extend one of the restrictions, or else `base`, or else anything."""
        candidates = [cls for cls in self.classes if cls.kind == kind and not cls.abstract]
        if restrictions:
            return [cls for cls in candidates if any(cls.extends(allowed) for allowed in restrictions)]
        if base:
            return [cls for cls in candidates if cls.extends(base)]
        return candidates

    def value(self, declared: Type) -> Node:
        if isinstance(declared, NumericType):
            return number(declared, "double")
        if isinstance(declared, CoordType):
            return record(element("COORD", record(*_axes(declared))))
        if isinstance(declared, LineType):
            line = self.polyline(declared)
            if declared.kind == "POLYLINE":
                return record(element("POLYLINE", line))
            rings = element("BOUNDARY", record(element("POLYLINE", line, 1, None)), 1, None)
            clipped = element("CLIPPED", record(anything(1)), 1, None)
            return record(element("SURFACE", record(choice([rings, clipped]))))
        if isinstance(declared, ReferenceType):
            return record(attributes=[attribute("REF", "IliID", required=True), attribute("BID", "IliID")])
        if isinstance(declared, OidType):
            return record(attributes=[attribute("OID", "IliID", required=True)])
        if isinstance(declared, BlackboxType):
            if declared.kind == "XML":
                return record(element("XMLBLBOX", record(anything())))
            return record(element("BINBLBOX", simple_type(declared)))
        return simple_type(declared)

    def polyline(self, declared: LineType) -> Node:
        # Two elements of one name in one content model must share a named type, so the start is no particle of its own.
        segments = [element("COORD", record(*_axes(declared.vertex)))]
        if "ARCS" in declared.forms or not declared.forms:
            via = [element("A1", "xsd:double"), element("A2", "xsd:double"), element("R", "xsd:double", least=0)]
            segments.append(element("ARC", record(*_axes(declared.vertex), *via)))
        if set(declared.forms) - {"STRAIGHTS", "ARCS"}:
            structures = self.concrete(None, kind="structure")
            segments += [_object_element(form) for form in structures if "SegmentEndPoint" in form.attributes]
        path = choice([choice(segments, 2, None), element("CLIPPED", record(anything(1)), 1, None)])
        if declared.line_attributes is None:
            return record(path)
        options = map(_object_element, self.concrete(declared.line_attributes, kind="structure"))
        return record(element("LINEATTR", record(choice(options)), 0), path)


def _object_element(cls: ClassDef) -> Node:
    return element(cls.qualified_name, cls.qualified_name)


def _axes(declared: CoordType | None) -> list[Node]:
    """The elements C1, C2 and C3 of a point. Without a type, the third is optional."""
    if declared is None:
        return [element("C1", "xsd:double"), element("C2", "xsd:double"), element("C3", "xsd:double", least=0)]
    return [element(f"C{position}", number(axis, "double")) for position, axis in enumerate(declared.axes, 1)]


def _role_attributes() -> list[Node]:
    position = attribute("ORDER_POS", "xsd:positiveInteger")
    return [attribute("REF", "IliID", required=True), attribute("BID", "IliID"), position]


def _frame(topics: list[str]) -> Iterator[Node]:
    """What every transfer has around its baskets."""
    yield element("TRANSFER", "Transfer")
    yield named("Transfer", record(element("HEADERSECTION", "HeaderSection"), element("DATASECTION", "DataSection")))
    entry = record(attributes=[attribute(name, required=True) for name in ("NAME", "VERSION", "URI")])
    header = record(
        element("MODELS", record(element("MODEL", entry, 0, None))),
        element("ALIAS", record(anything()), 0),
        element("OIDSPACES", record(anything()), 0),
        element("COMMENT", "xsd:string", 0),
        attributes=[attribute("VERSION", one_of("2.3"), required=True), attribute("SENDER", required=True)],
    )
    yield named("HeaderSection", header)
    yield named("DataSection", record(choice((element(name, name) for name in topics), 0, None)))
    yield named("IliID", identifier())
    yield named("Consistency", one_of("COMPLETE", "INCOMPLETE", "INCONSISTENT", "ADAPTED"))
    yield named("RoleType", record(attributes=_role_attributes()))
    yield named("DeleteObject", record(anything(), attributes=[attribute("TID", "IliID")]))
