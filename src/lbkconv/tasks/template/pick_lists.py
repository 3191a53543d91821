"""The choices of a template's columns: codes, enumerations, yes and no, and the TIDs on other sheets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from lbkconv.formats.flat.labels import Labels
from lbkconv.formats.spreadsheet.sheets import MOST_ROWS, PickList, Sheet, SheetColumn
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.types import BooleanType, EnumType
from lbkconv.tasks.template.fields import TemplateField
from lbkconv.tasks.template.values import TEXT_FORMAT, Entry
from lbkconv.text import Text, listing

LISTS_SHEET = "_lists"
_WIDEST_CHOICE = 40
_TID_WIDTH = 16


class PickLists:
    """Collects the lists of one workbook. Columns with the same choices share a list."""

    def __init__(self, blank: Dataset, sheet_names: Mapping[ClassDef, str], lang: str) -> None:
        self._blank = blank
        self._sheet_names = sheet_names
        self._lang = lang
        self._labels = Labels(blank, lang)
        self._titles: dict[tuple[str, ...], str] = {}
        self.unknown: list[str] = []
        """The classes to which columns refer, and whose objects are neither on a sheet nor in a catalogue."""

    def entry_for(self, field: TemplateField) -> Entry | None:
        """Return how the field is picked; None if it is typed."""
        if isinstance(field.declared, BooleanType):
            answers = [Text("yes").render(self._lang), Text("no").render(self._lang)]
            return self._from_list("/".join(answers), answers)
        if isinstance(field.declared, EnumType):
            return self._from_list(field.name, field.declared.values)
        if field.targets:
            return self._reference(field)
        return None

    def sheet(self) -> Sheet:
        """Return the sheet with all the lists that were asked for."""
        columns = [SheetColumn(title, TEXT_FORMAT) for title in self._titles.values()]
        return Sheet(LISTS_SHEET, columns, zip_longest(*self._titles), is_prose=True)

    def _reference(self, field: TemplateField) -> Entry:
        sheets = [name for cls, name in self._sheet_names.items() if any(map(cls.extends, field.targets))]
        if sheets:
            hint = Text("The TID of a row on the sheet {names}.", names=listing(sheets))
            # A list cannot span sheets. It stays open, because the other row may be entered later.
            tids = PickList(sheets[0], column=0, is_closed=False) if len(sheets) == 1 else None
            return Entry(hint, tids, width=_TID_WIDTH)
        target = field.targets[0]
        codes = self._codes(field)
        if len(codes) >= MOST_ROWS or not codes:
            if not codes and target.name not in self.unknown:
                self.unknown.append(target.name)
            return Entry(Text("The identifier of an object of {name}.", name=target.name), width=_TID_WIDTH)
        return self._from_list(target.name, codes, is_closed=not self._is_incomplete(target))

    def _is_incomplete(self, code_list: ClassDef) -> bool:
        """Whether the list is one that lbkconv ships, and has only a part of."""
        baskets = [self._blank.baskets[table.parent[0]] for table in self._blank.tables_of(code_list) if len(table)]
        is_shipped = all(basket.source.purpose == "shipped" for basket in baskets)
        return is_shipped and code_list.meta.get("lbkconv.incomplete") == "true"

    def _codes(self, field: TemplateField) -> list[str]:
        """Return the text of each item of the field's code list. Where a text would fit two items, the id stands."""
        labels = self._labels.of(field.declared)
        items_per_word: Counter[str] = Counter()
        for tid, words in self._labels.wordings(field.declared).items():
            items_per_word.update({word.casefold() for word in (tid, *words)})
        codes = []
        for target in field.targets:
            for table in self._blank.tables_of(target):
                for tid in table.tid.values:
                    label = labels.get(tid, tid)
                    codes.append(label if items_per_word[label.casefold()] == 1 else tid)
        return codes

    def _from_list(self, title: str, choices: Sequence[str], *, is_closed: bool = True) -> Entry:
        self._titles.setdefault(tuple(choices), title)
        column = list(self._titles).index(tuple(choices))
        if is_closed:
            hint = Text("Pick from the list.")
        else:
            hint = Text("Pick from the list. It is incomplete, so another code may be right too.")
        width = min(max(map(len, choices), default=0) + 2, _WIDEST_CHOICE)
        return Entry(hint, PickList(LISTS_SHEET, column, len(choices), is_closed), width=width)
