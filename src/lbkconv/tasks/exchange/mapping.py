"""Which table stands for which class, and how a value is spelt on either side."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.numbers import parse_number, round_to

ARCS = "N_ARC_FERROVIAIRE_AH_L"
SOURCES = "N_SOURCES_BRUIT_ENV"
STAKES = "N_BRUIT_ENJEU_P"
STAKE_ZONES = "N_BRUIT_ZONE_ENJEUX_S"
BLACK_SPOTS = "N_POINT_NOIR_BRUIT"
MAPS = "N_CARTE_BRUIT_STRATEGIQUE"
NOISE_ZONES = "N_ZONE_BRUIT_S"

COMPANION = "lbkconv-companion.gpkg"
RAIL = "02"
NAME_JOINT = " - "
ESTIMATED_SPOT = "Estimation PNB"
_MARK = "Cadastre bruit CH "
_REFERENCE_POINT = re.compile(r"(-?)([0-9]{1,6}) ?(?:\+ ?(-?[0-9]{1,7})|(-[0-9]{1,7}))")


@dataclass
class WrittenTable:
    """A COVADIS table as lbkconv writes it."""

    columns: dict[str, TextColumn]
    geometry: GeometryColumn | None = None
    objects: list[list[str]] = field(default_factory=list)
    """Per row, the TIDs that it stands for; the first gave the geometry. Empty for a table that is only derived."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))


def mark(fingerprint: str) -> str:
    """Return what REFERENTIEL holds. It ties the rows to their companion."""
    return _MARK + fingerprint


def is_mark(cell: str) -> bool:
    return bool(re.fullmatch(f"{_MARK}[0-9a-f]{{12}}", cell))


def reference_point(kilometres: str) -> str:
    """Return kilometres as a French reference point. Before the origin of a line, the metres count back from 0.

    >>> reference_point("12.04"), reference_point("-1.25")
    ('12+040', '0-1250')
    """
    metres = int(round_to(Decimal(kilometres), 3).scaleb(3))
    return f"0-{-metres:03d}" if metres < 0 else f"{metres // 1000}+{metres % 1000:03d}"


def kilometres(cell: str) -> str | None:
    """Return a French reference point as kilometres, or None if the cell is none.

    >>> kilometres("12+40"), kilometres("12+1040"), kilometres("0-250"), kilometres("12.4")
    ('12.040', '13.040', '-0.250', None)
    """
    found = _REFERENCE_POINT.fullmatch(cell.strip())
    if not found:
        return None
    sign, post_digits, after_plus, after_minus = found.groups()
    post = int(sign + post_digits)
    metres = int(after_plus or after_minus)
    if sign and post == 0:
        # The sign of "-0+250" can only be meant for the metres.
        metres = -metres
    return f"{Decimal(post * 1000 + metres).scaleb(-3):.3f}"


def whole(number: str) -> str | None:
    """Return the number rounded to a whole one, or None if it is no number."""
    value = parse_number(number)
    return None if value is None else f"{round_to(value, 0):f}"


def one_line(text: str) -> str:
    return " ".join(text.split())


def _digits(cell: str) -> str | None:
    return str(int(cell)) if re.fullmatch("[0-9]{1,18}", cell.strip()) else None


def _address(cell: str) -> str:
    return cell.removeprefix(ESTIMATED_SPOT).removeprefix(" : ")


class WayBack(NamedTuple):
    """How a cell leads back to an attribute. `read` gives None for a cell that is no such value."""

    attribute: str
    read: Callable[[str], str | None] = str
    ours_only: bool = False
    """The column has this meaning only in tables that lbkconv wrote."""
    lenient: bool = False
    """The column may hold other things too, which have no place in the register."""


class Counterpart(NamedTuple):
    """The Swiss class that a table stands for, with the name of its geometry attribute."""

    swiss: str
    geometry: str
    identity: tuple[str, ...]
    """The columns by which a person would know a row again."""
    ways: dict[str, WayBack]


def year(day: str) -> str:
    return day[:4]


COUNTERPARTS = {
    ARCS: Counterpart(
        "railwayemission",
        "geometry_E",
        ("CODELIGNE", "PRDEB", "PRFIN"),
        {
            "CODELIGNE": WayBack("kml_number", _digits),
            "PRDEB": WayBack("km_from", kilometres),
            "PRFIN": WayBack("km_to", kilometres),
            "REFEXT": WayBack("kml_oid", ours_only=True),
            "VALIDEDEB": WayBack("year_evaluation", year, ours_only=True),
        },
    ),
    STAKES: Counterpart(
        "pointofdetermination",
        "geometry_pod",
        ("REFEXT",),
        {
            "REFEXT": WayBack("EGID", _digits, ours_only=True, lenient=True),
            "DESCRIPTION": WayBack("address_pod", _address),
        },
    ),
    STAKE_ZONES: Counterpart(
        "affected_analysis",
        "gemarea",
        ("NOM",),
        {
            "NOM": WayBack("GemN"),
            "POPULATION": WayBack("sum_people"),
            "VALIDEDEB": WayBack("analysis_year", year, ours_only=True),
        },
    ),
}
