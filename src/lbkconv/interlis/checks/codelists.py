"""References into code lists whose target is not there: an error if the list is at hand, else not checked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, by_object, by_values
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.text import Text, listing, quote

UNKNOWN = Rule(
    "code.unknown",
    ERROR,
    title="A code is not in its list",
    message="{name} refers to {value}, which is not in the list {list}. It has: {items}. {hint}",
    explanation="The reference must name an item of the code list. The list is the one given with --catalog "
    "or in the transfer. Only where there is none, identifiers that start with lbk. are looked up in the list that "
    "lbkconv ships.",
    fix="Use the identifier of an item, or give the catalogue for which the data were exported.",
    identity=by_object("list", "name", "value"),
)
UNCHECKED = Rule(
    "code.not-checked",
    WARNING,
    title="Codes could not be checked",
    message="The references into the list {list} were not checked ({count} in all, to {values}): "
    "give the published code lists with --catalog FILE.",
    explanation="A delivery refers to code lists that are published as a separate file, under identifiers that "
    "only that file knows. ilivalidator lets such references pass, and so does lbkconv, with one warning per list.",
    fix="Download the model's code-list file and give it with --catalog.",
    identity=by_values("list"),
    unchecked=True,
)


def is_code_list(cls: ClassDef) -> bool:
    return any(base.name == "Item" and base.model.name.startswith("CatalogueObjects") for base in cls.lineage())


class CodeLists:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._unchecked: dict[ClassDef, tuple[Place, Counter[str]]] = {}

    def judges(self, items: ClassDef) -> bool:
        """With --all-objects-accessible, a list that nobody gave is missing like any other target."""
        return not self._context.options.all_objects_accessible or bool(self._items(items, "catalog", "data"))

    def missing(
        self,
        items: ClassDef,
        values: TextColumn,
        places: Callable[[Ints], list[Place]],
        rows: Ints,
        advice: Mapping[str, Text],
    ) -> Iterator[Finding]:
        """`values` are those of `rows`. `advice` has a hint for some of them."""
        ours = self._context.own_lists_for(items)
        # For other models, ilivalidator's verdict stands: a list in the transfer may be one part of the whole.
        certain = ours is not None or self._context.options.all_objects_accessible
        given = self._items(items, "catalog", "data") if certain else self._items(items, "catalog")
        wrong = values.map(lambda value: ours is not None and value.startswith(ours.prefix), False, bool)
        wrong |= bool(given) or self._context.options.all_objects_accessible
        known = listing(given or self._items(items, "shipped"))
        for code, place in zip(values.codes[wrong].tolist(), places(rows[wrong]), strict=True):
            value = values.values[code]
            hint = advice.get(value, "")
            yield UNKNOWN.at(place, name=place.attribute, value=quote(value), list=items.name, items=known, hint=hint)
        if not wrong.all():
            _, counts = self._unchecked.setdefault(items, (places(rows[~wrong][:1])[0], Counter()))
            uses = np.bincount(values.codes[~wrong], minlength=len(values.values)).tolist()
            counts += Counter(dict(zip(values.values, uses, strict=True)))

    def unchecked(self) -> Iterator[Finding]:
        for items, (place, counts) in self._unchecked.items():
            values = listing(map(quote, sorted(counts)), 4)
            yield UNCHECKED.at(
                Place(place.file, attribute=place.attribute), count=counts.total(), list=items.name, values=values
            )

    def _items(self, items: ClassDef, *purposes: str) -> list[str]:
        """Each item's identifier, and its code where that says more."""
        dataset = self._context.dataset
        wanted = np.array([basket.source.purpose in purposes for basket in dataset.baskets], bool)
        return [
            f"{tid}" if code is None or (tid or "").endswith(code) else f"{tid} {quote(code)}"
            for table in dataset.tables_of(items)
            for tid, code, kept in zip(
                table.tid.to_list(), table.text("Code").to_list(), wanted[table.parent], strict=True
            )
            if kept
        ]
