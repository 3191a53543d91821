"""Generic coordinate domains, which a context or the basket makes concrete."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import ERROR, Finding, Place, Rule, by_object
from lbkconv.interlis.dataset.dataset import Basket
from lbkconv.interlis.model.definitions import Domain
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import CoordType
from lbkconv.text import Text, listing, quote

GENERIC = Rule(
    "coord.generic-domain",
    ERROR,
    "Basket does not settle a generic domain",
    "The basket {bid} does not settle its coordinate domains. {problem}",
    "Where a topic has DEFERRED GENERICS, each basket says which of the coordinate domains that the model's context "
    "allows it uses. Until it does, the ranges of its coordinates cannot be checked.",
    'Give the basket an attribute such as ili:domains="Model.Coord=Model.Coord_LV95".',
    identity=by_object("bid", "problem"),
)


def concrete(vertex: CoordType, basket: Basket) -> CoordType:
    """The coordinate type that holds in the basket; the generic one itself if that is not settled."""
    if vertex.generic is None:
        return vertex
    choices = _choices(vertex.generic, basket)
    if len(choices) > 1:
        named = _assignments(basket).get(vertex.generic.qualified_name)
        choices = tuple(choice for choice in choices if choice.qualified_name == named)
    return choices[0].type if choices and isinstance(choices[0].type, CoordType) else vertex


def basket_findings(basket: Basket, schema: Schema) -> Iterator[Finding]:
    for problem in _problems(basket, schema):
        yield GENERIC.at(Place(basket.source.path, basket.line or None), bid=quote(basket.bid or ""), problem=problem)


def _problems(basket: Basket, schema: Schema) -> Iterator[Text]:
    assignments = _assignments(basket)
    for name, chosen in assignments.items():
        generic = schema.domains.get(name)
        if generic is None or not generic.generic:
            yield Text("{name} is not a generic domain.", name=quote(name))
            continue
        allowed = [choice.qualified_name for choice in _choices(generic, basket)]
        if chosen not in allowed:
            yield Text(
                "{name} must be one of {allowed}, not {value}.",
                name=name,
                allowed=listing(allowed),
                value=quote(chosen),
            )
    for generic in basket.topic.deferred_generics:
        if generic.qualified_name not in assignments:
            allowed = [choice.qualified_name for choice in _choices(generic, basket)]
            yield Text("Choose one of {allowed} for {name}.", allowed=listing(allowed), name=generic.qualified_name)


def _assignments(basket: Basket) -> dict[str, str]:
    """The name of the domain that the basket chooses for each generic one."""
    pairs = (entry.partition("=") for entry in basket.properties.get("DOMAINS", "").split())
    return {generic: chosen for generic, _, chosen in pairs}


def _choices(generic: Domain, basket: Basket) -> tuple[Domain, ...]:
    """The concrete domains that the contexts of the basket's model allow for a generic one."""
    return Schema([basket.topic.model]).choices_for(generic)
