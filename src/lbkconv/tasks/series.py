"""Rolling-stock sheets as items of the Swiss register's catalogue of series."""

from __future__ import annotations

from lbkconv.errors import LbkconvError
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Basket, Dataset, ModelEntry, Source
from lbkconv.interlis.dataset.table import TID, Record, Table
from lbkconv.interlis.model.schema import Schema
from lbkconv.standards.stock import SHEET, holds_only_sheets
from lbkconv.text import Text

_MODEL = "NoisePollutionRegisterForRailwayInfrastructure_Codelisten_V1_3"
_TEXTS = "LocalisationCH_V1"


def to_series_catalogue(dataset: Dataset, library: ModelLibrary) -> Dataset:
    """One `type_series_sonrail_Catalogue` item per sheet. An item holds a name only: the figures stay behind."""
    if not holds_only_sheets(dataset):
        raise LbkconvError(Text("--series-catalog applies to rolling-stock sheets only."))
    model = library.load(_MODEL, "2.3")
    schema = Schema([model])
    series = schema.classes[f"{_MODEL}.codelists.type_series_sonrail_Catalogue"]
    sheets = dataset.tables[SHEET]
    items = []
    for tid, title in zip(sheets.tid.to_list(), sheets.text("title").to_list(), strict=True):
        items.append({TID: f"sncf.{tid}", "Code": title, "Definition": [_in_french(title, schema)]})
    origin = dataset.baskets[sheets.parent[0]].source
    source = Source(origin.path, models=(ModelEntry(model.name, model.version, model.uri),))
    basket = Basket(model.topics["codelists"], "sncf.series", source)
    return Dataset(schema, [source], [basket], {series.qualified_name: Table.from_cells(series, items)})


def _in_french(text: str | None, schema: Schema) -> Record:
    """A multilingual text that has only its French wording."""
    wording = Record(schema.classes[f"{_TEXTS}.LocalisedText"], {"Language": "fr", "Text": text})
    return Record(schema.classes[f"{_TEXTS}.MultilingualText"], {"LocalisedText": [wording]})
