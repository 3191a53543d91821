"""The baskets of the file, and the one that each object lies in."""

from __future__ import annotations

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.formats.ili2gpkg.identifiers import Identifiers
from lbkconv.formats.ili2gpkg.mapping import Ili2dbMapping
from lbkconv.formats.ili2gpkg.selection import Selection
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Basket, Source
from lbkconv.interlis.model.definitions import ClassDef, Topic
from lbkconv.interlis.model.translations import original
from lbkconv.text import Text, quote


class StoredBaskets:
    """The baskets of all datasets. A file without the column T_basket gets one for each topic that has objects."""

    def __init__(
        self, mapping: Ili2dbMapping, identifiers: Identifiers, source: Source, classes: list[ClassDef]
    ) -> None:
        self.mapping = mapping
        self.source = source
        self.baskets: list[Basket] = []
        self._number_of: dict[str, int] = {}
        """By T_Id."""
        self._topics_in_use = {cls.topic for cls in classes if cls.topic}
        for row in mapping.database.records("t_ili2db_basket"):
            topic = mapping.schema.topics.get(row["topic"])
            if topic is None:
                raise not_in_models(mapping, row["topic"])
            key = row.get("t_id", "")
            properties = {"DOMAINS": row["domains"]} if row.get("domains") else {}
            self._number_of[key] = len(self.baskets)
            bid = row.get("t_ili_tid") or identifiers.stand_in("t_ili2db_basket", key)
            self.baskets.append(Basket(topic, bid, source, properties=properties))

    def numbers(self, selection: Selection) -> Ints:
        """Return the number of each object's basket, and report the rows that name none."""
        root = self.mapping.database.table(selection.tables[-1])
        rows = selection.rows_in(root)
        keys = root.take("t_basket", rows).tolist()
        numbers = np.array([self._number_of.get(str(key), -1) for key in keys], np.int32)
        without_basket = np.flatnonzero(numbers < 0)
        if len(without_basket):
            numbers[without_basket] = self._default(selection.cls)
        if "t_basket" in root.types:
            for at in without_basket.tolist():
                root.report_dangling(int(rows[at]), "T_basket", keys[at], "T_ILI2DB_BASKET")
        return numbers

    def _default(self, cls: ClassDef) -> int:
        """Return the first basket that can hold the class, which is made if there is none."""
        if cls.topic is None:
            raise self.mapping.unknown(cls.qualified_name)
        for number, basket in enumerate(self.baskets):
            if original(cls.topic) in original(basket.topic).lineage():
                return number
        topic = self._most_extended(cls.topic)
        self.baskets.append(Basket(topic, topic.qualified_name, self.source))
        return len(self.baskets) - 1

    def _most_extended(self, topic: Topic) -> Topic:
        """The objects of a topic and of its extension may refer to each other, so they must share a basket."""
        extensions = [other for other in self._topics_in_use if topic in other.lineage()]
        for candidate in extensions:
            if all(other in candidate.lineage() for other in extensions):
                return candidate
        return topic


def class_in(topic: Topic, stored: ClassDef) -> ClassDef:
    """Return the class as a basket of this topic names it, which may be a translation."""
    if topic.translation_of is not None:
        for cls in topic.all_classes().values():
            if original(cls) is original(stored):
                return cls
    return stored


def not_in_models(mapping: Ili2dbMapping, name: str) -> LbkconvError:
    text = Text(
        "{path} holds {name}, which its models do not define: name the right models with --modeldir.",
        path=mapping.database.path,
        name=quote(name),
    )
    return LbkconvError(text)
