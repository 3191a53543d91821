"""What a conversion tells the user when the format cannot hold everything."""

from __future__ import annotations

from lbkconv.findings import NOTE, WARNING, Finding, Place, Rule, by_object

_LOSSLESS = "Write a GeoPackage or JSON to keep them."

ARCS = Rule(
    "convert.arcs",
    WARNING,
    "The format has no arcs",
    "Arcs in {table} that became short straights, within 1 mm of the curve: {count}.",
    "Shapefiles, MapInfo tables and the WKT in CSV files are written with straight segments only.",
    _LOSSLESS,
    identity=by_object("count", "table"),
)
TEXTS = Rule(
    "convert.texts",
    WARNING,
    "The format cannot hold a text",
    "Texts in {table}.{column} that were cut or changed to fit the format: {count}, such as {value}.",
    "A cell of a shapefile or a MapInfo table holds 254 bytes and no trailing spaces. MapInfo also has no line "
    "breaks, and no characters outside Windows-1252.",
    _LOSSLESS,
    identity=by_object("column", "count", "table", "value"),
)
NAMES = Rule(
    "convert.names",
    NOTE,
    "Column names were shortened",
    "Column names shortened to {most} characters: {count}. The file {file} lists their full names.",
    "A shapefile allows 10 characters in a column's name, and MapInfo 31.",
    _LOSSLESS,
    identity=by_object("count", "file", "most"),
)
AS_TEXT = Rule(
    "convert.as-text",
    NOTE,
    "Numbers were written as text",
    "Columns of {table} that are text, because the format's own types would change their values: {count}.",
    "MapInfo turns an empty number into 0 and an empty logical into false, and both it and the shapefile limit a "
    "number's digits. Such a column is written as text.",
    "Write a GeoPackage to get typed columns with empty cells.",
    identity=by_object("count", "table"),
)
FORMULAS = Rule(
    "convert.formulas",
    NOTE,
    "Cells were kept from acting as formulas",
    "Cells of {table}.{column} that got a leading apostrophe, so that no spreadsheet runs them: {count}.",
    "A spreadsheet takes a cell that starts with =, +, - or @ for a formula. Plain numbers are left alone.",
    "Remove the apostrophe when you read the file with a program.",
    identity=by_object("column", "count", "table"),
)
ONE_WAY = Rule(
    "convert.one-way",
    NOTE,
    "The output is no delivery",
    "These files leave out the header and the models, so only `lbkconv import` reads them back. To edit the data "
    "and convert it back without loss, write a GeoPackage.",
    "CSV files, and shapefiles and MapInfo tables other than those of COVADIS, are for use in other programs.",
    "Keep the original, or write a GeoPackage or JSON.",
    identity=by_object(),
)
HEIGHTS = Rule(
    "convert.heights",
    WARNING,
    "The format cannot hold the heights",
    "The heights of {table} are not kept as they were: MapInfo has none, and a shapefile needs them on every vertex.",
    "MapInfo tables are flat. In a shapefile all vertices have a height or none has, so a missing one becomes 0.",
    "Write a shapefile or a GeoPackage if you need the heights.",
    identity=by_object("table"),
)
NOT_IN_XTF = Rule(
    "convert.not-in-xtf",
    WARNING,
    "XTF has no place for something",
    "XTF has no place for {what}, which is left out. A GeoPackage or JSON would keep it.",
    "A transfer holds only what its model declares: no extra columns, no heights in a flat geometry, no cells that "
    "are no value of their type, and no reference system of its own.",
    _LOSSLESS,
    identity=by_object("what"),
)


def heights(table: str) -> Finding:
    return HEIGHTS.at(Place(), table=table)
