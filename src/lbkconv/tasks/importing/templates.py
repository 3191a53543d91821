"""What our own workbooks and GeoPackages say about their model."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from pathlib import Path

from lbkconv.formats import manifest
from lbkconv.formats.file_kinds import SQLITE, first_bytes
from lbkconv.formats.gpkg import container
from lbkconv.formats.spreadsheet.workbook import WORKBOOKS
from lbkconv.formats.tabular.reading import tables_in
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.tasks.template.workbook import HELP_SHEET


def offer_stored_models(paths: Iterable[Path], library: ModelLibrary) -> None:
    """Give the library the models that our GeoPackages among these files carry with them."""
    for path in paths:
        with manifest.intact(path):
            stored = _manifest_in(path)
            if stored:
                manifest.offer_models(stored, library)


def model_of_template(paths: Iterable[Path]) -> str | None:
    """Return the model for which one of these files was made by `template` or `convert`."""
    for path in paths:
        name = _model_of_workbook(path) or _model_of_geopackage(path)
        # The name comes from a file, and must not lead to another.
        if name and re.fullmatch(r"\w+", name):
            return name
    return None


def _model_of_workbook(path: Path) -> str | None:
    if path.suffix.lower() not in WORKBOOKS or not path.is_file():
        return None
    for table in tables_in(path, ()):
        if table.name == HELP_SHEET and len(table.header) > 1:
            return table.header[1]
    return None


def _model_of_geopackage(path: Path) -> str | None:
    with manifest.intact(path):
        stored = _manifest_in(path)
        if not stored or not stored["baskets"]:
            return None
        return str(stored["baskets"][0]["topic"]).partition(".")[0]


def _manifest_in(path: Path) -> manifest.Json | None:
    if path.suffix.lower() != ".gpkg" or not path.is_file() or not first_bytes(path).startswith(SQLITE):
        return None
    with container.reading(path) as connection:
        if "lbkconv_info" not in container.table_names(connection):
            return None
        info = dict(connection.execute("SELECT key, value FROM lbkconv_info"))
    return dict(json.loads(info["manifest"]))
