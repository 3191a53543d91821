"""Points against the cantons' sensitivity zones (federal data set 145), in any version of their model.

A point on a facade often lies on the edge of a zone. So each point is paired with all zones within a small margin,
and is right if it agrees with one of them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lbkconv.findings import Finding, Rule, with_remark
from lbkconv.immission.exposure import NO_LEVEL, UNKNOWN, sensitivities
from lbkconv.immission.positions import frame_of, positions
from lbkconv.immission.reference import FRAME_ERROR, mark_used, reference_data, shapes_in
from lbkconv.immission.repeats import counts_to_tell, is_nearly_all, told_once
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.objects import ModelData, Objects, among
from lbkconv.text import Plural, Text, quote

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.shapes import Geometries

_MODELS = re.compile(r"Laermempfindlichkeitsstufen_\w+")
_LEVELS = {"ES_I": 0, "ES_II": 1, "ES_III": 2, "ES_IV": 3, "Keine_ES": NO_LEVEL}
_LEVEL_NAMES = list(_LEVELS)
_MARGIN = 0.5
"""Metres beyond its edge within which a zone may be the one that a point was assessed in."""


class Zones(NamedTuple):
    """The zones in force, from all files."""

    shapes: Geometries
    margins: list[float]
    levels: Ints
    tids: list[str | None]
    dates: list[str | None]


def locate(classes: Sequence[tuple[Objects, str]], context: Context) -> list[ZonedPoints | None]:
    """Find the zones for classes of points, each given with its geometry's name. None: there are no points or zones."""
    zones = None
    if any(len(points) for points, _ in classes):
        zones = _read_zones(context, frame_of(*classes[0]))
    return [ZonedPoints(points, name, zones, context) if zones and len(points) else None for points, name in classes]


def _read_zones(context: Context, frame: str) -> Zones | None:
    """Return the zones among the reference data, in this frame; None if no file has their model."""
    files = []
    for found in reference_data(context, _MODELS):
        mark_used(context, found)
        files.append(_zones_of(found, frame, context))
    if not files:
        return None
    return Zones(
        shapes=np.concatenate([zones.shapes for zones in files]),
        margins=[margin for zones in files for margin in zones.margins],
        levels=np.concatenate([zones.levels for zones in files]),
        tids=[tid for zones in files for tid in zones.tids],
        dates=[date for zones in files for date in zones.dates],
    )


def _zones_of(found: ModelData, frame: str, context: Context) -> Zones:
    areas = found["Laermempfindlichkeit_Zonenflaeche"]
    types = found["Typ"]
    # The role towards the type was renamed in V1_2.
    type_rows = np.maximum(areas.targets("Typ", types), areas.targets("ES", types))
    levels = types.text("Empfindlichkeitsstufe").take(type_rows).map(_level_of, UNKNOWN, np.int8)
    shapes = shapes_in(frame, areas, "Geometrie")
    in_force = among(areas.text("Rechtsstatus").rewrite(_first_element), "inKraft")
    usable = (levels != UNKNOWN) & shapes.astype(bool)
    faulty = int((in_force & ~usable).sum())
    if faulty:
        context.skipped(
            Plural(
                "{count} sensitivity zone of {path} without a usable surface or type",
                "{count} sensitivity zones of {path} without a usable surface or type",
                count=faulty,
                path=found.data.sources[0].path,
            )
        )
    rows = np.flatnonzero(in_force & usable)
    margin = _MARGIN if frame_of(areas, "Geometrie") == frame else _MARGIN + FRAME_ERROR
    return Zones(
        shapes=shapes[rows],
        margins=[margin] * len(rows),
        levels=levels[rows],
        tids=areas.tids.take(rows).to_list(),
        dates=areas.text("publiziertAb").take(rows).to_list(),
    )


def _first_element(value: str) -> str:
    """Return the federal value of an enumeration, which a canton may have refined: `ES_II.a`."""
    return value.partition(".")[0]


def _level_of(value: str) -> int:
    return _LEVELS.get(_first_element(value), UNKNOWN)


