"""QGIS styles for the layers of the railway noise register."""

from __future__ import annotations

import tomllib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from lbkconv.formats.flat.labels import Labels
from lbkconv.formats.flat.layers import FlatLayer
from lbkconv.formats.qgis.qml import Renderer, Stroke
from lbkconv.interlis.model.types import Type
from lbkconv.standards.railway.meanings import meaning_of

Style = dict[str, Any]
_BLACK = "0,0,0,255"
_CLEAR = "0,0,0,0"
_GREY = "160,160,160"
_OUTLINE = {"outline_color": _BLACK, "outline_width": 0.35}


@cache
def portrayal() -> Style:
    """Return the content of styles.toml, which the map of the HTML report follows too."""
    return tomllib.loads(Path(__file__).with_name("styles.toml").read_text(encoding="utf-8"))


def styles_for(layer: FlatLayer, labels: Labels) -> Iterator[tuple[str, str]]:
    """Yield the name and the QML of each style, the default first."""
    if layer.owner is not None or not layer.cls.model.name.startswith(portrayal()["model"]):
        return
    for style in portrayal()["classes"].get(layer.cls.name, ()):
        make_renderer = _RENDERERS[style.get("by")]
        yield style["name"], make_renderer(style, layer, labels).text()


def limit_ranks(labels: Labels, declared: Type | None) -> dict[str, int]:
    """Return, by the id of each exposure class whose meaning is known, its place among the `limits`."""
    order = [limit["meaning"] for limit in portrayal()["limits"]]
    ranks = {}
    for tid, texts in labels.wordings(declared).items():
        meaning = meaning_of("exposure_limit_value", texts)
        if meaning:
            ranks[tid] = order.index(meaning)
    return ranks


def _single(style: Style, layer: FlatLayer, labels: Labels) -> Renderer:
    renderer = Renderer("singleSymbol")
    renderer.symbol(*_symbol(style, style.get("colour")))
    return renderer


def _levels(style: Style, layer: FlatLayer, labels: Labels) -> Renderer:
    """Colour by ranges of decibels."""
    renderer = Renderer("graduatedSymbol", style["field"], graduatedMethod="GraduatedColor")
    ranges = []
    lower = "0.0"
    for level in portrayal()["levels"]:
        ranges.append({"lower": lower, "upper": str(level["upto"]), "label": level["label"]})
        renderer.symbol(*_symbol(style, level["colour"]))
        lower = str(level["upto"])
    renderer.classes("ranges", "range", ranges)
    return renderer


def _limits(style: Style, layer: FlatLayer, labels: Labels) -> Renderer:
    """Colour by exposure class. Identifiers whose meaning no catalogue gives are grey."""
    renderer = Renderer("categorizedSymbol", style["field"], symbollevels="1")
    limits = portrayal()["limits"]
    declared = next((field.declared for field in layer.fields if field.name == style["field"]), None)
    items = {**labels.of(declared), "": ""}  # in QGIS, the empty category takes all other values
    ranks = limit_ranks(labels, declared)
    renderer.classes("categories", "category", ({"value": value, "label": label} for value, label in items.items()))
    for tid in items:
        rank = ranks.get(tid)
        if rank is None:
            colour = _GREY
            level = 0
        else:
            colour = limits[rank]["colour"]
            level = len(limits) - rank  # the first of the limits is drawn on top
        renderer.symbol(*_symbol(style, colour), level)
    return renderer


_RENDERERS: dict[str | None, Callable[[Style, FlatLayer, Labels], Renderer]] = {
    None: _single,
    "levels": _levels,
    "limits": _limits,
}


def _symbol(style: Style, colour: str | None) -> tuple[str, list[Stroke]]:
    """Return the kind of geometry that the style is for, and the strokes of its symbol."""
    fill = f"{colour},255" if colour else _CLEAR
    if "marker" in style:
        return "point", [{"name": style["marker"], "size": style["size"], "color": fill, **_OUTLINE}]
    if "width" in style:
        casing = [{"line_color": _BLACK, "line_width": style["casing"]}] if "casing" in style else []
        return "line", [*casing, {"line_color": fill, "line_width": style["width"]}]
    return "surface", [{"style": "no", "color": fill, **_OUTLINE}]
