"""The register's code lists, as the general checks see them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from lbkconv.interlis.checks.own_lists import OwnLists
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.standards.railway.meanings import counterpart
from lbkconv.standards.railway.register import Item, items_in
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


OWN_LISTS = OwnLists(
    OWN_PREFIX,
    covers=ships_lists,
    read=read_shipped_lists,
    add_to=with_shipped_lists,
    items=_items,
    counterpart=_counterpart,
)
