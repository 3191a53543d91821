"""Baskets of objects for any model. Values fit their types; constraints and the cardinalities of roles are ignored."""

from dataclasses import dataclass, field
from random import Random

from lbkconv.interlis.model import types
from lbkconv.interlis.model.definitions import ClassDef, Model, Role, Topic
from lbkconv.interlis.model.schema import Schema, is_embedded
from lbkconv.interlis.model.translations import original
from tests.generator import values
from tests.generator.shapes import Draughtsman

DEEPEST_OPTIONAL = 4
DEEPEST = 12
"""A structure may have to contain itself, which no data can satisfy."""


@dataclass
class Item:
    """An object, a link or a structure. `members` has a list of values for each attribute and role that is defined."""

    cls: ClassDef
    tid: str | None = None
    members: dict[str, list] = field(default_factory=dict)


@dataclass
class Reference:
    tid: str
    bid: str | None = None
    order: int | None = None
    link: Item | None = None


@dataclass
class Geometry:
    shape: list
    line_attributes: list[Item] = field(default_factory=list)
    """None at all, or one per line."""


@dataclass
class Basket:
    topic: Topic
    bid: str
    domains: dict
    """The concrete domain for each generic one that the topic defers."""
    items: list[Item] = field(default_factory=list)


@dataclass
class Delivery:
    model: Model
    schema: Schema
    baskets: list[Basket] = field(default_factory=list)
    spoiled: set[str] = field(default_factory=set)
    """The TIDs of the objects that were given a wrong value on purpose."""


def generate(model, seed, *, per_class=12, spoil=True):
    """Two baskets for each concrete topic of the model, which share `per_class` objects of each concrete class."""
    return _Generator(model, seed, spoil).delivery(per_class)


def concrete_classes(topic):
    found = []
    for cls in topic.all_classes().values():
        if cls.abstract or cls.kind == "structure" or cls.derived_from:
            continue
        if cls.kind == "association" and is_embedded(cls):
            continue
        if cls.view and (cls.view.transient or not topic.is_view):
            continue
        found.append(cls)
    return found


