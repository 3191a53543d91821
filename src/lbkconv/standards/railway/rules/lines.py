"""Lengths of the register's lines, and distances to them, without a geometry library.

Loading shapely would take longer than checking a small register. The vertices of all lines lie in one array, each as
the complex number x + iy, so that `abs` of a difference is a distance.
"""

from __future__ import annotations

import numpy as np

from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, offsets, ranges
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.model.definitions import Attribute
from lbkconv.interlis.model.types import LineType
from lbkconv.interlis.objects import Objects

_SEGMENTS_AT_ONCE = 1 << 18


class Lines:
    """One polyline per object. A line that is undefined or breaks the model is not `sound`, and has no length."""

    def __init__(self, objects: Objects, name: str) -> None:
        column = objects.geometry(name)
        size = len(objects)
        rows = column.vertex_rows()
        wrong = _faulty_vertices(column, objects.attribute(name))
        self.vertices = np.bincount(rows, minlength=size)
        self.sound: Bools = (self.vertices > 1) & (column.parts == 1) & (np.bincount(rows, wrong, size) == 0)
        self._first = offsets(self.vertices)[:-1]
        xyz = np.nan_to_num(np.where(wrong[:, None], 0, column.xyz))
        self._points = xyz[:, 0] + 1j * xyz[:, 1]

        # The step from one line's last vertex to the next line's first is no segment.
        is_segment = rows[1:] == rows[:-1]
        steps = np.where(is_segment, np.abs(np.diff(self._points)), 0)
        climbs = np.where(is_segment, np.diff(xyz[:, 2]), 0)
        # One metre between the lines keeps their ends apart for `at`.
        self._along = np.concatenate([[0], np.cumsum(np.where(is_segment, steps, 1))])
        self.length: Floats = np.where(self.sound, np.bincount(rows[1:], steps, size), np.nan)
        """The length in plan."""
        self.slope_length: Floats = np.where(self.sound, np.bincount(rows[1:], np.hypot(steps, climbs), size), np.nan)

    def at(self, rows: Ints, metres: Floats | float) -> Floats:
        """Return the point so far along each of these sound lines."""
        if not len(rows):
            return np.zeros((0, 2))
        along = self._along[self._first[rows]] + np.clip(metres, 0, self.length[rows])
        east = np.interp(along, self._along, self._points.real)
        north = np.interp(along, self._along, self._points.imag)
        return np.column_stack([east, north])

    def distances(self, rows: Ints, points: Floats) -> Floats:
        """Return the distance from each point to its sound line."""
        result = np.zeros(len(rows))
        if not len(rows):
            return result
        counts = self.vertices[rows] - 1
        places = points[:, 0] + 1j * points[:, 1]
        # Each point meets every segment of its line, in batches that bound the memory.
        batch_numbers = offsets(counts)[:-1] // _SEGMENTS_AT_ONCE
        batch_starts = np.flatnonzero(np.diff(batch_numbers)) + 1
        for batch in np.split(np.arange(len(rows)), batch_starts):
            segments = ranges(self._first[rows[batch]], counts[batch])
            start = self._points[segments]
            step = self._points[segments + 1] - start
            to_point = np.repeat(places[batch], counts[batch]) - start
            # How far along its segment the point's foot lies: the dot product over the squared length.
            share = (to_point * step.conj()).real / np.maximum(step.real**2 + step.imag**2, 1e-12)
            apart = np.abs(to_point - np.clip(share, 0, 1) * step)
            result[batch] = np.minimum.reduceat(apart, offsets(counts[batch])[:-1])
        return result


def _faulty_vertices(column: GeometryColumn, attribute: Attribute | None) -> Bools:
    """Return which vertices belong to an arc, or lie outside the model's range."""
    wrong = np.zeros(len(column.xyz), bool)
    wrong[column.arcs] = True
    if attribute is None or not isinstance(attribute.type, LineType) or not attribute.type.vertex:
        return wrong
    for values, axis in zip(column.xyz.T, attribute.type.vertex.axes, strict=False):
        if axis.min is not None and axis.max is not None:
            wrong |= ~((values >= float(axis.min) - 0.001) & (values <= float(axis.max) + 0.001))
    return wrong
