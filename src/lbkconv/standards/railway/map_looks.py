"""The register on the map of the HTML report, in the colours of its QGIS styles."""

from __future__ import annotations

import numpy as np

from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.table import Table
from lbkconv.interlis.model.types import StructureType
from lbkconv.reports.html.portrayal import Legend, Look, Portrayal, Style, same_entry_for_all
from lbkconv.standards.railway import styles
from lbkconv.text import printable


def looks(portrayal: Portrayal, table: Table) -> list[Look] | None:
    """The one layer of a table of the register; None for any other table."""
    register = styles.portrayal()
    name = table.cls.name
    if not table.cls.model.name.startswith(register["model"]) or name not in register["classes"]:
        return None
    day = register["classes"][name][0]
    night = register["classes"][name][-1]
    fields = [day.get("field", ""), night.get("field", "")]

    style: Style = {key: day[key] for key in ("marker", "size", "width", "casing") if key in day}
    style["depth"] = list(register["classes"]).index(name)
    legend: Legend
    if day.get("by") == "levels":
        legend, entries = _by_level(portrayal, table, fields)
        style["captions"] = [f"{field}, dB(A)" for field in fields]
    elif day.get("by") == "limits":
        legend, entries = _by_exposure_class(portrayal, table, fields)
        style["captions"] = fields
    else:
        legend = [("", day.get("colour"))]
        entries = same_entry_for_all(table)
    return [Look({"name": name, "legend": legend, **style}, entries)]


def _by_level(portrayal: Portrayal, table: Table, fields: list[str]) -> tuple[Legend, Ints]:
    bands = styles.portrayal()["levels"]
    levels = np.array([table.text(field).numbers() for field in fields])
    upper_ends = [band["upto"] for band in bands[:-1]]
    entries = np.where(np.isnan(levels), 0, np.searchsorted(upper_ends, levels) + 1)
    return portrayal.with_unknown([(band["label"], band["colour"]) for band in bands], entries)


def _by_exposure_class(portrayal: Portrayal, table: Table, fields: list[str]) -> tuple[Legend, Ints]:
    """Identifiers whose meaning no catalogue gives count as unknown."""
    attribute = table.cls.attributes.get(fields[0])
    declared = attribute.type if attribute else None
    if isinstance(declared, StructureType) and declared.structure:
        declared = declared.structure.attributes["Reference"].type
        fields = [f"{field}.Reference" for field in fields]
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
