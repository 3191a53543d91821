"""Models, topics, classes and their members."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from lbkconv.interlis.model.records import record
from lbkconv.interlis.model.types import Cardinality, OidType, Type

if TYPE_CHECKING:
    from lbkconv.interlis.model.constraints import Constraint, ViewBase, ViewDefinition
    from lbkconv.interlis.model.expressions import Expression

_OPTIONAL = Cardinality(0, 1)
_ANY_NUMBER = Cardinality(0, None)


@record(kw_only=True)
class Definition:
    """Anything that a model defines under a name."""

    name: str
    parent: Definition | None = None
    line: int = 0
    meta: dict[str, str] = field(default_factory=dict)
    """The `!!@ name=value` comments before it."""
    abstract: bool = False
    final: bool = False
    translation_of: Definition | None = None

    @cached_property
    def qualified_name(self) -> str:
        return f"{self.parent.qualified_name}.{self.name}" if self.parent else self.name

    @property
    def model(self) -> Model:
        if isinstance(self, Model):
            return self
        assert self.parent is not None
        return self.parent.model

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.qualified_name}>"


@record(kw_only=True)
class Unit(Definition):
    short_name: str | None = None
    base: Unit | None = None
    formula: tuple[object, ...] = ()
    """The numbers, operators and units that derive or compose it."""


@record(kw_only=True)
class Domain(Definition):
    """A type with a name."""

    type: Type
    mandatory: bool = False
    generic: bool = False
    base: Domain | None = None
    constraints: list[Constraint] = field(default_factory=list)
    """Its own; those of `base` hold too."""


@record(kw_only=True)
class Function(Definition):
    parameters: tuple[str, ...] = ()
    signature: tuple[tuple[Type, Cardinality], ...] = ()
    """What each parameter takes, and last what the function gives."""
    result: Type | None = None
    explanation: str | None = None


@record(kw_only=True)
class Declaration(Definition):
    """What no transfer depends on: a line form, a metadata basket or its objects, a graphic, a context."""

    base: Declaration | None = None
    subject: Definition | None = None
    """The structure of a line form, the topic of a basket, the class of a meta object or under a graphic."""
    members: dict[str, Declaration] = field(default_factory=dict)


@record(kw_only=True)
class Attribute(Definition):
    """An attribute or parameter of a class, or a run-time parameter of a model."""

    type: Type
    """For a BAG or LIST, the type of one element. A named domain is resolved to its type."""
    domain: Domain | None = None
    cardinality: Cardinality = _OPTIONAL
    """MANDATORY, on the attribute or its domain, is a minimum of 1."""
    collection: Literal["BAG", "LIST"] | None = None
    transient: bool = False
    base: Attribute | None = None
    """The attribute that it extends."""
    derivation: tuple[Expression, ...] = ()
    subdivision: Literal["plain", "continuous"] | None = None
    holder: ClassDef | None = None
    """Made on demand by `dataset.table.element_class`."""

    @property
    def mandatory(self) -> bool:
        return self.cardinality.min > 0


@record(kw_only=True)
class RoleTarget:
    cls: ClassDef | None
    """None stands for ANYCLASS."""
    restrictions: tuple[ClassDef, ...] = ()


@record(kw_only=True)
class Role(Definition):
    """One end of an association, which is its `parent`."""

    targets: tuple[RoleTarget, ...] = ()
    cardinality: Cardinality = _ANY_NUMBER
    kind: Literal["association", "aggregation", "composition"] = "association"
    external: bool = False
    ordered: bool = False
    base: Role | None = None
    embedded: bool = False
    """A transfer writes this role inside the objects at the other end, not in a link object."""
    hiding: bool = False
    derivation: Expression | None = None

    @property
    def association(self) -> ClassDef:
        assert isinstance(self.parent, ClassDef)
        return self.parent


@record(kw_only=True)
class ClassDef(Definition):
    """A class, structure, association or view."""

    kind: Literal["class", "structure", "association", "view"] = "class"
    base: ClassDef | None = None
    extended: bool = False
    """Declared (EXTENDED): it takes the place of `base` in its topic."""
    attributes: dict[str, Attribute] = field(default_factory=dict)
    """Inherited ones first; an EXTENDED attribute stands in the place of its base."""
    roles: dict[str, Role] = field(default_factory=dict)
    """An association's roles, inherited ones included."""
    constraints: list[Constraint] = field(default_factory=list)
    """Its own, with those of CONSTRAINTS OF; those of `base` hold too."""
    oid: OidType | None = None
    """From OID AS on the class, a base class or the topic."""
    identified: bool = True
    """Its objects carry a TID: not so structures, nor associations without (OID)."""
    view: ViewDefinition | None = None
    oid_domain: Domain | None = None
    """What OID AS names on the class or a base class; INTERLIS.NOOID for NO OID."""
    parameters: dict[str, Attribute] = field(default_factory=dict)
    derived_from: ViewBase | None = None
    """The view from which an association is derived. No transfer holds its links."""
    link_cardinality: Cardinality | None = None
    """An association's CARDINALITY: how many links may join the same objects."""

    @property
    def topic(self) -> Topic | None:
        return self.parent if isinstance(self.parent, Topic) else None

    def lineage(self) -> Iterator[ClassDef]:
        """This class, then its bases, nearest first."""
        cls: ClassDef | None = self
        while cls is not None:
            yield cls
            cls = cls.base

    def extends(self, other: ClassDef) -> bool:
        """Whether this class is `other` or derives from it."""
        return other in self.lineage()


