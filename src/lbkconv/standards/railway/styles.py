"""QGIS styles for the layers of the railway noise register."""

from __future__ import annotations

import tomllib
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from lbkconv.formats.flat.labels import Labels
from lbkconv.formats.flat.layers import FlatLayer
from lbkconv.formats.qgis.expressions import column, literal, map_tip, shown
from lbkconv.formats.qgis.qml import Renderer, Stroke
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.types import Type
from lbkconv.standards.railway.meanings import meaning_of
from lbkconv.standards.railway.tooltips import DECREED_POINT, PEOPLE, TOOLTIPS, TooltipItem
from lbkconv.standards.railway.tunnels import tunnel_tids

Style = dict[str, Any]
TUNNEL = "Tunnel"
"""The legend's word, which is the same in all our languages."""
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
    name = portrayed_as(layer.cls)
    if layer.owner is not None or name is None:
        return
    for style in portrayal()["classes"][name]:
        make_renderer = _RENDERERS[style.get("by")]
        renderer = make_renderer(style, layer, labels)
        renderer.map_tip(_map_tip(TOOLTIPS[name], style["name"], layer, labels))
        yield style["name"], renderer.text()


def portrayed_as(cls: ClassDef) -> str | None:
    """Return the name of the register's class that this one is or extends, if that has a style."""
    for base in cls.lineage():
        if base.model.name.startswith(portrayal()["model"]) and base.name in portrayal()["classes"]:
            return base.name
    return None


def _map_tip(entries: Iterable[TooltipItem], style_name: str, layer: FlatLayer, labels: Labels) -> str:
    types = {field.name: field.declared for field in layer.fields}
    rows = []
    for entry in entries:
        if style_name != "default" and style_name not in entry.periods:
            continue
        if entry.shows == "decreed":
            # The decreed points may not be loaded.
            decreed = f"get_feature('{DECREED_POINT}', 'TID', {column(DECREED_POINT)})"
            value = f"try(attribute({decreed}, '{entry.attribute}'), '')"
        elif entry.attribute not in types:
            continue
        elif entry.shows == "share":
            value = f"try(round(100 * {column(entry.attribute)} / {column(PEOPLE)}, 1), '')"
        elif labels.of(types[entry.attribute]):
            value = shown(entry.attribute)
        else:
            value = column(entry.attribute)
        rows.append((entry.caption.render(labels.lang), value))
    return map_tip(rows)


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
    tunnels = tunnel_tids(labels.dataset, portrayed_as(layer.cls) or "")
    if tunnels:
        return _levels_and_tunnels(style, tunnels)
    renderer = Renderer("graduatedSymbol", style["field"], graduatedMethod="GraduatedColor")
    ranges = []
    lower = "0.0"
    for level in portrayal()["levels"]:
        ranges.append({"lower": lower, "upper": str(level["upto"]), "label": level["label"]})
        renderer.symbol(*_symbol(style, level["colour"]))
        lower = str(level["upto"])
    renderer.classes("ranges", "range", ranges)
    return renderer


def _levels_and_tunnels(style: Style, tunnels: set[str]) -> Renderer:
    """The same, with the tunnels dashed. They are listed by TID, so the style needs no other layer."""
    renderer = Renderer("RuleRenderer")
    is_tunnel = f"{column('TID')} IN ({', '.join(map(literal, sorted(tunnels)))})"
    value = column(style["field"])
    rules = []
    lower = -1.0
    for level in portrayal()["levels"]:
        in_range = f"{value} > {lower} AND {value} <= {level['upto']}"
        rules.append({"filter": f"{in_range} AND NOT {is_tunnel}", "label": level["label"]})
        renderer.symbol(*_symbol(style, level["colour"]))
        lower = level["upto"]

    tunnel = portrayal()["tunnel"]
    colour = f"{tunnel['colour']},255"
    rules.append({"filter": is_tunnel, "label": TUNNEL})
    dashes = {"line_color": colour, "line_width": style["width"], "line_style": "dash", "capstyle": "flat"}
    renderer.symbol("line", [dashes])
    bar = {"name": "line", "size": tunnel["bar_length"], "outline_color": colour, "outline_width": tunnel["bar_width"]}
    renderer.mark_ends(bar)
    renderer.classes("rules", "rule", rules)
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
