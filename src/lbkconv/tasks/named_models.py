"""The model that a user means by a name, a standard's short name, or an .ili file."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.interlis.compiler.library import ModelLibrary, ModelNotFound
from lbkconv.interlis.model.definitions import ClassDef, Model, Topic
from lbkconv.interlis.model.schema import Schema, is_embedded
from lbkconv.tasks.registry import STANDARDS
from lbkconv.text import Text, did_you_mean, listing, printable


def model_named(name: str, library: ModelLibrary) -> Model:
    """Return the model of that name or short name, in INTERLIS 2.3 unless there is only one in 2.4."""
    short_names = {short: full for standard in STANDARDS for short, full in standard.short_names}
    for ili_version in ("2.3", "2.4"):
        if library.has(name, ili_version, near="."):
            return library.load(name, ili_version, near=".")
    if name.lower() in short_names:
        return model_named(short_names[name.lower()], library)
    hint = did_you_mean(name, short_names)
    if hint:
        raise ModelNotFound(Text("No model is named {name}. {hint}", name=printable(name), hint=hint))
    # The library's error says where it has looked, and which name is near.
    return library.load(name, near=".")


def model_for_data(wanted: StrPath, library: ModelLibrary) -> Model:
    """Return the one model whose objects are to be delivered.

    Of the models in an .ili file, that is the one that no other imports, or else the one that is named like the file.
    """
    name = os.fspath(wanted)
    models = library.load_file(name) if name.lower().endswith(".ili") else [model_named(name, library)]
    with_data = [model for model in models if data_topics(model)]
    if not with_data:
        raise LbkconvError(Text("{name} has no class that can have objects: name another model.", name=name))
    needed = {other for model in with_data for other in Schema([model]).models.values() if other is not model}
    candidates = [model for model in with_data if model not in needed]
    if len(candidates) > 1:
        for model in with_data:
            if model.name == Path(name).stem:
                return model
        raise LbkconvError(
            Text(
                "{path} defines several models ({names}): name one of them, and its folder with --modeldir.",
                path=name,
                names=listing(model.name for model in candidates),
            )
        )
    return candidates[0]


def data_topics(model: Model) -> list[Topic]:
    """Return the model's topics whose baskets can hold objects."""
    return [topic for topic in model.topics.values() if not topic.abstract and any(object_classes(topic))]


def object_classes(topic: Topic) -> Iterator[ClassDef]:
    """Yield the classes, and the associations with link objects, that a basket of the topic can hold."""
    for cls in topic.all_classes().values():
        has_links = cls.kind == "association" and not is_embedded(cls) and not cls.derived_from
        if (cls.kind == "class" or has_links) and not cls.abstract:
            yield cls
