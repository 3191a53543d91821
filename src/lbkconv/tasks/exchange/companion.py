"""The GeoPackage beside the tables: the whole register, and every row as lbkconv wrote it.

Edits are found by comparing with those rows, not with a fresh conversion, so that a later release, another PROJ or a
missing catalogue cannot make an untouched cell look edited.
"""

from __future__ import annotations

import hashlib
import json
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import shapely

from lbkconv.errors import LbkconvError
from lbkconv.findings import ERROR
from lbkconv.formats import manifest
from lbkconv.formats.gpkg.reader import read_extra, read_gpkg, read_metadata
from lbkconv.formats.gpkg.writer import write_gpkg
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.shapes import from_shapely, to_shapely
from lbkconv.interlis.dataset.table import UNREADABLE, NestedColumn, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.tables.delivery import MAX_UNPACKED_BYTES
from lbkconv.tasks.exchange.mapping import COMPANION, COUNTERPARTS, WrittenTable
from lbkconv.tasks.styling import layer_styles
from lbkconv.text import Text

NAME = COMPANION
VERSION = 1
_KEY = "covadis"
_GEOMETRY = "_geometry"
_OBJECTS = "_objects"


@dataclass
class Companion:
    register: Dataset
    tables: dict[str, WrittenTable]
    mark: str
    crs: str
    format: str
    path: str = NAME


def fingerprint(dataset: Dataset) -> str:
    """Return a digest that differs between two registers even if only a level does, which no table shows.

    It is the same after a way through the companion, and stays so from release to release.
    """
    digest = hashlib.sha256()
    for _, table in sorted(dataset.without_catalogs().tables.items()):
        for piece in _pieces(table):
            digest.update(piece)
    return digest.hexdigest()[:12]


def _pieces(table: Table) -> Iterator[bytes]:
    for key, column in sorted(table.columns.items()):
        if key.endswith(UNREADABLE) or not column.defined.any():
            continue
        yield key.encode()
        if isinstance(column, TextColumn):
            yield "\0".join(cell or "" for cell in column.to_list()).encode(errors="replace")
        elif isinstance(column, GeometryColumn):
            yield np.nan_to_num(column.xyz).astype("<f8").tobytes()
        else:
            for child in column.tables:
                yield from _pieces(child)


def write(companion: Companion, folder: Path) -> None:
    """Write the companion. Call this last of all, as it lists the files beside it."""
    tables = {name: _readable(table) for name, table in companion.register.tables.items()}
    register = replace(companion.register, tables=tables)
    about = {
        "version": VERSION,
        "objects": _counts(register.without_catalogs()),
        "mark": companion.mark,
        "crs": companion.crs,
        "format": companion.format,
        "tables": {name: len(rows) for name, rows in companion.tables.items()},
        "files": sorted(path.name for path in folder.iterdir()),
    }
    extras = {name: _stored(rows) for name, rows in companion.tables.items()}
    write_gpkg(register, folder / NAME, styles=layer_styles, extras=extras, metadata={_KEY: json.dumps(about)})


def _counts(register: Dataset) -> dict[str, int]:
    return {name: len(table) for name, table in register.tables.items() if len(table)}


def _readable(table: Table) -> Table:
    """Return the table without the traces of what the reader had to give up on, which no transfer can hold."""
    columns = {key: column for key, column in table.columns.items() if not key.endswith(UNREADABLE)}
    for key, column in columns.items():
        if isinstance(column, NestedColumn):
            columns[key] = replace(column, tables=tuple(map(_readable, column.tables)))
    return replace(table, columns=columns)


def _stored(rows: WrittenTable) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {name: column.to_list() for name, column in rows.columns.items()}
    if rows.geometry is not None:
        columns[_GEOMETRY] = shapely.to_wkb(to_shapely(rows.geometry)).tolist()
    if rows.objects:
        columns[_OBJECTS] = list(map(json.dumps, rows.objects))
    return columns


def _about(path: Path) -> dict[str, Any]:
    metadata = read_metadata(path)
    if _KEY not in metadata:
        raise LbkconvError(Text("{path} is no companion: xtf-to-covadis did not write it.", path=path))
    with manifest.intact(path):
        about = dict(json.loads(metadata[_KEY]))
        manifest.check_version(about["version"], VERSION, path)
    return about


