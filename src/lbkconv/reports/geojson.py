"""The findings that have a place, as GeoJSON by RFC 7946."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import Report
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.reports import summary
from lbkconv.reports.csv import COLUMNS, cells
from lbkconv.reports.json import TOOL, VERSION, array, encode, members
from lbkconv.reports.located import Located, locate

_WGS84 = "EPSG:4326"
_DECIMALS = 8
"""About a millimetre."""


def render(report: Report, dataset: Dataset | None, lang: str) -> Iterator[str]:
    located = locate(report, dataset)
    about = {"version": VERSION, "tool": TOOL, **summary.outcome(report, lang)}
    about["without_position"] = len(report.findings) - len(located.numbers)
    yield "{\n" + members({"type": "FeatureCollection", "report": about}) + '  "features": '
    yield from array(map(encode, _features(report, located, lang)))
    yield "\n}\n"


def _features(report: Report, located: Located, lang: str) -> Iterator[dict[str, object]]:
    numbers = located.numbers
    points = iter(located.seen_in(_WGS84)[numbers].round(_DECIMALS).tolist())
    for batch in summary.with_messages([report.findings[number] for number in numbers], lang):
        for finding, message in batch:
            longitude, latitude = next(points)
            on_earth = abs(longitude) <= 180 and abs(latitude) <= 90
            yield {
                "type": "Feature",
                "geometry": {"type": "Point", "coordinates": [longitude, latitude]} if on_earth else None,
                "properties": dict(zip(COLUMNS, cells(finding, message), strict=True)),
            }
