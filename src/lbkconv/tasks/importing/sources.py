"""The tables in the files that a user gives, each read once."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, cannot_read
from lbkconv.formats.flat.export import LEGEND
from lbkconv.formats.gis.parts import FORMAT_OF, parts_beside
from lbkconv.formats.gpkg import container
from lbkconv.formats.spreadsheet.workbook import WORKBOOKS
from lbkconv.formats.tabular.reading import tables_in
from lbkconv.formats.tabular.text_table import Features, StoredTable, TextTable
from lbkconv.tasks.template.workbook import HELP_SHEET
from lbkconv.text import Text, did_you_mean, listing, quote

TABLE_SUFFIXES = (".csv", ".tsv", ".shp", ".dbf", ".tab", ".mif", ".geojson", ".gpkg", *WORKBOOKS)
_TEMPLATE_SHEETS = (HELP_SHEET, "_columns", "_lists")


@dataclass(eq=False)
class SourceTable:
    """A file's one table, a worksheet or a layer."""

    path: Path
    stored: StoredTable
    full_names: dict[str, str] = field(default_factory=dict)
    """For one of our own exports: what each shortened column name stands for."""
    is_alone: bool = True
    """Its file has no other table."""
    geometry_name: str | None = None
    """What a GeoPackage calls the layer's geometry."""
    is_in_our_geopackage: bool = False

    @property
    def layer(self) -> str | None:
        return self.stored.name

    @property
    def label(self) -> str:
        """Its name in messages."""
        return f"{self.path} {quote(self.layer)}" if self.layer else str(self.path)

    @cached_property
    def features(self) -> Features:
        # In CSV files and worksheets, geometry is a column like any other, which a mapping can name.
        return self.stored.read(self.stored.format not in ("csv", "workbook"), None)

    @property
    def cells(self) -> TextTable:
        return self.features.text_table


class Sources:
    """Opens files. `known` are the column names by which a header is found below title rows."""

    def __init__(self, known: Collection[str]) -> None:
        self._known = known
        self.opened: dict[str, list[SourceTable]] = {}
        """By real path."""

    def tables(self, path: Path) -> list[SourceTable]:
        """Return a file's tables, without those that only explain one of our templates."""
        try:
            os.stat(path)
        except OSError as error:
            raise cannot_read(path, error) from None
        path = _main_file(path)
        real_path = os.path.normcase(os.path.realpath(path))
        if real_path not in self.opened:
            self.opened[real_path] = self._open(path)
        return self.opened[real_path]

    def table(self, path: Path, layer: str | None, place: str) -> SourceTable:
        """Return the table that a mapping names. Raises LbkconvError unless that is exactly one."""
        tables = self.tables(path)
        fitting = tables
        if layer:
            fitting = [table for table in tables if (table.layer or path.stem) == layer]
            fitting = fitting or [table for table in tables if (table.layer or path.stem).lower() == layer.lower()]
        if len(fitting) == 1:
            return fitting[0]
        names = [table.layer or path.stem for table in tables]
        text = Text(
            "{place}: `layer` must name one of the worksheets or layers of {path}: {names}. {hint}",
            place=place,
            path=path,
            names=listing(map(quote, names), 30),
            hint=did_you_mean(layer or "", names),
        )
        raise LbkconvError(text)

    def _open(self, path: Path) -> list[SourceTable]:
        # The features' own `id` is a column, so that it is offered, or named as not used.
        known = {*self._known, "id"} if path.suffix.lower() in (".geojson", ".json") else self._known
        stored = tables_in(path, known)
        if all(table.format == "csv" and not table.header for table in stored):
            raise LbkconvError(Text("{path} is empty: a table needs a header and rows.", path=path))
        full_names = _legend(path)
        stored = [table for table in stored if table.name not in _TEMPLATE_SHEETS]
        tables = [SourceTable(path, table, full_names, is_alone=len(stored) == 1) for table in stored]
        return _layers(path, tables) if stored and stored[0].format == "gpkg" else tables


def table_files(paths: Iterable[StrPath]) -> list[Path]:
    """Return the files, with the tables in a folder in its place."""
    found = []
    for path in map(Path, paths):
        if not path.is_dir():
            found.append(path)
            continue
        inside = [file for file in sorted(path.iterdir()) if file.suffix.lower() in TABLE_SUFFIXES]
        # Excel keeps a lock file beside a workbook that is open.
        inside = [file for file in inside if not file.name.startswith((".", "~$"))]
        if not inside:
            raise LbkconvError(Text("The folder {path} holds no table.", path=path))
        found += inside
    return [path for path in found if path.name != LEGEND]


def _main_file(path: Path) -> Path:
    """Return the .shp for a .dbf or .prj, and likewise for MapInfo, so that `*` names each table once."""
    format = FORMAT_OF.get(path.suffix.lower())
    return parts_beside(path).get(f".{format}", path) if format else path


def _legend(path: Path) -> dict[str, str]:
    """Return the full names of a table's columns, if the legend of one of our exports lies beside it."""
    legend = path.with_name(LEGEND)
    if not legend.is_file():
        return {}
    titles = ("table", "column", "full_name")
    cells = tables_in(legend, titles)[0].read(False, None).text_table
    rows = zip(*(cells.text(title).to_list() for title in titles), strict=True)
    return {column: full_name for table, column, full_name in rows if table == path.stem and column and full_name}


def _layers(path: Path, tables: list[SourceTable]) -> list[SourceTable]:
    """Return a GeoPackage's layers with the names of their geometry; of one of ours, only those that hold data."""
    with container.reading(path) as connection:
        names = container.table_names(connection)
        if "gpkg_geometry_columns" in names:
            geometries = dict(connection.execute("SELECT table_name, column_name FROM gpkg_geometry_columns"))
            for table in tables:
                table.geometry_name = geometries.get(table.layer)
    if "lbkconv_info" in names:
        for table in tables:
            table.is_in_our_geopackage = True
        return [table for table in tables if not (table.layer or "").startswith("lbkconv_")]
    return tables
