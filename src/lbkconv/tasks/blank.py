"""A delivery without objects, together with the code lists that its objects may refer to."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from uuid import uuid4

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import ERROR
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Basket, Dataset, ModelEntry, Source
from lbkconv.interlis.model.definitions import Model, Topic
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import NumericType
from lbkconv.tasks.named_models import data_topics
from lbkconv.tasks.reading import read_catalog
from lbkconv.tasks.registry import standards_for
from lbkconv.text import Text


def blank_delivery(model: Model, library: ModelLibrary, catalogs: Iterable[StrPath] = ()) -> Dataset:
    """Return an empty basket for each topic, and the code lists: each from the catalogues, or else our own."""
    given = [_whole_catalog(path, library) for path in dict.fromkeys(catalogs)]
    given_topics = {basket.topic for catalog in given for basket in catalog.baskets}
    # What a catalogue holds is there to be referred to, and is not delivered again.
    topics = [topic for topic in data_topics(model) if topic not in given_topics] or data_topics(model)
    source = Source(model.name, models=(ModelEntry(model.name, model.version, model.uri),))
    baskets = [Basket(topic, _basket_id(topic, number), source) for number, topic in enumerate(topics, 1)]
    dataset = Dataset.merge([Dataset(Schema([model]), [source], baskets), *given])
    return Dataset.merge([dataset, *_missing_own_lists(dataset, library)])


def unused_catalogs(blank: Dataset, model: Model) -> list[Text]:
    """Return a remark on each catalogue that has no object of the model or of those that it imports."""
    known = Schema([model]).classes
    used = set()
    for table in blank.tables.values():
        if any(cls.qualified_name in known for cls in table.cls.lineage()):
            used |= {blank.baskets[number].source for number in set(table.parent.tolist())}
    unused = [source for source in blank.sources if source.purpose == "catalog" and source not in used]
    return [Text("{path} was not used: it has no code list of this model.", path=source.path) for source in unused]


def _whole_catalog(path: StrPath, library: ModelLibrary) -> Dataset:
    catalog = read_catalog(path, library)
    has_errors = any(fault.severity == ERROR for fault in catalog.faults)
    if has_errors or not all(source.complete for source in catalog.sources):
        raise LbkconvError(Text("{path} cannot be read whole: `lbkconv validate` says why.", path=path))
    return catalog


def _basket_id(topic: Topic, number: int) -> str:
    """Return an identifier in the form that the topic demands."""

    demanded = topic.basket_oid
    if demanded is None:
        return f"basket{number}"
    if demanded.builtin == "UUIDOID":
        return str(uuid4())
    if demanded.builtin == "STANDARDOID":
        return f"lbkconv0{number:08}"
    if isinstance(demanded.value, NumericType):
        return str(int(demanded.value.max or 0) - number + 1)
    return f"b{number}"


def _missing_own_lists(dataset: Dataset, library: ModelLibrary) -> list[Dataset]:
    """Return the lists that lbkconv ships for the Dataset's models, without those that it has already."""
    found = []
    for standard in standards_for(dataset.schema):
        if not standard.code_lists:
            continue
        own_lists = standard.code_lists()
        for model in filter(own_lists.covers, dataset.schema.models.values()):
            shipped = own_lists.read(model, library)
            missing = {name: table for name, table in shipped.tables.items() if not any(dataset.tables_of(table.cls))}
            if missing:
                found.append(replace(shipped, tables=missing))
    return found
