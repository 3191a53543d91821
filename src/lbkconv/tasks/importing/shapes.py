"""A slot's geometry, from a layer, a column of WKT or columns of coordinates, as the model wants it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lbkconv.formats.gis.fields import Rejected
from lbkconv.formats.tabular.text_table import NO_VALUE, Features, TextTable
from lbkconv.formats.tabular.wkt import with_written_geometry
from lbkconv.geo.crs import SWISS_RANGES, Box, coordinate_type, declared_crs, swiss_frame_at
from lbkconv.geo.frames import OutOfRange, transform
from lbkconv.geo.spellings import describe
from lbkconv.interlis.dataset.arrays import Floats, Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind, kind_of, round_coordinates
from lbkconv.interlis.model.types import CoordType, LineType
from lbkconv.tasks.importing import rules
from lbkconv.tasks.importing.feeds import Feed
from lbkconv.tasks.importing.slots import AXES, Slot
from lbkconv.tasks.importing.values import cells_of, coordinates
from lbkconv.text import Text

_WGS84 = "EPSG:4326"
_SWITZERLAND_IN_DEGREES = Box(west=5.5, south=45.5, east=11, north=48.2)
_KINDS = {"point": Text("a point"), "line": Text("a line"), "surface": Text("a surface")}


def geometry_of(feed: Feed, slot: Slot) -> GeometryColumn:
    """Return the slot's geometry in the model's system, with its axes and decimals. What is left out is reported."""
    declared = slot.declared
    assert isinstance(declared, CoordType | LineType)
    column, crs = _as_given(feed, slot, kind_of(declared))
    if not declared.multi and not slot.part:
        cause = Text("It has several parts, and the model allows one: make a row of each part.")
        column = _without(feed, slot, column, np.flatnonzero(column.parts > 1), cause)
    column = _in_model_system(feed, slot, column, crs)
    vertex = coordinate_type(declared)
    if vertex is None or not vertex.axes:
        return column
    return _rounded(_with_model_axes(feed, slot, column, len(vertex.axes)), vertex)


def _as_given(feed: Feed, slot: Slot, kind: Kind) -> tuple[GeometryColumn, str | None]:
    """Return the geometry, and the system that its file states."""
    if feed.table and slot.name == feed.geometry_slot:
        features = feed.table.features
        if features.geometry is not None and features.geometry.kind != kind:
            features = feed.table.stored.read(True, kind)
    elif slot.name in feed.columns or slot.name in feed.values:
        features = _written(feed, slot, kind)
    else:
        return _from_axes(feed, slot), None
    _report_rejected(feed, slot, features.rejected, kind)
    if features.geometry is None:
        return GeometryColumn.undefined(kind, len(feed)), None
    return features.geometry, features.crs


def _written(feed: Feed, slot: Slot, kind: Kind) -> Features:
    cells = TextTable(feed.origin, [slot.name], [cells_of(feed, slot.name)], feed.lines)
    return with_written_geometry(cells, 0, kind)


def _from_axes(feed: Feed, slot: Slot) -> GeometryColumn:
    """Return the points of two columns. Their heights come later, as for any other geometry."""
    xyz = np.full((len(feed), 3), np.nan)
    for number, axis in enumerate(AXES[:2]):
        axis_slot = feed.receiver.slots.get(f"{slot.name}.{axis}")
        if axis_slot:
            xyz[:, number] = coordinates(feed, axis_slot)
    has_any = ~np.isnan(xyz).all(axis=1)
    if f"{slot.name}.z" in feed.columns:
        has_any |= cells_of(feed, f"{slot.name}.z").map(lambda cell: cell not in NO_VALUE, False, bool)
    ones = np.ones(int(has_any.sum()), np.int32)
    no_arcs = np.zeros(0, np.int64)
    return GeometryColumn("point", has_any.astype(np.int32), ones, ones, ones, xyz[has_any], no_arcs, np.zeros((0, 3)))


def _report_rejected(feed: Feed, slot: Slot, rejected: Mapping[int, Rejected], kind: Kind) -> None:
    rows_by_fault: dict[str, list[int]] = {}
    for row, fault in sorted(rejected.items()):
        rows_by_fault.setdefault(fault.found, []).append(row)
    for found, rows in rows_by_fault.items():
        if found in _KINDS:
            cause = Text("It is {found}, but the model wants {wanted}.", found=_KINDS[found], wanted=_KINDS[kind])
        elif found == "text":
            cause = Text("It is no geometry in WKT, such as LINESTRING (2600000 1200000, 2600010 1200000).")
        else:
            cause = Text("It is broken, or mixes points, lines and surfaces.")
        feed.remark(rules.UNPLACED, slot.name, np.array(rows), cause=cause)


def _without(feed: Feed, slot: Slot, column: GeometryColumn, rows: Ints, cause: Text) -> GeometryColumn:
    if not len(rows):
        return column
    feed.remark(rules.UNPLACED, slot.name, rows, cause=cause)
    kept = np.arange(len(column))
    kept[rows] = -1
    return column.take(kept)


def _in_model_system(feed: Feed, slot: Slot, column: GeometryColumn, stated: str | None) -> GeometryColumn:
    wanted = declared_crs(slot.declared)
    if wanted is None or not len(column.xyz):
        return column
    system = stated or _evident_system(feed, slot, column.xyz, wanted)
    if system is None or system == wanted:
        return column
    try:
        moved = transform(column, system, wanted)
    except OutOfRange as error:
        feed.remark(rules.UNPLACED, slot.name, np.array([error.row]), cause=error.text)
        # The other rows are in the wrong system now, and a finding on each would only bury this one.
        feed.remarks[-1] = feed.remarks[-1]._replace(rows=None)
        return GeometryColumn.undefined(column.kind, len(column))
    change = Text("Transformed from {old} to {new}. Heights are unchanged.", old=describe(system), new=describe(wanted))
    feed.remark(rules.CHANGED, slot.name, None, change=change)
    return moved


def _evident_system(feed: Feed, slot: Slot, xyz: Floats, wanted: str) -> str | None:
    """Return the system in which all these numbers lie in Switzerland, if the model is a Swiss one."""
    complete = xyz[np.isfinite(xyz[:, :2]).all(axis=1), :2]
    if wanted not in SWISS_RANGES or not len(complete):
        return None
    corners = (complete.min(axis=0).tolist(), complete.max(axis=0).tolist())
    if all(_SWITZERLAND_IN_DEGREES.contains(*corner) for corner in corners):
        reading = Text("The file states no reference system. Its numbers were taken as degrees of WGS 84.")
        feed.remark(rules.ASSUMED, slot.name, None, reading=reading)
        return _WGS84
    frames = {swiss_frame_at(*corner) for corner in corners}
    return frames.pop() if len(frames) == 1 else None


def _with_model_axes(feed: Feed, slot: Slot, column: GeometryColumn, axes: int) -> GeometryColumn:
    """Return the geometry with the heights that the mapping gives, or without any if the model has none."""
    xyz = column.xyz.copy()
    if axes < len(AXES):
        if np.nan_to_num(xyz[:, 2]).any():
            feed.remark(rules.CHANGED, slot.name, None, change=Text("The heights were left out: the model has none."))
        xyz[:, 2] = np.nan
        return replace(column, xyz=xyz)

    height = feed.receiver.slots[f"{slot.name}.z"]
    vertex_rows = column.vertex_rows()
    if feed.gives(height.name):
        given = coordinates(feed, height)[vertex_rows]
        # One value for all rows only stands in for missing heights, whereas a column is the user's word on each row.
        chosen = np.isnan(xyz[:, 2]) if height.name in feed.values else ~np.isnan(given)
        xyz[chosen, 2] = given[chosen]
    if len(xyz) and np.isnan(xyz[:, 2]).all() and not feed.gives(height.name):
        hint = Text(
            "The geometry has no heights. Export it with them, name a column for {name} in the mapping, "
            "or give one height with --set {name}=METRES.",
            name=height.name,
        )
        feed.remark(rules.MISSING, height.name, None, cls=feed.receiver.name, hint=hint)
    return replace(column, xyz=xyz)


def _rounded(column: GeometryColumn, vertex: CoordType) -> GeometryColumn:
    xyz = column.xyz.copy()
    via = column.via.copy()
    for number, axis in enumerate(vertex.axes):
        if axis.min is None:
            continue
        xyz[:, number] = round_coordinates(xyz[:, number], axis.decimals)
        if number < 2:
            via[:, number] = round_coordinates(via[:, number], axis.decimals)
    return replace(column, xyz=xyz, via=via)
