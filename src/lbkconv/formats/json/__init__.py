"""Any Dataset as one JSON document, without loss."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv.files import marked_encoding

if TYPE_CHECKING:
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.interlis.dataset.dataset import Dataset

FORMAT = "lbkconv-dataset"
FORMAT_VERSION = 1
CLASS = "@class"
GEOJSON_TYPES = {"point": "Point", "line": "LineString", "surface": "Polygon"}


def recognises(path: Path) -> bool:
    """By our mark, or by the key that comes first once a tool has sorted them."""
    try:
        with open(path, "rb") as stream:
            start = stream.read(4096)
    except OSError:
        return False
    text = start.decode(marked_encoding(start) or "utf-8", "replace").lstrip("\ufeff \t\r\n")
    return text.startswith("{") and bool(re.search(rf'"format"\s*:\s*"{FORMAT}"|"baskets"\s*:', text))


def read(path: Path, library: ModelLibrary) -> Dataset:
    from lbkconv.formats.json.reader import read_json

    return read_json(path, library)
