"""The register as COVADIS tables: sections become arcs, façade points buildings, and municipalities zones."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import shapely

from lbkconv.findings import Finding, Place
from lbkconv.geo.frames import FRAMES
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.shapes import to_shapely
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.objects import Objects, among
from lbkconv.standards.railway.register import Register
from lbkconv.tasks.exchange import mapping
from lbkconv.tasks.exchange.mapping import ARCS, COUNTERPARTS, SOURCES, STAKE_ZONES, STAKES, WrittenTable
from lbkconv.tasks.exchange.reprojection import placed
from lbkconv.tasks.exchange.rules import ASSUMED, NOT_DERIVED
from lbkconv.text import Plural, Text

_OTHER_STAKE = "99"
_CRITICAL = "01"
_INTERMEDIATE = "02"


@dataclass
class DraftTables:
    """The tables as they take shape, with the register's rows behind them."""

    register: Register
    crs: str
    mark: str
    today: date
    tables: dict[str, WrittenTable] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    sections: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """Per arc, its row among the sections."""
    buildings: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """Per receiver, the row of its stake, or -1."""

    def place(self, column: GeometryColumn) -> GeometryColumn:
        """Return the register's geometry in the reference system of the tables."""
        return placed(column, FRAMES[self.register.frame], self.crs)

    def assume(self, what: Text) -> None:
        self.findings.append(ASSUMED.at(Place(), what=what))

    def lack(self, what: Text) -> None:
        self.findings.append(NOT_DERIVED.at(Place(), what=what))

    def years(self, years: TextColumn, table: str) -> TextColumn:
        """Return the years, with that of the conversion for those that are missing."""
        rows = np.flatnonzero(~years.defined)
        if len(rows):
            text = Plural(
                "{count} row of {table} has no year in the register, and got the year of this conversion.",
                "{count} rows of {table} have no year in the register, and got the year of this conversion.",
                count=len(rows),
                table=table,
            )
            self.assume(text)
        return years.replace(rows, [str(self.today.year)] * len(rows))


def to_tables(register: Register, crs: str, mark: str) -> DraftTables:
    draft = DraftTables(register, crs, mark, date.today())
    draft.assume(Text("VALIDEDEB is 1 January of the year that the register gives for the object."))
    _arcs(draft, register[COUNTERPARTS[ARCS].swiss])
    _stakes(draft, register[COUNTERPARTS[STAKES].swiss])
    _zones(draft, register[COUNTERPARTS[STAKE_ZONES].swiss])
    return draft


def serial(numbers: Iterable[int]) -> TextColumn:
    """Return the keys, from 1, of rows that are counted from 0."""
    return TextColumn.of([str(number + 1) for number in numbers])


def constant(value: str, size: int) -> TextColumn:
    return TextColumn.of([value] * size)


def first_days(years: TextColumn) -> TextColumn:
    return years.rewrite("{}-01-01".format)


def year_of(objects: Objects, name: str) -> TextColumn:
    return objects.text(name).rewrite(mapping.whole)


def receiver_years(register: Register) -> TextColumn:
    """Return, per point, the reference year of its calculation."""
    calculations = register["dispersion_calculation"]
    rows = register[COUNTERPARTS[STAKES].swiss].targets("dispersion_calculation", calculations)
    return year_of(calculations, "refyear_register").take(rows)


def _usable(draft: DraftTables, objects: Objects, usable: Bools, table: str) -> Ints:
    """Return the usable rows, and report the others."""
    what = Text(
        "This object has no row in {table}, because its geometry or a value that the row needs is missing or faulty.",
        table=table,
    )
    draft.findings += NOT_DERIVED.at_each(objects.places(np.flatnonzero(~usable)), what=what)
    return np.flatnonzero(usable)


def _one_object_each(objects: Objects, rows: Ints) -> list[list[str]]:
    return [[tid or ""] for tid in objects.tids.take(rows).to_list()]


def _arcs(draft: DraftTables, sections: Objects) -> None:
    geometry = draft.place(sections.geometry(COUNTERPARTS[ARCS].geometry))
    line = sections.text("kml_number")
    start = sections.text("km_from")
    end = sections.text("km_to")
    complete = geometry.defined & line.defined & start.defined & end.defined
    rows = _usable(draft, sections, complete, ARCS)
    draft.sections = rows
    names = _arc_names(sections)
    keys = serial(range(len(rows)))
    columns = {
        "IDMAP": keys,
        "NOM": names.take(rows),
        "CODELIGNE": line.take(rows).rewrite(mapping.whole).rewrite(lambda number: number.zfill(6)),
        "PRDEB": start.take(rows).rewrite(mapping.reference_point),
        "PRFIN": end.take(rows).rewrite(mapping.reference_point),
        "REFERENTIEL": constant(draft.mark, len(rows)),
        "REFEXT": sections.written("kml_oid").take(rows).rewrite(mapping.one_line),
        "VALIDEDEB": first_days(draft.years(year_of(sections, "year_evaluation").take(rows), ARCS)),
    }
    draft.tables[ARCS] = WrittenTable(columns, geometry.take(rows), _one_object_each(sections, rows))
    draft.tables[SOURCES] = WrittenTable({"IDINFRA": keys, "SOURCE": constant(mapping.RAIL, len(rows)), "IDMAP": keys})


