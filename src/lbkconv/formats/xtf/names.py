"""How INTERLIS 2.3 and 2.4 name the elements of a transfer.

A name is "namespace local", as the XML parser gives it.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import ClassVar, Literal

from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role, Topic
from lbkconv.interlis.model.hints import in_other_case, near_miss
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.xml_names import NS_23, NS_24, NS_GEOMETRY, Uses, element_uses, model_namespace, unique_name

Member = Attribute | Role

# How many elements stand around each level of a transfer.
ROOT_DEPTH = 0
SECTION_DEPTH = 1
BASKET_DEPTH = 2
OBJECT_DEPTH = 3

ELEMENTS = {"point": "COORD", "line": "POLYLINE", "surface": "SURFACE"}
"""The element for each kind of geometry."""
CONSISTENCIES = ("COMPLETE", "INCOMPLETE", "INCONSISTENT", "ADAPTED")
OBJECT_PROPERTIES = {"BID": (), "OPERATION": ("INSERT", "UPDATE", "DELETE"), "CONSISTENCY": CONSISTENCIES}
"""The XML attributes of an object beside its TID, and their values (none: any). Each has the column `@NAME`."""
BASKET_PROPERTIES = {
    "TOPICS": (),
    "KIND": ("FULL", "UPDATE", "INITIAL"),
    "STARTSTATE": (),
    "ENDSTATE": (),
    "DOMAINS": (),
    "CONSISTENCY": CONSISTENCIES,
}
"""The XML attributes of a basket beside its BID, and their values (none: any)."""


def local(name: str) -> str:
    return name.rpartition(" ")[2]


def namespace(name: str) -> str:
    return name.rpartition(" ")[0]


class ElementNames:
    """The names of a schema's elements in INTERLIS 2.3. `ElementNames24` overrides what differs in 2.4."""

    version: ClassVar[Literal["2.3", "2.4"]] = "2.3"

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self._members: dict[ClassDef, dict[str, tuple[int, Member]]] = {}

    @staticmethod
    def frame(name: str) -> str:
        """The name of an element of the transfer's frame, which is given in upper case."""
        return f"{NS_23} {name}"

    @staticmethod
    def xml_attribute(name: str) -> str:
        """The name of an XML attribute: TID, BID, REF and the like."""
        return name

    def geometry(self, name: str) -> str:
        return f"{NS_23} {name}"

    def topic(self, topic: Topic) -> str:
        return f"{NS_23} {topic.qualified_name}"

    def cls(self, cls: ClassDef) -> str:
        return f"{NS_23} {cls.qualified_name}"

    def member(self, member: Member) -> str:
        return f"{NS_23} {member.name}"

    def key(self, name: str) -> str:
        """The name under which an element is looked up. In 2.3, its namespace does not count."""
        return local(name)

    @cached_property
    def topics(self) -> dict[str, Topic]:
        """The topics by their key. Of two with one key, the schema's first counts."""
        return {self.key(self.topic(topic)): topic for topic in reversed(self.schema.topics.values())}

    @cached_property
    def classes(self) -> dict[str, ClassDef]:
        """The classes by their key. Of two with one key, the schema's first counts."""
        return {self.key(self.cls(cls)): cls for cls in reversed(self.schema.classes.values())}

    def members(self, cls: ClassDef) -> dict[str, tuple[int, Member]]:
        """The class's members by their key, each with its rank in the transfer order."""
        if cls not in self._members:
            ranked = enumerate(self.schema.members(cls).values())
            self._members[cls] = {self.key(self.member(member)): (rank, member) for rank, member in ranked}
        return self._members[cls]


class ElementNames24(ElementNames):
    """In 2.4, each model has a namespace, and a translation keeps the names of its original."""

    version = "2.4"

    @staticmethod
    def frame(name: str) -> str:
        return f"{NS_24} {name.lower()}"

    @staticmethod
    def xml_attribute(name: str) -> str:
        return f"{NS_24} {name.lower()}"

    def geometry(self, name: str) -> str:
        return f"{NS_GEOMETRY} {name.lower()}"

    def topic(self, topic: Topic) -> str:
        return f"{model_namespace(topic.model)} {original(topic).name}"

    def cls(self, cls: ClassDef) -> str:
        cls = original(cls)
        return f"{model_namespace(cls.model)} {unique_name(cls, self._uses)}"

    def member(self, member: Member) -> str:
        # A refined member keeps the namespace of the model that first declared it.
        while member.base is not None:
            member = member.base
        return f"{model_namespace(member.model)} {original(member).name}"

    def key(self, name: str) -> str:
        return name

    @cached_property
    def _uses(self) -> Uses:
        return element_uses(self.schema)


def meant_element(name: str, known: Iterable[str], names: ElementNames) -> tuple[str, bool] | None:
    """The one known element that an unknown one was meant to be, and whether that is certain.

    Renaming keeps an element's prefix, so in 2.4 only those of its namespace count.
    """
    candidates = [each for each in known if names.version == "2.3" or namespace(each) == namespace(name)]
    by_local = {local(candidate): candidate for candidate in candidates}
    certain = in_other_case(local(name), by_local)
    if certain:
        return None if certain == local(name) else (by_local[certain], True)
    # The model and the topic in a qualified name are so long that they would make any two names look alike.
    qualifier, _, short = local(name).rpartition(".")
    siblings = {}
    for spelt, candidate in by_local.items():
        other_qualifier, _, other_short = spelt.rpartition(".")
        if other_qualifier.lower() == qualifier.lower():
            siblings[other_short] = candidate
    likely = near_miss(short, siblings)
    return (siblings[likely], False) if likely else None


def names_for(version: str) -> type[ElementNames]:
    return ElementNames24 if version == "2.4" else ElementNames
