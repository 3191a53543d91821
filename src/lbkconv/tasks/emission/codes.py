"""What the codes in the columns of the sections mean, in the French tables and in NoiseModelling's."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from lbkconv.formats.tabular.text_table import key, yes_or_no
from lbkconv.standards.stock.spectra import titles_of

# Columns of tables G-3 and G-1, from 0.
SOFT, MEDIUM, HARD, WOOD, STEEL_BRIDGE = 3, 4, 5, 6, 7
CLASSIC, HIGH_SPEED = 0, 1

# Both sets are in the spelling of `key`, which leaves nothing of a dash.
_NOT_GIVEN = frozenset({"", "null", "na", "nan", "nc", "nd", "nr", "vide", "inconnu", "nonrenseigne"})
_NONE = frozenset({"none", "aucun", "aucune", "neant", "nul", "rien", "sans", "sansobjet", "so", "kein", "keine"})
_NONE_OF_A_THING = re.compile(r"(?:pasde|sans|aucune?)(?:pont|tunnel|joint|courbe|courbure|ouvrage)s?")


class Codes(NamedTuple):
    """The codes of one column."""

    meanings: Mapping[str, float | None]
    """None says nothing, and leaves the choice to other columns."""
    none: float | None = None
    """What a word such as "aucun" or "faux" means."""
    yes: float | None = None
    """What a word such as "oui" or "true" means, in a column that can take one."""
    without_spectrum: tuple[str, ...] = ()
    """Codes that the tables may hold, but for which SNCF gives no figures."""


BASES = Codes({"C": None, "B": None, "L": None, "W": WOOD, "N": STEEL_BRIDGE}, without_spectrum=("S", "T", "O"))
PADS = Codes({"S": SOFT, "M": MEDIUM, "H": HARD}, without_spectrum=("N",))
UPKEEPS = Codes({"M": None, "C": CLASSIC, "H": HIGH_SPEED}, without_spectrum=("E", "N", "B"))
LINE_TYPES = Codes(
    {"01": CLASSIC, "1": CLASSIC, "02": HIGH_SPEED, "2": HIGH_SPEED}, without_spectrum=("03", "3", "04", "4")
)
YES_OR_NO = Codes({"0": 0, "1": 1}, none=0, yes=1)
JOINTS_PER_100_M = Codes({"N": 0, "S": 1, "D": 2, "M": 3, "0": 0, "1": 1, "SNCF1": 1}, none=0, yes=1)
RADII_M = Codes({"N": math.inf, "L": 1000, "M": 500, "H": 300, "0": math.inf, "1": 500, "2": 300}, none=math.inf)
PROTECTIONS = Codes(dict.fromkeys("NDBAEO"))


def spectra(table: str) -> Codes:
    """Return the codes for the columns of one of SNCF's tables: SNCF1, SNCF2…, the titles, and the bare numbers."""
    titles = titles_of(table)
    meanings: dict[str, float | None] = {f"SNCF{index + 1}": index for index in range(len(titles))}
    meanings |= {title: index for index, title in enumerate(titles)}
    meanings |= {str(index + 1): index for index in range(len(titles))}
    return Codes(meanings)


def spelling(cell: str) -> str:
    """Return the spelling in which codes are compared. A number keeps its sign, which `key` would drop."""
    if re.match(r"-?[0-9]", cell):
        return re.sub(r"[.,]0+$", "", cell)
    return key(cell)


def is_not_given(cell: str) -> bool:
    """Whether the cell is what exports and people write for a missing value."""
    return key(cell) in _NOT_GIVEN


def says_none(cell: str) -> bool:
    """Whether the cell says that there is no such thing."""
    word = key(cell)
    is_zero = word != "" and word.strip("0") == ""
    # A lone N is a code in most columns, and not always for "none".
    is_no = word != "n" and yes_or_no(word) is False
    return is_zero or is_no or word in _NONE or bool(_NONE_OF_A_THING.fullmatch(word))


def is_identifier(cell: str) -> bool:
    """Whether the cell names something, such as a bridge."""
    return not (is_not_given(cell) or says_none(cell) or key(cell) == "n")
