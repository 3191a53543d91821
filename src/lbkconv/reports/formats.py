"""The report formats by name. Their modules are imported only when needed, so that `--help` starts quickly."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from lbkconv.errors import LbkconvError
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.files import StrPath
    from lbkconv.findings import Report
    from lbkconv.interlis.dataset.dataset import Dataset
    from lbkconv.reports.html.portrayal import Painter

BINARY = ("gpkg", "xlsx")
"""These can only be written to a file."""
FORMATS = (
    "text",
    "json",
    "sarif",
    "junit",
    "github",
    "markdown",
    "gitlab",
    "csv",
    "geojson",
    "html",
    "ililog",
    "xtflog",
    "csvlog",
    *BINARY,
)

# The first that fits counts.
_ENDINGS = {
    ".sarif.json": "sarif",
    "gl-code-quality-report.json": "gitlab",
    ".gitlab.json": "gitlab",
    ".geo.json": "geojson",
    ".json": "json",
    ".sarif": "sarif",
    ".xml": "junit",
    ".md": "markdown",
    ".csv": "csv",
    ".geojson": "geojson",
    ".gpkg": "gpkg",
    ".xlsx": "xlsx",
    ".html": "html",
    ".htm": "html",
    ".txt": "text",
    ".log": "ililog",
    ".xtf": "xtflog",
}


def format_for(path: StrPath) -> str | None:
    """The format that a file's name suggests.

    >>> format_for("Report.HTML"), format_for("a.sarif.json"), format_for("report")
    ('html', 'sarif', None)
    """
    name = os.fspath(path).lower()
    return next((found for ending, found in _ENDINGS.items() if name.endswith(ending)), None)


def render(
    name: str,
    report: Report,
    dataset: Dataset | None,
    lang: str = "en",
    *,
    painters: Sequence[Painter] = (),
    **options: Any,
) -> Iterator[str]:
    """The report piece by piece. `options` (`colour`, `everything`) are for the text format; others ignore them.

    `painters` colour the map of the HTML report.
    """
    if name in BINARY:
        raise LbkconvError(Text("The format {name} cannot be printed: name a file with -o.", name=name))
    if name == "text":
        from lbkconv.reports import text

        return text.render(report, lang, **options)
    if name == "html":
        from lbkconv.reports import html

        return html.render(report, dataset, lang, painters)
    if name == "geojson":
        from lbkconv.reports import geojson

        return geojson.render(report, dataset, lang)
    return _light_renderers()[name](report, dataset, lang)


def _light_renderers() -> dict[str, Callable[[Report, Dataset | None, str], Iterator[str]]]:
    """The formats that take no options and whose modules load no numpy."""
    from lbkconv.reports import csv, github, gitlab, ilivalidator, json, junit, markdown, sarif

    return {
        "json": json.render,
        "sarif": sarif.render,
        "junit": junit.render,
        "github": github.render,
        "markdown": markdown.render,
        "gitlab": gitlab.render,
        "csv": csv.render,
        "ililog": ilivalidator.render_log,
        "xtflog": ilivalidator.render_xtf,
        "csvlog": ilivalidator.render_csv,
    }


def write(name: str, report: Report, dataset: Dataset | None, path: StrPath, lang: str = "en", **options: Any) -> None:
    """Write the report straight to the path, with the same bytes on every system."""
    if name == "gpkg":
        from lbkconv.reports import gpkg

        gpkg.write(report, dataset, path, lang)
        return
    if name == "xlsx":
        from lbkconv.reports import xlsx

        xlsx.write(report, path, lang)
        return
    # Without a byte-order mark, Excel reads the accents wrongly.
    encoding = "utf-8-sig" if name == "csv" else "utf-8"
    with open(path, "w", encoding=encoding, errors="backslashreplace", newline="") as stream:
        stream.writelines(render(name, report, dataset, lang, **options))
