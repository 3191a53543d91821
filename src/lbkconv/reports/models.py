"""How reports name the models that were used: each with its VERSION and its file."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import Report, UsedModel
from lbkconv.text import Text, quote


def users_by_model(report: Report) -> dict[UsedModel, list[str]]:
    """Each model once, with the paths of the files that were checked against it."""
    users: dict[UsedModel, list[str]] = {}
    for file in report.files:
        for model in file.used_models:
            users.setdefault(model, []).append(file.path)
    return users


def as_json(report: Report) -> list[dict[str, object]]:
    return [{**model._asdict(), "used_by": paths} for model, paths in users_by_model(report).items()]


def whereabouts(model: UsedModel) -> Text | str:
    """The model's file, in words where no path leads to it."""
    if model.origin == "shipped":
        return Text("shipped with lbkconv")
    if model.origin == "embedded":
        return Text("embedded in the data")
    return model.file


def sentences(report: Report, *, every: bool) -> Iterator[Text]:
    """A line for each model. Unless `every` one is wanted, the shipped models that are only imported are counted."""
    named = {name for file in report.files for name in file.models}
    read = {file.path for file in report.files}
    counted = 0
    for model in users_by_model(report):
        if every or model.name in named:
            yield _sentence(model)
        elif model.origin == "shipped":
            counted += 1
        elif model.file not in read:
            yield _sentence(model)
    if counted:
        yield Text("Imported models that ship with lbkconv: {count}", count=counted)


def _sentence(model: UsedModel) -> Text:
    values = {"name": model.name, "version": quote(model.version), "file": whereabouts(model)}
    if model.header_version is None:
        return Text("Model: {name}, version {version} ({file})", **values)
    other = quote(model.header_version)
    return Text("Model: {name}, version {version} ({file}); the header gives {other}", other=other, **values)
