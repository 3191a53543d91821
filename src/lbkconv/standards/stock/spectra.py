"""The spectra of tables G-1 to G-7, by the titles of their columns."""

from __future__ import annotations

import json
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from lbkconv import files
from lbkconv.acoustics.cnossos import Vehicle
from lbkconv.acoustics.levels import BANDS_HZ, Floats
from lbkconv.errors import LbkconvError
from lbkconv.formats.tabular.text_table import key
from lbkconv.standards.stock.titles import words_in
from lbkconv.text import Text, quote

DEFAULT_TRACK = "Traverse bibloc sur semelle de rigidité moyenne"
DEFAULT_ROUGHNESS = "Lignes Classiques"
_SILENCE = [-np.inf] * len(BANDS_HZ)


@cache
def shipped_json(name: str) -> Any:
    """One of the shipped SNCF files: sheets, trains or tables. It is shared, so do not change it."""
    return json.loads((files.shipped("codelists") / "sncf" / f"{name}.json").read_text(encoding="utf-8"))


def titles_of(table: str) -> list[str]:
    """The titles of a table's columns. A table that sheets cite has the name of the attribute that cites it."""
    return list(shipped_json("tables")[table])


def spectra_of(table: str) -> Floats:
    """A table's spectra, one row for each of `titles_of`."""
    return np.array(list(shipped_json("tables")[table].values()))


def choose(table: str, name: str) -> tuple[str, Floats]:
    """The column with this title, with this number as in SNCF5, or the only one with these words."""
    titles = titles_of(table)
    words = words_in(name)
    found = [title for number, title in enumerate(titles, 1) if key(name) in (key(title), f"sncf{number}")]
    found = found or [title for title in titles if words and words <= words_in(title)]
    if len(found) != 1:
        choices = "; ".join(found or titles)
        raise LbkconvError(
            Text("{name} does not name one spectrum; choose from: {titles}.", name=quote(name), titles=choices)
        )
    return found[0], spectra_of(table)[titles.index(found[0])]


def impact_roughness() -> Floats:
    return np.array(shipped_json("tables")["impact_roughness"])


def car_of(sheet: Mapping[str, Any]) -> Vehicle:
    """One car of a sheet, with the spectra that the sheet cites."""
    tables = shipped_json("tables")
    return Vehicle(
        axles=sheet["axles_per_car"],
        wheel_roughness=np.array(tables["wheel_roughness"][sheet["wheel_roughness"]]),
        contact_filter=np.array(tables["contact_filter"][sheet["contact_filter"]]),
        wheel_transfer=np.array(tables["wheel_transfer"][sheet["wheel_transfer"]]),
        traction=np.array([source or _SILENCE for source in tables["traction"][sheet["traction"]]]),
        aerodynamic=np.array(tables["aerodynamic"] if sheet["aerodynamic"] else [_SILENCE, _SILENCE]),
        aerodynamic_exponents=np.array(tables["aerodynamic_exponents"]),
        tram=sheet.get("tram", False),
    )
