"""Which text of each model a file was checked against."""

from __future__ import annotations

from collections import defaultdict

from lbkconv.findings import UsedModel
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.definitions import Model
from lbkconv.interlis.model.schema import Schema


def used_models(dataset: Dataset) -> dict[str, tuple[UsedModel, ...]]:
    """The models of each file, imported ones included, by the file's path."""
    known = dataset.schema.models
    own: dict[str, list[Model]] = defaultdict(list)
    in_header: dict[tuple[str, str], str | None] = {}
    for source in dataset.sources:
        own[source.path] += [known[entry.name] for entry in source.models if entry.name in known]
        in_header |= {(source.path, entry.name): entry.version for entry in source.models}
    for basket in dataset.baskets:
        own[basket.source.path].append(basket.topic.model)
    # A model that no file needs was added by an option, for the constraints that it puts on all of them.
    needed = Schema(model for models in own.values() for model in models).models
    additional = [model for name, model in known.items() if name not in needed]
    used = {}
    for path, models in own.items():
        named = [*models, *additional]
        with_imports = dict.fromkeys([*named, *Schema(named).models.values()])
        compiled = [model for model in with_imports if model.origin]
        used[path] = tuple(described(model, in_header.get((path, model.name))) for model in compiled)
    return used


def described(model: Model, header_version: str | None = None) -> UsedModel:
    """A model that was compiled from a text, as a report names it."""
    assert model.origin
    differing = header_version if header_version != model.version else None
    return UsedModel(model.name, model.version, model.origin.kind, model.origin.location, differing)
