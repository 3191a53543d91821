"""The kinds of input tables, and how each is known by its name or its columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from lbkconv.formats.tabular.text_table import key, known_titles
from lbkconv.tasks.emission import side_tables


class Kind(NamedTuple):
    names: tuple[str, ...]
    """What the name of its file, worksheet or layer contains."""
    marks: tuple[tuple[str, ...], ...]
    """The columns by which it is known under another name: one of each group."""


_SECTION = ("IDTRONCON", "IDSECTION")
TRAFFIC = Kind(("N_FERROVIAIRE_TRAFIC", "RAIL_TRAFFIC"), (_SECTION, ("ENGMOTEUR", "TRAINTYPE")))
SECTIONS = Kind(
    ("N_FERROVIAIRE_TRONCON", "RAIL_SECTIONS"), (_SECTION, ("VMAXINFRA", "TRACKSPD", "BASEVOIE", "TRANSFER"))
)
SPEEDS = Kind((side_tables.SPEEDS.name,), (_SECTION, ("VITESSE",)))
LINES = Kind((side_tables.LINES.name,), (("IDLIGNE",), ("TYPELIGNE",)))
TUNNELS = Kind((side_tables.TUNNELS.name,), (_SECTION, ("IDTUNNEL",)))
BRIDGES = Kind((side_tables.BRIDGES.name,), (_SECTION, ("IDPONT",)))
BARRIERS = Kind(("N_FERROVIAIRE_PROTECTION_ACOUST",), (("IDLIGNE",), ("IDPROTACOU",)))
KINDS = (TRAFFIC, SECTIONS, SPEEDS, LINES, TUNNELS, BRIDGES, BARRIERS)
"""In the order in which columns are tried: sections may have those of the tables after them."""

# A table that has the columns of two of these groups is of that kind, though it lacks or misspells another.
_TRACES = {
    TRAFFIC: (*TRAFFIC.marks, ("TDIURNE", "TSOIR", "TNUIT", "TDAY", "TEVENING", "TNIGHT")),
    SECTIONS: (("VMAXINFRA", "TRACKSPD"), ("BASEVOIE", "TRANSFER"), ("RUGOSITE", "ROUGHNESS"), ("NB_VOIES", "NTRACK")),
}

MARKS = [name for kind in KINDS for names in (*kind.marks, *_TRACES.get(kind, ())) for name in names]


def by_name(name: str) -> Kind | None:
    for kind in KINDS:
        if any(key(known) in key(name) for known in kind.names):
            return kind
    return None


def by_columns(name: str, header: Sequence[str]) -> Kind | None:
    """Return the kind that has these columns. A COVADIS table of noise maps may have them as extras, and is none."""
    for kind in KINDS:
        if all(_has(header, names) for names in kind.marks):
            return None if _is_covadis(name, header) else kind
    for kind, groups in _TRACES.items():
        if sum(_has(header, names) for names in groups) >= 2:
            return None if _is_covadis(name, header) else kind
    return None


def is_of_the_family(name: str) -> bool:
    """Whether it is named like the French tables, even if lbkconv does not know its kind."""
    return key("N_FERROVIAIRE") in key(name)


def _is_covadis(name: str, header: Sequence[str]) -> bool:
    # Imported late, because it compiles the COVADIS models.
    from lbkconv.standards.covadis.tables.recognition import is_covadis_name

    return _has(header, ("IDMAP",)) or is_covadis_name(name)


def _has(header: Sequence[str], names: tuple[str, ...]) -> bool:
    return known_titles(header, {key(name) for name in names}) > 0
