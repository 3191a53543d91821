"""INTERLIS 2.4: one schema per model, by section 4.4 of the reference manual, with the facets that it permits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from urllib.parse import quote

from lbkconv.interlis.compiler.xsd import frame24
from lbkconv.interlis.compiler.xsd.contents import PREDEFINED, basket_classes, classes_used, own_models
from lbkconv.interlis.compiler.xsd.nodes import (
    Node,
    TypeUse,
    anything,
    choice,
    element,
    named,
    node,
    one_of,
    record,
    ref,
)
from lbkconv.interlis.compiler.xsd.nodes import schema as schema_root
from lbkconv.interlis.compiler.xsd.values import simple_type
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Definition, Domain, Model, Role, Topic
from lbkconv.interlis.model.schema import Schema, is_embedded
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.types import BlackboxType, CoordType, EnumType, LineType, ReferenceType, StructureType, Type
from lbkconv.interlis.model.xml_names import NS_24, NS_GEOMETRY, element_uses, model_namespace, unique_name


def documents(given: Sequence[Model], file_name: str) -> dict[str, Node]:
    """By file name, the last model's first. The others are named after it, so that schemas can coexist."""
    writer = _Writer(Schema([*map(original, given), *given]))
    main = original(given[-1])
    models = [main, *(other for other in writer.models if other is not main)]
    stem = file_name.removesuffix(".xsd")
    spaces = {_prefix(m): model_namespace(m) for m in models} | {"ili": NS_24, "geom": NS_GEOMETRY}
    files = {prefix: f"{stem}.{prefix}.xsd" for prefix in spaces} | {_prefix(main): file_name}
    baskets = [writer.reference(topic) for m in models for topic in m.topics.values() if not topic.abstract]
    contents = {_prefix(m): list(writer.definitions(m)) for m in models}
    contents["ili"] = [*frame24.frame(baskets), *writer.class_definitions(PREDEFINED)]
    contents["geom"] = list(frame24.geometry())
    result = {}
    for prefix, content in contents.items():
        # The model's own file imports all, so that it alone is enough to validate a transfer with.
        used = _prefixes_used(content) if prefix != _prefix(main) else set(spaces)
        others = {other: space for other, space in spaces.items() if other in used}
        imports = [
            node("import", namespace=space, schemaLocation=quote(files[other]))
            for other, space in others.items()
            if other != prefix
        ]
        result[files[prefix]] = schema_root(spaces[prefix], others, [*imports, *content])
    return result


