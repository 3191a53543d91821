"""QGIS styles for the layers of the railway noise register."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from lbkconv.formats.flat_labels import Labels
from lbkconv.formats.flat_layers import Layer

Style = dict[str, Any]
_BLACK, _CLEAR, _GREY = "0,0,0,255", "0,0,0,0", "160,160,160"
_OUTLINE = {"outline_color": _BLACK, "outline_width": 0.35}


@cache
def _portrayal() -> Style:
    return tomllib.loads(Path(__file__).with_name("styles.toml").read_text(encoding="utf-8"))


def styles_for(layer: Layer, labels: Labels) -> Iterator[tuple[str, str]]:
    """Name and QML of each style, the default first."""
    if layer.owner is not None or not layer.cls.model.name.startswith(_portrayal()["model"]):
        return
    for style in _portrayal()["classes"].get(layer.cls.name, ()):
        root = Element("qgis", version="3.22", styleCategories="Symbology")
        renderer = SubElement(root, "renderer-v2", attr=style.get("field", ""))
        colours = _RENDERERS[style.get("by")](renderer, style, layer, labels)
        symbols = SubElement(renderer, "symbols")
        for number, (colour, level) in enumerate(colours):
            _symbol(symbols, str(number), style, colour, level)
        yield style["name"], tostring(root, encoding="unicode")


Colours = list[tuple[str | None, int]]
"""Per symbol, its colour and the pass in which it is drawn."""


def _single(renderer: Element, style: Style, layer: Layer, labels: Labels) -> Colours:
    renderer.set("type", "singleSymbol")
    return [(style.get("colour"), 0)]


def _levels(renderer: Element, style: Style, layer: Layer, labels: Labels) -> Colours:
    renderer.attrib.update(type="graduatedSymbol", graduatedMethod="GraduatedColor")
    ranges, lower = SubElement(renderer, "ranges"), "0.0"
    for number, level in enumerate(_portrayal()["levels"]):
        upper = str(level["upto"])
        SubElement(ranges, "range", lower=lower, upper=upper, label=level["label"], symbol=str(number), render="true")
        lower = upper
    return [(level["colour"], 0) for level in _portrayal()["levels"]]


def _limits(renderer: Element, style: Style, layer: Layer, labels: Labels) -> Colours:
    """Identifiers whose meaning no catalogue gives are grey."""
    renderer.attrib.update(type="categorizedSymbol", symbollevels="1")
    categories, limits = SubElement(renderer, "categories"), _portrayal()["limits"]
    items = {k: v for item in layer.fields if item.name == style["field"] for k, v in labels.of(item.declared).items()}
    colours: Colours = []
    for number, (value, label) in enumerate([*items.items(), ("", "")]):
        SubElement(categories, "category", value=value, label=label, symbol=str(number), render="true")
        rank = next((n for n, limit in enumerate(limits) if re.search(limit["pattern"], label, re.IGNORECASE)), None)
        colours.append((_GREY, 0) if rank is None else (limits[rank]["colour"], len(limits) - rank))
    return colours


_RENDERERS: dict[str | None, Callable[[Element, Style, Layer, Labels], Colours]] = {
    None: _single,
    "levels": _levels,
    "limits": _limits,
}


def _symbol(symbols: Element, name: str, style: Style, colour: str | None, level: int) -> None:
    fill = f"{colour},255" if colour else _CLEAR
    strokes: list[Style]
    if "marker" in style:
        kind, strokes = "marker", [{"name": style["marker"], "size": style["size"], "color": fill, **_OUTLINE}]
    elif "width" in style:
        casing = [{"line_color": _BLACK, "line_width": style["casing"]}] if "casing" in style else []
        kind, strokes = "line", [*casing, {"line_color": fill, "line_width": style["width"]}]
    else:
        kind, strokes = "fill", [{"style": "no", "color": fill, **_OUTLINE}]
    symbol = SubElement(symbols, "symbol", name=name, type=kind, alpha="1")
    for stroke in strokes:
        drawn = SubElement(symbol, "layer", {"class": f"Simple{kind.title()}", "enabled": "1", "pass": str(level)})
        options = SubElement(drawn, "Option", type="Map")
        for key, value in stroke.items():
            SubElement(options, "Option", name=key, type="QString", value=str(value))
