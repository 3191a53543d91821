"""Maps and plans as documents: what they replace, when they ended, and the source that they are about."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.rules.delivery import ClassRows, Delivery, combinations
from lbkconv.standards.covadis.rules.maps import described, differs
from lbkconv.text import Text

PREDECESSOR = Rule(
    "covadis.predecessor",
    WARNING,
    "A document cannot replace the one that it names",
    "IDANCIEN is {value}, but {cause}.",
    "IDANCIEN names the older map or plan that this one replaces (sections B.3.7 and B.3.13). A map presumably "
    "replaces one of its own type and index. This is a warning, because the key may be that of an earlier delivery.",
    "Enter the key of the older document, or leave IDANCIEN empty.",
    identity=by_object("cause", "value"),
)
END_DATE = Rule(
    "covadis.end-date",
    WARNING,
    "A replaced or cancelled plan has no date for that",
    "VALIDEFIN is empty, but ETATDOC is {state} (replaced or cancelled).",
    "Section B.3.13 demands that date, and VALIDEFIN is the only column that can hold it.",
    "Enter the date on which the plan was replaced or cancelled.",
    identity=by_object("state"),
)
EMPTY_MAP = Rule(
    "covadis.empty-map",
    WARNING,
    "A map has no zone",
    "No zone belongs to this map.",
    "A map consists of at least one zone (section B.3.7). The zones of a replaced or cancelled map may be left out.",
    "Add the zones, correct their IDCBS, or delete the map.",
    identity=by_object(),
)
CURVE_SOURCE = Rule(
    "covadis.curve-source",
    WARNING,
    "A zone's curve is of another source than its map",
    "{column} names a curve of source {found}, but the zone's map is of source {expected}.",
    "A map is about one source (IDINFRA), so the curves around its zones are presumably about the same one.",
    "Correct the key of the curve, or IDINFRA of the curve or of the map.",
    identity=by_object("column", "expected", "found"),
)
PLAN_TYPE = Rule(
    "covadis.plan-type",
    WARNING,
    "The type of a plan does not fit its source",
    "TYPEPPBE is {value}, but the plan's source has SOURCE {source}.",
    "Type 01 is for major roads and railways (SOURCE 01 and 02), and type 02 for major airports (SOURCE 03).",
    "Correct TYPEPPBE or IDINFRA.",
    identity=by_object("source", "value"),
)

_ENDED = ("03", "04", "05")
_SOURCES_OF_PLANS = {"01": ("01", "02"), "02": ("03",)}
_SEVERAL_SOURCES = "05"


def check(delivery: Delivery, rows: ClassRows, context: Context) -> Iterator[Finding]:
    if "IDANCIEN" in rows.cls.attributes:
        yield from _predecessors(delivery, rows)
    if rows.role == "maps":
        yield from _empty_maps(delivery, rows, context)
    if rows.role == "plans":
        yield from _end_dates(rows)
    if rows.role == "plans" and "IDINFRA" in rows.cls.attributes:
        yield from _plan_types(delivery, rows)
    if "IDEXT" in rows.cls.attributes:
        yield from _curve_sources(delivery, rows, "IDEXT")
        yield from _curve_sources(delivery, rows, "IDINT")


def _predecessors(delivery: Delivery, rows: ClassRows) -> Iterator[Finding]:
    older = np.where(rows.keyed("IDANCIEN"), delivery.link(rows, "IDANCIEN").rows, -1)
    in_circle = _in_circles(older)
    for row in np.flatnonzero(older >= 0).tolist():
        cause: Text | None
        if older[row] == row:
            cause = Text("that is this row's own key")
        elif row in in_circle:
            cause = Text("following IDANCIEN from there leads back to this row")
        else:
            cause = _why_no_predecessor(rows, row, int(older[row]))
        if cause:
            value = rows.sound("IDANCIEN")[row]
            yield from rows.report(PREDECESSOR, np.array([row]), "IDANCIEN", value=value, cause=cause)


def _in_circles(following: Ints) -> set[int]:
    """The rows to which one comes back by going from each row to the following one; -1 ends the way."""
    found: set[int] = set()
    visited: set[int] = set()
    for start in range(len(following)):
        way = []
        row = start
        while row >= 0 and row not in visited:
            visited.add(row)
            way.append(row)
            row = int(following[row])
        if row in way:
            found.update(way[way.index(row) :])
    return found


def _why_no_predecessor(rows: ClassRows, row: int, older: int) -> Text | None:
    if rows.role == "maps":
        types = rows.meaning("CBSTYPE")
        if differs(types[older], rows.index[older], types[row], rows.index[row]):
            return Text("that is {found}, unlike this one", found=described(types[older], rows.index[older]))
    start = rows.sound("VALIDEDEB")[row]
    older_start = rows.sound("VALIDEDEB")[older]
    if start and older_start and older_start > start:
        return Text("that document is the newer one: its VALIDEDEB is {date}", date=older_start)
    return None


def _end_dates(plans: ClassRows) -> Iterator[Finding]:
    for state in _ENDED:
        undated = plans.holds("ETATDOC", state) & plans.empty("VALIDEFIN")
        yield from plans.report(END_DATE, np.flatnonzero(undated), "VALIDEFIN", state=state)


def _plan_types(delivery: Delivery, plans: ClassRows) -> Iterator[Finding]:
    sources = delivery.link(plans, "IDINFRA").meaning("SOURCE")
    for (value, source), at in combinations(plans.meaning("TYPEPPBE"), sources):
        if value in _SOURCES_OF_PLANS and source not in (None, _SEVERAL_SOURCES, *_SOURCES_OF_PLANS[value]):
            yield from plans.report(PLAN_TYPE, at, "TYPEPPBE", value=value, source=source)


def _curve_sources(delivery: Delivery, zones: ClassRows, name: str) -> Iterator[Finding]:
    def known_source(rows: ClassRows) -> TextColumn:
        """IDINFRA, less the keys that are empty or reported for naming no row."""
        link = delivery.link(rows, "IDINFRA")
        usable = rows.keyed("IDINFRA") & ((link.rows >= 0) | ~link.searched)
        return rows.sound("IDINFRA").take(np.where(usable, np.arange(len(rows)), -1))

    of_curves = delivery.link(zones, name).take(known_source)
    of_maps = delivery.link(zones, "IDCBS").take(known_source)
    keyed = zones.keyed(name)
    for (found, expected), at in combinations(of_curves, of_maps):
        if found and expected and found != expected:
            yield from zones.report(CURVE_SOURCE, at[keyed[at]], name, column=name, found=found, expected=expected)


def _empty_maps(delivery: Delivery, maps: ClassRows, context: Context) -> Iterator[Finding]:
    zones_cls = definitions.class_with_role(maps.cls.model, "zones")
    zones = delivery.tables.get(zones_cls)
    key = maps.sound("IDCBS")
    suspect = key.defined & ~maps.table.text("ETATDOC").map(lambda state: state in _ENDED, False, bool)
    judged = _has_file_of_zones(delivery, maps, zones_cls)
    if zones:
        link = delivery.link(zones, "IDCBS")
        # A map may come twice, so it is known by its key.
        used = set(_keys(delivery, maps, link.rows[link.rows >= 0]))
        suspect &= np.array([each not in used for each in _keys(delivery, maps, np.arange(len(maps)))])
        if (link.searched & (link.rows < 0)).any():
            # A zone whose key is faulty may belong to any map.
            judged[:] = False
    if (suspect & ~judged).any():
        context.skipped(Text("that each map has a zone: zones were not given, or name no map"))
    yield from maps.report(EMPTY_MAP, np.flatnonzero(suspect & judged), "IDCBS")


def _keys(delivery: Delivery, maps: ClassRows, rows: Ints) -> list[tuple[str | None, str | None]]:
    """The department and the key of these maps."""
    departments = delivery.departments(maps).take(rows).to_list()
    return list(zip(departments, maps.sound("IDCBS").take(rows).to_list(), strict=True))


def _has_file_of_zones(delivery: Delivery, maps: ClassRows, zones_cls: ClassDef) -> Bools:
    """The maps for which the file that would hold their zones was read."""
    baskets = delivery.dataset.baskets
    read = [number for number in delivery.baskets.get(zones_cls, []) if baskets[number].source.complete]
    result = np.zeros(len(maps), bool)
    if definitions.layout_of(maps.cls) == "0.3":
        departments = {delivery.department(number) for number in read}
        for (department,), at in combinations(delivery.departments(maps)):
            result[at] = department in departments
        return result
    # The published layout has a file for each kind of map, and spells the kind into its name.
    names = [definitions.basket_name(baskets[number]).upper() for number in read]
    columns = [maps.table.text(name) for name in ("TYPESOURCE", "CBSTYPE", "INDICETYPE", "CODEDEPT")]
    for (source, map_type, index, department), at in combinations(*columns):
        result[at] = any(name.endswith(f"_{source}_{map_type}_{index}_S_{department}") for name in names)
    return result
