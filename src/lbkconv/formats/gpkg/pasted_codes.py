"""Texts that were typed or pasted into the column of a code list, where the identifier of an item belongs."""

from __future__ import annotations

from dataclasses import dataclass

from lbkconv.findings import Finding
from lbkconv.formats.gpkg import rules
from lbkconv.formats.gpkg.cells import Cells
from lbkconv.formats.gpkg.container import table_names
from lbkconv.formats.gpkg.package import choices_name
from lbkconv.formats.manifest import Json
from lbkconv.interlis.dataset.mends import Replacement
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import quote


@dataclass(frozen=True)
class PastedCode(Replacement):
    """Writes the item's identifier into each cell of the column that holds its text."""

    layer: str
    column: str


def with_identifiers(cells: Cells, field: Json, column: TextColumn) -> tuple[TextColumn, list[Finding]]:
    """Return the column with the item's identifier for each text that is the code or a label of just one item.

    The findings name each such text, and each that is no item at all. What the file was written with stays as it is.
    """
    known = field["labels"].keys() | _written_values(cells, field["name"])
    entered = {value for value in column.values if value not in known}
    if not entered:
        return column, []

    first_rows: dict[str, int] = {}
    for row, value in enumerate(column.to_list()):
        if value in entered:
            first_rows.setdefault(value, row)
    items = _items_by_wording(field)
    identifiers = {}
    findings = []
    for value, row in first_rows.items():
        fitting = items.get(_plain(value), set())
        about = {"layer": cells.name, "name": field["name"], "value": quote(value)}
        if len(fitting) == 1:
            (identifiers[value],) = fitting
            mend = PastedCode(True, value, identifiers[value], cells.name, field["name"])
            findings.append(rules.CODE_TEXT.at(cells.place(row), tid=quote(mend.new), **about).with_mend(mend))
        elif "wordings" in field:
            # Without wordings, the file may hold only a part of the list.
            findings.append(rules.UNKNOWN_CODE.at(cells.place(row), **about))
    return column.rewrite(lambda value: identifiers.get(value, value)), findings


def _written_values(cells: Cells, name: str) -> set[str]:
    """Return the column's choices, among which are all values that it was written with."""
    if "gpkg_data_column_constraints" not in table_names(cells.connection):
        return set()
    query = "SELECT value FROM gpkg_data_column_constraints WHERE constraint_name = ?"
    return {value for (value,) in cells.connection.execute(query, (choices_name(cells.name, name),))}


def _items_by_wording(field: Json) -> dict[str, set[str]]:
    items: dict[str, set[str]] = {}
    for tid, label in field["labels"].items():
        for wording in [tid, label, *field.get("wordings", {}).get(tid, ())]:
            items.setdefault(_plain(wording), set()).add(tid)
    return items


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
