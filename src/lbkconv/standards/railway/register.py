"""A view of the Swiss railway noise registers in a Dataset, whatever their version and frame."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial

from lbkconv.interlis.dataset.dataset import Basket, Dataset
from lbkconv.interlis.dataset.table import Table
from lbkconv.interlis.objects import Item, ModelData, models_in, read_items
from lbkconv.standards.railway.meanings import meaning_of

_REGISTER = re.compile(r"NoisePollutionRegisterForRailwayInfrastructure_(LV03|LV95)_V1(_\d+)?")


def registers(dataset: Dataset) -> list[Register]:
    """Return a Register for each railway model that has a basket among the data. An extension counts with its base."""
    data = dataset.without_catalogs()
    return [Register(model, data, dataset) for model in models_in(data, _REGISTER)]


class Register(ModelData):
    """The objects of one railway model, by class name, and the code lists that explain them."""

    list_models = ("NoisePollutionRegisterForRailwayInfrastructure_Codelisten_",)

    def meaning_of(self, code_list: str, words: Sequence[str]) -> str | None:
        return meaning_of(code_list, words)

    def with_data(self, data: Dataset) -> Register:
        """Return the same register and catalogues, after a change to its tables."""
        return Register(self.model, data, self._with_catalogs)

    @property
    def frame(self) -> str:
        return "LV95" if "_LV95_" in self.model.name else "LV03"


def items_in(code_list: str, table: Table, baskets: list[Basket]) -> Iterator[Item]:
    """Yield the items in one table of the list."""
    return read_items(table, baskets, partial(meaning_of, code_list))
