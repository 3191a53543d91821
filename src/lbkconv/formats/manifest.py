"""What our own formats store beside the objects: the models, the sources with their headers, and the baskets."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lbkconv.errors import LbkconvError
from lbkconv.files import shipped
from lbkconv.interlis.dataset.dataset import Basket, Dataset, ModelEntry, Source
from lbkconv.interlis.dataset.table import element_class
from lbkconv.interlis.model.definitions import ClassDef, Model
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import StructureType
from lbkconv.text import Text, quote

if TYPE_CHECKING:
    from lbkconv.interlis.compiler.library import ModelLibrary

Json = dict[str, Any]


def describe(dataset: Dataset) -> Json:
    """Models that lbkconv does not ship are included as text, so that the file can be read anywhere."""
    models = [model for model in dataset.schema.models.values() if model.name != "INTERLIS"]
    ours = shipped("models").resolve()
    foreign = {m.file: m.file_text for m in models if m.file and not Path(m.file).resolve().is_relative_to(ours)}
    return {
        "models": [{"name": m.name, "interlis": m.ili_version, "version": m.version} for m in models],
        "model_texts": list(foreign.values()),
        "sources": [
            {"models": [list(entry) for entry in source.models], "header": source.header, "crs": source.crs}
            for source in dataset.sources
        ],
        "baskets": [
            {
                "topic": basket.topic.qualified_name,
                "bid": basket.bid,
                "source": dataset.sources.index(basket.source),
                "properties": basket.properties,
            }
            for basket in dataset.baskets
        ],
    }


def restore(manifest: Json, path: Path, format_name: str, library: ModelLibrary) -> Dataset:
    """The Dataset that `describe` saw, without its tables. Call it within `intact`."""
    for text in manifest["model_texts"]:
        _offer(text, library)
    schema = Schema([_load(entry, library, path.parent) for entry in manifest["models"]])
    sources = [
        Source(
            str(path),
            format_name,
            models=tuple(ModelEntry(_text(name), *map(_optional, rest)) for name, *rest in entry["models"]),
            header=_texts(entry["header"]),
            crs=_optional(entry["crs"]),
        )
        for entry in manifest["sources"]
    ]
    baskets = []
    for entry in manifest["baskets"]:
        if entry["topic"] not in schema.topics:
            raise _not_in_models(path, entry["topic"])
        topic, source = schema.topics[entry["topic"]], sources[entry["source"]]
        baskets.append(Basket(topic, _optional(entry["bid"]), source, 0, _texts(entry["properties"])))
    return Dataset(schema, sources, baskets)


def find_class(schema: Schema, name: str, path: Path, owner: ClassDef | None = None, key: str = "") -> ClassDef:
    """A class by its qualified name; with `owner` and `key`, the class of the elements of that attribute."""
    attribute = owner.attributes.get(key) if owner else None
    if attribute and not isinstance(attribute.type, StructureType):
        return element_class(attribute)
    if name not in schema.classes:
        raise _not_in_models(path, name)
    return schema.classes[name]


def check_version(found: object, known: int, path: Path) -> None:
    if not isinstance(found, int) or found < 1:
        raise ValueError(found)
    if found > known:
        raise LbkconvError(
            Text(
                "{path} has format version {found}, but this lbkconv reads up to version {known}: update lbkconv.",
                path=path,
                found=found,
                known=known,
            )
        )


@contextmanager
def intact(path: Path) -> Iterator[None]:
    """Around code that reads our bookkeeping: whatever is missing or of the wrong shape is one plain error."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        text = Text(
            "{path} is damaged: what lbkconv stored in it cannot be read. Convert the original again.", path=path
        )
        raise LbkconvError(text) from error


def _load(entry: Json, library: ModelLibrary, near: Path) -> Model:
    return library.load(_text(entry["name"]), entry["interlis"], near=near)


def _offer(text: str, library: ModelLibrary) -> None:
    name = f"embedded-{hashlib.sha256(text.encode()).hexdigest()[:16]}.ili"
    library.add_text(name, text)


def _not_in_models(path: Path, name: str) -> LbkconvError:
    return LbkconvError(
        Text(
            "{path} holds {name}, which its models do not define: name the right models with --modeldir.",
            path=path,
            name=quote(name),
        )
    )


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(value)
    return value


def _optional(value: object) -> str | None:
    return None if value is None else _text(value)


def _texts(values: Json) -> dict[str, str]:
    return {key: _text(value) for key, value in values.items()}
