"""Coordinates from one reference system to another.

Left to itself, PROJ replaces a missing grid by a shift that is up to 1.5 m off, and says nothing. So the Swiss steps
are spelled out, and every route runs along the chain LV03 - LV95 - ETRS89.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np
import pyproj
from pyproj.enums import TransformDirection
from pyproj.exceptions import ProjError

from lbkconv.errors import LbkconvError
from lbkconv.geo.crs import LV03, LV95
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
SWISS_RANGES = {LV03: (460_000, 45_000, 870_000, 310_000), LV95: (2_460_000, 1_045_000, 2_870_000, 1_310_000)}


def project(points: Floats, source_crs: str, target_crs: str) -> Floats:
    """Rows of (east, north). A point that cannot be transformed comes back infinite."""
    with _offline():
        first, enter = _link(source_crs)
        last, leave = _link(target_crs)
        if first == last == ETRS89:
            return _apply(_between(source_crs, target_crs), points)
        if enter:
            points = _apply(_between(source_crs, first), points)
        start, end = _CHAIN.index(first), _CHAIN.index(last)
        for step in range(start, end):
            points = _apply(_step(step), points)
        for step in reversed(range(end, start)):
            points = _undo(_step(step), points)
        return _apply(_between(last, target_crs), points) if leave else points


def outside_switzerland(points: Floats, crs: str) -> Bools:
    """Which points miss the range of the Swiss base models; none if `crs` is no Swiss frame."""
    frame, converted = _link(crs)
    if converted or frame not in SWISS_RANGES:
        return np.zeros(len(points), bool)
    bounds = np.array(SWISS_RANGES[frame])
    result: Bools = ~((points >= bounds[:2] - 0.0005) & (points <= bounds[2:] + 0.0005)).all(axis=1)
    return result


@cache
def _link(crs: str) -> tuple[str, bool]:
    """Where the system joins the chain, and whether its coordinates must be converted to get there."""
    if crs in _CHAIN:
        return crs, False
    system = _parse(crs).to_2d()
    system = system.source_crs if system.is_bound and system.source_crs else system
    if system.ellipsoid and "bessel" in system.ellipsoid.name.lower():
        # MapInfo and ESRI files describe the Swiss frames without their EPSG codes.
        parameters = system.coordinate_operation.params if system.coordinate_operation else []
        values = {round(float(parameter.value)) for parameter in parameters}
        for frame, origin in ((LV03, {600_000, 200_000, 47, 7}), (LV95, {2_600_000, 1_200_000, 47, 7})):
            if origin <= values:
                return frame, False
        if system.datum and "1903" in system.datum.name:
            return (LV95 if "+" in system.datum.name else LV03), True
    return ETRS89, True


def normalised(crs: str) -> str:
    """A system as a user names it, in two dimensions: its EPSG code, or else its WKT."""
    system = _parse(crs).to_2d()
    code = system.to_epsg(100)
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
    return grid_transformer(GRID) if number == 0 else pyproj.Transformer.from_pipeline(_LV95_TO_ETRS89)


def grid_transformer(grid: Path) -> pyproj.Transformer:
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
    """The exact inverse. PROJ's own misses by a millimetre, because it sets out from the other ellipsoid."""
    guess = _apply(transformer, points, TransformDirection.INVERSE)
    with np.errstate(invalid="ignore"):
        return 2 * guess - _apply(transformer, _apply(transformer, guess), TransformDirection.INVERSE)


@contextmanager
def _offline() -> Iterator[None]:
    """PROJ_NETWORK=ON, which some GIS installations set, would let PROJ download grids."""
    was_enabled = pyproj.network.is_network_enabled()  # type: ignore[attr-defined]
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        yield
    finally:
        pyproj.network.set_network_enabled(was_enabled)  # type: ignore[attr-defined]
