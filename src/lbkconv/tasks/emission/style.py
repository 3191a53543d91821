"""The QGIS style of the computed sections. No standard gives colours for sound power, so they are ours."""

from __future__ import annotations

from lbkconv.formats.qgis import expressions
from lbkconv.formats.qgis.qml import Renderer

_LEVEL = "LWA_DEN"
_IN_MAP_TIP = (_LEVEL, "LWA_D", "LWA_E", "LWA_N", "COMPLETE")
# A section without a level would not be drawn at all, so it counts as far below any other.
_NO_LEVEL = -999
# The upper bound in dB(A), the label and the colour of each range.
_RANGES = (
    (_NO_LEVEL + 1, "–", "160,160,160"),
    (70, "≤ 70 dB(A)/m", "254,217,118"),
    (75, "70 – 75", "254,178,76"),
    (80, "75 – 80", "253,141,60"),
    (85, "80 – 85", "252,78,42"),
    (90, "85 – 90", "227,26,28"),
    (95, "90 – 95", "177,0,38"),
    (999, "> 95", "90,0,60"),
)


def section_style(kind: str) -> str:
    """Return the QML that colours geometries of this kind by their weighted level."""
    level = f"coalesce({expressions.column(_LEVEL)}, {_NO_LEVEL})"
    renderer = Renderer("graduatedSymbol", level, graduatedMethod="GraduatedColor")
    ranges = []
    lower = _NO_LEVEL
    for upper, label, colour in _RANGES:
        ranges.append({"lower": str(lower), "upper": str(upper), "label": label})
        stroke = {"line_color": f"{colour},255", "line_width": 1.2} if kind == "line" else {"color": f"{colour},255"}
        renderer.symbol(kind, [stroke])
        lower = upper
    renderer.classes("ranges", "range", ranges)
    renderer.map_tip(expressions.map_tip((name, expressions.column(name)) for name in _IN_MAP_TIP))
    return renderer.text()
