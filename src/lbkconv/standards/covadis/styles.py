"""QGIS styles for the tables. The standard gives colours for the noise zones only; the others are ours."""

from __future__ import annotations

from lbkconv.formats.qgis.qml import Renderer, Stroke
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.standards.covadis import definitions

_ARCS = "N_ARC_FERROVIAIRE_AH_L"
_STAKES = "N_BRUIT_ENJEU_P"
_BLACK = "0,0,0"
_CLASSIFIED_BY = {"N_ZONE_BRUIT_S": "LEGENDE", "N_BRUIT_ZONE_ENJEUX_S": "NATURE"}
_NATURES = {"critical": "255,106,0", "intermediate": "255,255,0", "quiet": "0,155,0"}
_PLAIN: dict[str, Stroke] = {
    _ARCS: {"line_color": f"{_BLACK},255", "line_width": "0.8"},
    _STAKES: {"name": "square", "size": "1.8", "color": "211,211,211,255", "outline_color": f"{_BLACK},255"},
}


def style_for(cls: ClassDef) -> str | None:
    """Return the content of the .qml file; None for a table without geometry."""
    kind = definitions.geometry_kind(cls)
    if kind is None:
        return None
    column = _CLASSIFIED_BY.get(cls.name)
    if column:
        renderer = Renderer("categorizedSymbol", column)
        codes = [code for code in definitions.codes_of(cls.attributes[column]) if "tolerated" not in code]
        renderer.classes("categories", "category", ({"value": code["code"], "label": code["label"]} for code in codes))
        strokes = [_fill(code) for code in codes]
    else:
        renderer = Renderer("singleSymbol")
        strokes = [_PLAIN[cls.name]]
    for stroke in strokes:
        renderer.symbol(kind, [stroke])
    return renderer.text()


def _fill(code: dict[str, str]) -> Stroke:
    if "colour" not in code:
        colour = _NATURES[code["name"]]
        return {"style": "solid", "color": f"{colour},60", "outline_color": f"{colour},255", "outline_width": "0.5"}
    colour = f"{code['colour']},255"
    # Section C.1.4: a sector has a red outline and a double hatching.
    return {"style": "diagonal_x" if code["map"] == "B" else "solid", "color": colour, "outline_color": colour}