class _Writer:
    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.models = list(dict.fromkeys(map(original, own_models(schema))))
        self.classes = list(dict.fromkeys(map(original, classes_used(schema))))
        self.domains = [
            domain
            for model in self.models
            for container in (model, *model.topics.values())
            for domain in container.domains.values()
            if not isinstance(domain.type, StructureType)
        ]
        self._element_names = element_uses(schema)
        self._type_names = Counter((d.model, d.name) for d in [*self.classes, *self.domains])
        self._values: dict[Attribute, dict[str, None]] = {}
        for cls in self.classes:
            for member in cls.attributes.values():
                if isinstance(member.type, EnumType):
                    self._values.setdefault(_root(member), {}).update(dict.fromkeys(member.type.values))

    def tag(self, definition: Definition) -> str:
        return unique_name(definition, self._element_names)

    def type_name(self, definition: Definition) -> str:
        return unique_name(definition, self._type_names) + "Type"

    def reference(self, definition: Definition) -> str:
        return f"{_prefix(original(definition).model)}:{self.tag(original(definition))}"

    def type_reference(self, definition: Definition) -> str:
        return f"{_prefix(original(definition).model)}:{self.type_name(original(definition))}"

    def definitions(self, model: Model) -> Iterator[Node]:
        for domain in self.domains:
            if domain.model is model:
                yield named(self.type_name(domain), _value(domain.type))
        yield from self.class_definitions(model.name)
        for topic in model.topics.values():
            yield element(topic.name, self.basket(topic))

    def class_definitions(self, model_name: str) -> Iterator[Node]:
        for cls in self.classes:
            if cls.model.name == model_name:
                yield named(self.type_name(cls), self.object(cls))
                yield node(
                    "element",
                    name=self.tag(cls),
                    type=self.type_reference(cls),
                    substitutionGroup=self.reference(cls.base) if cls.base else None,
                    abstract="true" if cls.abstract else None,
                )

    def basket(self, topic: Topic) -> Node:
        # An element stands for its substitution group, so naming a class beside its base would be ambiguous.
        classes = list(basket_classes(topic))
        roots = [cls for cls in classes if not any(other is not cls and cls.extends(other) for other in classes)]
        options = [ref("ili:extensions"), ref("ili:delete"), *(ref(self.reference(cls)) for cls in roots)]
        optional = ("consistency", "domains", "kind", "startstate", "endstate")
        attributes = [_ili("bid", required=True), *map(_ili, optional), _any_attribute()]
        return node("complexType", choice(options, 0, None), *attributes)

    def object(self, cls: ClassDef) -> Node:
        inherited = self.schema.members(cls.base) if cls.base else {}
        members = [
            self.role(member, cls) if isinstance(member, Role) else self.attribute(member)
            for name, member in self.schema.members(cls).items()
            if name not in inherited
        ]
        attributes = []
        if _has_tid(cls) and not (cls.base and _has_tid(cls.base)):
            attributes = [_ili("tid", required=True), _ili("operation")]
        if cls.base is None:
            return record(ref("ili:extensions", 0), *members, attributes=[*attributes, _any_attribute()])
        extension = node("extension", node("sequence", *members), *attributes, base=self.type_reference(cls.base))
        return node("complexType", node("complexContent", extension))

    def role(self, role: Role, cls: ClassDef) -> Node:
        embedded = cls.roles.get(role.name) is not role
        link = [ref(self.reference(role.association), 0)] if embedded else []
        attributes = [_ili("ref", required=True), _ili("order_pos"), _any_attribute()]
        return element(original(role).name, record(*link, attributes=attributes), int(not embedded))

    def attribute(self, member: Attribute) -> Node:
        return element(original(member).name, self.content(member), *member.cardinality)

    def content(self, member: Attribute) -> TypeUse:
        declared = member.type
        if isinstance(declared, StructureType):
            structure = declared.structure
            return record(ref(self.reference(structure)) if structure else anything(1, 1, check="strict"))
        # An XML type cannot redefine what it inherits, so the base lists the values of its extensions too.
        if isinstance(declared, EnumType) and tuple(values := self._values[_root(member)]) != declared.values:
            return one_of(*values)
        domain: Domain | None = member.domain
        if domain is not None and declared is domain.type and original(domain) in self.domains:
            return self.type_reference(domain)
        return _value(declared)


def _value(declared: Type) -> Node:
    if isinstance(declared, CoordType):
        return record(ref("geom:multicoord" if declared.multi else "geom:coord"))
    if isinstance(declared, LineType):
        shape = "polyline" if declared.kind == "POLYLINE" else "surface"
        return record(ref(f"geom:multi{shape}" if declared.multi else f"geom:{shape}"))
    if isinstance(declared, ReferenceType):
        return record(attributes=[_ili("ref", required=True), _any_attribute()])
    if isinstance(declared, BlackboxType) and declared.kind == "XML":
        return record(anything())
    return simple_type(declared)


def _root(member: Attribute) -> Attribute:
    return _root(member.base) if member.base else original(member)


def _has_tid(cls: ClassDef) -> bool:
    return cls.identified and not is_embedded(cls)


def _prefix(model: Model) -> str:
    if model.name == PREDEFINED:
        return "ili"
    taken = model.name.lower() in ("ili", "geom", "xsd") or model.name.lower().startswith("xml")
    return f"_{model.name}" if taken else model.name


def _prefixes_used(content: list[Node]) -> set[str]:
    keys = ("ref", "type", "base", "substitutionGroup")
    names = (inner.get(key, "") for outer in content for inner in outer.iter() for key in keys)
    return {name.partition(":")[0] for name in names if ":" in name}


def _ili(name: str, *, required: bool = False) -> Node:
    return node("attribute", ref=f"ili:{name}", use="required" if required else None)


def _any_attribute() -> Node:
    return node("anyAttribute", processContents="lax")
