"""The Format records of INTERLIS transfers, plain and packed."""

from __future__ import annotations

from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from lbkconv.files import decode
from lbkconv.formats import Format
from lbkconv.formats.file_kinds import LFS_POINTER, start_of, zip_damage
from lbkconv.formats.xtf.sniffing import START, is_index_or_log, looks_like_transfer

if TYPE_CHECKING:
    from lbkconv.findings import Finding
    from lbkconv.formats.requests import ReadRequest, WriteRequest
    from lbkconv.interlis.dataset.dataset import Dataset


def _read(path: Path, request: ReadRequest) -> Dataset:
    from lbkconv.formats.xtf.reader import read_xtf

    return read_xtf(path, request.library, jobs=request.jobs, progress=request.progress, models=request.models)


def _read_zip(path: Path, request: ReadRequest) -> Dataset:
    from lbkconv.formats.zipped import read_zip

    return read_zip(path, request.library, jobs=request.jobs, progress=request.progress, models=request.models)


def _write(dataset: Dataset, request: WriteRequest) -> list[Finding]:
    from lbkconv.formats.xtf.losses import losses
    from lbkconv.formats.xtf.writer import write_xtf

    with request.file() as scratch:
        write_xtf(dataset, scratch)
    return losses(dataset.without_catalogs(), request.implied_system)


def _is_data(start: bytes) -> bool:
    """Whether XML that starts like this is a transfer, and neither a repository's index nor a log."""
    text = decode(start).lower()
    # Other XML has elements of the same names as a transfer.
    is_interlis = "interlis" in text or "headersection" in text
    return is_interlis and looks_like_transfer(start) and not is_index_or_log(start)


def _is_delivery(path: Path) -> bool:
    start = start_of(path)
    if path.suffix.lower() == ".xtf":
        return not is_index_or_log(start)
    return _is_data(start) or start.startswith(LFS_POINTER)


def _gzip_is_delivery(path: Path) -> bool:
    import gzip
    import zlib

    inner_suffix = Path(path.stem).suffix.lower()
    if inner_suffix == ".xtf":
        return True
    try:
        with gzip.open(path) as stream:
            return inner_suffix != ".tar" and _is_data(stream.read(START))
    except (EOFError, zlib.error, gzip.BadGzipFile):
        return inner_suffix == ".xml"


def _zip_is_delivery(path: Path) -> bool:
    """A damaged ZIP counts as a delivery, so that the check says what is wrong with it."""
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.namelist():
                suffix = PurePosixPath(member.replace("\\", "/")).suffix.lower()
                if suffix in (".xtf", ".itf"):
                    return True
                if suffix == ".xml":
                    with archive.open(member) as stream:
                        if _is_data(stream.read(START)):
                            return True
    except zip_damage():
        return True
    return False


# None of these has a `recognises`: what no other format takes is read as a transfer.
XTF = Format("xtf", (".xtf", ".xml"), is_delivery=_is_delivery, read=_read, write=_write, damage_rules=("xml.syntax",))
GZIPPED_XTF = Format("xtf.gz", (".gz",), is_delivery=_gzip_is_delivery, read=_read)
ZIPPED_XTF = Format("xtf.zip", (".zip",), is_delivery=_zip_is_delivery, read=_read_zip)
ITF = Format("itf", (".itf",), is_delivery=lambda path: True, read=_read)
"""INTERLIS 1 is not supported. A search finds it all the same, so that the reader can say so."""
