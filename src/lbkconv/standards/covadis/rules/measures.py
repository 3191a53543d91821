"""Geometry against what the tables say of it: a zone's area, its curves, and the place of its department."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from lbkconv.findings import WARNING, Finding, Rule, by_object, by_values
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.definitions import GEOMETRY
from lbkconv.standards.covadis.rules.delivery import ClassRows, Delivery, combinations
from lbkconv.standards.covadis.rules.geometry import MARGIN_DEGREES, shapes_of
from lbkconv.text import Text

AREA = Rule(
    "covadis.area",
    WARNING,
    "The stated area is not that of the zone",
    "SUPERFICIE is {value}, but the zone measures {area} km².",
    "SUPERFICIE is the zone's area in square kilometres, with one decimal (sections B.3.10 and C.1.3). It may be off "
    "by 0.1 km² and 1 %.",
    "Compute the area again, in square kilometres.",
    identity=by_object("value"),
)
OFF_CURVE = Rule(
    "covadis.off-curve",
    WARNING,
    "A zone is not bounded by the curve that it names",
    "{column} is {value}, but the zone's boundary does not follow that curve, which is up to {distance} m away.",
    "IDEXT and IDINT name the curves that bound the zone (section B.3.8). A zone may have several parts or be cut, so "
    "it is enough that half of the curve, or of the zone's boundary, lies within 2 m of the other.",
    "Correct the key, or build the zone from its curves again.",
    identity=by_object("column", "value"),
)
FAR = Rule(
    "covadis.far",
    WARNING,
    "Geometry lies far from the other data of its department",
    "{count} geometry lies {distance} km or more from the other data of department {department}.",
    "The files of a department cover one small area. A gap of more than 150 km points to a wrong coordinate, "
    "reference system or file. For numbers that also name a region the bound is 250 km, and for French Guiana 400 km.",
    "Correct the coordinates, or move the rows to the file of their department.",
    identity=by_values("count", "department"),
    plural="{count} geometries lie {distance} km or more from the other data of department {department}.",
)

_ON_CURVE_M = 2
_SAMPLES = (np.arange(24) + 0.5) / 24
_CELL_M = 25_000
# INSEE's numbers of the mainland regions, before and since 2016.
_REGIONS = (
    11,
    21,
    22,
    23,
    24,
    25,
    26,
    27,
    28,
    31,
    32,
    41,
    42,
    43,
    44,
    52,
    53,
    54,
    72,
    73,
    74,
    75,
    76,
    82,
    83,
    84,
    91,
    93,
)
_WIDEST_GAPS_KM = {f"{number:03}": 250 for number in _REGIONS} | {"973": 400, "003": 400}
_USUAL_GAP_KM = 150


class Measured:
    """A table's geometries, as far as they can be measured: in the legal system, and within its area."""

    def __init__(self, delivery: Delivery, rows: ClassRows) -> None:
        from lbkconv.geo.spellings import extent, same_projection

        self.rows = rows
        self.points: Floats = rows.table.geometry(GEOMETRY).first_vertices()[:, :2]
        self.usable: Bools = np.zeros(len(rows), bool)
        for basket in delivery.baskets[rows.cls]:
            legal = definitions.legal_systems(rows.cls, delivery.department(basket))
            system = delivery.dataset.baskets[basket].source.crs or legal[0]
            if system not in legal and not any(same_projection(system, code) for code in legal):
                continue
            bounds = extent(system, MARGIN_DEGREES)
            if bounds:
                own = np.flatnonzero(rows.table.parent == basket)
                self.usable[own] = ((self.points[own] >= bounds[0]) & (self.points[own] <= bounds[1])).all(axis=1)

    @cached_property
    def shapes(self) -> Any:
        """The geometries for shapely, with None for those that are not usable."""
        shapes = shapes_of(self.rows.table.geometry(GEOMETRY))
        shapes[~self.usable] = None
        return shapes


def measured_tables(delivery: Delivery, context: Context) -> dict[ClassRows, Measured]:
    """The tables that have geometry."""
    tables = {}
    for rows in delivery.tables.values():
        defined = rows.table.defined(GEOMETRY)
        if defined.any():
            tables[rows] = Measured(delivery, rows)
            if (defined & ~tables[rows].usable).any():
                context.skipped(Text("areas and distances of geometry outside the legal reference system"))
    return tables


def check(delivery: Delivery, tables: dict[ClassRows, Measured], context: Context) -> Iterator[Finding]:
    for rows, measured in tables.items():
        if "SUPERFICIE" in rows.cls.attributes:
            yield from _areas(measured)
        if "IDEXT" in rows.cls.attributes:
            yield from _boundaries(delivery, tables, measured, "IDEXT")
            yield from _boundaries(delivery, tables, measured, "IDINT")
    yield from _far(delivery, list(tables.values()))
    if tables:
        context.skipped(Text("that geometry lies within the borders of its department"))


