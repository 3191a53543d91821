"""The mends for the cells and geometries of COVADIS tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from lbkconv.formats.gis.fields import FieldType, GisField, spell
from lbkconv.interlis.checks.formatted import guess_date
from lbkconv.interlis.checks.geometry.faults import spelled
from lbkconv.interlis.checks.geometry.mends import lines_of, swapped_points, with_lines
from lbkconv.interlis.checks.scalars import meant_boolean
from lbkconv.interlis.dataset.arrays import Floats
from lbkconv.interlis.dataset.geometry import GeometryColumn, Shape
from lbkconv.interlis.dataset.mends import NewShape, NewValue, ToLv95
from lbkconv.interlis.model.hints import guess_number
from lbkconv.interlis.model.types import NumericType, Type
from lbkconv.text import Plural, Text


def cell_mend(cell: str, field: GisField, wanted: FieldType, declared: Type) -> NewValue | None:
    """The mend for a cell that holds no value of the wanted type, if it has one reading and that fits the column."""
    if wanted == "date":
        fixed = guess_date(cell).fixed
        if fixed and field.type != "text":
            fixed = fixed.replace("-", "")
    elif wanted == "logical":
        fixed = {"true": "T", "false": "F"}.get(meant_boolean(cell) or "")
    else:
        fixed = guess_number(cell, declared if isinstance(declared, NumericType) else None).fixed
    value = spell(fixed or "", wanted)
    if not fixed or not value:
        return None
    # A column of whole numbers takes 65, not 65.0.
    return fitting_mend(cell, value if wanted == "integer" else fixed, field)


def fitting_mend(cell: str, fixed: str, field: GisField) -> NewValue | None:
    return None if 0 < field.width < len(fixed) else NewValue(True, cell, fixed)


@dataclass(frozen=True)
class ValidPolygon(NewShape):
    """Rebuilds a surface so that it is valid as a simple feature, and covers what its outer rings enclosed."""

    step: float = 0
    """The step in which the file stores coordinates, if it has one. New vertices must lie on it."""
    was_open: bool = False
    """The file's rings are open, and were closed on the way here."""

    def apply(self, shape: Shape, to_lv95: ToLv95) -> Shape | None:
        import shapely

        from lbkconv.interlis.dataset.shapes import from_shapely

        old = _as_shapely(shape)
        if old is None or (old.is_valid and not self.was_open):
            return None
        new = old if old.is_valid else _repaired(old)
        if self.step:
            origin = shapely.get_coordinates(old)[0]
            near_zero = shapely.transform(new, lambda points: points - origin)
            new = shapely.transform(shapely.set_precision(near_zero, self.step), lambda points: points + origin)
        lost_heights = old.has_z and np.isnan(shapely.get_coordinates(new, include_z=True)).any()
        # What encloses nothing would vanish.
        if new.is_empty or lost_heights:
            return None
        return from_shapely("surface", [new])[0]

    def describe(self, old: Shape, new: Shape) -> tuple[str, str, Text]:
        before = _as_shapely(old).area
        after = _as_shapely(new).area
        change = round(after - before, 2) + 0.0  # never -0.00
        remark = Plural(
            "The polygon was repaired, and has {count} part. Its area changed by {change} m².",
            "The polygon was repaired, and has {count} parts. Its area changed by {change} m².",
            count=len(new),
            change=f"{change:+.2f}",
        )
        return f"{before:.2f} m²", f"{after:.2f} m²", remark


def _repaired(surface: Any) -> Any:
    """The valid surface that outer rings and holes describe.

    A shapefile knows a hole only by its direction, so an outer ring that runs the wrong way is read as a hole of some
    neighbour. GEOS would drop such a ring with all its area. Here it counts as what its place makes it.
    """
    import shapely

    def valid(polygons: Any) -> Any:
        return shapely.make_valid(polygons, method="structure", keep_collapsed=False)

    def lies_mostly_in(inner: Any, outer: Any) -> bool:
        return bool(outer.covers(inner) or 2 * inner.intersection(outer).area >= inner.area)

    parts = []
    strays = []
    for part in shapely.get_parts(surface):
        outline = valid(shapely.Polygon(part.exterior))
        shapely.prepare(outline)
        holes = []
        for ring in part.interiors:
            enclosed = valid(shapely.Polygon(ring))
            if lies_mostly_in(enclosed, outline):
                holes.append(ring)
            else:
                strays.append(enclosed)
        parts.append(shapely.Polygon(part.exterior, holes))
    result = valid(shapely.MultiPolygon(parts))
    for stray in sorted(strays, key=lambda stray: -stray.area):
        result = result.difference(stray) if lies_mostly_in(stray, result) else result.union(stray)
    return result


def _as_shapely(shape: Shape) -> Any:
    from lbkconv.interlis.dataset.shapes import to_shapely

    return to_shapely(GeometryColumn.of("surface", [shape]))[0]


class ClosedCurve(NewShape):
    """Lets a noise curve return to its start by a straight."""

    def apply(self, shape: Shape, to_lv95: ToLv95 | None = None) -> Shape | None:
        lines = lines_of(shape)
        if len(lines) != 1:
            return None
        (line,) = lines
        if line[0][:2] == line[-1][:2] or len({vertex[:2] for vertex in line}) < 3:
            return None
        return [[[[*line, line[0]]]]]

    def describe(self, old: Shape, new: Shape) -> tuple[str, str, Text]:
        *_, end, start = lines_of(new)[0]
        gap = f"{np.hypot(end[0] - start[0], end[1] - start[1]):.6g}"
        remark = Text("The curve was closed, over a gap of {gap} m.", gap=gap)
        return f"… {spelled(*end[:3])}", f"… {spelled(*end[:3])} {spelled(*start[:3])}", remark


@dataclass(frozen=True)
class SwappedTable(NewShape):
    """Swaps east and north in each geometry that then lies in its reference system. One finding stands for them all."""

    south_west: tuple[float, float]
    north_east: tuple[float, float]

    def fits(self, points: Floats) -> bool:
        return bool(((points[:, :2] >= self.south_west) & (points[:, :2] <= self.north_east)).all())

    def apply(self, shape: Shape, to_lv95: ToLv95) -> Shape | None:
        points = np.array([vertex[:2] for line in lines_of(shape) for vertex in line])
        if self.fits(points[:1]) or not self.fits(points[:, ::-1]):
            return None
        return with_lines(shape, [[(y, x, *rest) for x, y, *rest in line] for line in lines_of(shape)])

    def describe(self, old: Shape, new: Shape) -> tuple[str, str, Text]:
        count = sum(map(len, lines_of(old)))
        return spelled(*lines_of(old)[0][0]), spelled(*lines_of(new)[0][0]), swapped_points(count)


def swap_mend(points: Floats, bounds: Any, format: str) -> SwappedTable | None:
    """The mend for a table in which geometries start at these points, outside the bounds of its reference system."""
    (west, south), (east, north) = bounds
    mend = SwappedTable(False, (west, south), (east, north))
    # A TAB file has bounds of its own, which the swapped points would leave.
    return mend if format in ("shp", "mif") and mend.fits(points[:, 1::-1]) else None
