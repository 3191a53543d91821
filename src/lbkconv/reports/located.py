"""Where findings lie on a map."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cache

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


@dataclass
class Located:
    """One entry per finding."""

    points: Floats
    """NaN where it has no place."""
    systems: list[str | None]

    @property
    def numbers(self) -> list[int]:
        """Of the findings that have a place."""
        result: list[int] = np.flatnonzero(np.isfinite(self.points[:, 0])).tolist()
        return result

    @property
    def main_system(self) -> str | None:
        found = Counter(filter(None, self.systems))
        return found.most_common(1)[0][0] if found else None

    def seen_in(self, target: str | None) -> Floats:
        result = np.full_like(self.points, np.nan)
        systems = np.array(self.systems, object)
        for system in dict.fromkeys(self.systems):
            rows = np.flatnonzero(np.equal(systems, np.array(system, object)) & np.isfinite(self.points[:, 0]))
            result[rows] = moved(self.points[rows], system, target)
        return result


def moved(points: Floats, source: str | None, target: str | None) -> Floats:
    """NaN for what cannot be transformed: a report must come out whatever the data are like."""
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
    """Numbers of the other Swiss frame are a common fault; they are shown where they were meant to be."""
    return swiss_frame_at(east, north) or declared if declared in (None, LV03, LV95) else declared


def locate(report: Report, dataset: Dataset | None) -> Located:
    """A finding without a position takes that of its object, or of an object that this one is linked to."""
    positions = [position_of(finding) or (np.nan, np.nan) for finding in report.findings]
    points = np.array(positions, np.float64).reshape(-1, 2)
    by_file: dict[str | None, str | None] = {}
    by_class: dict[str | None, str | None] = {}
    if dataset is not None:
        by_file = {source.path: source.crs for source in dataset.sources}
        by_class = {name: _declared_system(Scope(dataset, table)) for name, table in dataset.tables.items()}
        unplaced = [n for n in np.flatnonzero(np.isnan(points[:, 0])).tolist() if report.findings[n].class_name]
        if unplaced:
            objects = _objects(dataset, [report.findings[number] for number in unplaced])
            points[unplaced] = _anchors(dataset)[objects]
    declared = set(by_class.values()) - {None}
    usual = declared.pop() if len(declared) == 1 else None
    systems = [
        system_at(by_file.get(finding.file) or by_class.get(finding.class_name) or usual, x, y) if x == x else None
        for finding, (x, y) in zip(report.findings, points.tolist(), strict=True)
    ]
    return Located(points, systems)


def _declared_system(root: Scope) -> str | None:
    for scope in root.walk():
        for name, attribute in scope.table.cls.attributes.items():
            if isinstance(scope.table.columns.get(name), GeometryColumn) and (crs := declared_crs(attribute.type)):
                return crs
    return None


def _objects(dataset: Dataset, findings: list[Finding]) -> list[int]:
    """By class, file and TID, or by the line for a link without one. -1 if that fits no object, or several."""

    @cache
    def by_key(class_name: str) -> dict[tuple[str | None, str | int | None], int]:
        if (table := dataset.tables.get(class_name)) is None:
            return {}
        rows = table.parent.tolist(), table.tid.to_list(), table.line.tolist(), dataset.index.numbers(table).tolist()
        found: dict[tuple[str | None, str | int | None], int] = {}
        for basket, tid, line, number in zip(*rows, strict=True):
            key = dataset.baskets[basket].source.path, tid or line
            found[key] = -1 if key in found else number
        return found

    return [by_key(each.class_name or "").get((each.file, each.tid or each.line), -1) for each in findings]


def _anchors(dataset: Dataset) -> Floats:
    """Per object, and NaN at the end for the number -1."""
    index = dataset.index
    anchors = np.concatenate([*(Scope(dataset, table).anchors for table in index.tables), np.full((1, 2), np.nan)])
    links = [
        (index.numbers(table), index.resolve(table.text(name)))
        for table in index.tables
        for name, member in dataset.schema.members(table.cls).items()
        if isinstance(member, Role) and name in table.columns
    ]
    for _ in range(_MOST_HOPS):
        for objects, targets in links:
            wanting = np.isnan(anchors[objects, 0])
            anchors[objects[wanting]] = anchors[targets[wanting]]
    return anchors
