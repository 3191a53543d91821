"""References to lbkconv's own code-list items (`lbk.…`), which stand in for identifiers that we do not have.

No agency knows them. So they count only where the user gives no list of their kind, and the report then says so.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from lbkconv.findings import NOTE, Finding, Place, Rule, by_values
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.hints import Guess
from lbkconv.text import Text, quote

STAND_IN = Rule(
    "code.stand-in",
    NOTE,
    title="The data use lbkconv's own code identifiers",
    message="References to lbkconv's own codes (lbk.…): {count}. No agency knows these identifiers: "
    "replace them with those of the published code lists before you deliver.",
    explanation="The published code lists have identifiers that lbkconv does not have, so it ships lists with "
    "identifiers of its own. They serve for trying and converting. The receiver's check rejects them.",
    fix="Give the published code lists with --catalog. Each finding then names the identifier to use.",
    identity=by_values(),
)


class StandIns:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._shipped = np.array([basket.source.purpose == "shipped" for basket in context.dataset.baskets], bool)
        self._uses: Counter[str] = Counter()

    def among(self, targets: Ints) -> Bools:
        """Per reference, whether its target is an item of a shipped list."""
        found: Bools = targets >= 0
        found[found] = self._shipped[self._context.dataset.index.baskets[targets[found]]]
        return found

    def is_given(self, items: ClassDef) -> bool:
        """Whether the user's files hold this list."""
        return any(not self._shipped[table.parent].all() for table in self._context.dataset.tables_of(items))

    def count(self, baskets: Ints) -> None:
        """Remember references that passed thanks to our lists. `baskets` says where each stands."""
        for number, uses in enumerate(np.bincount(baskets).tolist()):
            if uses:
                self._uses[self._context.dataset.baskets[number].source.path] += uses

    def notes(self) -> Iterator[Finding]:
        for file, uses in self._uses.items():
            yield STAND_IN.at(Place(file), count=uses)

    def advice(self, items: ClassDef) -> dict[str, Guess]:
        """By each of our identifiers for this list: what to do about it, now that it does not count."""
        own_lists = self._context.own_lists_for(items)
        if own_lists is None:
            return {}
        known = own_lists.items(self._context.dataset, items)
        given = {item.tid: item.words for item in known if item.basket.source.purpose != "shipped"}
        advice = {}
        for item in known:
            if item.tid in given:
                continue
            if not given:
                hint = Text(
                    "It is one of lbkconv's own codes. With --all-objects-accessible, these count only if their "
                    'file is given: add --catalog "{path}".',
                    path=item.basket.source.path,
                )
                advice[item.tid] = Guess(hint)
            elif tid := own_lists.counterpart(items, item.words, given):
                hint = Text("It is one of lbkconv's own codes: write {tid} instead.", tid=quote(tid))
                advice[item.tid] = Guess(hint, tid)
            else:
                hint = Text(
                    "It is one of lbkconv's own codes: choose the item that means {label}.", label=quote(item.label)
                )
                advice[item.tid] = Guess(hint)
        return advice
