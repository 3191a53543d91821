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
    """The number of errors met in reading, each of which may have left something out."""
    return sum(fault.severity == ERROR for fault in dataset.faults)


def _extent(dataset: Dataset) -> list[float] | None:
    """West, south, east and north of all vertices, or None without any."""
    corners = []
    for table in dataset.tables.values():
        for scope in Scope(dataset, table).walk():
            for column in scope.table.columns.values():
                if not isinstance(column, GeometryColumn):
                    continue
                points = column.xyz[:, :2]
                points = points[np.isfinite(points).all(axis=1)]
                if len(points):
                    corners += [points.min(axis=0), points.max(axis=0)]
    if not corners:
        return None
    west, south = np.min(corners, axis=0).tolist()
    east, north = np.max(corners, axis=0).tolist()
    return [west, south, east, north]


def as_text(dataset: Dataset, lang: str) -> str:
    """What `lbkconv info` prints."""
    lines = []
    for indent, line in _lines(dataset.without_catalogs()):
        text = line.render(lang) if isinstance(line, Text) else line
        lines.append(indent + printable(text))
    return "\n".join(lines)


def _lines(dataset: Dataset) -> Iterator[tuple[str, Text | str]]:
    """The indentation and the text of each line."""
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
                for class_name, per_basket in counts.items():
                    if per_basket[number]:
                        short_name = class_name.rpartition(".")[2]
                        yield "  ", f"{per_basket[number]:>9}  {short_name}"
    yield "", Text("Objects: {count}", count=len(dataset))
    if extent := _extent(dataset):
        west, south, east, north = (f"{value:.3f}" for value in extent)
        yield "", Text("Extent: {low} to {high}", low=f"{west} / {south}", high=f"{east} / {north}")
    if unread(dataset):
        yield "", Text("Not everything could be read: `lbkconv validate` says why.")
