"""What a Dataset holds: files, models, baskets, objects per class and extent."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from lbkconv.findings import ERROR
from lbkconv.graph.dataset import Dataset, Source
from lbkconv.graph.geometry import GeometryColumn
from lbkconv.graph.scope import Scope
from lbkconv.text import Text, printable


def unread(dataset: Dataset) -> int:
    return sum(fault.severity == ERROR for fault in dataset.faults)


def _extent(dataset: Dataset) -> list[float] | None:
    corners = []
    for scope in (scope for table in dataset.tables.values() for scope in Scope(dataset, table).walk()):
        for column in scope.table.columns.values():
            if isinstance(column, GeometryColumn):
                points = column.xyz[np.isfinite(column.xyz[:, :2]).all(axis=1), :2]
                corners += [points.min(axis=0), points.max(axis=0)] if len(points) else []
    return [*np.min(corners, axis=0).tolist(), *np.max(corners, axis=0).tolist()] if corners else None


def _describe(dataset: Dataset) -> dict[str, Any]:
    dataset = dataset.without_catalogs()
    counts = {name: np.bincount(table.parent, minlength=len(dataset.baskets)) for name, table in dataset.tables.items()}

    def file(source: Source) -> dict[str, Any]:
        baskets = [
            {
                "bid": basket.bid,
                "topic": basket.topic.qualified_name,
                "classes": {name: int(count[number]) for name, count in counts.items() if count[number]},
            }
            for number, basket in enumerate(dataset.baskets)
            if basket.source is source
        ]
        return {
            "path": source.path,
            "format": source.format,
            "sender": source.header.get("sender"),
            "models": [{"name": entry.name, "version": entry.version} for entry in source.models],
            "baskets": baskets,
        }

    files = [file(source) for source in dataset.sources]
    return {"files": files, "objects": len(dataset), "extent": _extent(dataset), "unread": unread(dataset)}


def as_json(dataset: Dataset) -> str:
    return json.dumps(_describe(dataset), ensure_ascii=False, indent=2) + "\n"


def as_text(dataset: Dataset, lang: str) -> str:
    return "".join(printable(line) + "\n" for line in _lines(_describe(dataset), lang))


def _lines(contents: dict[str, Any], lang: str) -> Iterator[str]:
    for file in contents["files"]:
        yield f"{file['path']} ({file['format'].upper()})"
        if file["sender"]:
            yield "  " + Text("Sender: {name}", name=file["sender"]).render(lang)
        for model in file["models"]:
            yield "  " + Text("Model: {name} {version}", name=model["name"], version=model["version"] or "").render(
                lang
            )
        for basket in file["baskets"]:
            topic = basket["topic"].rpartition(".")[2]
            yield "  " + Text("Basket {bid} of {topic}", bid=basket["bid"] or "-", topic=topic).render(lang)
            yield from (f"  {count:>9}  {name.rpartition('.')[2]}" for name, count in basket["classes"].items())
    yield Text("Objects: {count}", count=contents["objects"]).render(lang)
    if contents["extent"]:
        west, south, east, north = (f"{value:.3f}" for value in contents["extent"])
        yield Text("Extent: {low} to {high}", low=f"{west} / {south}", high=f"{east} / {north}").render(lang)
    if contents["unread"]:
        yield Text("Not everything could be read: `lbkconv validate` says why.").render(lang)