class ZonedPoints:
    """The points of one class, each with the zones at its position."""

    def __init__(self, points: Objects, geometry: str, zones: Zones, context: Context) -> None:
        import shapely  # only a run with reference data pays for it

        self.points = points
        self.zones = zones
        xy = positions(points, geometry)
        placed = np.flatnonzero(~np.isnan(xy[:, 0]))
        # The tree holds the points, because shapely prepares the geometries that ask, and zones are the complex ones.
        tree = shapely.STRtree(np.asarray(shapely.points(xy[placed])))
        shapely.prepare(zones.shapes)
        self._near_zones, found = tree.query(zones.shapes, predicate="dwithin", distance=np.array(zones.margins))
        self._near_points = placed[found]
        inside = shapely.intersects_xy(zones.shapes[self._near_zones], xy[self._near_points])
        self.zone: Ints = np.full(len(points), -1)
        """Per point, the zone that holds it, or -1."""
        self.zone[self._near_points[inside]] = self._near_zones[inside]
        self.held: Bools = self.zone >= 0

        context.did(Text("points against the sensitivity zones"))
        outside = len(placed) - int(self.held.sum())
        if outside and points.cls:
            context.skipped(
                Text(
                    "the sensitivity level of points outside the given zones ({name}: {count} of {total})",
                    name=points.cls.name,
                    count=outside,
                    total=len(points),
                )
            )

    def _any_near(self, chosen_pairs: Bools) -> Bools:
        """Return, per point, whether one of its pairs with a zone is chosen."""
        return np.bincount(self._near_points[chosen_pairs], minlength=len(self.points)) > 0

    def levels(self) -> Ints:
        """Return the sensitivity level at each point; UNKNOWN outside the zones, and where two levels meet."""
        levels = np.append(self.zones.levels, UNKNOWN)[self.zone]  # the last entry answers for the zone -1
        on_border = self._any_near(self.zones.levels[self._near_zones] != levels[self._near_points])
        return np.where(on_border, UNKNOWN, levels).astype(np.int8)

    def check_levels(self, rule: Rule, name: str, stated: TextColumn, context: Context) -> Iterator[Finding]:
        """Yield the points whose attribute `name`, with the meanings `stated`, is not the level of their zone."""
        levels = sensitivities(stated)
        if (self.held & self.points.given(name) & ~stated.defined).any():
            context.skipped(Text("sensitivity levels, where no catalogue (--catalog) explains their ids"))
        agrees = self._any_near(self.zones.levels[self._near_zones] == levels[self._near_points])
        counts = counts_to_tell(self.held & stated.defined & ~agrees, self.zone, levels)
        for row, place in self.points.where(counts > 0, name):
            zone = self.zone[row]
            found = _LEVEL_NAMES[levels[row]]
            expected = _LEVEL_NAMES[self.zones.levels[zone]]
            finding = rule.at(place, found=found, zone=quote(self.zones.tids[zone] or ""), expected=expected)
            yield _for_points(finding, counts[row])

    def check_dates(self, rule: Rule, name: str) -> list[Finding]:
        """Return the points whose date `name` is not that on which their zone was published."""
        stated = self.points.text(name)
        published = TextColumn.of(self.zones.dates)
        of_points = stated.map(_date_number, -1, np.int64)[self._near_points]
        of_zones = published.map(_date_number, -1, np.int64)[self._near_zones]
        # Some models give only the year. A zone without a date proves nothing.
        agrees = (of_points == of_zones) | (of_points == of_zones // 10_000) | (of_zones < 0)
        judged = self.held & stated.defined
        faulty = judged & ~self._any_near(agrees)
        # A date that is wrong throughout the file is told once for all zones.
        throughout = is_nearly_all(int(faulty.sum()), int(judged.sum()))
        counts = faulty.astype(np.int64) if throughout else counts_to_tell(faulty, self.zone, stated.codes)
        findings = []
        for row, place in self.points.where(counts > 0, name):
            zone = self.zone[row]
            tid = quote(self.zones.tids[zone] or "")
            finding = rule.at(place, name=name, found=stated[row], zone=tid, expected=self.zones.dates[zone])
            findings.append(_for_points(finding, counts[row]))
        return told_once(findings, int(judged.sum()))


def _for_points(finding: Finding, count: int) -> Finding:
    """Return the finding with the number of points that it stands for, if that is more than its own."""
    if count == 1:
        return finding
    return with_remark(
        finding, Text("This holds for {count} points in the zone, so it is told once.", count=int(count))
    )


def _date_number(date: str) -> int:
    """Return 20220906 for 2022-9-6, and 2022 for 2022."""
    number = 0
    for digits in re.findall("[0-9]{1,4}", date)[:3]:
        number = number * 100 + int(digits)
    return number
