"""Which zones of different bands overlap by more than a sliver.

Two polygons overlap if they still meet after both have shrunk by half a sliver. A band may have thousands of holes,
each filled by a part of the next band, and GEOS walks through all of them for every question. So a large polygon is
first cut down to the surroundings of those that it is compared with, by halving them again and again.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.dataset.many_holes import are_valid

_SLIVER = 0.1
_MARGIN = 1.0
"""A cut stays this far from what is compared, which is beyond the reach of shrinking."""
_FEW_VERTICES = 400
_FEW_NEIGHBOURS = 32
_MANY_VERTICES = 4000


def overlapping(geometries: Any, bands: Ints) -> dict[tuple[int, int], tuple[float, Any]]:
    """Per pair of zones in different bands, the later one first: the area that they share and a point in it."""
    # Zones have thousands of parts, of which few meet.
    parts, owners = shapely.get_parts(geometries, return_index=True)
    invalid = ~are_valid(parts)
    parts[invalid] = shapely.make_valid(parts[invalid], method="structure", keep_collapsed=False)
    first, second = shapely.STRtree(parts).query(parts)
    wanted = (owners[first] > owners[second]) & (bands[owners[first]] != bands[owners[second]])
    first = first[wanted]
    second = second[wanted]
    sizes = shapely.get_num_coordinates(parts)
    swap = sizes[first] < sizes[second]
    smaller = parts[np.where(swap, first, second)]
    larger = _cut_down(parts, np.where(swap, second, first), smaller)
    found: dict[tuple[int, int], tuple[float, Any]] = {}
    for at in np.flatnonzero(_meeting(larger, smaller)):
        shared = shapely.intersection(larger[at], smaller[at])
        pair = (int(owners[first[at]]), int(owners[second[at]]))
        area, position = found.get(pair) or (0.0, shapely.get_coordinates(shapely.point_on_surface(shared)))
        found[pair] = (area + shared.area, position)
    return found


def _cut_down(parts: Any, chosen: Ints, neighbours: Any) -> Any:
    """Each chosen part, or a piece of it that holds all that is near its neighbour."""
    pieces = parts[chosen]
    large = np.flatnonzero(shapely.get_num_coordinates(parts)[chosen] > _FEW_VERTICES)
    if not len(large):
        return pieces
    large = large[np.argsort(chosen[large], kind="stable")]
    bounds = shapely.bounds(neighbours)
    for pairs in np.split(large, np.flatnonzero(np.diff(chosen[large])) + 1):
        for near, piece in _pieces(pieces[pairs[0]], bounds[pairs]):
            pieces[pairs[near]] = piece
    return pieces


def _pieces(part: Any, bounds: Floats) -> Iterator[tuple[Ints, Any]]:
    """Groups of neighbours, which are given by their bounds, each with the piece of the part around them."""
    outline, holes = _without_small_holes(part)
    tree = shapely.STRtree(holes)
    pending = [(outline, np.arange(len(bounds)))]
    while pending:
        shape, near = pending.pop()
        low = bounds[near, :2].min(axis=0)
        high = bounds[near, 2:].max(axis=0)
        piece = _clip(shape, low, high)
        if len(near) <= _FEW_NEIGHBOURS:
            own_holes = holes[tree.query(shapely.box(*(low - _MARGIN), *(high + _MARGIN)))]
            yield near, shapely.difference(piece, shapely.MultiPolygon(list(own_holes)))
        else:
            longer_axis = np.argmax(high - low)
            in_order = near[np.argsort(bounds[near, longer_axis])]
            pending.extend((piece, half) for half in np.array_split(in_order, 2))


def _without_small_holes(part: Any) -> tuple[Any, Any]:
    """The part with its small holes filled, and those holes as polygons. Cutting is slow while they are in it."""
    if not isinstance(part, shapely.Polygon):
        return part, np.array([], object)
    rings = shapely.get_rings(part)
    holes = rings[1:]
    small = shapely.get_num_coordinates(holes) <= _FEW_VERTICES
    return shapely.Polygon(rings[0], list(holes[~small])), shapely.polygons(holes[small])


def _clip(shape: Any, low: Floats, high: Floats) -> Any:
    """The surfaces of a shape within a box and its margin."""
    window = shapely.box(*(low - _MARGIN), *(high + _MARGIN))
    parts = shapely.get_parts(shapely.intersection(shape, window))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def _meeting(larger: Any, smaller: Any) -> Bools:
    """Which pairs overlap by more than a sliver."""
    sizes = shapely.get_num_coordinates(larger) + shapely.get_num_coordinates(smaller)
    light = sizes <= _MANY_VERTICES
    meeting = np.zeros(len(sizes), bool)
    cores = _cores(larger[light])
    shapely.prepare(cores)
    meeting[light] = shapely.intersects(cores, _cores(smaller[light]))
    for at in np.flatnonzero(~light):
        meeting[at] = _meet_in_halves(larger[at], smaller[at])
    return meeting


def _cores(shapes: Any) -> Any:
    """The shapes, shrunk by half a sliver. One that comes many times is shrunk once."""
    _, distinct, repeats = np.unique([id(shape) for shape in shapes], return_index=True, return_inverse=True)
    return shapely.buffer(shapes[distinct], -_SLIVER / 2, join_style="mitre")[repeats]


def _meet_in_halves(one: Any, other: Any) -> bool:
    """Whether two large shapes overlap by more than a sliver, in either half of the box that they share."""
    if one.is_empty or other.is_empty:
        return False
    low = np.maximum(one.bounds[:2], other.bounds[:2])
    high = np.minimum(one.bounds[2:], other.bounds[2:])
    if (high < low).any():
        return False
    pair = np.array([one, other])
    too_small_to_halve = (high - low).max() < 10 * _MARGIN
    if too_small_to_halve or shapely.get_num_coordinates(pair).sum() <= _MANY_VERTICES:
        return bool(shapely.intersects(*_cores(pair)))
    is_longer_axis = np.arange(2) == np.argmax(high - low)
    middle = (low + high) / 2
    halves = ((low, np.where(is_longer_axis, middle, high)), (np.where(is_longer_axis, middle, low), high))
    return any(_meet_in_halves(_clip(one, *half), _clip(other, *half)) for half in halves)
