"""Geometry as a GIS sees it: its kind, its validity, closed curves, and bands that overlap."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, by_object, by_values, with_remark
from lbkconv.interlis.dataset.arrays import Bools
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.validity import flaw_of
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.definitions import GEOMETRY, TableSource
from lbkconv.standards.covadis.mends import ClosedCurve, ValidPolygon, swap_mend
from lbkconv.standards.covadis.rules.delivery import ClassRows, Delivery, combinations
from lbkconv.standards.covadis.rules.maps import map_of
from lbkconv.standards.covadis.tables.rules import GEOMETRY_TYPE, INVALID, KIND_EXPECTED, UNBUILDABLE
from lbkconv.text import Text, printable

NO_GEOMETRY = Rule(
    "covadis.no-geometry",
    ERROR,
    "A table comes without its geometry",
    "The table has cells but no geometry (a .shp or .map file, or a column WKT), so its {expected} were not checked.",
    "A .dbf alone holds only the attributes of a shapefile. In the published layout this is a warning.",
    "Put all the files of the table into one folder.",
    identity=by_object("expected"),
    unchecked=True,
)
OPEN_CURVE = Rule(
    "covadis.open-curve",
    ERROR,
    "A noise curve is not closed",
    "The curve is not closed: {cause}.",
    "Noise curves bound zones, so each must end where it starts (section B.3.9).",
    "Snap the last vertex to the first.",
    identity=by_object("cause"),
)
OVERLAP = Rule(
    "covadis.overlap",
    ERROR,
    "Two bands of one map overlap",
    "This zone (LEGENDE {legend}) overlaps zone {other} (LEGENDE {other_legend}) of the same map by {area} m².",
    "On maps of type A and D each place lies in one band: the louder bands are cut out of the quieter ones. Slivers "
    "under 10 cm wide are ignored. In the published layout only the bands of one infrastructure are compared.",
    "Subtract the louder zone from the quieter one.",
    identity=by_values("area", "legend", "other_legend", in_any_order=True),
)
EXTENT = Rule(
    "covadis.extent",
    WARNING,
    "Coordinates lie far outside their reference system",
    "{count} geometry lies far outside the area of {system}: the table probably names the wrong system.",
    "Assigning a reference system does not change the coordinates; reprojecting does.",
    "Assign the system in which the coordinates really are, then reproject the table.",
    identity=by_values("count", "system"),
    plural="{count} geometries lie far outside the area of {system}: the table probably names the wrong system.",
)

_LARGEST_COORDINATE = 2e7
MARGIN_DEGREES = 2
BANDED_MAPS = ("A", "D")


def check(delivery: Delivery, rows: ClassRows) -> Iterator[Finding]:
    column = rows.table.geometry(GEOMETRY)
    for basket in delivery.baskets[rows.cls]:
        source = delivery.dataset.baskets[basket].source
        if isinstance(source, TableSource):
            yield from _missing(rows, source, rows.table.parent == basket)
        if source.crs:
            yield from _extent(rows, source.crs, column.first_vertices(), rows.table.parent == basket)
    if not column.defined.any():
        return
    geometries = shapes_of(column)
    # Other formats go through the INTERLIS geometry check.
    from_tables = rows.from_gis_tables() & column.defined
    yield from _validity(rows, geometries, from_tables)
    if column.kind == "point" or rows.role == "curves":
        yield from _single(rows, column, from_tables)
    if rows.role == "curves":
        yield from _closed(rows, column)
    if rows.role == "zones":
        yield from _overlaps(delivery, rows, geometries)


def shapes_of(column: GeometryColumn) -> Any:
    """The geometries for shapely, with None for the broken ones."""
    from lbkconv.interlis.dataset.shapes import to_shapely

    geometries = to_shapely(column)
    # No place on earth has such coordinates, so these geometries count as broken.
    absurd_vertices = (np.abs(column.xyz[:, :2]) > _LARGEST_COORDINATE).any(axis=1)
    geometries[column.vertex_rows()[absurd_vertices]] = None
    return geometries


def _as_errors(findings: list[Finding]) -> Iterator[Finding]:
    """The findings as errors, which faulty geometries are in any layout."""
    return (finding._replace(severity=ERROR) for finding in findings)


def _missing(rows: ClassRows, source: TableSource, own: Bools) -> Iterator[Finding]:
    kind = definitions.geometry_kind(rows.cls)
    place = Place(source.path, class_name=rows.cls.qualified_name)
    if kind and not source.spatial and own.any():
        finding = NO_GEOMETRY.at(place, expected=KIND_EXPECTED[kind])
        yield finding if definitions.layout_of(rows.cls) == "0.3" else finding._replace(severity=WARNING)


def _extent(rows: ClassRows, system: str, points: Any, own: Bools) -> Iterator[Finding]:
    from lbkconv.geo.spellings import describe, extent

    bounds = extent(system, MARGIN_DEGREES)
    if not bounds:
        return
    beyond = (points[:, :2] < bounds[0]) | (points[:, :2] > bounds[1])
    outside = np.flatnonzero(own & beyond.any(axis=1))
    for finding in rows.report(EXTENT, outside[:1], GEOMETRY, count=len(outside), system=printable(describe(system))):
        source = rows.scope.dataset.baskets[rows.table.parent[outside[0]]].source
        mend = swap_mend(points[outside], bounds, source.format)
        yield with_remark(finding, Text("Or east and north are swapped.")).with_mend(mend) if mend else finding


def _validity(rows: ClassRows, geometries: Any, from_tables: Bools) -> Iterator[Finding]:
    import shapely

    from lbkconv.interlis.dataset.many_holes import are_valid

    missing = shapely.is_missing(geometries)
    yield from _as_errors(rows.report(INVALID, np.flatnonzero(from_tables & missing), GEOMETRY, cause=UNBUILDABLE))
    judged = np.flatnonzero(from_tables & ~missing)
    for at in np.flatnonzero(~are_valid(geometries[judged])):
        flaw = flaw_of(shapely.is_valid_reason(geometries[judged[at]]))
        position = np.array([flaw.position]) if flaw.position else None
        (finding,) = _as_errors(rows.report(INVALID, judged[at : at + 1], GEOMETRY, position, cause=flaw.cause))
        yield finding.with_mend(_repair(rows, int(judged[at]), geometries[judged[at]]))


def _repair(rows: ClassRows, row: int, geometry: Any) -> ValidPolygon | None:
    """The mend for an invalid geometry, if it is a surface that is wider than a line."""
    import shapely

    is_surface = shapely.get_dimensions(geometry) == 2
    if not is_surface or not (geometry.area > 0 or geometry.convex_hull.area > 0):
        return None
    source = rows.scope.dataset.baskets[rows.table.parent[row]].source
    return ValidPolygon(False, step=source.resolution if isinstance(source, TableSource) else 0)


def _single(rows: ClassRows, column: GeometryColumn, from_tables: Bools) -> Iterator[Finding]:
    expected = Text("single points") if column.kind == "point" else Text("single lines")
    for row in np.flatnonzero(from_tables & (column.parts > 1)):
        found = Text("made of {count} parts", count=column.parts[row])
        yield from rows.report(GEOMETRY_TYPE, np.array([row]), GEOMETRY, found=found, expected=expected)


def _closed(rows: ClassRows, column: GeometryColumn) -> Iterator[Finding]:
    """Report the curves of one part that end away from their start, or have too few vertices for a ring."""
    parts, rings, lines, vertices = column.offsets
    bounds = vertices[lines[rings[parts]]]  # where each row's vertices begin
    sizes = np.diff(bounds)
    curves = np.flatnonzero((column.parts == 1) & (sizes > 1))
    starts = column.xyz[bounds[curves]]
    ends = column.xyz[bounds[curves + 1] - 1]
    with np.errstate(all="ignore"):
        gaps = np.hypot(ends[:, 0] - starts[:, 0], ends[:, 1] - starts[:, 1])
    for at in np.flatnonzero((gaps > 0) | (sizes[curves] < 4)):
        cause = _why_open(gaps[at])
        (finding,) = rows.report(OPEN_CURVE, curves[at : at + 1], GEOMETRY, ends[at : at + 1], cause=cause)
        mend = ClosedCurve(safe=False)
        yield finding.with_mend(mend if mend.apply(column[curves[at]] or []) else None)


def _why_open(gap: float) -> Text:
    if not gap:
        return Text("it encloses nothing")
    # A tiny gap must not be shown as 0.000.
    shown = f"{gap:.3f}" if gap > 5e-4 else f"{gap:.1g}"
    return Text("it ends {gap} m from its start", gap=shown)


def _overlaps(delivery: Delivery, zones: ClassRows, geometries: Any) -> Iterator[Finding]:
    """Compare the zones that belong to one map, one file and one infrastructure."""
    from lbkconv.standards.covadis.rules.overlaps import overlapping

    legends = zones.meaning("LEGENDE")
    keys = zones.table.text(definitions.key_of(zones.cls)[0])
    map_types, _ = map_of(delivery, zones)
    same_source = [zones.table.text(name) for name in ("UUEID", "CODINFRA") if name in zones.cls.attributes]
    for (map_type, map_id, *_), group in combinations(map_types, zones.table.text("IDCBS"), zones.files, *same_source):
        if map_type not in BANDED_MAPS or not map_id:
            continue
        at = group[legends.defined[group]]
        bands = legends.codes[at]
        if len(np.unique(bands)) < 2:
            continue
        for (one, other), (area, position) in overlapping(geometries[at], bands).items():
            yield from zones.report(
                OVERLAP,
                at[one : one + 1],
                GEOMETRY,
                position,
                other=printable(keys[at[other]] or "?"),
                other_legend=legends[at[other]],
                legend=legends[at[one]],
                area=f"{area:.1f}",
            )