def _areas(zones: Measured) -> Iterator[Finding]:
    import shapely

    from lbkconv.interlis.dataset.many_holes import are_valid

    rows = zones.rows
    stated = rows.sound("SUPERFICIE").numbers()
    areas = shapely.area(zones.shapes) / 1e6
    # MapInfo stores an empty number as 0.
    is_empty = rows.stored_as("tab", "mif") & (stated == 0)
    wrong = (np.abs(stated - areas) > 0.1 + 0.01 * areas) & ~is_empty & are_valid(zones.shapes)
    for row in np.flatnonzero(wrong):
        value = rows.sound("SUPERFICIE")[row]
        yield from rows.report(AREA, np.array([row]), "SUPERFICIE", value=value, area=f"{areas[row]:.1f}")


def _boundaries(delivery: Delivery, tables: dict[ClassRows, Measured], zones: Measured, name: str) -> Iterator[Finding]:
    """Compare evenly spaced points of each curve with its zone's boundary, and if that fails, the other way round."""
    import shapely

    link = delivery.link(zones.rows, name)
    if link.target not in tables:
        return
    curves = tables[link.target].shapes
    # A faulty curve has a finding of its own.
    is_ring = shapely.is_closed(curves) & (shapely.get_num_coordinates(curves) > 3)
    is_ring &= shapely.get_num_geometries(curves) == 1
    rows = np.flatnonzero(zones.rows.keyed(name) & (link.rows >= 0) & is_ring[link.rows])
    rows = rows[shapely.area(zones.shapes[rows]) > 0]
    boundaries = shapely.boundary(zones.shapes[rows])
    named, repeats = np.unique(link.rows[rows], return_inverse=True)
    on_curves = _samples(curves[named])[repeats]
    doubtful = np.flatnonzero(~_mostly_on(boundaries, on_curves))
    off = doubtful[~_mostly_on(curves[link.rows[rows[doubtful]]], _samples(boundaries[doubtful]))]
    for at in off:
        distances = shapely.distance(boundaries[at], on_curves[at])
        position = shapely.get_coordinates(on_curves[at, distances.argmax()])
        about = {"column": name, "value": zones.rows.sound(name)[rows[at]], "distance": f"{distances.max():.0f}"}
        yield from zones.rows.report(OFF_CURVE, rows[at : at + 1], name, position, **about)


def _samples(lines: Any) -> Any:
    """A row of evenly spaced points for each line."""
    import shapely

    return shapely.line_interpolate_point(lines[:, None], _SAMPLES, normalized=True)


def _mostly_on(lines: Any, points: Any) -> Bools:
    """For each line, whether at least half of its row of points lie on it."""
    import shapely

    shapely.prepare(lines)
    result: Bools = shapely.dwithin(lines[:, None], points, _ON_CURVE_M).mean(axis=1) >= 0.5
    return result


def _far(delivery: Delivery, tables: list[Measured]) -> Iterator[Finding]:
    """Report, once per file, the geometries that lie far from the largest cluster of their department."""
    files: dict[str, list[tuple[Measured, Ints]]] = {}
    for table in tables:
        for (department, _), at in combinations(delivery.departments(table.rows), table.rows.files):
            if department and department != definitions.NATIONAL and table.usable[at].any():
                files.setdefault(department, []).append((table, at[table.usable[at]]))
    for department, members in files.items():
        widest_gap = _WIDEST_GAPS_KM.get(department, _USUAL_GAP_KM) * 1000
        points = np.concatenate([table.points[at] for table, at in members])
        if np.hypot(*np.ptp(points, axis=0)) <= widest_gap:
            continue
        ends = np.cumsum([len(at) for _, at in members])
        for (table, at), gaps in zip(members, np.split(_gaps_to_cluster(points), ends[:-1]), strict=True):
            far = gaps > widest_gap
            if far.any():
                about = {"count": int(far.sum()), "distance": int(gaps[far].min() / 1000), "department": department}
                yield from table.rows.report(FAR, at[far][:1], GEOMETRY, **about)


def _gaps_to_cluster(points: Floats) -> Floats:
    """Each point's distance from the fullest cluster, which is a group of grid cells that adjoin or nearly do."""
    import shapely

    cells, cell_of = np.unique(points // _CELL_M, axis=0, return_inverse=True)
    centres = shapely.points(cells)
    clusters = shapely.get_parts(shapely.union_all(shapely.buffer(centres, 1.1, cap_style="square")))
    _, cluster_of_cell = shapely.STRtree(clusters).query(centres, predicate="within")
    cluster_of = cluster_of_cell[cell_of.ravel()]
    inside = cluster_of == np.bincount(cluster_of).argmax()
    tree = shapely.STRtree(shapely.points(points[inside]))
    gaps = np.zeros(len(points))
    _, gaps[~inside] = tree.query_nearest(shapely.points(points[~inside]), return_distance=True, all_matches=False)
    return gaps
