"""COVADIS tables in formats that the standard does not name: GeoPackage, GeoJSON, workbooks and CSV.

These formats have no column types and widths that could be held against the standard's. So each becomes a GisLayer of
texts, spelled as a shapefile would store them, and is read on from there as one.
"""

from __future__ import annotations

import re
from collections.abc import Callable

from lbkconv.formats.gis.fields import GisField, GisLayer
from lbkconv.formats.gis.storage import stored_name
from lbkconv.formats.tabular.text_table import Features, StoredTable, TextTable, yes_or_no
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.tables.recognition import by_columns, by_name, share_of_columns

_MIDNIGHT = re.compile(r"[T ]00:00(?::00(?:\.0+)?)?Z?$")
_WHOLE = re.compile(r"-?[0-9]{1,18}")


def identify(
    file_name: str, table: StoredTable, siblings: list[StoredTable], known: list[ClassDef]
) -> tuple[str, ClassDef | None]:
    """The name that a table goes by, and its class. A worksheet such as Feuil1 goes by the name of its file."""
    own = table.name or file_name
    if not table.header and table.name is not None:
        return own, None
    if cls := by_name(own, known):
        # A worksheet's name ends after 31 characters.
        return (file_name if file_name.upper().startswith(own.upper()) else own), cls
    if cls := by_name(file_name, known):
        share = share_of_columns(table.header, cls)
        if len(siblings) == 1 or share >= 0.5 or 0 < share == max(share_of_columns(s.header, cls) for s in siblings):
            return file_name, cls
    return (file_name if len(siblings) == 1 else own), by_columns(table.header, known)


def as_layer(features: Features, name: str, cls: ClassDef) -> GisLayer:
    """Raises LbkconvError for a column that is there twice, and for a number that can be read in two ways."""
    text_table = features.text_table
    attributes = {}
    for attribute in definitions.columns_of(cls).values():
        attributes[attribute.name.upper()] = attributes[stored_name(attribute.name.upper(), "shp")] = attribute
    layer = GisLayer(name, [], {}, features.geometry, features.crs, text_table.lines, dict(features.rejected))
    taken = set()
    for at, title in enumerate(text_table.header):
        # A spreadsheet saves the header of a .dbf as NOM,C,40.
        title = re.sub(r",[CNFDL](,[0-9]+)*$", "", title) or f"column_{at + 1}"
        if title.upper() in taken:
            raise text_table.twice([title, title])
        taken.add(title.upper())
        if found := attributes.get(title.upper()):
            layer.fields.append(GisField(title, "text"))
            layer.columns[title] = text_table.columns[at].rewrite(_speller(text_table, at, found))
        else:
            layer.fields.append(_extra_field(title, text_table.columns[at], text_table.numbers.get(at, frozenset())))
            layer.columns[title] = text_table.columns[at]
    return layer


def _extra_field(title: str, column: TextColumn, numbers: frozenset[str]) -> GisField:
    """Only whole numbers are sure to come through a shapefile as they are."""
    if column.values and all(value in numbers and _WHOLE.fullmatch(value) for value in column.values):
        return GisField(title, "integer")
    return GisField(title, "text", 1)


def _speller(text_table: TextTable, at: int, attribute: Attribute) -> Callable[[str], str | None]:
    """What turns a cell into the spelling of a shapefile. A faulty one stays as written, for the checks to quote."""
    wanted = definitions.value_type(attribute)
    if wanted == "logical":
        return lambda cell: cell if (answer := yes_or_no(cell)) is None else str(answer).lower()
    if wanted == "date":
        return lambda cell: _MIDNIGHT.sub("", cell)
    if wanted != "text":
        return lambda cell: text_table.number(cell, text_table.header[at])
    numbers = text_table.numbers.get(at, frozenset())
    return lambda cell: _with_leading_zeros(cell, attribute) if cell in numbers else cell


def _with_leading_zeros(number: str, attribute: Attribute) -> str:
    """The code or department that a number stands for: a spreadsheet keeps 1 where 01 was typed."""
    codes = [entry["code"] for entry in definitions.codes_of(attribute)]
    for spelled in (number, f"0{number}", f"+{number}"):
        if spelled in codes:
            return spelled
    # Of the identifiers, only a department is sure to have lost zeros, not digits: a year 22 is not 0022.
    is_department = definitions.meta(attribute).get("pattern") == definitions.DEPARTMENT
    return number.zfill(3) if is_department and number.isdigit() else number
