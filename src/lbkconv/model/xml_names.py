"""The XML names that follow from a model, on which transfers and their schemas must agree."""

from __future__ import annotations

from lbkconv.model.definitions import Model
from lbkconv.model.translations import original

NS_23 = "http://www.interlis.ch/INTERLIS2.3"
NS_MODELS = "http://www.interlis.ch/xtf/2.4/"
NS_24 = NS_MODELS + "INTERLIS"
NS_GEOMETRY = "http://www.interlis.ch/geometry/1.0"


def model_namespace(model: Model) -> str:
    model = original(model)
    return model.xmlns or NS_MODELS + model.name
