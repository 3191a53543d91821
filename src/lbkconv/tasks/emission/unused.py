"""The columns of the sections or of the traffic that play no part in the levels."""

from __future__ import annotations

from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from lbkconv.findings import WARNING, Finding, Place, Rule, by_object
from lbkconv.formats.tabular.text_table import TextTable, key
from lbkconv.interlis.dataset.arrays import Bools
from lbkconv.tasks.emission.columns import Names
from lbkconv.text import Plural, Text, quote

MISSPELT = Rule(
    "traffic.column",
    WARNING,
    title="A column of the traffic or the network seems to be misnamed",
    message="{title} was not used. Did you mean {name}?",
    explanation="The header resembles a column on which the levels depend, and which the table lacks. The default "
    "holds instead, so the sections that have a value in it are marked as incomplete.",
    fix="Correct the header. If the column means something else, give it a name that is less alike.",
    identity=by_object("name", "title"),
)
_OTHER_COLUMNS = ("trackspc", "bridgeopt", "lineid")
"""Columns of real tables that resemble ours, and mean something else."""
_GEOMETRY = ("wkt", "geom", "geometry", "thegeom")


class Unused(NamedTuple):
    titles: list[str]
    findings: list[Finding]
    doubtful: Bools
    """The rows with a value in a column that seems to be misnamed."""


def unused_columns(table: TextTable, used: set[int | None], decisive: tuple[Names, ...]) -> Unused:
    """Return the columns that are not among the `used`. Those that resemble a missing `decisive` one get a warning."""
    missing = {key(name): name for names in decisive if table.find(*names) is None for name in names}
    titles = []
    findings = []
    doubtful = np.zeros(len(table), bool)
    for at, title in enumerate(table.header):
        filled = table.columns[at].defined
        if at in used or key(title) in _GEOMETRY or not (title or filled.any()):
            continue
        titles.append(title or f"#{at + 1}")
        meant = _resembled(key(title)[:100], list(missing))
        if meant:
            findings.append(MISSPELT.at(Place(table.path, attribute=title), title=quote(title), name=missing[meant]))
            doubtful |= filled
    return Unused(titles, findings, doubtful)


def _resembled(typed: str, names: list[str]) -> str | None:
    """Return the name that the header misspells, or to which it adds a unit."""
    if typed in _OTHER_COLUMNS:
        return None
    for name in names:
        if typed in (f"{name}m", f"{name}kmh"):
            return name
    close = get_close_matches(typed, names, n=1, cutoff=0.85)
    return close[0] if close else None


def not_used(path: str, titles: list[str]) -> list[Text]:
    """Return a remark that names every one of the columns, if there are any."""
    if not titles:
        return []
    remark = Plural(
        "{count} column of {path} was not used: {names}.",
        "{count} columns of {path} were not used: {names}.",
        count=len(titles),
        path=path,
        names=", ".join(map(quote, titles)),
    )
    return [remark]
