"""Which of a repository's catalogues serve a delivery.

The configured ones serve each delivery that uses their topic. If references to code lists are still open after
that, the files near the delivery are searched for catalogues that know them.
"""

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
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.types import ReferenceType
from lbkconv.project.discovery import transfer_start
from lbkconv.tasks.reading import packed_transfers, read_catalog

_LARGEST_FOUND = 64 << 20
TRANSFERS = (".xtf", ".xml", ".gz", ".zip")


class Catalogs:
    """The catalogues of a run. `configured` are named by the user; `nearby` lists the files to be searched."""

    def __init__(self, configured: Sequence[str], nearby: Callable[[], Sequence[Path]] = tuple) -> None:
        self._configured = configured
        self._nearby = cache(nearby)
        self._start = cache(transfer_start)

    def serving(self, library: ModelLibrary, dataset: Dataset) -> list[Dataset]:
        """The catalogues for a delivery.

        None is chosen of which the delivery has a copy, and none that was merely found and repeats one of its TIDs.
        """
        chosen: list[Dataset] = []
        for path in self._configured:
            if _is_among(path, dataset):
                continue
            catalog = _configured(path, library, dataset)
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
                missing = _missing_items(dataset, chosen)
                if not missing:
                    break
        return chosen

    def _candidates(self, dataset: Dataset, missing: dict[ClassDef, set[str]]) -> list[Path]:
        """Transfers that start with a basket of the lists' topic; the nearest to the delivery first."""
        topics = {cls.topic.name for cls in missing if cls.topic}
        if not topics:
            return []
        any_topic = "|".join(map(re.escape, topics))
        basket = re.compile(rf"[<:.](?:{any_topic})\s[^<>]*\b(?:BID|bid)\s*=")
        home = Path(os.path.abspath(dataset.sources[0].path)).parent.parts

        def distance(path: Path) -> tuple[int, int]:
            folder = Path(os.path.abspath(path)).parent.parts
            shared = max(depth for depth in range(len(home) + 1) if home[:depth] == folder[:depth])
            return -shared, len(folder)

        candidates = []
        for path in self._nearby():
            if _is_small_transfer(path) and not _is_among(path, dataset) and basket.search(self._start(path)):
                candidates.append(path)
        return sorted(candidates, key=distance)


def _is_small_transfer(path: Path) -> bool:
    return path.suffix.lower() in TRANSFERS and path.is_file() and path.stat().st_size < _LARGEST_FOUND


def _is_among(path: str | Path, dataset: Dataset) -> bool:
    """Whether the file is one of the delivery's own."""
    return os.path.realpath(path) in {os.path.realpath(file_on_disk(source.path)) for source in dataset.sources}


def _configured(path: str, library: ModelLibrary, dataset: Dataset) -> Dataset | None:
    """The catalogue, if it has objects of a model that the delivery uses."""
    try:
        catalog = read_catalog(path, library)
    except ModelNotFound:
        # A missing model matters only if the catalogue is meant for this delivery.
        for file in packed_transfers(path) or [path]:
            _, entries = named_models(file)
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
    """Whether one of the others has an item of the catalogue: the same TID in the same class."""
    for other in others:
        for name, table in catalog.tables.items():
            if name in other.tables and (other.index.rows_in(other.tables[name], table.tid) >= 0).any():
                return True
    return False


def _clashes(catalog: Dataset, others: list[Dataset]) -> bool:
    """Whether one of the others uses a TID of the catalogue, in any class."""
    return any((other.index.resolve(table.tid) >= 0).any() for other in others for table in catalog.tables.values())


def _missing_items(dataset: Dataset, catalogs: list[Dataset]) -> dict[ClassDef, set[str]]:
    """For each code list, the TIDs that the delivery refers to and that neither it nor a catalogue has."""
    missing: dict[ClassDef, set[str]] = {}
    parts = (dataset, *catalogs)
    for code_list, tids in _references_to_lists(dataset):
        for tid in tids:
            if all(part.index.find(tid) < 0 for part in parts):
                missing.setdefault(code_list, set()).add(tid)
    return missing


def _references_to_lists(dataset: Dataset) -> Iterator[tuple[ClassDef, list[str]]]:
    """For each role or reference that leads to a code list: the list's class, and the TIDs given."""
    for table in dataset.tables.values():
        for scope in Scope(dataset, table).walk():
            for name, member in dataset.schema.members(scope.table.cls).items():
                for cls in _targets(member):
                    if is_code_list(cls):
                        yield cls, scope.table.text(name).values


def _targets(member: Attribute | Role) -> list[ClassDef]:
    """The classes to which a role or a reference attribute may lead."""
    if isinstance(member, Role):
        return [target.cls for target in member.targets if target.cls]
    if isinstance(member.type, ReferenceType) and member.type.target:
        return [member.type.target]
    return []
