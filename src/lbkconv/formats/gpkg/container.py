"""The SQLite file of a GeoPackage: opening it for reading, and putting names and texts safely into SQL."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import cannot_read
from lbkconv.text import Text

FORMAT_VERSION = 1
"""The version of what lbkconv adds to the GeoPackage of a delivery."""
# This byte of an SQLite file is 2 in write-ahead mode.
_WRITE_VERSION_BYTE = 18


def identifier(name: str) -> str:
    """Return the name of a table or column, quoted for SQL."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """Return a text, quoted for the places in SQL that take no parameter."""
    return "'" + text.replace("\0", "").replace("'", "''") + "'"


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """Yield a connection that only reads, and in one transaction, as a GIS may have the file open."""
    try:
        with closing(sqlite3.connect(_read_only_address(path), uri=True)) as connection:
            connection.execute("BEGIN")
            yield connection
    except sqlite3.Error as error:
        text = Text("{path} cannot be read as a GeoPackage ({cause}): fetch or save it again.", path=path, cause=error)
        raise LbkconvError(text) from None


def _read_only_address(path: Path) -> str:
    location = path.absolute().as_uri().removeprefix("file:")
    if not location.startswith("///"):
        # An empty authority, so that SQLite takes the server of a Windows share for part of the path.
        location = f"//{location}"
    # QGIS leaves files in write-ahead mode, in which even a reader would put two more files beside them.
    if _is_in_write_ahead_mode(path) and not Path(f"{path}-wal").exists():
        return f"file:{location}?immutable=1"
    return f"file:{location}?mode=ro"


def _is_in_write_ahead_mode(path: Path) -> bool:
    try:
        with open(path, "rb") as stream:
            start = stream.read(_WRITE_VERSION_BYTE + 1)
    except OSError as error:
        raise cannot_read(path, error) from None
    return start[_WRITE_VERSION_BYTE:] == b"\x02"


def table_names(connection: sqlite3.Connection) -> set[str]:
    """Return the names of all tables in lower case, as SQLite ignores case.

    Views are left out: one could keep a reader busy for ever.
    """
    return {name.lower() for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
