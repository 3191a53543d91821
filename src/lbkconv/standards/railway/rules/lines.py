"""Lengths of the register's lines, and distances to them, without a geometry library."""

from __future__ import annotations

import numpy as np

from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, offsets, ranges
from lbkconv.interlis.model.types import LineType
from lbkconv.standards.railway.register import Objects

_SEGMENTS_AT_ONCE = 1 << 18


class Lines:
    """One polyline per object. A line that is undefined or breaks the model is not `sound`, and has no length."""

    def __init__(self, objects: Objects, name: str) -> None:
        column, attribute, size = objects.geometry(name), objects.attribute(name), len(objects)
        rows = column.vertex_rows()
        wrong = np.zeros(len(rows), bool)
        wrong[column.arcs] = True
        vertex = attribute.type.vertex if attribute and isinstance(attribute.type, LineType) else None
        for values, axis in zip(column.xyz.T, vertex.axes if vertex else (), strict=False):
            if axis.min is not None and axis.max is not None:
                wrong |= ~((values >= float(axis.min) - 0.001) & (values <= float(axis.max) + 0.001))
        self.vertices = np.bincount(rows, minlength=size)
        self.sound: Bools = (self.vertices > 1) & (column.parts == 1) & (np.bincount(rows, wrong, size) == 0)
        self._first = offsets(self.vertices)[:-1]
        # A point in the plane is x + iy.
        xyz = np.nan_to_num(np.where(wrong[:, None], 0, column.xyz))
        self._points = xyz[:, 0] + 1j * xyz[:, 1]
        inside = rows[1:] == rows[:-1]
        steps, climbs = np.abs(np.diff(self._points)) * inside, np.diff(xyz[:, 2]) * inside
        self._along = np.concatenate([[0], np.cumsum(steps + ~inside)])
        self.length: Floats = np.where(self.sound, np.bincount(rows[1:], steps, size), np.nan)
        """In plan."""
        self.slope_length: Floats = np.where(self.sound, np.bincount(rows[1:], np.hypot(steps, climbs), size), np.nan)

    def at(self, rows: Ints, metres: Floats | float) -> Floats:
        """The point so far along each of these sound lines."""
        if not len(rows):
            return np.zeros((0, 2))
        along = self._along[self._first[rows]] + np.clip(metres, 0, self.length[rows])
        return np.stack([np.interp(along, self._along, axis) for axis in (self._points.real, self._points.imag)], 1)

    def distances(self, rows: Ints, points: Floats) -> Floats:
        """From each point to its sound line."""
        counts, places = self.vertices[rows] - 1, points[:, 0] + 1j * points[:, 1]
        result = np.zeros(len(rows))
        batch = offsets(counts)[:-1] // _SEGMENTS_AT_ONCE
        for pairs in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(batch)) + 1) if len(rows) else ():
            segments = ranges(self._first[rows[pairs]], counts[pairs])
            start = self._points[segments]
            step, to_point = self._points[segments + 1] - start, np.repeat(places[pairs], counts[pairs]) - start
            share = (to_point * step.conj()).real / np.maximum(step.real**2 + step.imag**2, 1e-12)
            apart = np.abs(to_point - np.clip(share, 0, 1) * step)
            result[pairs] = np.minimum.reduceat(apart, offsets(counts[pairs])[:-1])
        return result
