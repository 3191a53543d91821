"""Whole columns of ordinary points as blobs, and back. A register has hundreds of thousands of them.

Their blobs differ only in the coordinates at their end, so a column is one array of bytes. Any other column goes
through `wkb`, shape by shape, which gives the same result.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lbkconv.formats.gpkg import wkb
from lbkconv.interlis.dataset.geometry import GeometryColumn, point

_NUMBER = np.dtype("<f8")


def are_ordinary(column: GeometryColumn, form: wkb.GeometryForm) -> bool:
    """Whether each row is one point with a position, and all have a height or none has. Blobs lose nothing of those."""
    if form != wkb.GeometryForm("point") or not len(column) or len(column.arcs):
        return False
    if any((counts != 1).any() for counts in (column.parts, column.rings, column.lines, column.vertices)):
        return False
    heights = column.xyz[:, 2]
    return bool(np.isfinite(column.xyz[:, :2]).all() and (np.isfinite(heights).all() or np.isnan(heights).all()))


def encode(column: GeometryColumn, srs_id: int) -> list[bytes]:
    """Return the blob of each row of a column of ordinary points."""
    axes = 2 if np.isnan(column.xyz[0, 2]) else 3
    start = _blob_start(axes, srs_id)
    numbers = column.xyz[:, :axes].astype(_NUMBER).tobytes()
    size = axes * _NUMBER.itemsize
    return [start + numbers[at : at + size] for at in range(0, len(numbers), size)]


def decode(blobs: Sequence[object], form: wkb.GeometryForm, srs_id: int) -> GeometryColumn | None:
    """Return the column, if all blobs are ordinary points and spelt as `encode` spells them."""
    for axes in (2, 3):
        start = _blob_start(axes, srs_id)
        size = len(start) + axes * _NUMBER.itemsize
        fitting = [blob for blob in blobs if isinstance(blob, bytes) and len(blob) == size and blob.startswith(start)]
        if not fitting or len(fitting) < len(blobs):
            continue
        numbers = b"".join(blob[len(start) :] for blob in fitting)
        xyz = np.full((len(blobs), 3), np.nan)
        xyz[:, :axes] = np.frombuffer(numbers, _NUMBER).reshape(-1, axes)
        parts, rings, lines, vertices = np.ones((4, len(blobs)), np.int32)
        no_arcs = np.zeros(0, np.int64)
        column = GeometryColumn("point", parts, rings, lines, vertices, xyz, arcs=no_arcs, via=np.zeros((0, 3)))
        return column if are_ordinary(column, form) else None
    return None


def _blob_start(axes: int, srs_id: int) -> bytes:
    """Return what stands before the coordinates in the blob of a point."""
    origin = point(*[0.0] * axes)
    return wkb.encode(origin, wkb.GeometryForm("point"), srs_id)[: -axes * _NUMBER.itemsize]
