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
    cls = by_name(own, known)
    if cls:
        # A worksheet's name ends after 31 characters.
        is_cut_short = file_name.upper().startswith(own.upper())
        return (file_name if is_cut_short else own), cls
    alone = len(siblings) == 1
    cls = by_name(file_name, known)
    if cls and (alone or _is_the_named_one(table, siblings, cls)):
        return file_name, cls
    return (file_name if alone else own), by_columns(table.header, known)


def _is_the_named_one(table: StoredTable, siblings: list[StoredTable], cls: ClassDef) -> bool:
    """Whether the table has half of the class's columns, or at least some, and no other in its file has more."""
    share = share_of_columns(table.header, cls)
    best = max(share_of_columns(sibling.header, cls) for sibling in siblings)
    return share >= 0.5 or 0 < share == best


def as_layer(features: Features, name: str, cls: ClassDef) -> GisLayer:
    """The table as a layer of texts.

    Raises LbkconvError for a column that is there twice, and for a number that can be read in two ways.
    """
    table = features.text_table
    attributes = {}
    for attribute in definitions.columns_of(cls).values():
        attributes[attribute.name.upper()] = attribute
        attributes[stored_name(attribute.name.upper(), "shp")] = attribute
    layer = GisLayer(name, [], {}, features.geometry, features.crs, table.lines, dict(features.rejected))
    taken = set()
    for at, title in enumerate(table.header):
        # A spreadsheet saves the header of a .dbf as NOM,C,40.
        title = re.sub(r",[CNFDL](,[0-9]+)*$", "", title) or f"column_{at + 1}"
        if title.upper() in taken:
            raise table.twice([title, title])
        taken.add(title.upper())
        found = attributes.get(title.upper())
        if found:
            layer.fields.append(GisField(title, "text"))
            layer.columns[title] = table.columns[at].rewrite(_speller(table, at, found))
        else:
            layer.fields.append(_extra_field(title, table.columns[at], table.numbers.get(at, frozenset())))
            layer.columns[title] = table.columns[at]
    return layer


def _extra_field(title: str, column: TextColumn, numbers: frozenset[str]) -> GisField:
    """The field for a user's own column: text, unless all are whole numbers, which a shapefile keeps intact."""
    if column.values and all(value in numbers and _WHOLE.fullmatch(value) for value in column.values):
        return GisField(title, "integer")
    return GisField(title, "text", 1)


def _speller(table: TextTable, at: int, attribute: Attribute) -> Callable[[str], str | None]:
    """What turns a cell into the spelling of a shapefile. A faulty one stays as written, for the checks to quote."""
    wanted = definitions.value_type(attribute)
    if wanted == "logical":
        return _spelled_logical
    if wanted == "date":
        return lambda cell: _MIDNIGHT.sub("", cell)
    if wanted != "text":
        return lambda cell: table.number(cell, table.header[at])
    numbers = table.numbers.get(at, frozenset())
    return lambda cell: _with_leading_zeros(cell, attribute) if cell in numbers else cell


def _spelled_logical(cell: str) -> str:
    answer = yes_or_no(cell)
    return cell if answer is None else str(answer).lower()


def _with_leading_zeros(number: str, attribute: Attribute) -> str:
    """The code or department that a number stands for: a spreadsheet keeps 1 where 01 was typed."""
    codes = [entry["code"] for entry in definitions.codes_of(attribute)]
    for spelled in (number, f"0{number}", f"+{number}"):
        if spelled in codes:
            return spelled
    # Of the identifiers, only a department is sure to have lost zeros, not digits: a year 22 is not 0022.
    is_department = definitions.meta(attribute).get("pattern") == definitions.DEPARTMENT
    return number.zfill(3) if is_department and number.isdigit() else number
