"""References into code lists whose target is not there: an error if the list is at hand, else not checked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, by_object, by_values
from lbkconv.interlis.checks.code_texts import guess_items
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.mends import NewTarget
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.hints import Guess
from lbkconv.text import listing, quote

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


class CodeListJudge:
    """Judges the missing targets in code lists, and counts those that cannot be judged."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._unchecked: dict[ClassDef, tuple[Place, Counter[str]]] = {}

    def judges(self, items: ClassDef) -> bool:
        """Whether missing items of this list are a matter for this class.

        With --all-objects-accessible, a list that nobody gave is missing like any other target.
        """
        return not self._context.options.all_objects_accessible or bool(self._items(items, "catalog", "data"))

    def missing(
        self,
        items: ClassDef,
        values: TextColumn,
        places: Callable[[Ints], list[Place]],
        rows: Ints,
        advice: Mapping[str, Guess],
    ) -> Iterator[Finding]:
        """Report the references that are certainly wrong, and count the others as not checked.

        `values` are those of `rows`, and `advice` has a hint, and perhaps the right identifier, for some of them.
        """
        ours = self._context.own_lists_for(items)
        all_accessible = self._context.options.all_objects_accessible
        # For other models, ilivalidator's verdict stands: a list in the transfer may be one part of the whole.
        purposes = ["catalog", "data"] if ours is not None or all_accessible else ["catalog"]
        given = self._items(items, *purposes)
        if given or all_accessible:
            wrong = np.ones(len(values), bool)
        elif ours is not None:
            wrong = values.map(lambda value: value.startswith(ours.prefix), False, bool)
        else:
            wrong = np.zeros(len(values), bool)

        known = listing(given or self._items(items, "shipped"))
        guesses = dict(advice)
        if wrong.any():
            unexplained = [value for value in values.take(np.flatnonzero(wrong)).values if value not in advice]
            guesses |= guess_items(self._context, items, unexplained, purposes if given else ["shipped"])
        mends = {value: NewTarget(True, value, guess.fixed) for value, guess in guesses.items() if guess.fixed}
        for code, place in zip(values.codes[wrong].tolist(), places(rows[wrong]), strict=True):
            value = values.values[code]
            hint = guesses[value].hint if value in guesses else ""
            text = UNKNOWN.text(name=place.attribute, value=quote(value), list=items.name, items=known, hint=hint)
            yield Finding(UNKNOWN.id, UNKNOWN.severity, text, *place, mend=mends.get(value))
        if wrong.all():
            return
        if items not in self._unchecked:
            (first_place,) = places(rows[~wrong][:1])
            self._unchecked[items] = first_place, Counter()
        _, counts = self._unchecked[items]
        uses = np.bincount(values.codes[~wrong], minlength=len(values.values)).tolist()
        counts += Counter(dict(zip(values.values, uses, strict=True)))

    def unchecked(self) -> Iterator[Finding]:
        """Yield one warning for each list that was not at hand."""
        for items, (place, counts) in self._unchecked.items():
            values = listing(map(quote, sorted(counts)), 4)
            yield UNCHECKED.at(
                Place(place.file, attribute=place.attribute), count=counts.total(), list=items.name, values=values
            )

    def _items(self, items: ClassDef, *purposes: str) -> list[str]:
        """The items in files of these purposes: each one's identifier, and its code where that says more."""
        dataset = self._context.dataset
        wanted = np.array([basket.source.purpose in purposes for basket in dataset.baskets], bool)
        labels = []
        for table in dataset.tables_of(items):
            tids = table.tid.to_list()
            codes = table.text("Code").to_list()
            for row in np.flatnonzero(wanted[table.parent]).tolist():
                tid, code = tids[row], codes[row]
                if code is None or (tid or "").endswith(code):
                    labels.append(f"{tid}")
                else:
                    labels.append(f"{tid} {quote(code)}")
        return labels
