"""Geometry columns to and from arrays of shapely geometries."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from lbkconv.interlis.dataset.arcs import line_starts, stroked
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, offsets, owners
from lbkconv.interlis.dataset.geometry import FARTHEST, GeometryColumn, Kind, Shape, Vertex
from lbkconv.interlis.dataset.rings import SAME_POINT

Geometries = NDArray[np.object_]

_DIMENSIONS = {"point": 0, "line": 1, "surface": 2}
_FEWEST_VERTICES = {"point": 1, "line": 2, "surface": 4}
_COLLECT: dict[str, Any] = {
    "point": shapely.multipoints,
    "line": shapely.multilinestrings,
    "surface": shapely.multipolygons,
}


def to_shapely(column: GeometryColumn, *, tolerance: float = 0.001, multi: bool = False) -> Geometries:
    """One geometry per row, with arcs stroked to within `tolerance`.

    A row with several parts, and with `multi` every row, gives a multi-geometry. A row keeps its heights if all its
    vertices have one. None stands for a value that is undefined or cannot be built, such as a ring that is open.
    """
    column = stroked(column, tolerance)
    xyz, counts, disjointed = _joined(column)
    part_rows = owners(column.parts)
    ring_rows = part_rows[owners(column.rings)]
    sound = column.defined
    sound[part_rows[column.rings == 0]] = False
    sound[ring_rows[_broken(column.kind, xyz, counts)]] = False
    sound[ring_rows[disjointed]] = False
    flat = np.zeros(len(column), bool)
    rings_without_height = owners(counts)[np.isnan(xyz[:, 2])]
    flat[ring_rows[rings_without_height]] = True

    result = np.full(len(column), None, object)
    for chosen, axes in ((sound & flat, 2), (sound & ~flat, 3)):
        if chosen.any():
            rings = chosen[ring_rows]
            coordinates = xyz[np.repeat(rings, counts), :axes]
            rings_per_part = column.rings[chosen[part_rows]]
            parts = _parts(column.kind, coordinates, vertices=counts[rings], rings=rings_per_part)
            result[chosen] = _rows(column.kind, parts, column.parts[chosen], multi)
    if column.kind == "surface":
        pieced = np.bincount(column.line_rows(), minlength=len(column)) > 1
        for row in np.flatnonzero(pieced & ~sound).tolist():
            result[row] = _assembled(column[row] or [], multi)
    return result


def _joined(column: GeometryColumn) -> tuple[Floats, Ints, Ints]:
    """The vertices of each ring with its joints given once, their number, and the rings whose lines do not join."""
    bounds = column.offsets[3][column.offsets[2]]
    counts = bounds[1:] - bounds[:-1]
    if (column.lines == 1).all():
        return column.xyz, counts, counts[:0]
    rings = owners(counts)
    joints = np.flatnonzero(line_starts(column)[1:] & (rings[1:] == rings[:-1])) + 1
    gaps = ~(np.abs(column.xyz[joints, :2] - column.xyz[joints - 1, :2]) < SAME_POINT).all(axis=1)
    counts -= np.bincount(rings[joints], minlength=len(counts))
    return np.delete(column.xyz, joints, axis=0), counts, rings[joints[gaps]]


def _assembled(shape: Shape, multi: bool) -> Any:
    """A surface whose lines come in any order and direction, as INTERLIS 2.3 allows. None unless all are used."""
    polygons = []
    for part in shape:
        lines = [line for ring in part for line in ring]
        if not lines or not all(map(_is_buildable, lines)):
            return None
        linework = shapely.multilinestrings([shapely.LineString(line) for line in lines])
        built = shapely.build_area(shapely.unary_union(linework))
        if built.geom_type != "Polygon" or not np.isclose(built.length, shapely.length(linework), rtol=1e-12):
            return None
        polygons.append(built)
    return shapely.multipolygons(polygons) if multi or len(polygons) > 1 else polygons[0]


def _is_buildable(line: list[Vertex]) -> bool:
    """Whether the line has two vertices or more, all with the same axes and with coordinates to compute with."""
    axis_counts = {len(vertex) for vertex in line}
    return len(line) >= 2 and len(axis_counts) == 1 and bool((np.abs(line) < FARTHEST).all())


def _broken(kind: Kind, xyz: Floats, counts: Ints) -> Bools:
    """Select the rings that have too few vertices, have one without a position, or should close and do not."""
    broken: Bools = counts != 1 if kind == "point" else counts < _FEWEST_VERTICES[kind]
    without_position = ~np.isfinite(xyz[:, :2]).all(axis=1)
    broken[owners(counts)[without_position]] = True
    if kind == "surface":
        bounds = offsets(counts)
        rings = np.flatnonzero(~broken)
        first = xyz[bounds[rings], :2]
        last = xyz[bounds[rings + 1] - 1, :2]
        broken[rings] = (np.abs(first - last) >= SAME_POINT).any(axis=1)
    return broken


def _parts(kind: Kind, coordinates: Floats, vertices: Ints, rings: Ints) -> Any:
    """One geometry per part, given the number of vertices in each ring and of rings in each part."""
    if kind == "point":
        return np.asarray(shapely.points(coordinates))[offsets(rings)[:-1]]
    if kind == "line":
        return np.asarray(shapely.linestrings(coordinates, indices=owners(vertices)))[offsets(rings)[:-1]]
    closed: Any = shapely.linearrings(coordinates, indices=owners(vertices))
    return shapely.polygons(closed, indices=owners(rings))


def _rows(kind: Kind, parts: Geometries, counts: Ints, multi: bool) -> Geometries:
    """One geometry per row, given the number of parts in each."""
    rows = parts[offsets(counts)[:-1]]
    several = counts > (0 if multi else 1)
    if several.any():
        rows[several] = _COLLECT[kind](parts[np.repeat(several, counts)], indices=owners(counts[several]))
    return rows


def from_shapely(kind: Kind, geometries: Any) -> GeometryColumn:
    """A column from a sequence of geometries.

    None and empty geometries give undefined values, and so does one that holds anything of another kind.
    """
    geometries = np.asarray(geometries, object)
    parts, rows = shapely.get_parts(geometries, return_index=True)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, holders = shapely.get_parts(parts, return_index=True)
        rows = rows[holders]
    filled = ~shapely.is_empty(parts)
    foreign = rows[filled & (shapely.get_dimensions(parts) != _DIMENSIONS[kind])]
    kept = filled & ~np.isin(rows, foreign)
    parts, rows = parts[kept], rows[kept]
    if kind == "surface":
        rings, holders = shapely.get_rings(parts, return_index=True)
    else:
        rings, holders = parts, np.arange(len(parts))
    return GeometryColumn(
        kind,
        parts=np.bincount(rows, minlength=len(geometries)),
        rings=np.bincount(holders, minlength=len(parts)),
        lines=np.ones(len(rings), np.int32),
        vertices=shapely.get_num_coordinates(rings),
        xyz=shapely.get_coordinates(rings, include_z=True),
        arcs=np.zeros(0, np.int64),
        via=np.zeros((0, 3)),
    )
