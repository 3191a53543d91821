"""QGIS styles for the tables. The standard gives colours for the noise zones only; the others are ours."""

from __future__ import annotations

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from lbkconv.convert.covadis.mapping import ARCS, NOISE_ZONES, STAKE_ZONES, STAKES
from lbkconv.formats.tables import standard
from lbkconv.model.definitions import ClassDef

Stroke = dict[str, str]
_BLACK = "0,0,0"
_SYMBOLS = {"point": "marker", "line": "line", "surface": "fill"}
_CLASSIFIED_BY = {NOISE_ZONES: "LEGENDE", STAKE_ZONES: "NATURE"}
_NATURES = {"critical": "255,106,0", "intermediate": "255,255,0", "quiet": "0,155,0"}
_PLAIN: dict[str, Stroke] = {
    ARCS: {"line_color": f"{_BLACK},255", "line_width": "0.8"},
    STAKES: {"name": "square", "size": "1.8", "color": "211,211,211,255", "outline_color": f"{_BLACK},255"},
}


def style_for(cls: ClassDef) -> str | None:
    """The content of the .qml file; None for a table without geometry."""
    kind = standard.geometry_kind(cls)
    if kind is None:
        return None
    root = Element("qgis", version="3.22", styleCategories="Symbology")
    if column := _CLASSIFIED_BY.get(cls.name):
        renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr=column)
        categories = SubElement(renderer, "categories")
        codes = [code for code in standard.codes_of(cls.attributes[column]) if "tolerated" not in code]
        for number, code in enumerate(codes):
            SubElement(
                categories, "category", value=code["code"], label=code["label"], symbol=str(number), render="true"
            )
        strokes = [_fill(code) for code in codes]
    else:
        renderer, strokes = SubElement(root, "renderer-v2", type="singleSymbol"), [_PLAIN[cls.name]]
    symbols = SubElement(renderer, "symbols")
    for number, stroke in enumerate(strokes):
        symbol = SubElement(symbols, "symbol", name=str(number), type=_SYMBOLS[kind], alpha="1")
        layer = SubElement(symbol, "layer", {"class": f"Simple{_SYMBOLS[kind].title()}", "enabled": "1"})
        options = SubElement(layer, "Option", type="Map")
        for name, value in stroke.items():
            SubElement(options, "Option", name=name, type="QString", value=value)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _fill(code: dict[str, str]) -> Stroke:
    if "colour" not in code:
        colour = _NATURES[code["name"]]
        return {"style": "solid", "color": f"{colour},60", "outline_color": f"{colour},255", "outline_width": "0.5"}
    colour = f"{code['colour']},255"
    # Section C.1.4: a sector has a red outline and a double hatching.
    return {"style": "diagonal_x" if code["map"] == "B" else "solid", "color": colour, "outline_color": colour}
