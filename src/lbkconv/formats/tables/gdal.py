"""The one module that talks to GDAL. Its errors, and its warnings on writing, become ours."""

from __future__ import annotations

import shutil
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from pyogrio import raw
from pyogrio.util import vsi_path

from lbkconv.errors import LbkconvError
from lbkconv.files import decode, read_bytes
from lbkconv.formats.tables.arrow import GEOMETRY
from lbkconv.formats.tables.fields import damaged
from lbkconv.formats.tables.parts import TableFormat
from lbkconv.graph.arrays import Ints
from lbkconv.text import Text, printable

_DRIVERS = {"shp": "ESRI Shapefile", "tab": "MapInfo File", "mif": "MapInfo File"}
_PRJ_BYTES = 1 << 20


class Shapes(NamedTuple):
    records: Ints
    """Record numbers, from 1."""
    wkb: Any
    crs: str | None
    declared: str | None
    """The geometry type in the file's header, such as "Polygon Z"."""


def read_shapes(path: Path, parts: Iterable[Path], format: TableFormat) -> Shapes:
    """The geometries alone: asked for cells, GDAL would change them or stop at them."""
    try:
        with _reachable(path, parts) as reachable, warnings.catch_warnings():
            # It warns of open rings and the like, which the checks report with a position.
            warnings.simplefilter("ignore")
            meta, numbers, wkb, _ = raw.read(reachable, columns=[], return_fids=True, encoding="iso-8859-1")
    except (RuntimeError, ValueError, OSError) as error:
        raise damaged(path, _cause(error)) from None
    return Shapes(numbers + (format == "shp"), wkb, meta["crs"], meta["geometry_type"])


def write(
    path: Path, format: TableFormat, stream: Any, geometry_type: str | None, crs: str | None, options: dict[str, str]
) -> None:
    """Write an Arrow stream. A warning means that GDAL changed a value, so it is an error here."""
    problem: object = None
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
            )
        except (RuntimeError, ValueError) as error:
            problem = error
    problem = problem or next((each.message for each in caught if each.category is RuntimeWarning), None)
    if problem:
        raise LbkconvError(Text("{path} cannot be written: {cause}.", path=path.name, cause=_cause(problem)))


def _cause(problem: object) -> Text:
    return Text("GDAL reports: {message}", message=printable(str(problem).strip().rstrip(".")[:300]))


def _plain(path: Path) -> bool:
    """pyogrio takes a path with `!` or `;` for an address, and cannot pass on a name that is not Unicode."""
    text = str(path.absolute())
    return text.isprintable() and not text.startswith("/vsi") and vsi_path(text) == text


@contextmanager
def _reachable(path: Path, parts: Iterable[Path]) -> Iterator[Path]:
    """The table itself, or a copy under names that GDAL finds, and with its .prj in UTF-8."""
    parts = list(parts)
    named = all(part.stem == path.stem and (part.suffix.islower() or part.suffix.isupper()) for part in parts)
    system = b"".join(read_bytes(part, _PRJ_BYTES) for part in parts if part.suffix.lower() == ".prj")
    if _plain(path) and named and system.isascii():
        yield path.absolute()
        return
    with tempfile.TemporaryDirectory() as folder:
        for part in parts:
            shutil.copyfile(part, Path(folder, "table" + part.suffix.lower()))
        if system:
            Path(folder, "table.prj").write_text(decode(system), encoding="utf-8")
        yield Path(folder, "table" + path.suffix.lower())


@contextmanager
def _writable(path: Path) -> Iterator[Path]:
    if _plain(path):
        yield path.absolute()
        return
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder, "table" + path.suffix)
        for part in Path(folder).iterdir():
            shutil.move(part, path.with_suffix(part.suffix))
