"""References: a cell names an item of a code list by its id, its code or its text, and any other object by its TID."""

from __future__ import annotations

from lbkconv.formats.flat.labels import Labels
from lbkconv.formats.flat.layers import BASKET
from lbkconv.formats.tabular.text_table import fold
from lbkconv.interlis.checks.code_texts import guess_items
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.tasks.importing import rules
from lbkconv.tasks.importing.feeds import Feed
from lbkconv.tasks.importing.slots import Slot
from lbkconv.tasks.importing.target import Target
from lbkconv.tasks.importing.values import cells_of, report_unknown_codes, rows_with
from lbkconv.text import Text, quote


class CodeLists:
    """The items that the target's catalogues hold."""

    def __init__(self, target: Target, lang: str = "en") -> None:
        self._blank = target.blank
        self._labels = Labels(target.blank, lang)
        own_lists = [standard.code_lists() for standard in target.standards if standard.code_lists]
        self._context = Context(target.blank, own_lists=own_lists)

    def choices(self, slot: Slot) -> dict[str, str]:
        """Return by id the label of each item that the slot may name; none if no catalogue has its list."""
        labels = self._labels.of(slot.declared)
        found: dict[str, str] = {}
        for code_list in slot.targets:
            for table in self._blank.tables_of(code_list):
                found |= {tid: labels.get(tid, tid) for tid in table.tid.values}
        return found

    def references(self, feed: Feed, slot: Slot, imported: set[ClassDef]) -> TextColumn:
        """Return the ids that a slot's cells name. `imported` are the classes that tables give objects of."""
        column = cells_of(feed, slot.name)
        choices = self.choices(slot)
        if not choices:
            return column
        worded = [cell for cell in column.values if cell not in choices]
        meant: dict[str, str | None] = {}
        for code_list in slot.targets if worded else ():
            for cell, guess in guess_items(self._context, code_list, worded, ("catalog", "shipped")).items():
                # A text that fits items of two lists names neither.
                meant[cell] = None if cell in meant else guess.fixed
        short_texts = self._short_texts(slot) if worded else {}
        for cell in worded:
            meant.setdefault(cell, short_texts.get(fold(cell)))

        may_name_a_row = any(cls.extends(code_list) for cls in imported for code_list in slot.targets)
        if not may_name_a_row and not self._may_have_other_ids(feed, slot):
            unknown = [cell for cell in worded if not meant.get(cell)]
            report_unknown_codes(feed, slot, column, unknown, choices.values())
        if BASKET not in feed.columns:
            self._warn_of_double_meanings(feed, slot, column, choices)
        return column.rewrite(lambda cell: meant.get(cell) or cell)

    def _short_texts(self, slot: Slot) -> dict[str, str]:
        """Return the items by their texts without accents and without a remark in brackets, where that tells them."""
        items: dict[str, set[str]] = {}
        for tid, words in self._labels.wordings(slot.declared).items():
            for word in words:
                items.setdefault(fold(word.partition(" (")[0]), set()).add(tid)
        return {text: min(tids) for text, tids in items.items() if len(tids) == 1}

    def _may_have_other_ids(self, feed: Feed, slot: Slot) -> bool:
        """Whether an id is not wrong just because our own list lacks it. The validation then says it is unchecked."""
        tables = [table for code_list in slot.targets for table in self._blank.tables_of(code_list) if len(table)]
        if any(self._blank.baskets[table.parent[0]].source.purpose != "shipped" for table in tables):
            return False
        is_our_export = BASKET in feed.columns
        return is_our_export or any(cls.meta.get("lbkconv.incomplete") == "true" for cls in slot.targets)

    def _warn_of_double_meanings(self, feed: Feed, slot: Slot, column: TextColumn, choices: dict[str, str]) -> None:
        """Report a cell that is the id of one item and the code of another."""
        ids = {cell for cell in column.values if cell in choices}
        for tid, words in self._labels.wordings(slot.declared).items() if ids else ():
            for cell in sorted(ids.intersection(words) - {tid}):
                reading = Text(
                    "{value} was read as the identifier of {label}, but is also the code of {other}.",
                    value=quote(cell),
                    label=quote(choices[cell]),
                    other=quote(choices.get(tid, tid)),
                )
                feed.remark(rules.ASSUMED, slot.name, rows_with(column, [cell]), reading=reading)
