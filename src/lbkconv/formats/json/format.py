"""The Format record of lbkconv's JSON delivery."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv.files import decode, marked_encoding
from lbkconv.formats import Format
from lbkconv.formats.file_kinds import first_bytes, start_of
from lbkconv.formats.json import FORMAT

if TYPE_CHECKING:
    from lbkconv.findings import Finding
    from lbkconv.formats.requests import ReadRequest, WriteRequest
    from lbkconv.interlis.dataset.dataset import Dataset

_MARK = rf'"format"\s*:\s*"{FORMAT}"'
# Once a tool has sorted the keys, this one comes first and the mark may be far down.
_FIRST_SORTED_KEY = r'"baskets"\s*:'


def _recognises(path: Path) -> bool:
    start = first_bytes(path)[:4096]
    text = start.decode(marked_encoding(start) or "utf-8", "replace").lstrip("\ufeff \t\r\n")
    return text.startswith("{") and bool(re.search(f"{_MARK}|{_FIRST_SORTED_KEY}", text))


def _is_delivery(path: Path) -> bool:
    text = decode(start_of(path))
    return bool(re.search(_MARK, text) or re.match(r"\s*\{\s*" + _FIRST_SORTED_KEY, text))


def _read(path: Path, request: ReadRequest) -> Dataset:
    from lbkconv.formats.json.reader import read_json

    return read_json(path, request.library, request.is_gis_class)


def _write(dataset: Dataset, request: WriteRequest) -> list[Finding]:
    from lbkconv.formats.flat.surfaces import invalid_surfaces
    from lbkconv.formats.json.writer import write_json

    with request.file() as scratch:
        write_json(dataset, scratch)
    return list(invalid_surfaces(dataset.without_catalogs(), "json"))


JSON = Format("json", (".json",), recognises=_recognises, is_delivery=_is_delivery, read=_read, write=_write)
