"""What the steps from the tables back to the register share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lbkconv.findings import Finding, Place
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.editor import Editor
from lbkconv.interlis.dataset.geometry import GeometryColumn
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
    """A register that is being made from COVADIS tables, and what there is to tell the user about it."""

    register: Register
    editor: Editor
    values: Values
    findings: list[Finding] = field(default_factory=list)
    summary: list[Text] = field(default_factory=list)
    edited: Counter[str] = field(default_factory=Counter)
    """Per table, the rows whose edits went into the register."""

    def misfit(self, place: Place, what: Text | str) -> None:
        """Report a row that the register cannot hold. This is an error."""
        self.findings.append(MISFIT.at(place, what=what))

    def no_place(self, place: Place, what: Text) -> None:
        """Report a value that is left out."""
        self.findings.append(NO_PLACE.at(place, what=what))

    def assume(self, place: Place, what: Text) -> None:
        """Report a choice that was made by convention."""
        self.findings.append(ASSUMED.at(place, what=what))

    def shapes(self, returned: ReturnedTable, rows: Ints) -> list[Any]:
        """Return the geometry of these rows in one part each; None, with a finding, if the register cannot hold it."""
        given = returned.table.geometry(GEOMETRY).take(rows)
        inside = returned.geometry.take(rows)
        shapes = [None if shape is None else single(shape) for shape in to_shapely(inside)]
        for at, shape in enumerate(shapes):
            if shape is None:
                place = returned.place(rows[at], GEOMETRY)
                self._refuse_geometry(place, given.take(np.array([at])), inside=bool(inside.defined[at]))
        return shapes

    def _refuse_geometry(self, place: Place, given: GeometryColumn, *, inside: bool) -> None:
        if not given.defined[0]:
            text = Text("The row has no geometry: draw it, or delete the row.")
        elif not inside:
            east, north = given.xyz[0, :2].tolist()
            place = place._replace(position=(east, north))
            text = Text(
                "The geometry that starts at ({point}) reaches outside the Swiss range (in LV95: east 2460000 to "
                "2870000, north 1045000 to 1310000): correct it, or check the table's reference system.",
                point=f"{east:.3f}, {north:.3f}",
            )
        else:
            text = Text("The geometry is broken, or in several parts: the register needs a row for each part.")
        self.misfit(place, text)

    def report_unused_columns(self, place: Place, returned: ReturnedTable, used: Collection[str] = ()) -> None:
        """Name the extra columns that hold values and are not among `used`."""
        unused = [key for key in returned.extra if key not in used and returned.table.defined(key).any()]
        if unused:
            names = listing(map(printable, unused))
            text = Text("These columns name no single Swiss attribute, and were left out: {names}.", names=names)
            self.no_place(place, text)


@dataclass
class Extras:
    """The extra columns of a table that are named after Swiss attributes."""

    returned: ReturnedTable
    columns: dict[str, str]
    """The column's name, by attribute."""

    @classmethod
    def of(cls, restoration: Restoration, returned: ReturnedTable, *, others: Iterable[str] = ()) -> Extras:
        """Match the columns to attributes, and report those that match none and are not among `others`."""
        names = [*restoration.values.names(COUNTERPARTS[returned.name].swiss), HEIGHT]
        if returned.name == mapping.STAKES:
            names += restoration.values.names(CALCULATION)
        columns = {}
        for name, column, guessed in match_columns(names, list(returned.extra)):
            columns[name] = column
            if guessed:
                text = Text(
                    "By its order, the column {column} was read as {name}.", column=printable(column), name=name
                )
                restoration.assume(Place(returned.first_file), text)
        restoration.report_unused_columns(Place(returned.first_file), returned, used={*columns.values(), *others})
        return cls(returned, columns)

    def column(self, name: str, *, nulls: bool) -> TextColumn:
        """Return the attribute's cells. With `nulls`, the 0 that MapInfo stores for an empty cell counts as empty."""
        if name not in self.columns:
            return TextColumn.undefined(len(self.returned))
        column = self.columns[name]
        cells = self.returned.table.text(column)
        null = MAPINFO_NULLS.get(self.returned.extra[column])
        if not (nulls and null and self.returned.in_mapinfo):
            return cells
        return cells.rewrite(lambda cell: None if cell == null or not cell.strip("0.") else cell)
