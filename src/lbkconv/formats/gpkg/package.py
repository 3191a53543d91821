"""The one writer of GeoPackages: layers with their columns, geometry, choices and styles. It knows no model.

A caller describes a layer as a `GpkgLayer`, and hands it with its rows to `Package.add_layer`. Deliveries, findings
reports and emission results are all written this way.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.formats.gpkg import points, standard_tables, wkb
from lbkconv.formats.gpkg.container import identifier, literal
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.text import Text

_SPECIFICATION = "http://www.geopackage.org/spec/"
_UNDEFINED_SRS_ID = -1
_FIRST_OWN_SRS_ID = 100_000
# The values of `z` in gpkg_geometry_columns.
_HEIGHTS_PROHIBITED = 0
_HEIGHTS_MANDATORY = 1
_HEIGHTS_OPTIONAL = 2


class StoredColumn(NamedTuple):
    """A column whose cells come with the rows."""

    name: str
    sql_type: str
    choices: Mapping[str, str] | None = None
    """Labels by value. QGIS shows them in place of the values, and offers them in a list when editing."""


class LabelColumn(NamedTuple):
    """The label of another column's value. SQLite computes it at each reading, so no edit can set the two apart."""

    name: str
    source: str
    labels: Mapping[str, str]


class LayerGeometry(NamedTuple):
    """The geometry of a layer: one shape for each of its rows."""

    name: str
    column: GeometryColumn
    form: wkb.GeometryForm
    crs: str | None
    declares_height: bool = False
    """Whether the layer asks for heights while it has no vertex that could tell."""


@dataclass
class GpkgLayer:
    """A table as a GIS shows it. It gets the key `fid` besides these columns."""

    name: str
    columns: Sequence[StoredColumn | LabelColumn]
    geometry: LayerGeometry | None = None
    description: str = ""
    styles: Sequence[tuple[str, str]] = field(default_factory=list)
    """The title and the QML of each QGIS style. The first is the default."""
    last_change: str | None = None
    """A fixed time, for a file that is to be the same at each run; else the time of writing."""


@contextmanager
def creating(path: Path) -> Iterator[Package]:
    """Yield a new GeoPackage at this path, which is complete once the block ends."""
    path.unlink(missing_ok=True)
    try:
        with closing(sqlite3.connect(path)) as connection:
            yield Package(connection)
            connection.commit()
    except (sqlite3.Error, UnicodeEncodeError) as error:
        raise LbkconvError(Text("{path} cannot be written: {cause}.", path=path.name, cause=error)) from None


