"""The one module that talks to GDAL. Its errors, and its warnings on writing, become ours."""

from __future__ import annotations

import shutil
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from pyogrio import list_drivers, raw
from pyogrio.util import vsi_path

from lbkconv.errors import LbkconvError
from lbkconv.files import decode, read_bytes
from lbkconv.formats.gis.arrow import GEOMETRY
from lbkconv.formats.gis.fields import damaged
from lbkconv.formats.gis.parts import TableFormat
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.text import Text, printable

_DRIVERS = {"shp": "ESRI Shapefile", "tab": "MapInfo File", "mif": "MapInfo File"}
_PRJ_BYTES = 1 << 20
# A .dbf begins with 32 bytes, and has as many for each column, of which the name takes 11.
_DBF_ENTRY = 32
_DBF_NAME = 11


class Shapes(NamedTuple):
    """The geometries of a table, as GDAL gives them."""

    records: Ints
    """Record numbers, from 1."""
    wkb: Any
    crs: str | None
    declared: str | None
    """The geometry type in the file's header, such as "Polygon Z"."""


def driver_names() -> list[str]:
    """Return the names of all drivers for vector data that this GDAL has."""
    return list(list_drivers())


def read_shapes(path: Path, parts: Iterable[Path], format: TableFormat) -> Shapes:
    """Return the geometries alone: asked for cells, GDAL would change them or stop at them."""
    try:
        with _reachable(path, parts) as reachable, warnings.catch_warnings():
            # It warns of open rings and the like, which the checks report with a position.
            warnings.simplefilter("ignore")
            meta, numbers, wkb, _ = raw.read(reachable, columns=[], return_fids=True, encoding="iso-8859-1")
    except (RuntimeError, ValueError, OSError) as error:
        raise damaged(path, _cause(error)) from None
    # GDAL counts a shapefile's records from 0, and MapInfo's from 1.
    records = numbers + 1 if format == "shp" else numbers
    return Shapes(records, wkb, meta["crs"], meta["geometry_type"])


def write(
    path: Path, format: TableFormat, stream: Any, geometry_type: str | None, crs: str | None, options: dict[str, str]
) -> None:
    """Write an Arrow stream. A warning means that GDAL changed a value, so it is an error here."""
    problem: object = None
    options = dict(options)
    # pyogrio wants a shapefile's encoding as a parameter, and that of MapInfo as an option.
    encoding = options.pop("ENCODING") if format == "shp" else None
    with _writable(path) as target, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            raw.write_arrow(
                stream,
                target,
                driver=_DRIVERS[format],
                geometry_name=GEOMETRY if geometry_type else None,
                geometry_type=geometry_type,
                crs=crs,
                layer_options=options,
                encoding=encoding,
            )
        except (RuntimeError, ValueError) as error:
            problem = error
    complaints = [warning.message for warning in caught if warning.category is RuntimeWarning]
    if problem is None and complaints:
        problem = complaints[0]
    if problem:
        raise LbkconvError(Text("{path} cannot be written: {cause}.", path=path.name, cause=_cause(problem)))


def _cause(problem: object) -> Text:
    message = str(problem).strip().rstrip(".")
    return Text("GDAL reports: {message}", message=printable(message[:300]))


def _plain(path: Path) -> bool:
    """Whether GDAL gets this path as it is.

    pyogrio takes a path with `!` or `;` for an address, and cannot pass on a name that is not Unicode.
    """
    text = str(path.absolute())
    return text.isprintable() and not text.startswith("/vsi") and vsi_path(text) == text


@contextmanager
def _reachable(path: Path, parts: Iterable[Path]) -> Iterator[Path]:
    """Yield the table itself, or a copy under names that GDAL finds, with a .prj in UTF-8 and plain column names."""
    parts = list(parts)
    gdal_finds_parts = all(_is_found_beside(part, path) for part in parts)
    system = b"".join(read_bytes(part, _PRJ_BYTES) for part in parts if part.suffix.lower() == ".prj")
    dbf = next((part for part in parts if part.suffix.lower() == ".dbf"), None)
    header = _header_with_plain_names(dbf) if dbf else None
    if _plain(path) and gdal_finds_parts and system.isascii() and header is None:
        yield path.absolute()
        return
    with tempfile.TemporaryDirectory() as folder:
        for part in parts:
            shutil.copyfile(part, Path(folder, "table" + part.suffix.lower()))
        if system:
            Path(folder, "table.prj").write_text(decode(system), encoding="utf-8")
        if header:
            with open(Path(folder, "table.dbf"), "r+b") as stream:
                stream.write(header)
        yield Path(folder, "table" + path.suffix.lower())


def _is_found_beside(part: Path, main: Path) -> bool:
    """Whether GDAL finds this file: it tries the same name, with the extension all in lower or all in upper case."""
    return part.stem == main.stem and (part.suffix.islower() or part.suffix.isupper())


def _header_with_plain_names(dbf: Path) -> bytes | None:
    """Return the header of a .dbf with other names for those that have accents; None if none has.

    pyogrio decodes the names as UTF-8 even when it is asked for no column.
    """
    with open(dbf, "rb") as stream:
        start = stream.read(_DBF_ENTRY)
        header_size = int.from_bytes(start[8:10], "little")
        header = bytearray(start + stream.read(max(header_size - _DBF_ENTRY, 0)))
    changed = False
    for at in range(_DBF_ENTRY, len(header) - _DBF_ENTRY + 1, _DBF_ENTRY):
        if not header[at : at + _DBF_NAME].isascii():
            header[at : at + _DBF_NAME] = f"_{at}".encode().ljust(_DBF_NAME, b"\0")
            changed = True
    return bytes(header) if changed else None


@contextmanager
def _writable(path: Path) -> Iterator[Path]:
    """Yield the path itself, or one that GDAL can write to, whose files are then moved into place."""
    if _plain(path):
        yield path.absolute()
        return
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder, "table" + path.suffix)
        for part in Path(folder).iterdir():
            shutil.move(part, path.with_suffix(part.suffix))
