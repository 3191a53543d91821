"""French figures that Swiss rating levels can only approximate. docs/conversions.md has the assumptions."""

from __future__ import annotations

import numpy as np
import shapely

from lbkconv.acoustics import french, swiss
from lbkconv.acoustics.levels import energy, level
from lbkconv.interlis.dataset.arrays import Floats, Ints
from lbkconv.interlis.dataset.shapes import Geometries, from_shapely, to_shapely
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.objects import Objects, among
from lbkconv.tasks.exchange import mapping
from lbkconv.tasks.exchange.forward import DraftTables, constant, first_days, serial
from lbkconv.tasks.exchange.mapping import ARCS, BLACK_SPOTS, COUNTERPARTS, MAPS, NOISE_ZONES, STAKES, WrittenTable
from lbkconv.text import Plural

LDEN_LIMIT = 73
LN_LIMIT = 65
"""The limits for conventional lines: section B.3.12 of the standard, and art. 7 of the order of 4 April 2006."""
FARTHEST_SECTION_M = 1000
_OUTER_RAIL_M = 1.435 / 2
"""From a section's axis, which is taken as that of one track of standard gauge."""
_DRAFT = "01"
_SECTOR = "00"
_MAP_LABEL = "Estimation lbkconv, sans valeur réglementaire : catégorie sonore {}, secteur de {:.0f} m"


def add_estimates(draft: DraftTables) -> None:
    """Add black spots and sectors. France knows no K1, so it is taken out of the Swiss levels first."""
    sections = draft.register[COUNTERPARTS[ARCS].swiss]
    lines = to_shapely(sections.geometry(COUNTERPARTS[ARCS].geometry).take(draft.sections))
    k1 = np.column_stack([_k1(sections, period) for period in ("day", "night")])[draft.sections]
    _black_spots(draft, lines, k1)
    rated = np.column_stack([sections.numbers("lrE_day"), sections.numbers("lrE_night")])[draft.sections]
    _sectors(draft, lines, french.reference_level(rated - k1, _OUTER_RAIL_M))


def lden(day: Floats, night: Floats) -> Floats:
    """Return Lden from the Leq of 6-22 h and of 22-6 h, with the evening as loud as the day.

    >>> lden(np.array([60.0]), np.array([60.0])).round(1).tolist()
    [66.4]
    """
    return level((12 * energy(day) + 4 * energy(day + 5) + 8 * energy(night + 10)) / 24)


def _k1(sections: Objects, period: str) -> Floats:
    given = sections.numbers(f"level_correction_{period}")
    return np.where(np.isnan(given), swiss.k1(sections.numbers(f"train_number_{period}")), given)


def _black_spots(draft: DraftTables, lines: Geometries, k1: Floats) -> None:
    """Add the buildings in which a façade point that is no business room reaches a French limit."""
    points = draft.register[COUNTERPARTS[STAKES].swiss]
    stakes = draft.tables[STAKES]
    rows = np.flatnonzero((draft.buildings >= 0) & ~among(points.meanings("operation_status"), "business"))
    day, night = _equivalent_levels(draft, points, rows, lines, k1)
    by_lden = np.unique(draft.buildings[rows[lden(day, night).round(1) >= LDEN_LIMIT]])
    by_night = np.unique(draft.buildings[rows[night.round(1) >= LN_LIMIT]])
    chosen = np.union1d(by_lden, by_night)
    columns = {
        "IDPNB": serial(range(len(chosen))),
        "IDENJEU": serial(chosen.tolist()),
        "IDENTIFIE": stakes.columns["VALIDEDEB"].take(chosen).rewrite(mapping.year),
    }
    for name, buildings in (("CRITERLDEN", by_lden), ("CRITERLN", by_night)):
        columns[name] = TextColumn.of(["true" if reached else "false" for reached in np.isin(chosen, buildings)])
    draft.tables[BLACK_SPOTS] = WrittenTable(columns)
    # The table of black spots has no text column, so the label goes to their stakes.
    described = stakes.columns["DESCRIPTION"]
    labels = [" : ".join(filter(None, (mapping.ESTIMATED_SPOT, text))) for text in described.take(chosen).to_list()]
    stakes.columns["DESCRIPTION"] = described.replace(chosen, labels)


def _equivalent_levels(
    draft: DraftTables, points: Objects, rows: Ints, lines: Geometries, k1: Floats
) -> tuple[Floats, Floats]:
    """Return the Leq of these points by day and by night: their rating levels less the K1 of the nearest section."""
    spots = shapely.points(points.geometry(COUNTERPARTS[STAKES].geometry).first_vertices()[rows, :2])
    near, section = shapely.STRtree(lines).query_nearest(spots, FARTHEST_SECTION_M, all_matches=False)
    corrections = np.full((len(rows), 2), np.nan)
    corrections[near] = k1[section]
    day = points.numbers("Lr_day")[rows] - corrections[:, 0]
    night = points.numbers("Lr_night")[rows] - corrections[:, 1]
    unknown = int((np.isnan(day) | np.isnan(night)).sum())
    if unknown:
        text = Plural(
            "{count} façade point lacks a level, or a section within {metres} m to give K1: it may be a black spot "
            "that the estimate misses.",
            "{count} façade points lack a level, or a section within {metres} m to give K1: they may be black spots "
            "that the estimate misses.",
            count=unknown,
            metres=FARTHEST_SECTION_M,
        )
        draft.lack(text)
    # A period without a level adds nothing, so that what is known can still pass a limit.
    return np.nan_to_num(day, nan=-np.inf), np.nan_to_num(night, nan=-np.inf)


def _sectors(draft: DraftTables, lines: Geometries, levels: Floats) -> None:
    """Add one map and one sector for each classified arc: a map names one source, and a source one arc."""
    unknown = int(np.isnan(levels).any(axis=1).sum())
    if unknown:
        text = Plural(
            "{count} section lacks a level or K1, so its sound category may be too low.",
            "{count} sections lack a level or K1, so their sound category may be too low.",
            count=unknown,
        )
        draft.lack(text)
    day, night = levels.round(1).T
    categories = french.sound_category(day, night)
    widths = french.sector_width(categories)
    from_axis = np.where(widths > 0, widths + _OUTER_RAIL_M, 0)
    geometry = draft.place(from_shapely("surface", shapely.buffer(lines, from_axis, cap_style="flat")))
    lost = int(((widths > 0) & ~geometry.defined).sum())
    if lost:
        text = Plural(
            "{count} sector reaches beyond the Swiss range and was left out.",
            "{count} sectors reach beyond the Swiss range and were left out.",
            count=lost,
        )
        draft.lack(text)
    rows = np.flatnonzero(geometry.defined)
    size = len(rows)
    keys = serial(range(size))
    years = draft.tables[ARCS].columns["VALIDEDEB"].take(rows).rewrite(mapping.year)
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
