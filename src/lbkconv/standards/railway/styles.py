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
_BLACK, _CLEAR, _GREY = "0,0,0,255", "0,0,0,0", "160,160,160"
_OUTLINE = {"outline_color": _BLACK, "outline_width": 0.35}


@cache
def portrayal() -> Style:
    """The content of styles.toml, which the map of the HTML report follows too."""
    return tomllib.loads(Path(__file__).with_name("styles.toml").read_text(encoding="utf-8"))


def styles_for(layer: FlatLayer, labels: Labels) -> Iterator[tuple[str, str]]:
    """Name and QML of each style, the default first."""
    if layer.owner is not None or not layer.cls.model.name.startswith(portrayal()["model"]):
        return
    for style in portrayal()["classes"].get(layer.cls.name, ()):
        yield style["name"], _RENDERERS[style.get("by")](style, layer, labels).text()


def limit_ranks(labels: Labels, declared: Type | None) -> dict[str, int]:
    """For each exposure class whose meaning is known, by its identifier: which of the `limits` it is."""
    order = [limit["meaning"] for limit in portrayal()["limits"]]
    ranks = {}
    for tid, texts in labels.wordings(declared).items():
        if meaning := meaning_of("exposure_limit_value", texts):
            ranks[tid] = order.index(meaning)
    return ranks


def _single(style: Style, layer: FlatLayer, labels: Labels) -> Renderer:
    renderer = Renderer("singleSymbol")
    renderer.symbol(*_symbol(style, style.get("colour")))
    return renderer


def _levels(style: Style, layer: FlatLayer, labels: Labels) -> Renderer:
    renderer, ranges = Renderer("graduatedSymbol", style["field"], graduatedMethod="GraduatedColor"), []
    lower = "0.0"
    for level in portrayal()["levels"]:
        ranges.append({"lower": lower, "upper": str(level["upto"]), "label": level["label"]})
        renderer.symbol(*_symbol(style, level["colour"]))
        lower = str(level["upto"])
    renderer.classes("ranges", "range", ranges)
    return renderer


def _limits(style: Style, layer: FlatLayer, labels: Labels) -> Renderer:
    """Identifiers whose meaning no catalogue gives are grey."""
    renderer, limits = Renderer("categorizedSymbol", style["field"], symbollevels="1"), portrayal()["limits"]
    declared = next((field.declared for field in layer.fields if field.name == style["field"]), None)
    items, ranks = {**labels.of(declared), "": ""}, limit_ranks(labels, declared)
    renderer.classes("categories", "category", ({"value": value, "label": label} for value, label in items.items()))
    for tid in items:
        rank = ranks.get(tid)
        colour, level = (_GREY, 0) if rank is None else (limits[rank]["colour"], len(limits) - rank)
        renderer.symbol(*_symbol(style, colour), level)
    return renderer


_RENDERERS: dict[str | None, Callable[[Style, FlatLayer, Labels], Renderer]] = {
    None: _single,
    "levels": _levels,
    "limits": _limits,
}


def _symbol(style: Style, colour: str | None) -> tuple[str, list[Stroke]]:
    fill = f"{colour},255" if colour else _CLEAR
    if "marker" in style:
        return "point", [{"name": style["marker"], "size": style["size"], "color": fill, **_OUTLINE}]
    if "width" in style:
        casing = [{"line_color": _BLACK, "line_width": style["casing"]}] if "casing" in style else []
        return "line", [*casing, {"line_color": fill, "line_width": style["width"]}]
    return "surface", [{"style": "no", "color": fill, **_OUTLINE}]
