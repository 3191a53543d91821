"""Finds the item that a reference names by its code or text, where its identifier belongs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.hints import Guess
from lbkconv.interlis.model.types import TextType
from lbkconv.text import Text, quote

_MOST_CLASSIFIED = 200
"""Asking for a text's meaning is slow, and a file of ever new texts must not stall on it."""


def guess_items(context: Context, items: ClassDef, values: Iterable[str], purposes: Iterable[str]) -> dict[str, Guess]:
    """For each value that names exactly one item in files of these purposes: the hint, and that item's identifier."""
    words: dict[str, list[str]] = defaultdict(list)
    by_wording: dict[str, set[str]] = defaultdict(set)
    for tid, text in _texts(context, items, set(purposes)):
        words[tid].append(text)
        by_wording[_plain(text)].add(tid)

    own_lists = context.own_lists_for(items)
    guesses = {}
    for number, value in enumerate(values):
        fitting = by_wording.get(_plain(value), set())
        meant = next(iter(fitting)) if len(fitting) == 1 else None
        if not fitting and own_lists and number < _MOST_CLASSIFIED:
            meant = own_lists.named_by(items, value, words)
        if meant:
            guesses[value] = Guess(Text("Write {fixed}.", fixed=quote(meant)), meant)
    return guesses


def _texts(context: Context, items: ClassDef, purposes: set[str]) -> Iterator[tuple[str, str]]:
    """Each item's identifier with each of its texts, however deep in structures, and last with itself."""
    dataset = context.dataset
    wanted = np.array([basket.source.purpose in purposes for basket in dataset.baskets], bool)
    for table in dataset.tables_of(items):
        tids = table.tid.to_list()
        is_wanted = (wanted[table.parent] & table.tid.defined).tolist()
        # Texts in structures come first: they tell an item's meaning better than its code does.
        for scope in reversed(list(context.scope(table).walk())):
            rows = scope.object_rows(np.arange(len(scope.table))).tolist()
            for name, attribute in scope.table.cls.attributes.items():
                if not isinstance(attribute.type, TextType):
                    continue
                for row, text in zip(rows, scope.table.text(name).to_list(), strict=True):
                    if text and is_wanted[row]:
                        yield tids[row] or "", text
        for tid, counts in zip(tids, is_wanted, strict=True):
            if tid and counts:
                yield tid, tid


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