class Package:
    """A GeoPackage that is being written."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._srs_ids: dict[str, int] = {}
        self._has_style_table = False
        connection.executescript(standard_tables.REQUIRED)
        # The standard wants WGS 84 in every file.
        self.srs_id("EPSG:4326")
        self._add_extension("gpkg_data_columns", None, "gpkg_schema", "extension_schema")
        self._add_extension("gpkg_data_column_constraints", None, "gpkg_schema", "extension_schema")

    def add_layer(self, layer: GpkgLayer, rows: Iterable[Sequence[object]]) -> None:
        """Write a layer. Each row has one cell for each `StoredColumn`, in their order."""
        stored = [column for column in layer.columns if isinstance(column, StoredColumn)]
        names = [column.name for column in stored]
        definitions = [_definition(column) for column in layer.columns]
        self._list_in_contents(layer)

        if layer.geometry is not None:
            geometry = layer.geometry
            self._register_geometry(layer.name, geometry)
            names.insert(0, geometry.name)
            definitions.insert(0, f"{identifier(geometry.name)} {geometry.form.name}")
            blobs = _blobs(geometry, self.srs_id(geometry.crs))
            rows = ((blob, *row) for blob, row in zip(blobs, rows, strict=True))

        self.create_table(layer.name, ["fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", *definitions])
        self.insert(layer.name, names, rows)
        for column in stored:
            if column.choices is not None:
                self._add_choices(layer.name, column.name, column.choices)
        self._add_styles(layer)

    def create_table(self, name: str, definitions: Iterable[str]) -> None:
        """Create a plain SQLite table from the SQL of its columns. A GIS does not list it as a layer."""
        self._connection.execute(f"CREATE TABLE {identifier(name)} ({', '.join(definitions)})")

    def insert(self, table: str, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Add rows to a table. Each has one cell for each of the named columns."""
        columns = ", ".join(map(identifier, names))
        marks = ", ".join("?" for _ in names)
        self._connection.executemany(f"INSERT INTO {identifier(table)} ({columns}) VALUES ({marks})", rows)

    def written_cells(self, table: str, column: str) -> Iterator[object]:
        """Yield what a column holds by now, in the order of its rows."""
        query = f"SELECT {identifier(column)} FROM {identifier(table)} ORDER BY _rowid_"
        for (cell,) in self._connection.execute(query):
            yield cell

    def ensure_style_table(self, last_change: str | None = None) -> None:
        """Create the table in which QGIS keeps styles, unless it is there."""
        if self._has_style_table:
            return
        self._connection.execute(standard_tables.LAYER_STYLES)
        self._list_in_contents(GpkgLayer("layer_styles", (), last_change=last_change))
        self._has_style_table = True

    def srs_id(self, crs: str | None) -> int:
        """Return the number by which this file knows a reference system, which is added at its first use."""
        if crs is None:
            return _UNDEFINED_SRS_ID
        if crs not in self._srs_ids:
            self._srs_ids[crs] = self._add_system(crs)
        return self._srs_ids[crs]

    def _add_system(self, crs: str) -> int:
        import pyproj

        try:
            system = pyproj.CRS.from_user_input(crs)
            epsg_code = system.to_epsg()
            official = pyproj.CRS.from_epsg(epsg_code) if epsg_code else system
            definition = official.to_wkt("WKT1_GDAL")
        except pyproj.exceptions.CRSError:
            return _UNDEFINED_SRS_ID
        if epsg_code:
            organization = "EPSG"
            srs_id = epsg_code
        else:
            organization = "NONE"
            srs_id = _FIRST_OWN_SRS_ID + len(self._srs_ids) + 1
        # Two spellings of a system may lead to the same code.
        self._connection.execute(
            "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
            (system.name, srs_id, organization, srs_id, definition),
        )
        return srs_id

    def _insert_one(self, table: str, **cells: object) -> None:
        self.insert(table, list(cells), [list(cells.values())])

    def _list_in_contents(self, layer: GpkgLayer) -> None:
        cells: dict[str, object] = {
            "table_name": layer.name,
            "data_type": "attributes",
            "identifier": layer.name,
            "description": layer.description,
        }
        if layer.last_change is not None:
            cells["last_change"] = layer.last_change
        if layer.geometry is not None:
            cells["data_type"] = "features"
            cells["srs_id"] = self.srs_id(layer.geometry.crs)
            cells.update(_extent(layer.geometry.column))
        self._insert_one("gpkg_contents", **cells)

    def _register_geometry(self, table: str, geometry: LayerGeometry) -> None:
        self._insert_one(
            "gpkg_geometry_columns",
            table_name=table,
            column_name=geometry.name,
            geometry_type_name=geometry.form.name,
            srs_id=self.srs_id(geometry.crs),
            z=_use_of_heights(geometry),
            m=0,
        )
        for type_name in geometry.form.curve_types():
            self._add_extension(table, geometry.name, f"gpkg_geom_{type_name}", "extension_geometry_types")

    def _add_extension(self, table: str, column: str | None, name: str, section: str) -> None:
        self._insert_one(
            "gpkg_extensions",
            table_name=table,
            column_name=column,
            extension_name=name,
            definition=f"{_SPECIFICATION}#{section}",
            scope="read-write",
        )

    def _add_choices(self, table: str, column: str, choices: Mapping[str, str]) -> None:
        constraint = choices_name(table, column)
        self._insert_one("gpkg_data_columns", table_name=table, column_name=column, constraint_name=constraint)
        self.insert(
            "gpkg_data_column_constraints",
            ("constraint_name", "constraint_type", "value", "description"),
            [(constraint, "enum", value, label) for value, label in choices.items()],
        )

    def _add_styles(self, layer: GpkgLayer) -> None:
        for number, (title, qml) in enumerate(layer.styles):
            self.ensure_style_table(layer.last_change)
            self._insert_one(
                "layer_styles",
                f_table_catalog="",
                f_table_schema="",
                f_table_name=layer.name,
                # QGIS does not find the style of a plain table under NULL.
                f_geometry_column=layer.geometry.name if layer.geometry else "",
                styleName=title,
                styleQML=qml,
                useAsDefault=number == 0,
            )


def choices_name(table: str, column: str) -> str:
    """Return the name under which gpkg_data_column_constraints holds the choices of a column."""
    return f"{table}.{column}".lower()


def _blobs(geometry: LayerGeometry, srs_id: int) -> Iterable[bytes | None]:
    if points.are_ordinary(geometry.column, geometry.form):
        return points.encode(geometry.column, srs_id)
    return wkb.encode_column(geometry.column, geometry.form, srs_id)


def _definition(column: StoredColumn | LabelColumn) -> str:
    """Return the column as CREATE TABLE wants it."""
    if isinstance(column, StoredColumn):
        return f"{identifier(column.name)} {column.sql_type}"
    cases = "".join(f" WHEN {literal(value)} THEN {literal(label)}" for value, label in column.labels.items())
    expression = f"CASE {identifier(column.source)}{cases} END" if cases else "NULL"
    return f"{identifier(column.name)} TEXT GENERATED ALWAYS AS ({expression}) VIRTUAL"


def _extent(column: GeometryColumn) -> dict[str, float]:
    """Return the cells of gpkg_contents that bound the geometry; none if it has no finite point."""
    points = np.concatenate([column.xyz[:, :2], column.via[:, :2]])
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        return {}
    min_x, min_y = points.min(axis=0).tolist()
    max_x, max_y = points.max(axis=0).tolist()
    return {"min_x": min_x, "min_y": min_y, "max_x": max_x, "max_y": max_y}


def _use_of_heights(geometry: LayerGeometry) -> int:
    has_height = ~np.isnan(geometry.column.xyz[:, 2])
    if not len(has_height):
        return _HEIGHTS_MANDATORY if geometry.declares_height else _HEIGHTS_PROHIBITED
    if has_height.all():
        return _HEIGHTS_MANDATORY
    return _HEIGHTS_OPTIONAL if has_height.any() else _HEIGHTS_PROHIBITED
