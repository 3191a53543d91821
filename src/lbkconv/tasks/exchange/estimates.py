"""French figures that Swiss rating levels can only approximate. docs/conversions.md has the assumptions."""

from __future__ import annotations

import numpy as np
import shapely

from lbkconv.acoustics import french, swiss
from lbkconv.acoustics.levels import energy, level
from lbkconv.interlis.dataset.arrays import Floats
from lbkconv.interlis.dataset.shapes import Geometries, from_shapely, to_shapely
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.railway.register import Objects, among
from lbkconv.tasks.exchange import mapping
from lbkconv.tasks.exchange.forward import Draft, constant, first_days, serial
from lbkconv.tasks.exchange.mapping import ARCS, BLACK_SPOTS, COUNTERPARTS, MAPS, NOISE_ZONES, STAKES, WrittenTable
from lbkconv.text import Text

LDEN_LIMIT, LN_LIMIT = 73, 65
"""For conventional lines: section B.3.12 of the standard."""
FARTHEST_SECTION_M = 1000
_TO_REFERENCE_POINT_DB = -10 + 3
"""From 1 m to 10 m off a line source, and the allowance for a façade."""
_DRAFT, _SECTOR = "01", "00"
_MAP_LABEL = "Estimation lbkconv, sans valeur réglementaire : catégorie sonore {}, secteur de {:.0f} m"


def add_estimates(draft: Draft) -> None:
    sections = draft.register[COUNTERPARTS[ARCS].swiss]
    lines = to_shapely(sections.geometry(COUNTERPARTS[ARCS].geometry).take(draft.sections))
    k1 = np.column_stack([_k1(sections, period) for period in ("day", "night")])[draft.sections]
    _black_spots(draft, lines, k1)
    rated = np.column_stack([sections.numbers("lrE_day"), sections.numbers("lrE_night")])[draft.sections]
    _sectors(draft, lines, rated - k1 + _TO_REFERENCE_POINT_DB)


def lden(day: Floats, night: Floats) -> Floats:
    """From the Leq of 6-22 h and of 22-6 h, with the evening as loud as the day.

    >>> lden(np.array([60.0]), np.array([60.0])).round(1).tolist()
    [66.4]
    """
    return level((12 * energy(day) + 4 * energy(day + 5) + 8 * energy(night + 10)) / 24)


def _k1(sections: Objects, period: str) -> Floats:
    given = sections.numbers(f"level_correction_{period}")
    return np.where(np.isnan(given), swiss.k1(sections.numbers(f"train_number_{period}")), given)


def _black_spots(draft: Draft, lines: Geometries, k1: Floats) -> None:
    points, stakes = draft.register[COUNTERPARTS[STAKES].swiss], draft.tables[STAKES]
    rows = np.flatnonzero((draft.buildings >= 0) & ~among(points.meanings("operation_status"), "business"))
    spots = shapely.points(points.geometry(COUNTERPARTS[STAKES].geometry).first_vertices()[rows, :2])
    near, section = shapely.STRtree(lines).query_nearest(spots, FARTHEST_SECTION_M, all_matches=False)
    corrections = np.full((len(rows), 2), np.nan)
    corrections[near] = k1[section]
    day, night = (np.column_stack([points.numbers("Lr_day"), points.numbers("Lr_night")])[rows] - corrections).T
    if unknown := int((np.isnan(day) | np.isnan(night)).sum()):
        text = Text(
            "{count} façade point(s) lack a level, or a section within {metres} m to give K1: they may be black spots "
            "that the estimate misses.",
            count=unknown,
            metres=FARTHEST_SECTION_M,
        )
        draft.lack(text)
    # A period without a level adds nothing, so that what is known can still pass a limit.
    day, night = (np.nan_to_num(levels, nan=-np.inf) for levels in (day, night))
    criteria = {"CRITERLDEN": lden(day, night).round(1) >= LDEN_LIMIT, "CRITERLN": night.round(1) >= LN_LIMIT}
    met = {name: np.unique(draft.buildings[rows[reached]]) for name, reached in criteria.items()}
    chosen = np.union1d(*met.values())
    columns = {
        "IDPNB": serial(range(len(chosen))),
        "IDENJEU": serial(chosen.tolist()),
        "IDENTIFIE": stakes.columns["VALIDEDEB"].take(chosen).rewrite(lambda first_day: first_day[:4]),
    }
    for name, buildings in met.items():
        columns[name] = TextColumn.of(["true" if reached else "false" for reached in np.isin(chosen, buildings)])
    draft.tables[BLACK_SPOTS] = WrittenTable(columns)
    # The table of black spots has no text column, so the label goes to their stakes.
    described = stakes.columns["DESCRIPTION"]
    labels = [" : ".join(filter(None, (mapping.ESTIMATED_SPOT, text))) for text in described.take(chosen).to_list()]
    stakes.columns["DESCRIPTION"] = described.replace(chosen, labels)


def _sectors(draft: Draft, lines: Geometries, levels: Floats) -> None:
    """One map for each classified arc: a map names one source, and a source one arc."""
    if unknown := int(np.isnan(levels).any(axis=1).sum()):
        draft.lack(
            Text("{count} section(s) lack a level or K1, so their sound category may be too low.", count=unknown)
        )
    categories = french.sound_category(*levels.round(1).T)
    widths = french.sector_width(categories)
    geometry = draft.place(from_shapely("surface", shapely.buffer(lines, widths, cap_style="flat")))
    if lost := int(((widths > 0) & ~geometry.defined).sum()):
        draft.lack(Text("{count} sector(s) reach beyond the Swiss range and were left out.", count=lost))
    rows = np.flatnonzero(geometry.defined)
    keys, size = serial(range(len(rows))), len(rows)
    years = draft.tables[ARCS].columns["VALIDEDEB"].take(rows).rewrite(lambda first_day: first_day[:4])
    maps = {
        "IDCBS": keys,
        "IDINFRA": serial(rows.tolist()),
        "Reference": TextColumn.of(list(map(_MAP_LABEL.format, categories[rows], widths[rows]))),
        "ETATDOC": constant(_DRAFT, size),
        "CBSTYPE": constant("B", size),
        "VALIDEDEB": first_days(years),
    }
    sector = constant(_SECTOR, size)
    draft.tables[MAPS] = WrittenTable(maps)
    zones = {"IDZONE": keys, "IDCBS": keys, "ZONEDEF": sector, "LEGENDE": sector, "ANNEE": years}
    draft.tables[NOISE_ZONES] = WrittenTable(zones, geometry.take(rows))
