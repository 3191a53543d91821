"""The register's code lists, as the general checks see them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache

from lbkconv.interlis.checks.own_lists import OwnLists
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.definitions import ClassDef, Model
from lbkconv.interlis.objects import Item
from lbkconv.standards.railway.meanings import counterpart
from lbkconv.standards.railway.register import items_in
from lbkconv.standards.railway.shipped_lists import OWN_PREFIX, read_shipped_lists, ships_lists, with_shipped_lists


def _list_name(code_list: ClassDef) -> str:
    return code_list.name.removesuffix("_Catalogue")


def _items(dataset: Dataset, code_list: ClassDef) -> list[Item]:
    items: list[Item] = []
    for table in dataset.tables_of(code_list):
        items += items_in(_list_name(code_list), table, dataset.baskets)
    return items


def _counterpart(code_list: ClassDef, words: Sequence[str], others: Mapping[str, Sequence[str]]) -> str | None:
    return counterpart(_list_name(code_list), words, others)


def _named_by(code_list: ClassDef, text: str, others: Mapping[str, Sequence[str]]) -> str | None:
    """The item that a user's text stands for: a wording of our lists, or a whole phrase that the classifier knows."""
    wording = text.strip().casefold()
    ours = [item for item in _shipped_items(code_list) if wording in map(str.casefold, (item.tid, *item.words))]
    if ours:
        return _counterpart(code_list, ours[0].words, others) if len(ours) == 1 else None
    # For some meanings the classifier passes over further words, and would read "keine Angabe" as "keine".
    passes_over_words = _counterpart(code_list, [f"{text} other words"], others) is not None
    return None if passes_over_words else _counterpart(code_list, [text], others)


@lru_cache(maxsize=64)
def _shipped_items(code_list: ClassDef) -> list[Item]:
    lists = _shipped_lists(code_list.model)
    table = lists.tables.get(code_list.qualified_name)
    return list(items_in(_list_name(code_list), table, lists.baskets)) if table else []


@lru_cache(maxsize=4)
def _shipped_lists(model: Model) -> Dataset:
    return read_shipped_lists(model, ModelLibrary())


OWN_LISTS = OwnLists(
    OWN_PREFIX,
    covers=ships_lists,
    read=read_shipped_lists,
    add_to=with_shipped_lists,
    items=_items,
    counterpart=_counterpart,
    named_by=_named_by,
)
