"""Readable names for the identifiers of code-list items."""

from __future__ import annotations

from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.table import Record
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.types import ReferenceType, Type

_LANGUAGES = ("en", "de", "fr", "it")


class Labels:
    """From the catalogues that a Dataset holds or was read with."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._known: dict[ClassDef, dict[str, str]] = {}

    def of(self, declared: Type | None) -> dict[str, str]:
        """TID to label for every item that such an attribute may name; empty if it is no code-list reference."""
        target = declared.target if isinstance(declared, ReferenceType) else None
        if target is None or not any(cls.model.name.startswith("CatalogueObject") for cls in target.lineage()):
            return {}
        if target not in self._known:
            self._known[target] = {
                tid: label
                for table in self.dataset.tables_of(target)
                for tid, record in zip(table.tid.to_list(), table.records(), strict=True)
                if tid and (label := _label(record))
            }
        return self._known[target]

    def wordings(self, declared: Type | None) -> dict[str, list[str]]:
        """For the same items: their texts in all languages, and then their plain values, such as the code."""
        if not (self.of(declared) and isinstance(declared, ReferenceType) and declared.target):
            return {}
        found = {}
        for table in self.dataset.tables_of(declared.target):
            for tid, record in zip(table.tid.to_list(), table.records(), strict=True):
                cells = [record.cells.get(name) for name in record.cls.attributes]
                texts = [text for cell in cells for text in _localised(cell).values()]
                found[tid or ""] = texts + [cell for cell in cells if isinstance(cell, str)]
        return found


def _label(item: Record) -> str | None:
    """Its first multilingual text, or else its first plain value."""
    cells = [item.cells[name] for name in item.cls.attributes if name in item.cells]
    for cell in cells:
        if texts := _localised(cell):
            return next((texts[language] for language in _LANGUAGES if language in texts), None) or min(texts.values())
    return next((cell for cell in cells if isinstance(cell, str)), None)


def _localised(cell: object) -> dict[str, str]:
    texts: dict[str, str] = {}
    for element in cell if isinstance(cell, list) else ():
        if isinstance(element, Record):
            if isinstance(text := element.cells.get("Text"), str):
                texts[str(element.cells.get("Language"))] = text
            texts.update(_localised(element.cells.get("LocalisedText")))
    return texts
