"""A view of the Swiss road noise registers in a Dataset, whatever their version and frame."""

from __future__ import annotations

import re
from collections.abc import Sequence

from lbkconv.immission.meanings import POINT_LISTS, first_meaning
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.objects import ModelData, models_in

_FAMILIES = ("LBK_Haupt_uebrigeStrassen", "NoisePollutionRegisterForNationalRoads")
_REGISTER = re.compile(rf"({'|'.join(_FAMILIES)})(_LV03|_LV95)?_V1(_\d+)?")

_PUBLISHED_MODEL = "LBK_Haupt_uebrigeStrassen_Codelisten_V1_1"
# The ids in BAFU's catalogue for that model, the only one that we have seen, with their German texts.
_PUBLISHED_ITEMS = {
    "pointofdetermination": {"3001": "Fassadenpunkt", "3002": "Freifeldpunkt", "3003": "Baulinienpunkt"},
    "operation_status": {"4001": "Betrieb", "4002": "Nicht Betrieb", "4003": "nicht berücksichtigt"},
    "exposure_limit_value": {
        "8001": ">= AW",
        "8002": ">= IGW, < AW",
        "8003": ">= PW, < IGW YES",
        "8004": ">= PW, < IGW NO",
        "8005": "< PW",
        "8006": "Keine ES",
    },
    "emodel_street": {"2001": "sonROAD", "2002": "Stl86+", "2003": "andere"},
    "tram_noise": {"6001": "nein", "6002": "Ja, auf eigenem Trasse", "6003": "Ja, auf der Strasse"},
}
# Per list, each meaning and the pattern for a whole text in its plain form.
_LISTS = POINT_LISTS | {
    "emodel_street": {
        "sonroad18": "sonroad ?18",
        "sonroad": "sonroad",
        "stl86": "stl ?86",
        "other": "andere|autres?|altri|other",
    },
    "tram_noise": {
        "none": "nein|non|no",
        "own_track": ".*(?:eigenem trass|trace distinct|tracciato proprio|not on the street).*",
        "on_road": "ja auf der strasse|oui sur la route|si sulla strada|yes on the street",
    },
}


def registers(dataset: Dataset) -> list[RoadRegister]:
    """Return a RoadRegister for each road model that has a basket among the data. An extension counts with its base."""
    data = dataset.without_catalogs()
    found = [RoadRegister(model, data, dataset) for model in models_in(data, _REGISTER)]
    # Later models hold their code lists too, and a file may have nothing else.
    return [register for register in found if register.has_road_data]


class RoadRegister(ModelData):
    """The objects of one road model, by class name, and the code lists that explain them."""

    list_models = _FAMILIES

    @property
    def has_road_data(self) -> bool:
        return any(topic.name.endswith("_Strasse") for basket in self.baskets for topic in basket.topic.lineage())

    def meaning_of(self, code_list: str, words: Sequence[str]) -> str | None:
        if code_list == "commercial_use":
            code_list = "operation_status"
        return first_meaning(_LISTS.get(code_list, {}), words)

    def _published(self, code_list: str) -> dict[str, str]:
        """Return BAFU's items of the list, if they are for this model and the user gives no others."""
        if self.items(code_list) or all(model.name != _PUBLISHED_MODEL for model in self.model.imports):
            return {}
        return _PUBLISHED_ITEMS.get(code_list, {})

    def meanings(self, code_list: str) -> dict[str, str | None]:
        published = {tid: self.meaning_of(code_list, [text]) for tid, text in self._published(code_list).items()}
        return published or super().meanings(code_list)

    def labels(self, code_list: str) -> dict[str, str]:
        return self._published(code_list) or super().labels(code_list)
