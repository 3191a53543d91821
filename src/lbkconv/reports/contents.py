"""What a Dataset holds: files, models, baskets, objects per class and extent."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.scope import Scope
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


def as_text(dataset: Dataset, lang: str) -> str:
    lines = (
        indent + printable(line.render(lang) if isinstance(line, Text) else line)
        for indent, line in _lines(dataset.without_catalogs())
    )
    return "\n".join(lines)


def _lines(dataset: Dataset) -> Iterator[tuple[str, Text | str]]:
    """Each with its indentation."""
    counts = {name: np.bincount(table.parent, minlength=len(dataset.baskets)) for name, table in dataset.tables.items()}
    for source in dataset.sources:
        yield "", f"{source.path} ({source.format.upper()})"
        if sender := source.header.get("sender"):
            yield "  ", Text("Sender: {name}", name=sender)
        for model in source.models:
            yield "  ", Text("Model: {name} {version}", name=model.name, version=model.version or "")
        for number, basket in enumerate(dataset.baskets):
            if basket.source is source:
                yield "  ", Text("Basket {bid} of {topic}", bid=basket.bid or "-", topic=basket.topic.name)
                held = ((name.rpartition(".")[2], count[number]) for name, count in counts.items())
                yield from (("  ", f"{count:>9}  {name}") for name, count in held if count)
    yield "", Text("Objects: {count}", count=len(dataset))
    if extent := _extent(dataset):
        west, south, east, north = (f"{value:.3f}" for value in extent)
        yield "", Text("Extent: {low} to {high}", low=f"{west} / {south}", high=f"{east} / {north}")
    if unread(dataset):
        yield "", Text("Not everything could be read: `lbkconv validate` says why.")
