"""Why and where a GIS calls a geometry invalid, by the rules of OGC's simple features."""

from __future__ import annotations

import re
from typing import NamedTuple

from lbkconv.text import Text

UNBUILDABLE = Text("a ring is open, a part has too few points, or a coordinate is no number or absurdly large")
"""The cause for a geometry that a GIS cannot even build."""
_CAUSES = {
    "Self-intersection": Text("its boundary crosses or overlaps itself"),
    "Ring Self-intersection": Text("a ring touches itself"),
    "Hole lies outside shell": Text("a hole lies outside its surface"),
    "Holes are nested": Text("a hole lies inside another"),
    "Interior is disconnected": Text("its holes cut it in two"),
    "Nested shells": Text("one of its parts lies inside another"),
    "Duplicate Rings": Text("a ring is there twice"),
    "Too few points in geometry component": Text("a part has too few distinct points"),
}
_REASON = re.compile(r"(.*?)(?:\[(\S+) (\S+?)(?: \S+)?\])?")


class Flaw(NamedTuple):
    cause: Text | str
    position: tuple[float, float] | None


def flaw_of(reason: str) -> Flaw:
    """The meaning of what `shapely.is_valid_reason` says about an invalid geometry."""
    found = _REASON.fullmatch(reason)
    assert found is not None
    position = (float(found[2]), float(found[3])) if found[2] else None
    return Flaw(_CAUSES.get(found[1], found[1]), position)
