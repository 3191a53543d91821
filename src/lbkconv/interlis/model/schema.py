"""A set of compiled models, and the questions that span them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from lbkconv.interlis.model.definitions import Attribute, ClassDef, Domain, Model, Role, Topic


class Schema:
    """The given models and all that they import, each after its imports."""

    def __init__(self, models: Iterable[Model]) -> None:
        self.models: dict[str, Model] = {}
        self._members: dict[ClassDef, dict[str, Attribute | Role]] = {}
        for model in models:
            self._add(model)

    def _add(self, model: Model) -> None:
        if model.name not in self.models:
            for imported in model.imports:
                self._add(imported)
            if isinstance(model.translation_of, Model):
                self._add(model.translation_of)
            self.models[model.name] = model

    @cached_property
    def _with_predefined(self) -> list[Model]:
        models = self.models.values()
        predefined = dict.fromkeys(model.predefined for model in models if model.predefined)
        return [*predefined, *models]

    @cached_property
    def topics(self) -> dict[str, Topic]:
        return {topic.qualified_name: topic for model in self.models.values() for topic in model.topics.values()}

    @cached_property
    def classes(self) -> dict[str, ClassDef]:
        """Classes, structures, associations and views by qualified name."""
        return {cls.qualified_name: cls for model in self._with_predefined for cls in model.all_classes()}

    @cached_property
    def domains(self) -> dict[str, Domain]:
        containers = [*self._with_predefined, *self.topics.values()]
        return {domain.qualified_name: domain for container in containers for domain in container.domains.values()}

    @cached_property
    def associations(self) -> list[ClassDef]:
        return [cls for cls in self.classes.values() if cls.kind == "association"]

    def choices_for(self, generic: Domain) -> tuple[Domain, ...]:
        """The concrete domains for a generic one. A model's context overrides those of its imports."""
        contexts = [model.contexts[generic] for model in self.models.values() if generic in model.contexts]
        return contexts[-1] if contexts else ()

    def members(self, cls: ClassDef) -> dict[str, Attribute | Role]:
        """What a transfer holds for an object of the class, in transfer order.

        Base classes come first. At each level: a link's roles, the attributes, then the embedded roles by name.
        """
        if cls not in self._members:
            members = dict(self.members(cls.base)) if cls.base else {}
            if not is_embedded(cls):
                members.update(cls.roles)
            for name, attribute in cls.attributes.items():
                if not attribute.transient:
                    members[name] = attribute
            embedded_roles = self._embedded.get(cls, {})
            members.update(sorted(embedded_roles.items()))
            self._members[cls] = members
        return self._members[cls]

    @cached_property
    def _embedded(self) -> dict[ClassDef, dict[str, Role]]:
        """For each class, the roles that are written inside its objects.

        An extended association overrides a role only in the classes to which it narrows the other end.
        """
        found: dict[ClassDef, dict[str, Role]] = {}
        for association in self.associations:
            for role in association.roles.values():
                if role.embedded and not association.derived_from:
                    for target in opposite(role, association).targets:
                        if target.cls:
                            found.setdefault(target.cls, {}).setdefault(role.name, role)
        return found


def is_embedded(association: ClassDef) -> bool:
    """Whether the links of an association are written inside the objects at one end."""
    return any(role.embedded for role in association.roles.values())


def opposite(role: Role, association: ClassDef) -> Role:
    """The other end of a binary association."""
    return next(other for other in association.roles.values() if other.name != role.name)
