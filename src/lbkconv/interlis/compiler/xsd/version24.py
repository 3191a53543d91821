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
    """The schema files by name, the last model's first. The others are named after it, so that schemas can coexist."""
    originals = [original(model) for model in given]
    writer = _SchemaWriter(Schema([*originals, *given]))
    main = originals[-1]
    models = [main] + [other for other in writer.models if other is not main]

    # Each namespace has one file, and is known here by its prefix.
    namespaces = {_prefix(model): model_namespace(model) for model in models}
    namespaces["ili"] = NS_24
    namespaces["geom"] = NS_GEOMETRY
    stem = file_name.removesuffix(".xsd")
    files = {prefix: f"{stem}.{prefix}.xsd" for prefix in namespaces}
    files[_prefix(main)] = file_name

    baskets: list[str] = []
    contents = {}
    for model in models:
        baskets += [writer.reference(topic) for topic in model.topics.values() if not topic.abstract]
        contents[_prefix(model)] = list(writer.definitions(model))
    contents["ili"] = [*frame24.frame(baskets), *writer.class_definitions(PREDEFINED)]
    contents["geom"] = list(frame24.geometry())

    result = {}
    for prefix, content in contents.items():
        # The model's own file imports all, so that it alone is enough to validate a transfer with.
        used = set(namespaces) if prefix == _prefix(main) else _prefixes_used(content)
        declared = {other: namespace for other, namespace in namespaces.items() if other in used}
        imports = [
            node("import", namespace=namespace, schemaLocation=quote(files[other]))
            for other, namespace in declared.items()
            if other != prefix
        ]
        result[files[prefix]] = schema_root(namespaces[prefix], declared, [*imports, *content])
    return result


class _SchemaWriter:
    """Each method gives the XML name, type or element for one kind of definition."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.models = list(dict.fromkeys(map(original, own_models(schema))))
        self.classes = list(dict.fromkeys(map(original, classes_used(schema))))
        self.domains: list[Domain] = []
        for model in self.models:
            for container in (model, *model.topics.values()):
                domains = container.domains.values()
                self.domains += [domain for domain in domains if not isinstance(domain.type, StructureType)]
        self._element_names = element_uses(schema)
        self._type_names = Counter((each.model, each.name) for each in [*self.classes, *self.domains])
        self._values: dict[Attribute, dict[str, None]] = {}
        """For each enumeration attribute, its values and those of all its extensions, in order."""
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
        return element(original(role).name, record(*link, attributes=attributes), least=0 if embedded else 1)

    def attribute(self, member: Attribute) -> Node:
        least, most = member.cardinality
        return element(original(member).name, self.content(member), least, most)

    def content(self, member: Attribute) -> TypeUse:
        declared = member.type
        if isinstance(declared, StructureType):
            structure = declared.structure
            return record(ref(self.reference(structure)) if structure else anything(1, 1, check="strict"))
        # An XML type cannot redefine what it inherits, so the base lists the values of its extensions too.
        if isinstance(declared, EnumType):
            values = tuple(self._values[_root(member)])
            if values != declared.values:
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
    """The attribute that this one extends in the end, in the original language."""
    return _root(member.base) if member.base else original(member)


def _has_tid(cls: ClassDef) -> bool:
    return cls.identified and not is_embedded(cls)


def _prefix(model: Model) -> str:
    """The prefix of a model's namespace: its name, unless XML or INTERLIS has taken that."""
    if model.name == PREDEFINED:
        return "ili"
    taken = model.name.lower() in ("ili", "geom", "xsd") or model.name.lower().startswith("xml")
    return f"_{model.name}" if taken else model.name


def _prefixes_used(content: list[Node]) -> set[str]:
    """The prefixes of all the names to which these definitions refer."""
    prefixes = set()
    for definition in content:
        for inner in definition.iter():
            for key in ("ref", "type", "base", "substitutionGroup"):
                prefix, colon, _ = inner.get(key, "").partition(":")
                if colon:
                    prefixes.add(prefix)
    return prefixes


def _ili(name: str, *, required: bool = False) -> Node:
    return node("attribute", ref=f"ili:{name}", use="required" if required else None)


def _any_attribute() -> Node:
    return node("anyAttribute", processContents="lax")