@record(kw_only=True)
class Container(Definition):
    """What models and topics share: they hold definitions."""

    classes: dict[str, ClassDef] = field(default_factory=dict)
    """Its own classes, structures, associations and views, in the order written."""
    domains: dict[str, Domain] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    """By short name where there is one."""
    functions: dict[str, Function] = field(default_factory=dict)
    definitions: dict[tuple[str, str], Definition] = field(default_factory=dict)
    """All its own definitions in the order written, by name space and name."""


@record(kw_only=True)
class Topic(Container):
    """The classes whose objects are transferred together, in one basket."""

    base: Topic | None = None
    depends_on: tuple[Topic, ...] = ()
    oid: OidType | None = None
    basket_oid: OidType | None = None
    oid_domain: Domain | None = None
    basket_oid_domain: Domain | None = None
    states_oid: bool = False
    """It has an OID AS of its own, and does not merely inherit one."""
    states_basket_oid: bool = False
    is_view: bool = False
    deferred_generics: tuple[Domain, ...] = ()

    def lineage(self) -> Iterator[Topic]:
        """This topic, then its bases, nearest first."""
        topic: Topic | None = self
        while topic is not None:
            yield topic
            topic = topic.base

    def all_classes(self) -> dict[str, ClassDef]:
        """Own and inherited definitions by plain name; an EXTENDED class hides its base."""
        classes: dict[str, ClassDef] = {}
        for topic in reversed(list(self.lineage())):
            classes.update(topic.classes)
        return classes


class Origin(NamedTuple):
    """Where a model's text came from, as a report names it."""

    kind: Literal["file", "web", "embedded", "shipped"]
    location: str
    """A path as the user gave it, a URL, a name for the embedded text, or a path among the shipped models."""


@record(kw_only=True)
class Model(Container):
    ili_version: Literal["2.3", "2.4"] = "2.3"
    kind: Literal["MODEL", "TYPE", "REFSYSTEM", "SYMBOLOGY"] = "MODEL"
    language: str | None = None
    uri: str = ""
    version: str = ""
    xmlns: str | None = None
    file: str | None = None
    file_text: str = ""
    """The whole text of `file`, which may never have been on disk."""
    origin: Origin | None = None
    imports: tuple[Model, ...] = ()
    predefined: Model | None = None
    """The model INTERLIS, which every other model knows and `imports` never lists."""
    contracted: bool = False
    topics: dict[str, Topic] = field(default_factory=dict)
    contexts: dict[Domain, tuple[Domain, ...]] = field(default_factory=dict)
    """The concrete domains that this model's contexts allow for each generic one."""

    def all_classes(self) -> Iterator[ClassDef]:
        """The classes, structures, associations and views of the model and of its topics."""
        yield from self.classes.values()
        for topic in self.topics.values():
            yield from topic.classes.values()
