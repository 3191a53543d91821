"""ilidata.xml, in which a repository lists its data by the model DatasetIdx16."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from lxml import etree

from lbkconv.interlis.compiler.repository.index import objects


class DataFile(NamedTuple):
    path: str
    md5: str


class DataEntry(NamedTuple):
    """One version of a dataset."""

    id: str
    version: str
    precursor: str
    published: str
    basket_ids: tuple[str, ...]
    files: tuple[DataFile, ...]


def entries(data: bytes, origin: str) -> list[DataEntry]:
    """The datasets that have files. Others are only described there, such as a web service."""
    found = []
    for element in objects(data, origin, ".DatasetMetadata"):
        entry = DataEntry(
            id=_text(element, "id"),
            version=_text(element, "version"),
            precursor=_text(element, "precursorVersion"),
            published=_text(element, "publishingDate"),
            basket_ids=tuple(_text(basket, "id") for basket in element.iterfind("{*}baskets/*")),
            files=_files(element),
        )
        if entry.files:
            found.append(entry)
    return found


def latest(listed: Sequence[DataEntry], wanted: str) -> DataEntry | None:
    """The version that no other names as its precursor; of several, the one that was published last.

    `wanted` is the id of a dataset, or else of one of its baskets.
    """
    versions = [entry for entry in listed if entry.id == wanted]
    if not versions and wanted:
        versions = [entry for entry in listed if wanted in entry.basket_ids]
    replaced = {(entry.id, entry.precursor) for entry in versions}

    def rank(entry: DataEntry) -> tuple[bool, str, str]:
        # Padding puts version 10 after version 9.
        is_current = (entry.id, entry.version) not in replaced
        return is_current, entry.published, entry.version.zfill(20)

    return max(versions, key=rank, default=None)


def _files(dataset: etree._Element) -> tuple[DataFile, ...]:
    """The files of a dataset. Of several formats on offer, XTF is taken if it is among them, else the first."""
    offers = list(dataset.iterfind("{*}files/*"))
    if not offers:
        return ()
    as_xtf = [offer for offer in offers if "interlis+xml" in _text(offer, "fileFormat")]
    chosen = as_xtf[0] if as_xtf else offers[0]
    return tuple(DataFile(_text(file, "path"), _text(file, "md5").lower()) for file in chosen.iterfind("{*}file/*"))


def _text(element: etree._Element, name: str) -> str:
    return (element.findtext(f"{{*}}{name}") or "").strip()
