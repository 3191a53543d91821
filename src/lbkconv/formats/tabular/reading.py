"""The one way to read a table, with its geometry and reference system, from a file of any format.

`tables_in` lists what a file holds: one table, or one for each worksheet or layer. `read_features` and
`read_text_table` choose among these by the names of the columns, and remember which others there were.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.findings import WARNING, Finding, Place, Rule, by_object
from lbkconv.formats import file_kinds
from lbkconv.formats.gis.parts import FORMAT_OF
from lbkconv.formats.spreadsheet.workbook import WORKBOOKS
from lbkconv.formats.tabular import rows
from lbkconv.formats.tabular.text_table import Features, StoredTable, TextTable, key, known_titles
from lbkconv.text import Text, listing, quote

NOT_READ = Rule(
    "table.not-read",
    WARNING,
    title="A worksheet, layer or file was not read",
    message="{name} was not read: {cause}.",
    explanation="A command takes one table from a file, the one with most of its columns, and a delivery only the "
    "formats that lbkconv reads. Nothing in the rest is checked, computed or converted.",
    fix="If its rows belong to the data, add them to the table that was read, or save them in a format that is read.",
    identity=by_object("cause", "name"),
    unchecked=True,
)


def tables_in(path: Path, known: Collection[str]) -> list[StoredTable]:
    """Return the tables of a CSV file, workbook, shapefile, MapInfo table, GeoJSON file or GeoPackage.

    The `known` column names help to find a header below title rows. Empty worksheets are left out.
    """
    keys = {key(name) for name in known}
    suffix = path.suffix.lower()
    start = file_kinds.first_bytes(path)
    if path.is_dir():
        raise rows.no_table(path, Text("a folder"))
    if suffix in WORKBOOKS:
        return rows.worksheet_tables(path, keys)
    if suffix in FORMAT_OF:
        from lbkconv.formats.tabular.gis_table import layer_table

        return [layer_table(path)]
    if suffix == ".gpkg" or start.startswith(file_kinds.SQLITE):
        from lbkconv.formats.tabular.geopackage import gpkg_tables

        return gpkg_tables(path, keys)
    if suffix == ".geojson" or file_kinds.is_geojson(start):
        from lbkconv.formats.tabular.geojson import geojson_table

        return [geojson_table(path, keys)]
    return [rows.csv_table(path, keys)]


def read_text_table(path: Path, known: Collection[str], purpose: Text) -> TextTable:
    """Return the cells of the table with most of the `known` columns. `purpose` tells messages what it should be."""
    return read_features(path, known, purpose, geometry=False).text_table


def read_features(path: Path, known: Collection[str], purpose: Text, *, geometry: bool = True) -> Features:
    """Return the table that has most of the `known` columns, with its geometry if it has some."""
    tables = tables_in(path, known)
    chosen = _likeliest(path, tables, known, purpose)
    features = chosen.read(geometry, None)
    others = tuple(table.name or "" for table in tables if table is not chosen)
    text_table = replace(features.text_table, purpose=purpose, name_in_file=chosen.name, passed_over=others)
    return replace(features, text_table=text_table)


def _likeliest(path: Path, tables: list[StoredTable], known: Collection[str], purpose: Text) -> StoredTable:
    """Return the table with most of the known columns. Raises LbkconvError if none has any, or several have most."""
    if not any(table.header for table in tables):
        raise LbkconvError(Text("{path} is empty: a table needs a header and rows.", path=path))
    keys = {key(name) for name in known}
    scores = [known_titles(table.header, keys) for table in tables]
    best = max(scores)
    if not best:
        header_was_sought = tables[0].format in ("csv", "workbook")
        titles = dict.fromkeys(title for table in tables for title in table.header if title)
        raise LbkconvError(
            Text(
                "{path} was taken for {purpose}, but has no column of that, such as {wanted}. It has {found}. {hint}",
                hint=Text("The header must be within the first 50 rows.") if header_was_sought else "",
                path=path,
                purpose=purpose,
                wanted=listing(dict.fromkeys(known), 6),
                found=listing(map(quote, titles), 8),
            )
        )
    # A table with over half as many known columns is more of the same, and a result without its rows would be wrong.
    rivals = []
    for table, score in zip(tables, scores, strict=True):
        if score > best / 2:
            rivals.append(quote(table.name or ""))
    if len(rivals) > 1:
        raise LbkconvError(
            Text(
                "{path} has such a table on several worksheets or layers ({names}): put all rows on one, or save "
                "each as a file.",
                path=path,
                names=listing(rivals),
            )
        )
    return tables[scores.index(best)]


def passed_over(*tables: TextTable) -> Iterator[Finding]:
    """Yield a finding for each worksheet or layer that lies beside these tables and is none of them."""
    accounted_for = {(table.path, table.name_in_file) for table in tables}
    for table in tables:
        for name in table.passed_over:
            if (table.path, name) in accounted_for:
                continue
            accounted_for.add((table.path, name))
            cause = Text("{name} was taken for {purpose}", name=quote(table.name_in_file or ""), purpose=table.purpose)
            yield NOT_READ.at(Place(table.path), name=quote(name), cause=cause)
