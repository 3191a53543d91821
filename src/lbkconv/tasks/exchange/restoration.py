"""What the steps from the tables back to the register share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lbkconv.findings import Finding, Place
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.editor import Editor
from lbkconv.interlis.dataset.shapes import to_shapely
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.standards.covadis.definitions import GEOMETRY
from lbkconv.standards.railway.register import Register
from lbkconv.tasks.exchange import mapping
from lbkconv.tasks.exchange.mapping import COUNTERPARTS
from lbkconv.tasks.exchange.reshaping import single
from lbkconv.tasks.exchange.returned_table import MAPINFO_NULLS, ReturnedTable
from lbkconv.tasks.exchange.rules import ASSUMED, MISFIT, NO_PLACE
from lbkconv.tasks.exchange.values import CALCULATION, HEIGHT, Values, match_columns
from lbkconv.text import Text, listing, printable


@dataclass
class Restoration:
    register: Register
    editor: Editor
    values: Values
    findings: list[Finding] = field(default_factory=list)
    summary: list[Text] = field(default_factory=list)
    edited: Counter[str] = field(default_factory=Counter)
    """Per table, the rows whose edits went into the register."""

    def misfit(self, place: Place, what: Text | str) -> None:
        self.findings.append(MISFIT.at(place, what=what))

    def no_place(self, place: Place, what: Text) -> None:
        self.findings.append(NO_PLACE.at(place, what=what))

    def shapes(self, returned: ReturnedTable, rows: Ints) -> list[Any]:
        """The geometry of these rows in one part each; None, and a finding, where the register cannot hold it."""
        given = returned.table.geometry(GEOMETRY).take(rows)
        inside = returned.geometry.take(rows)
        result = [None if shape is None else single(shape) for shape in to_shapely(inside)]
        for at in (at for at, shape in enumerate(result) if shape is None):
            place = returned.place(rows[at], GEOMETRY)
            if not given.defined[at]:
                self.misfit(place, Text("The row has no geometry: draw it, or delete the row."))
            elif not inside.defined[at]:
                east, north = given.take(np.array([at])).xyz[0, :2].tolist()
                text = Text(
                    "The geometry that starts at ({point}) reaches outside the Swiss range (in LV95: east 2460000 to "
                    "2870000, north 1045000 to 1310000): correct it, or check the table's reference system.",
                    point=f"{east:.3f}, {north:.3f}",
                )
                self.misfit(place._replace(position=(east, north)), text)
            else:
                text = Text("The geometry is broken, or in several parts: the register needs a row for each part.")
                self.misfit(place, text)
        return result


@dataclass
class Extras:
    """The extra columns of a table that are named after Swiss attributes."""

    returned: ReturnedTable
    columns: dict[str, str]
    """By attribute."""

    @classmethod
    def of(cls, restoration: Restoration, returned: ReturnedTable, *, others: Iterable[str] = ()) -> Extras:
        """Reports the columns that neither this nor `others` has a use for."""
        names = [*restoration.values.names(COUNTERPARTS[returned.name].swiss), HEIGHT]
        names += restoration.values.names(CALCULATION) if returned.name == mapping.STAKES else []
        matches = list(match_columns(names, list(returned.extra)))
        here = Place(next((source.path for source in returned.sources.values()), None))
        for name, column, guessed in matches:
            if guessed:
                text = Text(
                    "By its order, the column {column} was read as {name}.", column=printable(column), name=name
                )
                restoration.findings.append(ASSUMED.at(here, what=text))
        used = {column for _, column, _ in matches} | set(others)
        if unused := [
            printable(key) for key in returned.extra if key not in used and returned.table.defined(key).any()
        ]:
            text = Text(
                "These columns name no single Swiss attribute, and were left out: {names}.", names=listing(unused)
            )
            restoration.no_place(here, text)
        return cls(returned, {name: column for name, column, _ in matches})

    def column(self, name: str, *, nulls: bool) -> TextColumn:
        """With `nulls`, the 0 that MapInfo stores for an empty cell counts as empty."""
        if name not in self.columns:
            return TextColumn.undefined(len(self.returned))
        cells = self.returned.table.text(self.columns[name])
        null = MAPINFO_NULLS.get(self.returned.extra[self.columns[name]])
        if not (nulls and null and self.returned.in_mapinfo):
            return cells
        return cells.rewrite(lambda cell: None if cell == null or not cell.strip("0.") else cell)
