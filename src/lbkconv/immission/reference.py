"""Reference data that checks compare a delivery with: finding their objects, and their geometry."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lbkconv.geo.crs import LV95, LV95_OFFSET
from lbkconv.immission.positions import frame_of
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.objects import ModelData, Objects, models_in

if TYPE_CHECKING:
    from lbkconv.interlis.dataset.shapes import Geometries

FRAME_ERROR = 2.0
"""Metres by which a position may be off after `shapes_in` has moved it to the other frame."""
_ARC_TOLERANCE = 0.01


def reference_data(context: Context, models: re.Pattern[str]) -> Iterator[ModelData]:
    """Yield the objects of each reference file in such a model. Each file stands alone, so their ids may clash."""
    for dataset in context.compared.datasets:
        for model in models_in(dataset, models):
            yield ModelData(model, dataset, dataset)


def mark_used(context: Context, found: ModelData) -> None:
    context.compared.used.update(source.path for source in found.data.sources)


def shapes_in(frame: str, objects: Objects, name: str) -> Geometries:
    """Return the geometries in plan and in this frame; None for those that cannot be built."""
    import shapely  # only a run with reference data pays for it

    from lbkconv.interlis.dataset.shapes import to_shapely

    shapes: Geometries = shapely.force_2d(to_shapely(objects.geometry(name), tolerance=_ARC_TOLERANCE))
    if frame_of(objects, name) == frame:
        return shapes
    # The plain offset is within FRAME_ERROR of the exact transformation, and works outside the border too.
    sign = 1 if frame == LV95 else -1
    shift = [sign * offset for offset in LV95_OFFSET]
    return shapely.transform(shapes, lambda xy: xy + shift)
