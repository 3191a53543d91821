"""The XML of QGIS styles."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

Stroke = Mapping[str, object]
"""The options of one layer of a symbol."""
_SYMBOLS = {"point": "marker", "line": "line", "surface": "fill"}


class Renderer:
    """Classes and symbols go together by their order."""

    def __init__(self, type: str, field: str = "", **options: str) -> None:
        self._root = Element("qgis", version="3.22", styleCategories="Symbology")
        self._renderer = SubElement(self._root, "renderer-v2", options, type=type, attr=field)
        self._symbols = SubElement(self._renderer, "symbols")

    def classes(self, group: str, tag: str, entries: Iterable[dict[str, str]]) -> None:
        parent = SubElement(self._renderer, group)
        for number, entry in enumerate(entries):
            SubElement(parent, tag, entry, symbol=str(number), render="true")

    def symbol(self, kind: str, strokes: Iterable[Stroke], level: int = 0) -> None:
        """`kind` is that of the geometry. A higher `level` is drawn on top."""
        name, form = str(len(self._symbols)), _SYMBOLS[kind]
        symbol = SubElement(self._symbols, "symbol", name=name, type=form, alpha="1")
        for stroke in strokes:
            layer = SubElement(symbol, "layer", {"class": f"Simple{form.title()}", "enabled": "1", "pass": str(level)})
            options = SubElement(layer, "Option", type="Map")
            for key, value in stroke.items():
                SubElement(options, "Option", name=key, type="QString", value=str(value))

    def text(self) -> str:
        indent(self._root)
        return tostring(self._root, encoding="unicode") + "\n"