def _arc_names(sections: Objects) -> TextColumn:
    """Return, per section, the names of its operating points, joined."""
    starts = sections.written("op_from.name").rewrite(mapping.one_line).to_list()
    ends = sections.written("op_to.name").rewrite(mapping.one_line).to_list()
    names = [mapping.NAME_JOINT.join(filter(None, pair)) for pair in zip(starts, ends, strict=True)]
    return TextColumn.of(names)


def _facades(draft: DraftTables, points: Objects, identified: Bools) -> Bools:
    """Return which points lie on a façade. `identified` are those with an EGID or an address."""
    kinds = points.meanings("pointofdetermination_t")
    if not kinds.defined.all():
        text = Plural(
            "No catalogue explains pointofdetermination_t of {count} receiver. Receivers with an EGID or an "
            "address ({taken}) were taken as façade points: name the code lists with --catalog to be sure.",
            "No catalogue explains pointofdetermination_t of {count} receivers. The {taken} with an EGID or an "
            "address were taken as façade points: name the code lists with --catalog to be sure.",
            count=int((~kinds.defined).sum()),
            taken=int((~kinds.defined & identified).sum()),
        )
        draft.lack(text)
    return among(kinds, "facade") | (~kinds.defined & identified)


def _buildings(points: Objects, chosen: Ints, egids: TextColumn, addresses: TextColumn) -> list[list[int]]:
    """Return the rows of each building, loudest first. A building is an EGID, else an address, else a spot."""
    levels = np.nan_to_num(np.stack([points.numbers("Lr_night"), points.numbers("Lr_day")]), nan=-1)
    # lexsort goes by its last key first: the day decides, and the night breaks ties.
    rank = np.argsort(np.lexsort(-levels)).tolist()
    spots = points.geometry(COUNTERPARTS[STAKES].geometry).first_vertices()[:, :2].tolist()
    numbers = egids.to_list()
    streets = addresses.to_list()
    groups: dict[object, list[int]] = {}
    for row in chosen.tolist():
        key: object
        if numbers[row]:
            key = ("EGID", numbers[row])
        elif streets[row]:
            key = ("address", streets[row])
        else:
            key = tuple(spots[row])
        groups.setdefault(key, []).append(row)
    return [sorted(rows, key=rank.__getitem__) for rows in groups.values()]


def _stakes(draft: DraftTables, points: Objects) -> None:
    geometry = draft.place(points.geometry(COUNTERPARTS[STAKES].geometry))
    # Exports write 0 for a building without a number.
    egids = points.text("EGID").rewrite(mapping.whole).rewrite(lambda number: None if number == "0" else number)
    addresses = points.written("address_pod").rewrite(mapping.one_line)
    facades = _facades(draft, points, egids.defined | addresses.defined)
    usable = _usable(draft, points, geometry.defined | ~facades, STAKES)
    groups = _buildings(points, usable[facades[usable]], egids, addresses)
    draft.buildings = np.full(len(points), -1)
    tids = points.tids.to_list()
    numbers = egids.to_list()
    streets = addresses.to_list()
    references = []
    descriptions = []
    objects = []
    for building, rows in enumerate(groups):
        draft.buildings[rows] = building
        references.append(numbers[rows[0]] or f"TID {tids[rows[0]] or '?'}")
        descriptions.append(next((streets[row] for row in rows if streets[row]), None))
        objects.append([tids[row] or "" for row in rows])
    loudest = np.array([rows[0] for rows in groups], np.int64)
    years = receiver_years(draft.register).take(loudest)
    columns = {
        "IDENJEU": serial(range(len(groups))),
        "REFERENTIEL": constant(draft.mark, len(groups)),
        "REFEXT": TextColumn.of(references),
        "CATEGORIE": constant(_OTHER_STAKE, len(groups)),
        "DESCRIPTION": TextColumn.of(descriptions),
        "IDENTIFIE": years,
        "VALIDEDEB": first_days(draft.years(years, STAKES)),
    }
    draft.tables[STAKES] = WrittenTable(columns, geometry.take(loudest), objects)
    if groups:
        draft.assume(Text("CATEGORIE is 99 (autres): the register does not say what a building is used for."))


def _zones(draft: DraftTables, areas: Objects) -> None:
    outlines = areas.geometry(COUNTERPARTS[STAKE_ZONES].geometry)
    geometry = draft.place(outlines)
    rows = _usable(draft, areas, geometry.defined, STAKE_ZONES)
    critical = (areas.numbers("ALV_day") > 0) | (areas.numbers("ALV_night") > 0)
    square_kilometres = shapely.area(to_shapely(outlines.take(rows))) / 1e6
    columns = {
        "IDZONE": serial(range(len(rows))),
        "NOM": areas.written("GemN").take(rows).rewrite(mapping.one_line),
        "NATURE": TextColumn.of([_CRITICAL if above else _INTERMEDIATE for above in critical[rows]]),
        "POPULATION": areas.text("sum_people").take(rows).rewrite(mapping.whole),
        "SUPERFICIE": TextColumn.of([f"{area:.1f}" for area in square_kilometres]),
        "VALIDEDEB": first_days(draft.years(year_of(areas, "analysis_year").take(rows), STAKE_ZONES)),
    }
    draft.tables[STAKE_ZONES] = WrittenTable(columns, geometry.take(rows), _one_object_each(areas, rows))
    if len(rows):
        draft.assume(Text("NATURE is 01 (critical) where people live above the Swiss impact threshold, and else 02."))
