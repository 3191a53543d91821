"""Noise zones on the map of the HTML report, in the colours that the standard lays down."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lbkconv.interlis.dataset.table import Table
from lbkconv.reports.html.portrayal import HIDDEN, Legend, Look, Portrayal
from lbkconv.standards.covadis import definitions
from lbkconv.text import Text

Code = dict[str, str]
"""The meta attributes of one code."""

_NIGHT = "Ln"
_UNKNOWN_TYPE = "~"  # sorts after the letters of the known map types
_TITLES = {
    "N_AEROPORT_S": Text("Airports"),
    "N_ARC_FERROVIAIRE_AH_L": Text("Railway sections"),
    "N_BRUIT_ENJEU_P": Text("Points at stake"),
    "N_BRUIT_ZONE_ENJEUX_S": Text("Areas at stake"),
    "N_ICPE_PERIMETRE_S": Text("Classified installations (ICPE)"),
    "N_TRONCON_ROUTIER_AH_L": Text("Road sections"),
}


class _Zone(NamedTuple):
    """What a zone's LEGENDE and ZONEDEF mean together."""

    map_type: str
    noise_index: str | None
    code: str | None
    """Its code in the standard's full legend."""


def looks(portrayal: Portrayal, table: Table) -> list[Look] | None:
    """The layers of a COVADIS table with geometry; None for any other table."""
    if not definitions.layout_of(table.cls):
        return None
    role = table.cls.meta.get("role")
    if role == "zones":
        return _zone_layers(portrayal, table)
    if role == "curves":
        # Curves only trace the zones, and would hide their colours.
        has_zones = any(other.cls.meta.get("role") == "zones" for other in portrayal.dataset.tables.values())
        return [portrayal.neutral(table, title=Text("Noise contours"), off=has_zones)]
    if table.cls.name in _TITLES:
        return [portrayal.neutral(table, title=_TITLES[table.cls.name])]
    return None


def _zone_layers(portrayal: Portrayal, table: Table) -> list[Look]:
    """The maps of a delivery lie on top of each other, so each type of map is a layer."""
    model = portrayal.dataset.schema.models[definitions.MODELS["0.3"]]
    full_legend = definitions.codes_of(definitions.class_with_role(model, "zones").attributes["LEGENDE"])
    coloured = {code["code"]: code for code in full_legend if "colour" in code}
    cells = list(zip(table.text("LEGENDE").to_list(), table.text("ZONEDEF").to_list(), strict=True))
    zones = {pair: _zone(table, pair[0], pair[1]) for pair in set(cells)}

    layers = []
    for depth, map_type in enumerate(sorted({zone.map_type for zone in zones.values()})):
        codes = [code for code, about in coloured.items() if about["map"] == map_type]
        entries_of = {pair: _entries(zone, map_type, codes) for pair, zone in zones.items()}
        legend: Legend = [(coloured[code]["label"], coloured[code]["colour"]) for code in codes]
        legend, entries = portrayal.with_unknown(legend, np.array([entries_of[pair] for pair in cells]).T)
        title = Text("Noise zones, map type {type}", type=map_type.replace(_UNKNOWN_TYPE, "?"))
        style = {"name": table.cls.name, "legend": legend, "depth": depth, "filled": True}
        style["title"] = title.render(portrayal.lang)
        if any(zone.noise_index for zone in zones.values() if zone.map_type == map_type):
            style["captions"] = ["Lden", _NIGHT]
        layers.append(Look(style, entries))
    return layers


def _entries(zone: _Zone, map_type: str, codes: list[str]) -> tuple[int, int]:
    """The zone's entry in the legend of one map type, for the day and for the night."""
    if zone.map_type != map_type:
        return HIDDEN, HIDDEN
    entry = codes.index(zone.code) + 1 if zone.code in codes else 0
    if zone.noise_index is None:
        return entry, entry
    if zone.noise_index == _NIGHT:
        return HIDDEN, entry
    return entry, HIDDEN


def _zone(table: Table, legend_cell: str | None, definition_cell: str | None) -> _Zone:
    legend, definition = _fitting_pair(
        _codes_for(table, "LEGENDE", legend_cell), _codes_for(table, "ZONEDEF", definition_cell)
    )
    return _Zone(
        map_type=definition.get("map") or legend.get("map") or _UNKNOWN_TYPE,
        noise_index=definition.get("index") or legend.get("index"),
        code=legend.get("same", legend.get("code")),
    )


def _codes_for(table: Table, column: str, cell: str | None) -> list[Code]:
    """The codes that the cell may stand for, whatever its leading zeros."""
    if cell is None:
        return []
    codes = definitions.codes_of(table.cls.attributes[column])
    return [code for code in codes if code["code"].lstrip("0") == cell.lstrip("0")]


def _fitting_pair(legends: list[Code], zone_definitions: list[Code]) -> tuple[Code, Code]:
    """The first two that agree on the map type and the index, or else the first of each."""
    for definition in zone_definitions:
        for legend in legends:
            if legend["map"] == definition["map"] and legend.get("index") in (None, definition.get("index")):
                return legend, definition
    first_legend = legends[0] if legends else {}
    first_definition = zone_definitions[0] if zone_definitions else {}
    return first_legend, first_definition
