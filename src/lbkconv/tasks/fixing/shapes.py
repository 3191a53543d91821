"""Applies a mend to one geometry, whatever the format that holds it."""

from __future__ import annotations

from lbkconv.findings import Finding
from lbkconv.geo.crs import LV03, LV95
from lbkconv.interlis.dataset.arrays import Floats
from lbkconv.interlis.dataset.geometry import Shape
from lbkconv.interlis.dataset.mends import NewShape
from lbkconv.tasks.fixing.changes import Change, change_for


def reshaped(shape: Shape, finding: Finding) -> tuple[Shape, Change] | None:
    """The shape after the finding's mend, and the record of that. None if the mend leaves it as it is."""
    mend = finding.mend
    assert isinstance(mend, NewShape)
    new = mend.apply(shape, _to_lv95)
    if new is None:
        return None
    return new, change_for(finding, *mend.describe(shape, new))


def _to_lv95(points: Floats) -> Floats:
    from lbkconv.geo.projection import project  # loading PROJ takes a while

    return project(points, LV03, LV95)
