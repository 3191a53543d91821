"""The XML of QGIS styles."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

Stroke = Mapping[str, object]
"""The options of one layer of a symbol."""
QGIS_VERSION = "3.22"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SYMBOLS = {"point": "marker", "line": "line", "surface": "fill"}


class Renderer:
    """A style that draws each feature by its class. Classes and symbols go together by their order."""

    def __init__(self, type: str, field: str = "", **options: str) -> None:
        self._root = Element("qgis", version=QGIS_VERSION, styleCategories="Symbology")
        self._renderer = SubElement(self._root, "renderer-v2", options, type=type, attr=field)
        self._symbols = SubElement(self._renderer, "symbols")

    def classes(self, group: str, tag: str, entries: Iterable[dict[str, str]]) -> None:
        """Add the classes, as elements named `tag` in one named `group`: ranges, categories or rules."""
        parent = SubElement(self._renderer, group)
        for number, entry in enumerate(entries):
            SubElement(parent, tag, entry, symbol=str(number), render="true")

    def symbol(self, kind: str, strokes: Iterable[Stroke], level: int = 0) -> None:
        """Add the symbol of the next class, for a geometry of this `kind`. A higher `level` is drawn on top."""
        symbol_type = _SYMBOLS[kind]
        number = len(self._symbols)
        symbol = SubElement(self._symbols, "symbol", name=str(number), type=symbol_type, alpha="1")
        for stroke in strokes:
            _add_layer(symbol, f"Simple{symbol_type.title()}", stroke, level)

    def mark_ends(self, marker: Stroke) -> None:
        """Give the last symbol, which is a line's, this marker at both ends. It turns with the line."""
        symbol = self._symbols[-1]
        for placement in ("firstvertex", "lastvertex"):
            name = f"@{symbol.get('name')}@{len(symbol)}"
            layer = _add_layer(symbol, "MarkerLine", {"placement": placement, "rotate": 1})
            _add_layer(SubElement(layer, "symbol", name=name, type="marker", alpha="1"), "SimpleMarker", marker)

    def map_tip(self, html: str) -> None:
        """Add what QGIS shows when the pointer rests on a feature."""
        self._root.set("styleCategories", "Symbology|MapTips")
        SubElement(self._root, "mapTip").text = html

    def text(self) -> str:
        """Return the style as the text of a .qml file."""
        return qml_text(self._root)


def _add_layer(symbol: Element, layer_class: str, stroke: Stroke, level: int = 0) -> Element:
    layer = SubElement(symbol, "layer", {"class": layer_class, "enabled": "1", "pass": str(level)})
    options = SubElement(layer, "Option", type="Map")
    for key, value in stroke.items():
        SubElement(options, "Option", name=key, type="QString", value=str(value))
    return layer


def qml_text(root: Element) -> str:
    """Return the text of a style. A faulty value may hold characters that XML forbids, and they are replaced."""
    indent(root)
    return _NOT_IN_XML.sub("\ufffd", tostring(root, encoding="unicode")) + "\n"
