"""The object graph that every format is read into and written from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from lbkconv.findings import Finding
from lbkconv.interlis.dataset.index import ObjectIndex
from lbkconv.interlis.dataset.table import Table, merge_by_class
from lbkconv.interlis.model.definitions import ClassDef, Topic
from lbkconv.interlis.model.schema import Schema


class ModelEntry(NamedTuple):
    """A model as a transfer's header names it."""

    name: str
    version: str | None = None
    uri: str | None = None


@dataclass(eq=False)
class Source:
    """A file that was read, or that a conversion stands in for."""

    path: str
    format: str = "xtf"
    purpose: Literal["data", "catalog", "shipped"] = "data"
    """Catalogues, the user's or our own, are there to be referred to: writers leave them out."""
    models: tuple[ModelEntry, ...] = ()
    header: dict[str, str] = field(default_factory=dict)
    """`sender`, `comment`, and whatever else the format says of the whole file."""
    crs: str | None = None
    """Where the file, not the model, decides the reference system: "EPSG:2154", or WKT."""
    complete: bool = True
    """False if reading stopped early, so that a missing object proves nothing."""
    indented: bool = False
    """Some object spans several lines, so that an attribute's line is not its object's."""
    markup_faults: list[Finding] = field(default_factory=list)
    """What the receiver rejects in the file's XML. Unlike a Dataset's `faults`, these cost no value."""
    is_reference: bool = False
    """A catalogue that was given as reference data: others may refer to its objects, which are not judged."""
    is_mendable: bool = False
    """`lbkconv fix` can change this kind of file."""
    has_reference_bids: bool = True
    """False if the format has no place for the BID of a reference, so that nobody could add one."""
    table_names: dict[str, str] = field(default_factory=dict)
    """For a database whose rows are numbered by T_Id: the table of each class, by qualified name."""

    @property
    def is_judged(self) -> bool:
        return self.purpose != "shipped" and not self.is_reference

    @property
    def is_gis_table(self) -> bool:
        """A shapefile or MapInfo table: it has no identifiers of its own, and simple features as geometry."""
        return self.format in ("shp", "tab", "mif")


@dataclass(eq=False)
class Basket:
    topic: Topic
    bid: str | None
    source: Source
    line: int = 0
    properties: dict[str, str] = field(default_factory=dict)
    """KIND, STARTSTATE, ENDSTATE, CONSISTENCY, DOMAINS and TOPICS, as written."""


@dataclass(eq=False, repr=False)
class Dataset:
    """Objects of any models, as `lbkconv.read` returns them. `len` gives their number.

    Its attributes are internal. Treat it as unchanging: conversions make a new one with `dataclasses.replace`.
    """

    schema: Schema
    sources: list[Source] = field(default_factory=list)
    baskets: list[Basket] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    """By qualified class name. Link objects of associations have tables too."""
    faults: list[Finding] = field(default_factory=list)
    """What the readers reported. An error here means that some of the input is not in the tables."""

    @classmethod
    def merge(cls, parts: Sequence[Dataset]) -> Dataset:
        """Join datasets whose models come from one ModelLibrary."""
        if len(parts) == 1:
            return parts[0]
        merged = cls(Schema(model for part in parts for model in part.schema.models.values()))
        tables = []
        for part in parts:
            baskets_before = len(merged.baskets)
            tables += [replace(table, parent=table.parent + baskets_before) for table in part.tables.values()]
            merged.sources += part.sources
            merged.baskets += part.baskets
            merged.faults += part.faults
        merged.tables = merge_by_class(tables)
        return merged

    def __len__(self) -> int:
        given = np.array([basket.source.purpose != "shipped" for basket in self.baskets], bool)
        return sum(int(given[table.parent].sum()) for table in self.tables.values())

    def __repr__(self) -> str:
        return f"<Dataset: {len(self)} objects of {len(self.tables)} classes>"

    @cached_property
    def index(self) -> ObjectIndex:
        return ObjectIndex(list(self.tables.values()))

    def tables_of(self, cls: ClassDef) -> Iterator[Table]:
        """The tables of the class and of those that extend it."""
        return (table for table in self.tables.values() if table.cls.extends(cls))

    def without_catalogs(self) -> Dataset:
        """The dataset with only what was given as data."""
        kept = np.array([basket.source.purpose == "data" for basket in self.baskets], bool)
        if kept.all():
            return self
        renumbered = np.cumsum(kept) - 1
        tables = {}
        for name, table in self.tables.items():
            rows = np.flatnonzero(kept[table.parent])
            if len(rows):
                table = table if len(rows) == len(table) else table.take(rows)
                tables[name] = replace(table, parent=renumbered[table.parent])
        sources = [source for source in self.sources if source.purpose == "data"]
        baskets = [basket for basket in self.baskets if basket.source.purpose == "data"]
        return Dataset(self.schema, sources, baskets, tables, self.faults)