class _Generator:
    def __init__(self, model, seed, spoil):
        self.random = Random(f"{model.name} {seed}")
        self.version = model.ili_version
        self.schema = Schema([model])
        self.result = Delivery(model, self.schema)
        self.draughtsman = Draughtsman(self.random)
        self.may_spoil = spoil
        self.serial = 0
        self.candidates = {}
        self.structures = {}
        # What holds for the object that is being filled:
        self.basket = None
        self.odd = False
        self.presence = 1.0
        self.to_spoil = None

    def delivery(self, per_class):
        for topic in self.result.model.topics.values():
            topic = self._as_transferred(topic)
            if not topic.abstract and concrete_classes(topic):
                # The reader learns each class in the small basket, so the large one can take the fast route.
                self.result.baskets.append(self._empty_objects(topic, per_class // 4))
                self.result.baskets.append(self._empty_objects(topic, per_class - per_class // 4))
        for basket in self.result.baskets:
            self.basket = basket
            for item in basket.items:
                # Most objects are plain, or the fast route would have little to do.
                self.odd = self.random.random() < 0.3
                self.presence = self.random.choice([0.2, 0.6, 0.6, 1.0])
                spoil = self.may_spoil and self.random.random() < 0.15
                self.to_spoil = item.tid if spoil else None
                self._fill(item, 0)
            basket.items = _without_repeated_links(basket.items)
        return self.result

    def _as_transferred(self, definition):
        """In 2.4, a transfer of a translation is a transfer of its original."""
        return original(definition) if self.version == "2.4" else definition

    def _identifier(self, declared):
        self.serial += 1
        return values.identifier(self.random, declared, self.serial)

    def _empty_objects(self, topic, per_class):
        deferred = [generic for each in topic.lineage() for generic in each.deferred_generics]
        domains = {generic: self.random.choice(self.schema.choices_for(generic)) for generic in deferred}
        basket = Basket(topic, self._identifier(topic.basket_oid), domains)
        for cls in concrete_classes(topic):
            for _ in range(per_class):
                tid = self._identifier(cls.oid or topic.oid) if cls.identified else None
                basket.items.append(Item(self._as_transferred(cls), tid))
        if self.random.random() < 0.5:
            self.random.shuffle(basket.items)
        return basket

    def _fill(self, item, depth):
        for name, member in self.schema.members(item.cls).items():
            if isinstance(member, Role):
                found = self._role(member, item.cls, depth)
            else:
                found = [self._value(member, depth) for _ in range(self._count(member.cardinality, depth))]
            found = [value for value in found if value is not None]
            if found:
                item.members[name] = found
        return item

    def _count(self, cardinality, depth):
        if depth > DEEPEST:
            return 0
        if depth > DEEPEST_OPTIONAL or self.random.random() > self.presence:
            return cardinality.min
        least = max(cardinality.min, 1)
        most = least + (2 if depth < 2 else 1)
        if cardinality.max is not None:
            most = min(most, cardinality.max)
        return self.random.randint(min(least, most), most)

    def _value(self, attribute, depth):
        declared = attribute.type
        if isinstance(declared, types.StructureType):
            return self._structure(declared.structure, declared.restrictions, depth)
        if isinstance(declared, types.ReferenceType):
            targets = declared.restrictions or (declared.target,)
            return self._reference(targets, declared.external, attribute.mandatory)
        if isinstance(declared, types.CoordType | types.LineType):
            return self._geometry(declared, depth)
        if self.to_spoil and self.random.random() < 0.3 and (wrong := values.wrong_value(declared)):
            self.result.spoiled.add(self.to_spoil)
            self.to_spoil = None
            return wrong
        return values.plain_value(self.random, attribute, self.schema, self.odd)

    def _structure(self, declared, restrictions, depth):
        bases = restrictions or (declared,)
        if bases not in self.structures:
            self.structures[bases] = [
                cls
                for cls in self.schema.classes.values()
                if cls.kind == "structure" and not cls.abstract and _is_one_of(cls, bases)
            ]
        choices = self.structures[bases]
        if not choices:
            return None
        cls = declared if declared in choices and not self.odd else self.random.choice(choices)
        return self._fill(Item(self._as_transferred(cls)), depth + 1)

    def _geometry(self, declared, depth):
        coordinates = declared if isinstance(declared, types.CoordType) else declared.vertex
        if coordinates is None:
            return None
        if coordinates.generic and (choices := self.schema.choices_for(coordinates.generic)):
            coordinates = self.basket.domains.get(coordinates.generic, choices[0]).type
        geometry = Geometry(self.draughtsman.shape(declared, coordinates.axes, self.version, self.odd))
        structure = getattr(declared, "line_attributes", None)
        if structure and self.random.random() < self.presence:
            lines = [line for part in geometry.shape for ring in part for line in ring]
            geometry.line_attributes = [self._fill(Item(structure), depth + 1) for _ in lines]
        return geometry

    def _role(self, role, holder, depth):
        of_link = role.name in holder.roles
        mandatory = of_link or role.cardinality.min > 0
        if not mandatory and (depth or self.random.random() > self.presence):
            return []
        targets = tuple(cls for target in role.targets for cls in target.restrictions or (target.cls,))
        reference = self._reference(targets, role.external, mandatory)
        if reference is None:
            return []
        association = role.association
        # An embedded role carries the place of its holder among the objects at the other end.
        ordered = role.ordered if of_link else any(each.ordered for each in association.roles.values())
        if ordered:
            self.serial += 1
            reference.order = self.serial
        if not of_link and association.attributes:
            link = self._fill(Item(self._as_transferred(association)), depth + 1)
            reference.link = link if link.members else None
        return [reference]

    def _reference(self, targets, external, mandatory):
        key = (targets, external, id(self.basket))
        if key not in self.candidates:
            baskets = self.result.baskets if external else [self.basket]
            self.candidates[key] = [
                (item.tid, basket.bid)
                for basket in baskets
                for item in basket.items
                if item.tid and _is_one_of(item.cls, targets)
            ]
        if self.candidates[key]:
            tid, bid = self.random.choice(self.candidates[key])
            return Reference(tid, None if bid == self.basket.bid else bid)
        if external or mandatory:
            return Reference(self._identifier(targets[0] and targets[0].oid), "elsewhere" if self.odd else None)
        return None


def _without_repeated_links(items):
    """In 2.4, two links must not join the same objects."""
    kept, seen = [], set()
    for item in items:
        ends = tuple(reference.tid for name in item.cls.roles for reference in item.members[name])
        if item.tid or not ends or (item.cls, ends) not in seen:
            kept.append(item)
        seen.add((item.cls, ends))
    return kept


def _is_one_of(cls, bases):
    """None among the bases stands for any class of the user's models."""
    return any(cls.extends(base) if base else cls.model.name != "INTERLIS" for base in bases)