def earlier_files(folder: Path) -> list[str]:
    """Return the files of the delivery in the folder, with the indexes that a GIS has added to its tables."""
    try:
        listed = {str(name) for name in _about(folder / NAME)["files"]}
    except (LbkconvError, KeyError, TypeError):
        return []
    stems = {Path(name).stem for name in listed}
    indexes = (".qix", ".sbn", ".sbx", ".ind")
    files = []
    for path in folder.iterdir():
        is_index = path.stem in stems and path.suffix in indexes
        if path.name in listed or is_index:
            files.append(path.name)
    return files


def read(path: Path, library: ModelLibrary) -> Companion:
    """Read a companion, and refuse one that has lost anything that it says it holds."""
    about = _about(path)
    register = read_gpkg(path, library)
    classes = definitions.classes(definitions.load_model(library))
    # `intact` turns the ValueErrors and KeyErrors below into one message about a damaged file.
    with manifest.intact(path):
        tables = {name: _read_table(path, classes[name], size) for name, size in about["tables"].items()}
        if any(fault.severity == ERROR for fault in register.faults) or not COUNTERPARTS.keys() <= tables.keys():
            raise ValueError(path)
        counts = _counts(register)
        if any(counts.get(name, 0) < count for name, count in about["objects"].items()):
            raise ValueError(counts)
        return Companion(
            register,
            tables,
            mark=str(about["mark"]),
            crs=str(about["crs"]),
            format=str(about["format"]),
            path=str(path),
        )


def _read_table(path: Path, cls: ClassDef, size: int) -> WrittenTable:
    stored = read_extra(path, cls.name)
    objects = []
    for cell in stored.pop(_OBJECTS, ()):
        objects.append([str(tid) for tid in json.loads(cell)])
    kind = definitions.geometry_kind(cls)
    geometry = _geometry(kind, stored.pop(_GEOMETRY)) if kind else None
    columns = {key: TextColumn.of([cell and str(cell) for cell in cells]) for key, cells in stored.items()}
    table = WrittenTable(columns, geometry, objects)
    rows_with_objects = len([tids for tids in objects if tids])
    if len(table) != size or (cls.name in COUNTERPARTS and rows_with_objects != size):
        raise ValueError(cls.name)
    if columns.keys() != definitions.columns_of(cls).keys():
        raise KeyError(cls.name)
    return table


def _geometry(kind: Any, cells: list[bytes]) -> GeometryColumn:
    column = from_shapely(kind, shapely.from_wkb(np.array(cells, object), on_invalid="ignore"))
    if not column.defined.all():
        raise ValueError(kind)
    return column


@contextmanager
def located(delivery: Path) -> Iterator[Path | None]:
    """Give the companion in a folder or a ZIP. One from a ZIP lasts as long as the block."""
    if delivery.is_dir():
        found = [path for path in sorted(delivery.rglob("*")) if _is_companion(path, delivery)]
        _refuse_several(delivery, found)
        yield found[0] if found else None
        return
    with tempfile.TemporaryDirectory(prefix="lbkconv-") as folder:
        yield _unpacked(delivery, Path(folder, NAME))


def _is_companion(path: Path, root: Path) -> bool:
    """Return whether the file is a companion. Under its own name, even a damaged one counts."""
    if path.suffix.lower() != ".gpkg" or any(part.startswith(".") for part in path.relative_to(root).parts):
        return False
    try:
        return path.name.lower() == NAME or _KEY in read_metadata(path)
    except LbkconvError:
        return False


def _refuse_several(delivery: Path, found: list[Any]) -> None:
    if len(found) > 1:
        raise LbkconvError(Text("{path} holds several companions: convert one delivery at a time.", path=delivery))


def _file_name(member: zipfile.ZipInfo) -> str:
    return PurePosixPath(member.filename.replace("\\", "/")).name.lower()


def _unpacked(delivery: Path, target: Path) -> Path | None:
    try:
        with zipfile.ZipFile(delivery) as archive:
            found = [member for member in archive.infolist() if _file_name(member) == NAME]
            _refuse_several(delivery, found)
            if not found:
                return None
            if found[0].file_size > MAX_UNPACKED_BYTES:
                raise LbkconvError(Text("The companion in {path} is too large: unpack the ZIP first.", path=delivery))
            with archive.open(found[0]) as packed, open(target, "wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise LbkconvError(Text("{path} cannot be read: {cause}.", path=delivery, cause=error)) from None
    return target
