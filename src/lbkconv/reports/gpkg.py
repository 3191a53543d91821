"""The findings as a GeoPackage, in the reference system of the data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from lbkconv.files import StrPath
from lbkconv.findings import Report
from lbkconv.formats.gpkg import wkb
from lbkconv.formats.gpkg.container import Package, creating, identifier
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import point
from lbkconv.reports import models, summary
from lbkconv.reports.csv import COLUMNS, cells
from lbkconv.reports.json import VERSION
from lbkconv.reports.located import locate
from lbkconv.text import printable
from lbkconv.version import __version__

_TYPES = {"geometry": "POINT", "line": "INTEGER", "column": "INTEGER", "east": "REAL", "north": "REAL"}
_NO_TIME = "1970-01-01T00:00:00.000Z"
# A report is no delivery: it has none of the tables by which lbkconv reads one back.
_UNUSED = ("layer_styles", "lbkconv_info", "lbkconv_originals")


def write(report: Report, dataset: Dataset | None, path: StrPath, lang: str) -> None:
    located = locate(report, dataset)
    points = located.seen_in(located.main_system)
    placed = np.isfinite(points[:, 0])
    with creating(Path(path)) as package:
        for table in _UNUSED:
            package.connection.execute(f"DROP TABLE IF EXISTS {table}")
            package.connection.execute("DELETE FROM gpkg_contents WHERE table_name = ?", (table,))
        srs_id = package.srs_id(located.main_system)
        blobs = (wkb.encode(point(x, y), wkb.Form("point"), srs_id) for x, y in points[placed].tolist())
        rows = ([blob, *row] for blob, row in zip(blobs, _rows(report, placed.tolist(), lang), strict=True))
        bounds = [*points[placed].min(axis=0), *points[placed].max(axis=0)] if placed.any() else []
        extent = dict(zip(("min_x", "min_y", "max_x", "max_y"), map(float, bounds), strict=False))
        _table(package, "findings", ("geometry", *COLUMNS), rows, srs_id=srs_id, **extent)
        geometry = {"column_name": "geometry", "geometry_type_name": "POINT", "srs_id": srs_id, "z": 0, "m": 0}
        package.add("gpkg_geometry_columns", table_name="findings", **geometry)
        if not placed.all():
            _table(package, "findings_without_position", COLUMNS, _rows(report, (~placed).tolist(), lang))
        _table(package, "summary", ("key", "value"), _summary(report, lang))


def _rows(report: Report, chosen: list[bool], lang: str) -> Iterator[list[object]]:
    findings = [finding for finding, wanted in zip(report.findings, chosen, strict=True) if wanted]
    for batch in summary.with_messages(findings, lang):
        for pair in batch:
            yield [printable(c) if isinstance(c, str) and not c.isprintable() else c for c in cells(*pair)]


def _summary(report: Report, lang: str) -> Iterator[tuple[str, str]]:
    yield "version", str(VERSION)
    yield "tool", f"lbkconv {__version__}"
    yield "valid", str(report.valid).lower()
    yield "strict", str(report.strict).lower()
    yield "verdict", summary.verdict(report).render(lang)
    yield from (("file", printable(file.path)) for file in report.files)
    yield from (("model", printable(text.render(lang))) for text in models.sentences(report, every=True))
    yield from (("checked", printable(text.render(lang))) for text in report.checked)
    yield from (("not_checked", printable(text.render(lang))) for text in summary.not_checked(report))


def _table(
    package: Package, name: str, columns: Sequence[str], rows: Iterable[Sequence[object]], **contents: object
) -> None:
    definitions = ", ".join(f"{identifier(column)} {_TYPES.get(column, 'TEXT')}" for column in columns)
    package.connection.execute(f"CREATE TABLE {name} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {definitions})")
    kind = "features" if "geometry" in columns else "attributes"
    package.add("gpkg_contents", table_name=name, data_type=kind, identifier=name, last_change=_NO_TIME, **contents)
    package.insert(name, columns, rows)
