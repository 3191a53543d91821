"""Coordinates from one reference system to another.

Left to itself, PROJ replaces a missing grid by a shift that is up to 1.5 m off, and says nothing. So the Swiss steps
are spelled out, and every route runs along the chain LV03 - LV95 - ETRS89.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyproj
from pyproj.enums import TransformDirection
from pyproj.exceptions import ProjError

from lbkconv.errors import LbkconvError
from lbkconv.geo.crs import LV03, LV95, SWISS_RANGES
from lbkconv.geo.spellings import flat_system
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.text import Text, quote

GRID = Path(__file__).parent / "grids" / "CHENYX06a.gsb"
ETRS89 = "EPSG:4258"
_CHAIN = (LV03, LV95, ETRS89)
_OBLIQUE_MERCATOR = "+proj=somerc +lat_0=46.95240555555556 +lon_0=7.439583333333333 +k_0=1 +ellps=bessel"
_LV03 = f"{_OBLIQUE_MERCATOR} +x_0=600000 +y_0=200000"
_LV95 = f"{_OBLIQUE_MERCATOR} +x_0=2600000 +y_0=1200000"
_LV95_TO_ETRS89 = (
    f"+proj=pipeline +step +inv {_LV95} +step +proj=cart +ellps=bessel"
    " +step +proj=helmert +x=674.374 +y=15.056 +z=405.346 +step +inv +proj=cart +ellps=GRS80"
    " +step +proj=unitconvert +xy_in=rad +xy_out=deg"
)

# What the projection of each frame has among its parameters, rounded: the false origin, and Bern in degrees.
_ORIGINS = {LV03: {600_000, 200_000, 47, 7}, LV95: {2_600_000, 1_200_000, 47, 7}}
# A coordinate this close to the range is rounded into it.
_HALF_MILLIMETRE = 0.0005


class _Junction(NamedTuple):
    """Where a reference system joins the chain."""

    crs: str
    needs_conversion: bool
    """False if the system is that of the chain, perhaps under another name."""


def project(points: Floats, source_crs: str, target_crs: str) -> Floats:
    """Return rows of (east, north) in the target system. A point that cannot be transformed comes back infinite."""
    with _offline():
        way_in = _junction(source_crs)
        way_out = _junction(target_crs)
        if way_in.crs == way_out.crs == ETRS89:
            return _apply(_between(source_crs, target_crs), points)

        if way_in.needs_conversion:
            points = _apply(_between(source_crs, way_in.crs), points)
        start = _CHAIN.index(way_in.crs)
        end = _CHAIN.index(way_out.crs)
        # At most one of these loops runs: up the chain, or down.
        for step in range(start, end):
            points = _apply(_step(step), points)
        for step in reversed(range(end, start)):
            points = _undo(_step(step), points)
        if way_out.needs_conversion:
            points = _apply(_between(way_out.crs, target_crs), points)
        return points


def outside_switzerland(points: Floats, crs: str) -> Bools:
    """Return which points miss the range of the Swiss base models; none if `crs` is no Swiss frame."""
    junction = _junction(crs)
    if junction.needs_conversion or junction.crs not in SWISS_RANGES:
        return np.zeros(len(points), bool)
    box = SWISS_RANGES[junction.crs]
    lowest = np.array([box.west, box.south]) - _HALF_MILLIMETRE
    highest = np.array([box.east, box.north]) + _HALF_MILLIMETRE
    inside = ((points >= lowest) & (points <= highest)).all(axis=1)
    outside: Bools = ~inside
    return outside


@cache
def _junction(crs: str) -> _Junction:
    if crs in _CHAIN:
        return _Junction(crs, needs_conversion=False)
    system = flat_system(_parse(crs))
    # MapInfo and ESRI files describe the Swiss frames without their EPSG codes.
    if system.ellipsoid and "bessel" in system.ellipsoid.name.lower():
        parameters = system.coordinate_operation.params if system.coordinate_operation else []
        values = {round(float(parameter.value)) for parameter in parameters}
        for frame, origin in _ORIGINS.items():
            if origin <= values:
                return _Junction(frame, needs_conversion=False)
        # The datum of LV03 is CH1903, and that of LV95 is CH1903+.
        if system.datum and "1903" in system.datum.name:
            frame = LV95 if "+" in system.datum.name else LV03
            return _Junction(frame, needs_conversion=True)
    return _Junction(ETRS89, needs_conversion=True)


def normalised(crs: str) -> str:
    """Return the EPSG code, or else the WKT, of a system that a user names, in two dimensions."""
    system = _parse(crs).to_2d()
    code = system.to_epsg(min_confidence=100)
    return f"EPSG:{code}" if code else system.to_wkt()


def _parse(crs: str) -> pyproj.CRS:
    with suppress(ProjError):
        system = pyproj.CRS.from_user_input(crs)
        if system.is_projected or system.is_geographic:
            return system
    raise LbkconvError(Text("{crs} is no known reference system: give a code such as EPSG:2154.", crs=quote(crs)))


@cache
def _between(source_crs: str, target_crs: str) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(_parse(source_crs), _parse(target_crs), always_xy=True)
    except ProjError:
        text = Text(
            "No transformation leads from {source} to {target}: choose another reference system.",
            source=quote(source_crs),
            target=quote(target_crs),
        )
        raise LbkconvError(text) from None


@cache
def _step(number: int) -> pyproj.Transformer:
    """Return the transformation from this link of the chain to the next."""
    if _CHAIN[number] == LV03:
        return grid_transformer(GRID)
    return pyproj.Transformer.from_pipeline(_LV95_TO_ETRS89)


def grid_transformer(grid: Path) -> pyproj.Transformer:
    """Return the transformation from LV03 to LV95 with this file of shifts."""
    name = '"' + str(grid).replace('"', '""') + '"'
    if "," in name:  # PROJ reads a comma as the start of a second grid, even in quotes.
        pyproj.datadir.append_data_dir(grid.parent)
        name = grid.name
    try:
        return pyproj.Transformer.from_pipeline(
            f"+proj=pipeline +step +inv {_LV03} +step +proj=hgridshift +grids={name} +step {_LV95}"
        )
    except ProjError:
        raise LbkconvError(Text("The grid {path} cannot be read: install lbkconv again.", path=grid)) from None


def _apply(
    transformer: pyproj.Transformer, points: Floats, direction: TransformDirection = TransformDirection.FORWARD
) -> Floats:
    if len(points) == 1:  # pyproj would take a one-element array for a scalar, which numpy deprecates
        return np.array([transformer.transform(float(points[0, 0]), float(points[0, 1]), direction=direction)])
    return np.column_stack(transformer.transform(points[:, 0], points[:, 1], direction=direction))


def _undo(transformer: pyproj.Transformer, points: Floats) -> Floats:
    """Return the points transformed backwards, exactly.

    PROJ's own inverse misses by a millimetre, because it sets out from the other ellipsoid. A second trip there and
    back misses by the same amount, which is then taken off.
    """
    guess = _apply(transformer, points, TransformDirection.INVERSE)
    with np.errstate(invalid="ignore"):
        second_guess = _apply(transformer, _apply(transformer, guess), TransformDirection.INVERSE)
        return 2 * guess - second_guess


@contextmanager
def _offline() -> Iterator[None]:
    """Keep PROJ from downloading grids, as it would with PROJ_NETWORK=ON, which some GIS installations set."""
    was_enabled = pyproj.network.is_network_enabled()  # type: ignore[attr-defined]
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        yield
    finally:
        pyproj.network.set_network_enabled(was_enabled)  # type: ignore[attr-defined]
