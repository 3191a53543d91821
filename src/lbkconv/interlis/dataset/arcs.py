"""Circular arcs: their true lengths, and their replacement by short straights.

Points are complex numbers here. An arc is its two ends and its sweep, the signed angle through which it turns
(positive to the left). Unlike a centre and a radius, that form stays exact for arcs that are almost straight.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, offsets, owners, ranges
from lbkconv.interlis.dataset.geometry import GeometryColumn

Points = NDArray[np.complex128]

MOST_STEPS = 4096
"""Straights per arc: enough for a millimetre on a half circle with a radius of 13 km."""


def as_points(coordinates: Floats) -> Points:
    """The first two axes of each row."""
    return np.array(coordinates[:, :2], np.float64, order="C").view(np.complex128)[:, 0]


# Spelled out, because a complex product may round differently when its factors change places.
def cross(one: Points, other: Points) -> Floats:
    return one.real * other.imag - one.imag * other.real


def dot(one: Points, other: Points) -> Floats:
    return one.real * other.real + one.imag * other.imag


def sweeps(start: Points, via: Points, end: Points) -> Floats:
    """The sweep of the arc through three points; 0 where no circle passes through them."""
    with np.errstate(all="ignore"):
        first, second = via - start, end - via
        half = np.arctan2(cross(first, second), dot(first, second))
        return np.where((np.abs(half) < np.pi - 1e-9) & (start != end), 2 * half, 0.0)


def along(start: Points, end: Points, sweep: Floats, share: Floats | float) -> Points:
    """The point at a share of the way, from 0 to 1."""
    # The chord to the point is the whole chord, shortened and turned. With sinc, that holds for a straight too.
    turns = sweep / (2 * np.pi)
    stretch = share * np.sinc(share * turns) / np.sinc(turns)
    points: Points = start + (end - start) * stretch * np.exp(0.5j * (share - 1) * sweep)
    return points


def arc_lengths(start: Points, end: Points, sweep: Floats) -> Floats:
    result: Floats = np.abs(end - start) / np.sinc(sweep / (2 * np.pi))
    return result


def line_starts(column: GeometryColumn) -> Bools:
    """Per vertex, whether it is the first of its line."""
    first = np.zeros(len(column.xyz), bool)
    first[column.offsets[3][:-1][column.vertices > 0]] = True
    return first


def vertex_sweeps(column: GeometryColumn) -> Floats:
    """Per vertex, the sweep of the segment that ends there."""
    result = np.zeros(len(column.xyz))
    if len(column.arcs):
        ends = column.arcs
        result[ends] = sweeps(as_points(column.xyz[ends - 1]), as_points(column.via), as_points(column.xyz[ends]))
        result[line_starts(column)] = 0
    return result


def lengths(column: GeometryColumn) -> Floats:
    """Per row, the length in the plane, along the arcs. NaN where the value is undefined."""
    points = as_points(column.xyz)
    ends = np.flatnonzero(~line_starts(column))
    with np.errstate(all="ignore"):
        segments = arc_lengths(points[ends - 1], points[ends], vertex_sweeps(column)[ends])
    return np.where(column.defined, np.bincount(column.vertex_rows()[ends], segments, len(column)), np.nan)


def stroked(column: GeometryColumn, tolerance: float = 0.001) -> GeometryColumn:
    """The column with straights that stay within `tolerance` of each arc. Heights are interpolated.

    An arc gives the same vertices in both directions, so that neighbouring surfaces still fit.
    """
    if not len(column.arcs):
        return column
    sweep = vertex_sweeps(column)
    ends = np.flatnonzero(sweep)
    added = np.zeros(len(sweep), np.int64)
    added[ends] = _steps(as_points(column.xyz[ends - 1]), as_points(column.xyz[ends]), sweep[ends], tolerance) - 1
    places = offsets(added + 1)
    xyz = np.repeat(column.xyz, added + 1, axis=0)
    new_vertices = ranges(places[ends], added[ends])
    xyz[new_vertices] = _between(column.xyz[ends - 1], column.xyz[ends], sweep[ends], counts=added[ends])
    vertices = np.diff(places[column.offsets[3]])
    return replace(column, vertices=vertices, xyz=xyz, arcs=column.arcs[:0], via=column.via[:0])


def _steps(start: Points, end: Points, sweep: Floats, tolerance: float) -> Ints:
    """For each arc, the number of straights that keeps them within the tolerance."""
    with np.errstate(all="ignore"):
        radius = np.abs((end - start) / (2 * np.sin(sweep / 2)))
        widest = 4 * np.arcsin(np.sqrt(np.minimum(tolerance / (2 * radius), 0.5)))
        steps: Ints = np.clip(np.nan_to_num(np.ceil(np.abs(sweep) / widest)), 2, MOST_STEPS).astype(np.int64)
    return steps


def _between(first: Floats, last: Floats, sweep: Floats, counts: Ints) -> Floats:
    """Evenly spaced points inside each arc, computed from its lower left end."""
    arc = owners(counts)
    step = ranges(np.ones(len(counts), np.int64), counts)
    back = (as_points(first) > as_points(last))[arc]
    share = np.where(back, counts[arc] + 1 - step, step) / (counts[arc] + 1)
    start = np.where(back[:, None], last[arc], first[arc])
    end = np.where(back[:, None], first[arc], last[arc])
    turn = np.where(back, -sweep[arc], sweep[arc])
    with np.errstate(all="ignore"):
        points = along(as_points(start), as_points(end), turn, share)
        heights = start[:, 2] + share * (end[:, 2] - start[:, 2])
    return np.column_stack([points.real, points.imag, heights])
