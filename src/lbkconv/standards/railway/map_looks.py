"""The register on the map of the HTML report, in the colours of its QGIS styles."""

from __future__ import annotations

from math import isfinite

import numpy as np

from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.table import Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.types import StructureType, Type
from lbkconv.reports.html.portrayal import Legend, Look, Portrayal, Style, TooltipLine, same_entry_for_all
from lbkconv.standards.railway import styles
from lbkconv.standards.railway.register import registers
from lbkconv.standards.railway.tooltips import DECREED_POINT, PEOPLE, TOOLTIPS, TooltipItem
from lbkconv.standards.railway.tunnels import tunnel_tids
from lbkconv.text import Text, printable

_TITLES = {
    "railwayemission": Text("Actual emissions"),
    "railwayemission_legal": Text("Decreed emissions"),
    "pointofdetermination": Text("Points of determination"),
    DECREED_POINT: Text("Decreed points"),
    "noisebarrier": Text("Noise barriers"),
    "affected_analysis": Text("Analysis of people affected"),
}
_LEVEL_CAPTIONS = (Text("by day, dB(A)"), Text("by night, dB(A)"))
_CLASS_CAPTIONS = (Text("Exposure class by day"), Text("Exposure class by night"))


def looks(portrayal: Portrayal, table: Table) -> list[Look] | None:
    """The one layer of a table of the register; None for any other table."""
    register = styles.portrayal()
    name = styles.portrayed_as(table.cls)
    if name is None:
        return None
    day = register["classes"][name][0]
    night = register["classes"][name][-1]
    fields = [day.get("field", ""), night.get("field", "")]

    style: Style = {key: day[key] for key in ("marker", "size", "width", "casing") if key in day}
    style["depth"] = list(register["classes"]).index(name)
    style["title"] = _TITLES[name].render(portrayal.lang)
    legend: Legend
    if day.get("by") == "levels":
        legend, entries = _by_level(portrayal, table, fields)
        style["captions"] = [caption.render(portrayal.lang) for caption in _LEVEL_CAPTIONS]
        in_tunnel = table.tid.map(tunnel_tids(portrayal.dataset, name).__contains__, False, bool)
        if in_tunnel.any():
            style["dashed"] = len(legend)
            entries = np.where(in_tunnel, len(legend), entries)
            legend = [*legend, (styles.TUNNEL, register["tunnel"]["colour"])]
    elif day.get("by") == "limits":
        legend, entries = _by_exposure_class(portrayal, table, fields)
        style["captions"] = [caption.render(portrayal.lang) for caption in _CLASS_CAPTIONS]
    else:
        legend = [("", day.get("colour"))]
        entries = same_entry_for_all(table)
    tooltip = [_tooltip_line(portrayal, table, entry) for entry in TOOLTIPS[name]]
    return [Look({"name": table.cls.name, "legend": legend, **style}, entries, tooltip)]


def _tooltip_line(portrayal: Portrayal, table: Table, entry: TooltipItem) -> TooltipLine:
    if entry.shows == "share":
        values = _shares(table, entry.attribute)
    elif entry.shows == "decreed":
        values = _of_decreed_points(portrayal, table, entry.attribute)
    else:
        values = _shown_values(portrayal, table, entry.attribute)
    periods = ("day" in entry.periods, "night" in entry.periods)
    return TooltipLine(entry.caption.render(portrayal.lang), values, periods)


def _shares(table: Table, name: str) -> TextColumn:
    with np.errstate(all="ignore"):
        shares = 100 * table.text(name).numbers() / table.text(PEOPLE).numbers()
    return TextColumn.of([f"{share:.1f}" if isfinite(share) else None for share in shares.tolist()])


def _of_decreed_points(portrayal: Portrayal, table: Table, name: str) -> TextColumn:
    by_tid: dict[str | None, str | None] = {}
    for register in registers(portrayal.dataset):
        decreed = register[DECREED_POINT]
        by_tid.update(zip(decreed.tids.to_list(), decreed.written(name).to_list(), strict=True))
    return table.text(DECREED_POINT).rewrite(by_tid.get)


def _shown_values(portrayal: Portrayal, table: Table, name: str) -> TextColumn:
    """An attribute's values, with the label in place of a code's identifier where it is known."""
    path, declared = _path_to_value(table, name)
    labels = portrayal.labels.of(declared)
    return table.text(path).rewrite(lambda value: labels.get(value, value))


def _path_to_value(table: Table, name: str) -> tuple[str, Type | None]:
    """Where an attribute's value stands, and its type. A code lies within a structure."""
    attribute = table.cls.attributes.get(name)
    declared = attribute.type if attribute else None
    if isinstance(declared, StructureType) and declared.structure:
        return f"{name}.Reference", declared.structure.attributes["Reference"].type
    return name, declared


def _by_level(portrayal: Portrayal, table: Table, fields: list[str]) -> tuple[Legend, Ints]:
    bands = styles.portrayal()["levels"]
    levels = np.array([table.text(field).numbers() for field in fields])
    upper_ends = [band["upto"] for band in bands[:-1]]
    entries = np.where(np.isnan(levels), 0, np.searchsorted(upper_ends, levels) + 1)
    return portrayal.with_unknown([(band["label"], band["colour"]) for band in bands], entries)


def _by_exposure_class(portrayal: Portrayal, table: Table, fields: list[str]) -> tuple[Legend, Ints]:
    """Identifiers whose meaning no catalogue gives count as unknown."""
    _, declared = _path_to_value(table, fields[0])
    fields = [_path_to_value(table, field)[0] for field in fields]
    labels = portrayal.labels.of(declared)
    ranks = styles.limit_ranks(portrayal.labels, declared)
    limits = styles.portrayal()["limits"]

    colours: dict[str, str] = {}
    ranked = [tid for tid in labels if tid in ranks]
    for tid in sorted(ranked, key=lambda tid: ranks[tid]):
        colours.setdefault(labels[tid], limits[ranks[tid]]["colour"])
    # The class of the first rank comes last, so that it is drawn on top.
    order = list(reversed(colours))
    entry_of = {tid: order.index(label) + 1 for tid, label in labels.items() if label in colours}
    entries = np.array([table.text(field).map(lambda tid: entry_of.get(tid, 0), 0, np.int64) for field in fields])
    return portrayal.with_unknown([(printable(label), colours[label]) for label in order], entries)
