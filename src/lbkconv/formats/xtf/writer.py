"""Writes a Dataset as a transfer, one object to a line."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.formats.xtf.elements import Elements, check_characters
from lbkconv.formats.xtf.markup import escape, escape_attribute
from lbkconv.formats.xtf.names import BASKET_PROPERTIES, names_for
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Basket, Dataset
from lbkconv.interlis.model.definitions import Model
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.xml_names import NS_23
from lbkconv.text import Text
from lbkconv.version import __version__

_BATCH = 4000


def write_xtf(dataset: Dataset, path: StrPath) -> None:
    """Write the dataset to the path. Catalogues that were read beside the data are left out."""
    with open(path, "w", encoding="utf-8", newline="\n") as out:
        for piece in _pieces(dataset.without_catalogs()):
            out.write(check_characters(piece))


def _pieces(dataset: Dataset) -> Iterator[str]:
    models = _named_models(dataset)
    versions = {model.ili_version for model in models}
    if len(versions) != 1:
        raise LbkconvError(Text("One transfer holds models of one INTERLIS version: convert these inputs one by one."))
    names_class = names_for(versions.pop())
    elements = Elements(names_class(dataset.schema))
    # Of several inputs, the first has the last word.
    header: dict[str, str] = {"sender": f"lbkconv {__version__}"}
    for source in reversed(dataset.sources):
        header |= source.header
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    if elements.names.version == "2.3":
        yield _head_23(dataset, models, header)
    else:
        yield _head_24(models, header, elements)
    data = elements.tag(elements.names.frame("DATASECTION"))
    yield f"<{data}>\n"
    index = dataset.index
    # The objects by basket and then by position, and where each basket starts in that order.
    order = np.lexsort((index.gather(lambda table: table.position), index.baskets))
    bounds = np.searchsorted(index.baskets[order], np.arange(len(dataset.baskets) + 1))
    for number, basket in enumerate(dataset.baskets):
        tag = elements.tag(elements.names.topic(basket.topic))
        yield f"<{tag}{_basket_attributes(basket, elements)}>\n"
        objects = order[bounds[number] : bounds[number + 1]]
        for start in range(0, len(objects), _BATCH):
            yield _objects(dataset, objects[start : start + _BATCH], elements)
        yield f"</{tag}>\n"
    yield f"</{data}>\n</{elements.tag(elements.names.frame('TRANSFER'))}>\n"


def _named_models(dataset: Dataset) -> list[Model]:
    """The models for the header: those that the inputs named, then any other that a basket needs."""
    known = dataset.schema.models
    named = [known[entry.name] for source in dataset.sources for entry in source.models if entry.name in known]
    # In 2.4, the baskets of a translation are those of its original.
    implied = {original(model) for model in named if model.ili_version == "2.4"}
    needed = [basket.topic.model for basket in dataset.baskets if basket.topic.model not in implied]
    return list(dict.fromkeys(named + needed))


def _head_23(dataset: Dataset, models: list[Model], header: dict[str, str]) -> str:
    # The version that the data were exported for stays as it was given.
    given = {entry.name: entry for source in dataset.sources for entry in source.models}
    lines = [f'<TRANSFER xmlns="{NS_23}">']
    lines += [f'<HEADERSECTION SENDER="{escape_attribute(header["sender"])}" VERSION="2.3">', "<MODELS>"]
    for model in models:
        entry = given.get(model.name)
        version = escape_attribute((entry and entry.version) or model.version)
        uri = escape_attribute((entry and entry.uri) or model.uri)
        lines.append(f'<MODEL NAME="{model.name}" VERSION="{version}" URI="{uri}"/>')
    lines.append("</MODELS>")
    for name in ("ALIAS", "OIDSPACES"):
        if name.lower() in header:
            lines.append(f"<{name}>{Elements.fragment(header[name.lower()], name)}</{name}>")
    if header.get("comment"):
        lines.append(f"<COMMENT>{escape(header['comment'])}</COMMENT>")
    return "\n".join([*lines, "</HEADERSECTION>", ""])


def _head_24(models: list[Model], header: dict[str, str], elements: Elements) -> str:
    declarations = "".join(f' xmlns:{prefix}="{escape_attribute(uri)}"' for uri, prefix in elements.prefixes.items())
    lines = [f"<ili:transfer{declarations}>", "<ili:headersection>", "<ili:models>"]
    lines += [f"<ili:model>{model.name}</ili:model>" for model in models]
    lines.append("</ili:models>")
    lines += [f"<ili:{name}>{escape(header[name])}</ili:{name}>" for name in ("sender", "comment") if header.get(name)]
    return "\n".join([*lines, "</ili:headersection>", ""])


def _basket_attributes(basket: Basket, elements: Elements) -> str:
    values = {"BID": basket.bid} | {name: basket.properties.get(name) for name in BASKET_PROPERTIES}
    return "".join(elements.xml_attribute(name, value) for name, value in values.items() if value)


def _objects(dataset: Dataset, numbers: Ints, elements: Elements) -> str:
    """The lines of the objects with these numbers in the dataset's index, in this order."""
    index = dataset.index
    lines = np.empty(len(numbers), object)
    tables = index.table_numbers(numbers)
    for at in np.unique(tables).tolist():
        chosen = np.flatnonzero(tables == at)
        lines[chosen] = elements.rows(index.tables[at].take(numbers[chosen] - index.starts[at]))
    return "\n".join(lines) + "\n"
