"""Which of a repository's catalogues serve a delivery."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.formats.xtf.header import named_models
from lbkconv.formats.xtf.reader import read_xtf
from lbkconv.formats.xtf.stream import file_on_disk
from lbkconv.interlis.checks.codelists import is_code_list
from lbkconv.interlis.compiler.library import ModelLibrary, ModelNotFound
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.model.definitions import ClassDef, Role
from lbkconv.interlis.model.types import ReferenceType
from lbkconv.project.discovery import transfer_start
from lbkconv.tasks.reading import packed_transfers, read_catalog

_LARGEST_FOUND = 64 << 20
TRANSFERS = (".xtf", ".xml", ".gz", ".zip")


class Catalogs:
    """`configured` are named in lbkconv.toml. `nearby` lists the files among which others may be found."""

    def __init__(self, configured: Sequence[str], nearby: Callable[[], Sequence[Path]] = tuple) -> None:
        self._configured = configured
        self._nearby = cache(nearby)
        self._start = cache(transfer_start)

    def serving(self, library: ModelLibrary, dataset: Dataset) -> list[Dataset]:
        """None of which the delivery has a copy, and none that was merely found and repeats one of its TIDs."""
        chosen: list[Dataset] = []
        for path in self._configured:
            catalog = None if _is_among(path, dataset) else _configured(path, library, dataset)
            if catalog is not None and not _is_there(catalog, [dataset, *chosen]):
                chosen.append(catalog)
        missing = _missing_items(dataset, chosen)
        for found in self._candidates(dataset, missing):
            try:
                catalog = read_xtf(found, library, purpose="catalog")
            except LbkconvError:
                continue  # as a delivery of its own, it gets this error reported
            only_lists = all(is_code_list(table.cls) for table in catalog.tables.values())
            # A catalogue that knows none of the identifiers is not the one for which the data were exported.
            helps = any(catalog.index.find(tid) >= 0 for tids in missing.values() for tid in tids)
            if only_lists and helps and catalog.sources[0].complete and not _clashes(catalog, [dataset, *chosen]):
                chosen.append(catalog)
                if not (missing := _missing_items(dataset, chosen)):
                    break
        return chosen

    def _candidates(self, dataset: Dataset, missing: dict[ClassDef, set[str]]) -> list[Path]:
        """Transfers that start with a basket of the lists' topic; the nearest to the delivery first."""
        if not (topics := {cls.topic.name for cls in missing if cls.topic}):
            return []
        basket = re.compile(rf"[<:.](?:{'|'.join(map(re.escape, topics))})\s[^<>]*\b(?:BID|bid)\s*=")
        home = Path(os.path.abspath(dataset.sources[0].path)).parent.parts

        def distance(path: Path) -> tuple[int, int]:
            folder = Path(os.path.abspath(path)).parent.parts
            shared = max(depth for depth in range(len(home) + 1) if home[:depth] == folder[:depth])
            return -shared, len(folder)

        small = (
            p
            for p in self._nearby()
            if p.suffix.lower() in TRANSFERS and p.is_file() and p.stat().st_size < _LARGEST_FOUND
        )
        return sorted((p for p in small if not _is_among(p, dataset) and basket.search(self._start(p))), key=distance)


def _is_among(path: str | Path, dataset: Dataset) -> bool:
    return os.path.realpath(path) in {os.path.realpath(file_on_disk(source.path)) for source in dataset.sources}


def _configured(path: str, library: ModelLibrary, dataset: Dataset) -> Dataset | None:
    """The catalogue, if it has objects of a model that the delivery uses."""
    try:
        catalog = read_catalog(path, library)
    except ModelNotFound:
        entries = [entry for file in packed_transfers(path) or [path] for entry in named_models(file)[1]]
        if any(entry.name in dataset.schema.models for entry in entries):
            raise
        return None
    topics = {basket.topic for basket in catalog.baskets}
    # An abstract base, such as CHBase's, is shared by catalogues that have nothing to do with each other.
    topics |= {base for topic in topics for base in topic.lineage() if not base.abstract}
    used = set(dataset.schema.topics.values())
    is_complete = all(source.complete for source in catalog.sources)
    return catalog if not is_complete or topics & used else None


def _is_there(catalog: Dataset, others: list[Dataset]) -> bool:
    pairs = ((other, name, table) for other in others for name, table in catalog.tables.items() if name in other.tables)
    return any((other.index.rows_in(other.tables[name], table.tid) >= 0).any() for other, name, table in pairs)


def _clashes(catalog: Dataset, others: list[Dataset]) -> bool:
    return any((other.index.resolve(table.tid) >= 0).any() for other in others for table in catalog.tables.values())


def _missing_items(dataset: Dataset, catalogs: list[Dataset]) -> dict[ClassDef, set[str]]:
    missing: dict[ClassDef, set[str]] = {}
    for items, tids in _references_to_lists(dataset):
        if absent := {tid for tid in tids if all(part.index.find(tid) < 0 for part in (dataset, *catalogs))}:
            missing.setdefault(items, set()).update(absent)
    return missing


def _references_to_lists(dataset: Dataset) -> Iterator[tuple[ClassDef, list[str]]]:
    for scope in (scope for table in dataset.tables.values() for scope in Scope(dataset, table).walk()):
        for name, member in dataset.schema.members(scope.table.cls).items():
            if isinstance(member, Role):
                targets = [target.cls for target in member.targets]
            else:
                targets = [member.type.target] if isinstance(member.type, ReferenceType) else []
            yield from ((cls, scope.table.text(name).values) for cls in targets if cls and is_code_list(cls))
