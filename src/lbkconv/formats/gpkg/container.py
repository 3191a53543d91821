"""The SQLite file: the tables that the GeoPackage standard asks for, and ours."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import cannot_read
from lbkconv.text import Text

FORMAT_VERSION = 1
_SPECIFICATION = "http://www.geopackage.org/spec/"
_SCHEMA = """
PRAGMA application_id = 1196444487;
PRAGMA user_version = 10200;
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE gpkg_spatial_ref_sys (
  srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
  organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
INSERT INTO gpkg_spatial_ref_sys VALUES
  ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
CREATE TABLE gpkg_contents (
  table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
  last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
  table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
  geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
  z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
CREATE TABLE gpkg_extensions (
  table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL,
  UNIQUE (table_name, column_name, extension_name));
CREATE TABLE gpkg_data_columns (
  table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT, description TEXT, mime_type TEXT,
  constraint_name TEXT, PRIMARY KEY (table_name, column_name), UNIQUE (table_name, name));
CREATE TABLE gpkg_data_column_constraints (
  constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL, value TEXT, min NUMERIC, min_is_inclusive BOOLEAN,
  max NUMERIC, max_is_inclusive BOOLEAN, description TEXT, UNIQUE (constraint_name, constraint_type, value));
CREATE TABLE layer_styles (
  id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
  f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
  useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME);
INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES ('layer_styles', 'attributes', 'layer_styles');
CREATE TABLE lbkconv_info (key TEXT NOT NULL PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE lbkconv_originals (layer TEXT NOT NULL, field TEXT NOT NULL, id INTEGER NOT NULL, original TEXT NOT NULL);
"""


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("\0", "").replace("'", "''") + "'"


class Package:
    """A GeoPackage that is being written."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection
        self._systems: dict[str | None, int] = {None: -1}
        connection.executescript(_SCHEMA)
        self.srs_id("EPSG:4326")
        self.extension("gpkg_data_columns", None, "gpkg_schema", "extension_schema")
        self.extension("gpkg_data_column_constraints", None, "gpkg_schema", "extension_schema")

    def insert(self, table: str, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        columns, marks = ", ".join(map(identifier, names)), ", ".join("?" * len(names))
        self.connection.executemany(f"INSERT INTO {identifier(table)} ({columns}) VALUES ({marks})", rows)

    def add(self, table: str, **values: object) -> None:
        self.insert(table, list(values), [list(values.values())])

    def extension(self, table: str, column: str | None, name: str, section: str) -> None:
        row = (table, column, name, f"{_SPECIFICATION}#{section}", "read-write")
        self.connection.execute("INSERT INTO gpkg_extensions VALUES (?, ?, ?, ?, ?)", row)

    def srs_id(self, crs: str | None) -> int:
        if crs not in self._systems:
            self._systems[crs] = self._add_system(str(crs))
        return self._systems[crs]

    def _add_system(self, crs: str) -> int:
        import pyproj

        try:
            system = pyproj.CRS.from_user_input(crs)
            code = system.to_epsg()
            definition = (pyproj.CRS.from_epsg(code) if code else system).to_wkt("WKT1_GDAL")
        except pyproj.exceptions.CRSError:
            return -1
        number = code or 100_000 + len(self._systems)
        row = (system.name, number, "EPSG" if code else "NONE", number, definition)
        self.connection.execute("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)", row)
        return number


@contextmanager
def creating(path: Path) -> Iterator[Package]:
    path.unlink(missing_ok=True)
    try:
        with closing(sqlite3.connect(path)) as connection:
            yield Package(connection)
            connection.commit()
    except (sqlite3.Error, UnicodeEncodeError) as error:
        raise LbkconvError(Text("{path} cannot be written: {cause}.", path=path.name, cause=error)) from None


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """Read-only, and in one transaction, as a GIS may have the file open."""
    try:
        with open(path, "rb") as stream:
            logged = stream.read(20)[18:19] == b"\x02"
    except OSError as error:
        raise cannot_read(path, error) from None
    # QGIS leaves files in write-ahead mode, in which even a reader would put two more files beside them.
    settled = logged and not Path(f"{path}-wal").exists()
    # An empty authority, so that SQLite takes the server of a Windows share for part of the path.
    address = path.absolute().as_uri().removeprefix("file:")
    address = "file:" + (address if address.startswith("///") else f"//{address}")
    try:
        with closing(sqlite3.connect(address + ("?immutable=1" if settled else "?mode=ro"), uri=True)) as connection:
            connection.execute("BEGIN")
            yield connection
    except sqlite3.Error as error:
        text = Text("{path} cannot be read as a GeoPackage ({cause}): fetch or save it again.", path=path, cause=error)
        raise LbkconvError(text) from None


def table_names(connection: sqlite3.Connection) -> set[str]:
    """In lower case, as SQLite ignores it. Views are left out: one could keep a reader busy for ever."""
    return {name.lower() for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
