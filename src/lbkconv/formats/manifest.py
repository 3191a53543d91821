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
    """The manifest of a Dataset, as plain values for JSON."""
    models = [model for model in dataset.schema.models.values() if model.name != "INTERLIS"]
    return {
        "models": [{"name": model.name, "interlis": model.ili_version, "version": model.version} for model in models],
        "model_texts": _foreign_texts(models),
        "sources": [_source_entry(source) for source in dataset.sources],
        "baskets": [_basket_entry(basket, dataset) for basket in dataset.baskets],
    }


def _foreign_texts(models: list[Model]) -> list[str | None]:
    """The text of each model file that lbkconv does not ship. With these, the output can be read anywhere."""
    shipped_models = shipped("models").resolve()
    texts = {}
    for model in models:
        if model.file and not Path(model.file).resolve().is_relative_to(shipped_models):
            texts[model.file] = model.file_text
    return list(texts.values())


def _source_entry(source: Source) -> Json:
    return {"models": [list(entry) for entry in source.models], "header": source.header, "crs": source.crs}


def _basket_entry(basket: Basket, dataset: Dataset) -> Json:
    return {
        "topic": basket.topic.qualified_name,
        "bid": basket.bid,
        "source": dataset.sources.index(basket.source),
        "properties": basket.properties,
    }


def restore(manifest: Json, path: Path, format_name: str, library: ModelLibrary) -> Dataset:
    """The Dataset that `describe` saw, without its tables. Call it within `intact`."""
    offer_models(manifest, library)
    schema = Schema([_load(entry, library, path.parent) for entry in manifest["models"]])
    sources = [_restored_source(entry, path, format_name) for entry in manifest["sources"]]
    baskets = []
    for entry in manifest["baskets"]:
        if entry["topic"] not in schema.topics:
            raise _not_in_models(path, entry["topic"])
        basket = Basket(
            topic=schema.topics[entry["topic"]],
            bid=_optional(entry["bid"]),
            source=sources[entry["source"]],
            properties=_texts(entry["properties"]),
        )
        baskets.append(basket)
    return Dataset(schema, sources, baskets)


def _restored_source(entry: Json, path: Path, format_name: str) -> Source:
    models = []
    for name, *version_and_uri in entry["models"]:
        models.append(ModelEntry(_text(name), *map(_optional, version_and_uri)))
    header = _texts(entry["header"])
    return Source(str(path), format_name, models=tuple(models), header=header, crs=_optional(entry["crs"]))


def find_class(schema: Schema, name: str, path: Path, owner: ClassDef | None = None, key: str = "") -> ClassDef:
    """A class by its qualified name; with `owner` and `key`, the class of the elements of that attribute."""
    attribute = owner.attributes.get(key) if owner else None
    if attribute and not isinstance(attribute.type, StructureType):
        return element_class(attribute)
    if name not in schema.classes:
        raise _not_in_models(path, name)
    return schema.classes[name]


def check_version(found: object, known: int, path: Path) -> None:
    """Refuse a file of a later format version than `known`. Call it within `intact`."""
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
    """Within this block, whatever is missing or of the wrong shape in our bookkeeping becomes one plain error."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        text = Text(
            "{path} is damaged: what lbkconv stored in it cannot be read. Convert the original again.", path=path
        )
        raise LbkconvError(text) from error


def _load(entry: Json, library: ModelLibrary, near: Path) -> Model:
    return library.load(_text(entry["name"]), entry["interlis"], near=near)


def offer_models(manifest: Json, library: ModelLibrary) -> None:
    """Give the library the model files that were stored as text. Call it within `intact`."""
    for text in manifest["model_texts"]:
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
    """The value, if it is a string. `intact` words the error if not."""
    if not isinstance(value, str):
        raise TypeError(value)
    return value


def _optional(value: object) -> str | None:
    return None if value is None else _text(value)


def _texts(values: Json) -> dict[str, str]:
    return {key: _text(value) for key, value in values.items()}
