"""Identifiers that are unique in each of several files, but not in the one output that is made of them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.interlis.checks.baskets import basket_place
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.dataset import Basket, Dataset
from lbkconv.interlis.dataset.index import canonical_id
from lbkconv.text import quote

CLASH = Rule(
    "convert.id-clash",
    WARNING,
    title="Merged files use the same identifier",
    message="The {kind} {value} is also used in {other}, so the output has it twice and is not valid.",
    explanation="Within one delivery, no two objects or baskets may have the same identifier. convert writes them "
    "as they stand. A reference to a TID that occurs twice no longer tells which object it means.",
    fix="Convert the files one by one, or give one of the two another identifier, with the references to it.",
    identity=by_object("kind", "other", "value"),
)


def clashes(data: Dataset) -> Iterator[Finding]:
    """One finding for each object or basket whose identifier another file has too."""
    if len(data.sources) > 1:
        yield from _between_objects(data)
        yield from _of_baskets(data)


def _between_objects(data: Dataset) -> Iterator[Finding]:
    index, context = data.index, Context(data)
    source_of_basket = np.array([data.sources.index(basket.source) for basket in data.baskets], np.int64)
    source_of_object = source_of_basket[index.baskets]
    shared = np.flatnonzero(index.shares_tid[:-1])
    firsts = index.first_with_tid[index.tids.codes[shared]]
    across = source_of_object[shared] != source_of_object[firsts]
    for place, first in zip(context.places(shared[across]), context.places(firsts[across]), strict=True):
        yield CLASH.at(place, kind="TID", value=quote(place.tid or ""), other=first.file)


def _of_baskets(data: Dataset) -> Iterator[Finding]:
    first_with_bid: dict[str, Basket] = {}
    for basket in data.baskets:
        if basket.bid is None:
            continue
        bid = canonical_id(basket.bid, basket.topic.basket_oid)
        other = first_with_bid.setdefault(bid, basket)
        if other is basket:
            # No earlier basket has this BID, but an object may have it as its TID.
            namesake = data.index.find(bid)
            if namesake >= 0:
                other = data.baskets[data.index.baskets[namesake]]
        if other.source is not basket.source:
            yield CLASH.at(basket_place(basket), kind="BID", value=quote(basket.bid), other=other.source.path)
