"""Readable names for the identifiers of code-list items."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.table import Record
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.types import ReferenceType, Type

_LANGUAGES = ("en", "de", "fr", "it")


class Labels:
    """The labels of code-list items, from the catalogues that a Dataset holds or was read with."""

    def __init__(self, dataset: Dataset, lang: str = "en") -> None:
        self.dataset = dataset
        self.lang = lang
        self._known: dict[ClassDef, dict[str, str]] = {}

    def of(self, declared: Type | None) -> dict[str, str]:
        """Return by TID the label of every item that such an attribute may name; none if it names no code list."""
        code_list = _code_list(declared)
        if code_list is None:
            return {}
        if code_list not in self._known:
            labels = {}
            for tid, item in self._items(code_list):
                label = _label(item, self.lang)
                if tid and label:
                    labels[tid] = label
            self._known[code_list] = labels
        return self._known[code_list]

    def wordings(self, declared: Type | None) -> dict[str, list[str]]:
        """Return for the same items their texts in all languages, and then their plain values, such as the code."""
        code_list = _code_list(declared)
        if code_list is None or not self.of(declared):
            return {}
        wordings = {}
        for tid, item in self._items(code_list):
            cells = _cells(item)
            texts: list[str] = []
            for cell in cells:
                texts += _localised(cell).values()
            plain_values = [cell for cell in cells if isinstance(cell, str)]
            wordings[tid or ""] = texts + plain_values
        return wordings

    def _items(self, code_list: ClassDef) -> Iterator[tuple[str | None, Record]]:
        for table in self.dataset.tables_of(code_list):
            yield from zip(table.tid.to_list(), table.records(), strict=True)


def _code_list(declared: Type | None) -> ClassDef | None:
    """Return the class that a reference names, if its objects are the items of a catalogue."""
    if not isinstance(declared, ReferenceType) or declared.target is None:
        return None
    is_catalogue = any(cls.model.name.startswith("CatalogueObject") for cls in declared.target.lineage())
    return declared.target if is_catalogue else None


def _cells(item: Record) -> list[object]:
    """Return an item's values in the order of its attributes."""
    return [item.cells[name] for name in item.cls.attributes if name in item.cells]


def _label(item: Record, lang: str) -> str | None:
    """Return an item's first multilingual text, or else its first plain value."""
    cells = _cells(item)
    for cell in cells:
        texts = _localised(cell)
        if texts:
            return _in_preferred_language(texts, lang)
    for cell in cells:
        if isinstance(cell, str):
            return cell
    return None


def _in_preferred_language(texts: dict[str, str], lang: str) -> str:
    for language in (lang, *_LANGUAGES):
        if language in texts:
            return texts[language]
    # Any will do, as long as it is the same each time.
    return min(texts.values())


def _localised(cell: object) -> dict[str, str]:
    """Return by language the texts of a multilingual cell; none for a cell of another kind."""
    if not isinstance(cell, list):
        return {}
    texts = {}
    for element in cell:
        if not isinstance(element, Record):
            continue
        text = element.cells.get("Text")
        if isinstance(text, str):
            texts[str(element.cells.get("Language"))] = text
        texts.update(_localised(element.cells.get("LocalisedText")))
    return texts
