"""Geometry as a GIS sees it: its kind, its validity, closed curves, and bands that overlap."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, by_object, by_values
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.validity import VALID, flaw_of
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.definitions import GEOMETRY, TableSource
from lbkconv.standards.covadis.rules.delivery import Delivery, Rows, combinations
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
    "{count} geometries lie far outside the area of {system}: the table probably names the wrong system.",
    "Assigning a reference system does not change the coordinates; reprojecting does.",
    "Assign the system in which the coordinates really are, then reproject the table.",
    identity=by_values("count", "system"),
)

_LARGEST_COORDINATE = 2e7
_SLIVER = 0.1
_MARGIN_DEGREES = 2
_BANDED_MAPS = ("A", "D")


def check(delivery: Delivery, rows: Rows) -> Iterator[Finding]:
    column = rows.table.geometry(GEOMETRY)
    for basket in delivery.baskets[rows.cls]:
        source = delivery.dataset.baskets[basket].source
        if isinstance(source, TableSource):
            yield from _missing(rows, source, rows.table.parent == basket)
        if source.crs:
            yield from _extent(rows, source.crs, column.first_vertices(), rows.table.parent == basket)
    if not column.defined.any():
        return
    from lbkconv.interlis.dataset.shapes import to_shapely

    geometries = to_shapely(column)
    geometries[column.vertex_rows()[(np.abs(column.xyz[:, :2]) > _LARGEST_COORDINATE).any(axis=1)]] = None
    # Other formats go through the INTERLIS geometry check.
    ours = rows.from_gis_tables() & column.defined
    yield from _validity(rows, geometries, ours)
    if column.kind == "point" or rows.role == "curves":
        yield from _single(rows, column, ours)
    if rows.role == "curves":
        yield from _closed(rows, column)
    if rows.role == "zones":
        yield from _overlaps(delivery, rows, geometries)


def _certain(findings: list[Finding]) -> Iterator[Finding]:
    """A faulty geometry is an error in any layout."""
    return (finding._replace(severity=ERROR) for finding in findings)


def _missing(rows: Rows, source: TableSource, own: Bools) -> Iterator[Finding]:
    kind, place = definitions.geometry_kind(rows.cls), Place(source.path, class_name=rows.cls.qualified_name)
    if kind and not source.spatial and own.any():
        finding = NO_GEOMETRY.at(place, expected=KIND_EXPECTED[kind])
        yield finding if definitions.layout_of(rows.cls) == "0.3" else finding._replace(severity=WARNING)


def _extent(rows: Rows, system: str, points: Any, own: Bools) -> Iterator[Finding]:
    from lbkconv.geo.spellings import describe, extent

    if bounds := extent(system, _MARGIN_DEGREES):
        outside = np.flatnonzero(own & ((points[:, :2] < bounds[0]) | (points[:, :2] > bounds[1])).any(axis=1))
        yield from rows.report(EXTENT, outside[:1], GEOMETRY, count=len(outside), system=printable(describe(system)))


def _validity(rows: Rows, geometries: Any, ours: Bools) -> Iterator[Finding]:
    import shapely

    missing = shapely.is_missing(geometries)
    yield from _certain(rows.report(INVALID, np.flatnonzero(ours & missing), GEOMETRY, cause=UNBUILDABLE))
    judged = np.flatnonzero(ours & ~missing)
    reasons = np.asarray(shapely.is_valid_reason(geometries[judged]))
    for at in np.flatnonzero(reasons != VALID):
        flaw = flaw_of(reasons[at])
        position = np.array([flaw.position]) if flaw.position else None
        yield from _certain(rows.report(INVALID, judged[at : at + 1], GEOMETRY, position, cause=flaw.cause))


def _single(rows: Rows, column: GeometryColumn, ours: Bools) -> Iterator[Finding]:
    expected = Text("single points") if column.kind == "point" else Text("single lines")
    for row in np.flatnonzero(ours & (column.parts > 1)):
        found = Text("made of {count} parts", count=column.parts[row])
        yield from rows.report(GEOMETRY_TYPE, np.array([row]), GEOMETRY, found=found, expected=expected)


def _closed(rows: Rows, column: GeometryColumn) -> Iterator[Finding]:
    parts, rings, lines, vertices = column.offsets
    bounds = vertices[lines[rings[parts]]]
    curves = np.flatnonzero((column.parts == 1) & (np.diff(bounds) > 1))
    ends = column.xyz[bounds[curves + 1] - 1]
    with np.errstate(all="ignore"):
        gaps = np.hypot(*(ends - column.xyz[bounds[curves]])[:, :2].T)
    for at in np.flatnonzero((gaps > 0) | (np.diff(bounds)[curves] < 4)):
        cause = (
            Text("it ends {gap} m from its start", gap=f"{gaps[at]:.3f}" if gaps[at] > 5e-4 else f"{gaps[at]:.1g}")
            if gaps[at]
            else Text("it encloses nothing")
        )
        yield from rows.report(OPEN_CURVE, curves[at : at + 1], GEOMETRY, ends[at : at + 1], cause=cause)


def _overlaps(delivery: Delivery, zones: Rows, geometries: Any) -> Iterator[Finding]:
    legends, keys = zones.meaning("LEGENDE"), zones.table.text(definitions.key_of(zones.cls)[0])
    same_source = [zones.table.text(name) for name in ("UUEID", "CODINFRA") if name in zones.cls.attributes]
    for (map_type, map_id, *_), at in combinations(
        map_of(delivery, zones)[0], zones.table.text("IDCBS"), zones.files, *same_source
    ):
        at = at[legends.defined[at]]
        if map_type in _BANDED_MAPS and map_id and len(np.unique(legends.codes[at])) > 1:
            for (one, other), (area, position) in _overlapping(geometries[at], legends.codes[at]).items():
                values = {"other": printable(keys[at[other]] or "?"), "other_legend": legends[at[other]]}
                values |= {"legend": legends[at[one]], "area": f"{area:.1f}"}
                yield from zones.report(OVERLAP, at[one : one + 1], GEOMETRY, position, **values)


def _overlapping(geometries: Any, bands: Ints) -> dict[tuple[int, int], tuple[float, Any]]:
    """Per pair of zones in different bands, the later one first: the area that they share and a point in it."""
    import shapely

    # Zones have thousands of parts, of which few meet.
    parts, owners = shapely.get_parts(geometries, return_index=True)
    invalid = ~shapely.is_valid(parts)
    parts[invalid] = shapely.make_valid(parts[invalid], method="structure", keep_collapsed=False)
    # What is left of a shrunken part meets a neighbour only where they overlap by more than a sliver.
    cores = shapely.buffer(parts, -_SLIVER / 2, join_style="mitre")
    first, second = shapely.STRtree(cores).query(cores)
    wanted = (owners[first] > owners[second]) & (bands[owners[first]] != bands[owners[second]])
    first, second = first[wanted], second[wanted]
    shapely.prepare(cores)
    swap = shapely.get_num_coordinates(cores[first]) < shapely.get_num_coordinates(cores[second])
    meeting = shapely.intersects(cores[np.where(swap, second, first)], cores[np.where(swap, first, second)])
    found: dict[tuple[int, int], tuple[float, Any]] = {}
    for one, other in zip(first[meeting], second[meeting], strict=True):
        shared, pair = shapely.intersection(parts[one], parts[other]), (int(owners[one]), int(owners[other]))
        area, position = found.get(pair) or (0.0, shapely.get_coordinates(shapely.point_on_surface(shared)))
        found[pair] = (area + shared.area, position)
    return found
