"""Where findings lie on a map.

Many findings have no position of their own. They take that of their object, and an object without a geometry takes
that of one that it is linked to. Each point keeps its own reference system until a report asks for one.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cache
from math import isnan

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding, Report
from lbkconv.geo.crs import LV03, LV95, declared_crs, swiss_frame_at
from lbkconv.interlis.dataset.arrays import Floats
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.model.definitions import Role
from lbkconv.reports.json import position_of

_MOST_HOPS = 3
"""So many links are followed from an object without a geometry."""
_NO_OBJECT = -1


@dataclass
class Located:
    """The point of each finding, and the reference system that it is given in."""

    points: Floats
    """NaN where it has no place."""
    systems: list[str | None]

    @property
    def numbers(self) -> list[int]:
        """The numbers of the findings that have a place."""
        result: list[int] = np.flatnonzero(np.isfinite(self.points[:, 0])).tolist()
        return result

    @property
    def main_system(self) -> str | None:
        """The reference system of most points."""
        found = Counter(filter(None, self.systems))
        return found.most_common(1)[0][0] if found else None

    def seen_in(self, target: str | None) -> Floats:
        """All points in one reference system."""
        result = np.full_like(self.points, np.nan)
        systems = np.array(self.systems, object)
        for system in dict.fromkeys(self.systems):
            in_system = np.equal(systems, np.array(system, object))
            rows = np.flatnonzero(in_system & np.isfinite(self.points[:, 0]))
            result[rows] = moved(self.points[rows], system, target)
        return result


def moved(points: Floats, source: str | None, target: str | None) -> Floats:
    """The points in the target system, NaN where that fails: a report must come out whatever the data are like."""
    if source == target or not len(points):
        return points
    if source is None or target is None:
        return np.full_like(points, np.nan)
    from lbkconv.geo.projection import project

    try:
        result = project(points, source, target)
    except LbkconvError:
        return np.full_like(points, np.nan)
    return np.where(np.isfinite(result).all(axis=1, keepdims=True), result, np.nan)


def system_at(declared: str | None, east: float, north: float) -> str | None:
    """The reference system in which to show a point.

    Numbers of the other Swiss frame are a common fault; they are shown where they were meant to be.
    """
    if declared not in (None, LV03, LV95):
        return declared
    return swiss_frame_at(east, north) or declared


def locate(report: Report, dataset: Dataset | None) -> Located:
    """The places of the report's findings. Without the dataset, only their own positions are known."""
    positions = [position_of(finding) or (np.nan, np.nan) for finding in report.findings]
    points = np.array(positions, np.float64).reshape(-1, 2)
    by_file: dict[str | None, str | None] = {}
    by_class: dict[str | None, str | None] = {}
    if dataset is not None:
        by_file = {source.path: source.crs for source in dataset.sources}
        by_class = {name: _declared_system(Scope(dataset, table)) for name, table in dataset.tables.items()}
        without_position = np.flatnonzero(np.isnan(points[:, 0])).tolist()
        unplaced = [number for number in without_position if report.findings[number].class_name]
        if unplaced:
            objects = _objects(dataset, [report.findings[number] for number in unplaced])
            points[unplaced] = _anchors(dataset)[objects]
    declared = set(by_class.values()) - {None}
    usual = declared.pop() if len(declared) == 1 else None
    systems: list[str | None] = []
    for finding, (east, north) in zip(report.findings, points.tolist(), strict=True):
        if isnan(east):
            systems.append(None)
        else:
            system = by_file.get(finding.file) or by_class.get(finding.class_name) or usual
            systems.append(system_at(system, east, north))
    return Located(points, systems)


def _declared_system(root: Scope) -> str | None:
    """The reference system that the model gives for the first of a class's geometries that has one."""
    for scope in root.walk():
        for name, attribute in scope.table.cls.attributes.items():
            if isinstance(scope.table.columns.get(name), GeometryColumn):
                crs = declared_crs(attribute.type)
                if crs:
                    return crs
    return None


def _objects(dataset: Dataset, findings: list[Finding]) -> list[int]:
    """The number of each finding's object, or _NO_OBJECT if it fits none or several.

    An object is known by its class, file and TID; a link without a TID by its line.
    """

    @cache
    def numbers_in(class_name: str) -> dict[tuple[str | None, str | int | None], int]:
        table = dataset.tables.get(class_name)
        if table is None:
            return {}
        baskets = table.parent.tolist()
        numbers = dataset.index.numbers(table).tolist()
        found: dict[tuple[str | None, str | int | None], int] = {}
        for basket, tid, line, number in zip(baskets, table.tid.to_list(), table.line.tolist(), numbers, strict=True):
            key = (dataset.baskets[basket].source.path, tid or line)
            found[key] = _NO_OBJECT if key in found else number
        return found

    objects = []
    for finding in findings:
        wanted = (finding.file, finding.tid or finding.line)
        objects.append(numbers_in(finding.class_name or "").get(wanted, _NO_OBJECT))
    return objects


def _anchors(dataset: Dataset) -> Floats:
    """A point for each object. A last row of NaN is what the index _NO_OBJECT picks."""
    index = dataset.index
    own = [Scope(dataset, table).anchors for table in index.tables]
    anchors = np.concatenate([*own, np.full((1, 2), np.nan)])
    links = []
    for table in index.tables:
        for name, member in dataset.schema.members(table.cls).items():
            if isinstance(member, Role) and name in table.columns:
                links.append((index.numbers(table), index.resolve(table.text(name))))
    for _ in range(_MOST_HOPS):
        for objects, targets in links:
            lacking = np.isnan(anchors[objects, 0])
            anchors[objects[lacking]] = anchors[targets[lacking]]
    return anchors
