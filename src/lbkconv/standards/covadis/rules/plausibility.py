"""Departments, years and motorway companies that have the right form, but do not exist."""

from __future__ import annotations

import datetime
from collections.abc import Iterator

from lbkconv.findings import WARNING, Finding, Place, Rule, by_object
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.rules.cells import well_formed
from lbkconv.standards.covadis.rules.delivery import ClassRows, Delivery, combinations
from lbkconv.text import listing, quote

DEPARTMENT = Rule(
    "covadis.department",
    WARNING,
    "A department does not exist",
    "{value} names the department {number}, which does not exist.",
    "Departments and regions run from 001 to 095, with 02A and 02B in place of 020, and from 971 overseas. 000 stands "
    "for the whole country. The codes of roads and authorities may also write 69 as 690.",
    "Correct the number.",
    identity=by_object("number", "value"),
)
YEAR = Rule(
    "covadis.year",
    WARNING,
    "A year cannot be right",
    "{column} is {value}, which is before {first} or more than {ahead} years ahead.",
    "No noise map, plan or order is that old, and forecasts look about twenty years ahead. VALIDEFIN is not judged, "
    "because a far date often stands for no end.",
    "Correct the year.",
    identity=by_object("column", "value"),
)
CONCESSION = Rule(
    "covadis.concession",
    WARNING,
    "A motorway company is not in the standard's list",
    "AUTORITE is {value}, but the standard lists only these companies: {names}.",
    "The code of a concession ends with the company's short name (section B.1.2). The list dates from 2015.",
    "Correct the name, unless the company is missing from the list.",
    identity=by_object("value"),
)

_MAINLAND = {f"{number:03}" for number in range(1, 96) if number != 20} | {"02A", "02B"}
_OVERSEAS = {"971", "972", "973", "974", "975", "976", "977", "978", "984", "986", "987", "988"}
_DEPARTMENTS = _MAINLAND | _OVERSEAS | {definitions.NATIONAL}
_WITH_FINAL_ZERO = {number[1:] + "0" for number in _MAINLAND}
# An infrastructure may be valid from the day on which it was built.
_FIRST_YEARS = {"ANNEE": 1950, "IDENTIFIE": 1950, "RESORBE": 1950, "DATEARRETE": 1950, "VALIDEDEB": 1800}
_YEARS_AHEAD = 25
_COMPANIES = ("ALIS", "ARCO", "AREA", "ASF", "ATMB", "COFI", "ESCO", "SANE", "SAPN", "SAPR")


def check_names(delivery: Delivery) -> Iterator[Finding]:
    """Check the department with which each file's name ends."""
    for cls, numbers in delivery.baskets.items():
        for number in numbers:
            department = delivery.department(number)
            if department and department not in _DEPARTMENTS:
                basket = delivery.dataset.baskets[number]
                place = Place(basket.source.path, class_name=cls.qualified_name)
                yield DEPARTMENT.at(place, value=quote(definitions.basket_name(basket)), number=department)


def check(rows: ClassRows) -> Iterator[Finding]:
    for name in rows.cls.attributes:
        if name in _FIRST_YEARS:
            yield from _years(rows, name)
        elif name in ("CODEDEPT", "CODEROUTE", "AUTORITE"):
            yield from _departments(rows, name)
    if "AUTORITE" in rows.cls.attributes:
        yield from _concessions(rows)


def _years(rows: ClassRows, name: str) -> Iterator[Finding]:
    first = _FIRST_YEARS[name]
    last = datetime.date.today().year + _YEARS_AHEAD
    for (value,), at in combinations(well_formed(rows, name)):
        if value and value[:4].isdecimal() and not first <= int(value[:4]) <= last:
            yield from rows.report(YEAR, at, name, column=name, value=value, first=first, ahead=_YEARS_AHEAD)


def _departments(rows: ClassRows, name: str) -> Iterator[Finding]:
    known = _DEPARTMENTS if name == "CODEDEPT" else _DEPARTMENTS | _WITH_FINAL_ZERO
    for (value,), at in combinations(well_formed(rows, name)):
        number = value and _department_in(name, value)
        if value and number and number not in known:
            yield from rows.report(DEPARTMENT, at, name, value=quote(value), number=number)


def _department_in(name: str, value: str) -> str | None:
    """The department in a well-formed cell. The authority of a town or a group of towns names none."""
    if name == "CODEDEPT":
        return value.zfill(3)
    if name == "CODEROUTE":
        return value[:3]
    return value[5:8] if value[0] in "EDS" else None


def _concessions(rows: ClassRows) -> Iterator[Finding]:
    for (value,), at in combinations(well_formed(rows, "AUTORITE")):
        # A name of three letters may be padded.
        if value and value.startswith("S") and value[8:].rstrip("0_") not in _COMPANIES:
            yield from rows.report(CONCESSION, at, "AUTORITE", value=quote(value), names=listing(_COMPANIES, 10))
