"""The baskets of an imported delivery: one for each topic with objects, or those that our exports name."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lbkconv.geo.crs import coordinate_type
from lbkconv.interlis.dataset.arrays import Floats, Ints
from lbkconv.interlis.dataset.dataset import Basket, Dataset
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef, Domain, Topic
from lbkconv.tasks.importing.identifiers import digest_of, spelled_as
from lbkconv.tasks.importing.target import Target


class Baskets:
    def __init__(self, target: Target, name: str, sender: str | None) -> None:
        self._blank = target.blank
        self._usual = target.blank.without_catalogs().baskets
        self._source = replace(self._usual[0].source, path=name, header={"sender": sender} if sender else {})
        self._numbers: dict[tuple[Topic, str | None], int] = {}
        """By topic and by the BID that the table gives."""

    def numbers(self, cls: ClassDef, bids: TextColumn) -> Ints:
        """Return each row's basket."""
        topics = [basket.topic for basket in self._usual if cls in basket.topic.all_classes().values()]

        def number(bid: str | None) -> int:
            # A class that several topics inherit joins a basket that is in use, so that its references stay within it.
            for topic in topics:
                if (topic, bid) in self._numbers:
                    return self._numbers[topic, bid]
            return self._numbers.setdefault((topics[0], bid), len(self._numbers))

        given = [number(bid) for bid in bids.values]
        # A row that was added to an export belongs with the others.
        default = given[0] if len(given) == 1 or (given and bids.defined.all()) else number(None)
        found: Ints = bids.spread(given, default, np.int32)
        return found

    def delivery(self, tables: list[Table]) -> Dataset:
        """Return the Dataset of these tables, with the target's code lists."""
        places = list(self._numbers)
        # Rows without a BID go into their topic's only basket, if other tables name one.
        merged = list(range(len(places)))
        for number, (topic, bid) in enumerate(places):
            named = [other for other, place in enumerate(places) if place[0] is topic and place[1]]
            if bid is None and len(named) == 1:
                merged[number] = named[0]
        topic_order = [basket.topic for basket in self._usual]
        kept = sorted(set(merged), key=lambda number: (topic_order.index(places[number][0]), number))
        renumbered = np.array([kept.index(number) for number in merged], np.int32)

        baskets = [Basket(places[number][0], places[number][1], self._source) for number in kept]
        by_class = {table.cls.qualified_name: replace(table, parent=renumbered[table.parent]) for table in tables}
        for number, basket in enumerate(baskets):
            basket.bid = basket.bid or self._made_bid(basket.topic, number, by_class)
        data = Dataset(self._blank.schema, [self._source], baskets, by_class)
        for number, basket in enumerate(baskets):
            _settle_domains(data, number, basket)
        code_lists = replace(
            self._blank,
            sources=[source for source in self._blank.sources if source.purpose != "data"],
            baskets=self._blank.baskets[len(self._usual) :],
            tables={
                name: replace(table, parent=table.parent - len(self._usual))
                for name, table in self._blank.tables.items()
            },
        )
        return Dataset.merge([data, code_lists])

    def _made_bid(self, topic: Topic, number: int, tables: dict[str, Table]) -> str | None:
        """Return b1, b2 and so on, or the form that the topic demands. A UUID follows from the lowest TID."""
        if topic.basket_oid is None:
            return f"b{number + 1}"
        if topic.basket_oid.builtin != "UUIDOID":
            return next(basket.bid for basket in self._usual if basket.topic is topic)
        tids = [
            tid for table in tables.values() for tid in table.tid.take(np.flatnonzero(table.parent == number)).values
        ]
        return spelled_as(topic.basket_oid, digest_of(f"{topic.qualified_name} {min(tids, default='')}".encode()))


def _settle_domains(data: Dataset, number: int, basket: Basket) -> None:
    """Choose for each generic coordinate domain the only one whose range holds the basket's points."""
    settled = []
    for generic in dict.fromkeys(each for topic in basket.topic.lineage() for each in topic.deferred_generics):
        points = _points_of(data, number, generic)
        fitting = [domain for domain in data.schema.choices_for(generic) if _holds(domain, points)]
        if len(fitting) == 1 or (fitting and not len(points)):
            settled.append(f"{generic.qualified_name}={fitting[0].qualified_name}")
    if settled:
        basket.properties["DOMAINS"] = " ".join(settled)


def _points_of(data: Dataset, number: int, generic: Domain) -> Floats:
    found = [np.zeros((0, 3))]
    for table in data.tables.values():
        for scope in Scope(data, table).walk():
            for name, attribute in scope.table.cls.attributes.items():
                vertex = coordinate_type(attribute.type)
                if vertex and vertex.generic is generic:
                    column = scope.table.geometry(name)
                    found.append(column.xyz[scope.baskets(column.vertex_rows()) == number])
    return np.concatenate(found)


def _holds(domain: Domain, points: Floats) -> bool:
    vertex = coordinate_type(domain.type)
    for axis, values in zip(vertex.axes if vertex else (), points.T, strict=False):
        if (
            axis.min is not None
            and axis.max is not None
            and ((values < float(axis.min)) | (values > float(axis.max))).any()
        ):
            return False
    return True
