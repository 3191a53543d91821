"""The findings as a GeoPackage, in the reference system of the data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress
from pathlib import Path

import numpy as np

from lbkconv.files import StrPath
from lbkconv.findings import ERROR, NOTE, WARNING, Report
from lbkconv.formats.gpkg.package import GpkgLayer, LayerGeometry, StoredColumn, creating
from lbkconv.formats.gpkg.wkb import GeometryForm
from lbkconv.formats.qgis import expressions
from lbkconv.formats.qgis.qml import Renderer
from lbkconv.interlis.dataset.arrays import Bools
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn, point
from lbkconv.reports import models, summary
from lbkconv.reports.csv import COLUMNS, cells, printable_cells
from lbkconv.reports.json import VERSION
from lbkconv.reports.located import locate
from lbkconv.text import Text, printable
from lbkconv.version import __version__

_SQL_TYPES = {"line": "INTEGER", "column": "INTEGER", "east": "REAL", "north": "REAL"}
# The colours are those of the HTML report.
_SEVERITIES = (
    (ERROR, Text("error"), "198,40,40"),
    (WARNING, Text("warning"), "178,106,0"),
    (NOTE, Text("note"), "31,111,178"),
)
# The same findings give the same file, whenever it is written.
_NO_TIME = "1970-01-01T00:00:00.000Z"


def write(report: Report, dataset: Dataset | None, path: StrPath, lang: str) -> None:
    """Write a layer of the findings that have a position, a table of the others, and a summary."""
    located = locate(report, dataset)
    positions = located.seen_in(located.main_system)
    has_position = np.isfinite(positions[:, 0])
    points = GeometryColumn.of("point", (point(east, north) for east, north in positions[has_position].tolist()))
    geometry = LayerGeometry("geometry", points, GeometryForm("point"), located.main_system)
    with creating(Path(path)) as package:
        located_layer = _layer("findings", COLUMNS, geometry)
        located_layer.styles = [("severity", _style(lang))]
        package.add_layer(located_layer, _finding_rows(report, has_position, lang))
        if not has_position.all():
            package.add_layer(_layer("findings_without_position", COLUMNS), _finding_rows(report, ~has_position, lang))
        package.add_layer(_layer("summary", ("key", "value")), _summary_rows(report, lang))


def _style(lang: str) -> str:
    """Return the QML that colours the findings by severity, with errors on top."""
    renderer = Renderer("categorizedSymbol", "severity", symbollevels="1")
    categories = []
    for level, (severity, label, colour) in enumerate(_SEVERITIES):
        categories.append({"value": severity, "label": label.render(lang)})
        marker = {"name": "diamond", "size": 4, "color": f"{colour},255", "outline_color": "255,255,255,255"}
        renderer.symbol("point", [marker], len(_SEVERITIES) - level)
    renderer.classes("categories", "category", categories)
    renderer.map_tip(expressions.map_tip((title, expressions.column(title)) for title in ("rule", "message")))
    return renderer.text()


def _layer(name: str, titles: Sequence[str], geometry: LayerGeometry | None = None) -> GpkgLayer:
    columns = [StoredColumn(title, _SQL_TYPES.get(title, "TEXT")) for title in titles]
    return GpkgLayer(name, columns, geometry, last_change=_NO_TIME)


def _finding_rows(report: Report, chosen: Bools, lang: str) -> Iterator[Sequence[object]]:
    findings = list(compress(report.findings, chosen.tolist()))
    for batch in summary.with_messages(findings, lang):
        for finding, message in batch:
            yield printable_cells(cells(finding, message))


def _summary_rows(report: Report, lang: str) -> Iterator[tuple[str, str]]:
    yield "version", str(VERSION)
    yield "tool", f"lbkconv {__version__}"
    yield "valid", str(report.valid).lower()
    yield "strict", str(report.strict).lower()
    yield "verdict", summary.verdict(report).render(lang)
    for file in report.files:
        yield "file", printable(file.path)
    for text in models.sentences(report, every=True):
        yield "model", printable(text.render(lang))
    for text in report.checked:
        yield "checked", printable(text.render(lang))
    for text in summary.not_checked(report):
        yield "not_checked", printable(text.render(lang))
