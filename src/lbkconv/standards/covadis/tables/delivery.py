"""Finding the tables in a folder or a ZIP."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath, PurePosixPath
from typing import TYPE_CHECKING, Literal, NamedTuple

from lbkconv.errors import LbkconvError
from lbkconv.files import cannot_read
from lbkconv.formats.file_kinds import first_bytes, is_geojson
from lbkconv.formats.gis.parts import FORMAT_OF, PARTS, TableFormat, parts_beside
from lbkconv.formats.gpkg.format import COMPANION
from lbkconv.formats.xtf.sniffing import START, is_index_or_log, looks_like_transfer
from lbkconv.text import Text, printable

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

MAX_UNPACKED_BYTES = 4 << 30
MAX_FILES = 20_000
MAX_DEPTH = 8
# A file with one of these extensions is a table, or what is left of one. A stray .prj or .dat is not.
TABLE_SUFFIXES = (".shp", ".dbf", ".shx", ".tab", ".mif", ".mid")
OTHER_SUFFIXES = (".gpkg", ".geojson", ".json", ".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
"""Tables are read from these too, though the standard does not name them."""
UNREAD_SUFFIXES = (".gml", ".kml", ".kmz", ".fgb", ".parquet", ".sqlite", ".mdb", ".accdb", ".gdbtable", ".dxf")
"""These may hold a table as well, so a delivery says that it has not read them."""
_TRANSFERS = (".xtf", ".xml", ".itf", ".gz")
# In a folder these are deliveries of their own; in a ZIP of tables nothing would check them.
_PACKED_DELIVERIES = (".xtf", ".itf", ".zip", ".gz")


class TableFile(NamedTuple):
    path: Path
    shown: str
    """The path for messages: inside the ZIP, if the file was unpacked."""
    format: TableFormat | Literal["other", "unread"]

    @property
    def name(self) -> str:
        return PurePath(self.shown).stem


def recognises(path: Path) -> bool:
    """Whether the path is a table, or a folder or ZIP that holds one. Our own GeoPackages are no tables."""
    suffix = path.suffix.lower()
    if path.is_dir():
        files = list(_walk(path))
        return any(map(_is_table, files)) or any(map(is_named_table, files))
    if suffix == ".zip":
        suffixes = {name.suffix.lower() for name in _names_in_zip(path)}
        if suffixes.isdisjoint(_TRANSFERS):
            return not suffixes.isdisjoint(TABLE_SUFFIXES + OTHER_SUFFIXES)
        return not suffixes.isdisjoint(TABLE_SUFFIXES) or zip_holds_named_table(path)
    if suffix == ".gpkg":
        from lbkconv.standards.covadis.tables.recognition import is_own_geopackage

        return not is_own_geopackage(path)
    return suffix in FORMAT_OF or is_other_table(path)


def is_other_table(path: Path) -> bool:
    """Whether the file is in one of the formats that are read beside the standard's. Of JSON, only GeoJSON is."""
    if path.suffix.lower() == ".json":
        return is_geojson(first_bytes(path))
    return path.suffix.lower() in OTHER_SUFFIXES and not path.name.lower().startswith(COMPANION)


def is_named_table(path: Path, name: str | None = None) -> bool:
    """Whether it is a file in another format, with the name of a COVADIS table on it or on a worksheet or layer."""
    if not is_other_table(path):
        return False
    from lbkconv.standards.covadis.tables.recognition import holds_named_table

    return holds_named_table(path, name or path.stem)


def zip_holds_named_table(path: Path) -> bool:
    """Whether `is_named_table` holds for a file in the ZIP."""
    if not any(name.suffix.lower() in OTHER_SUFFIXES for name in _names_in_zip(path)):
        return False
    with table_files(path) as files:
        return any(is_named_table(file.path, file.name) for file in files if file.format == "other")


def _names_in_zip(path: Path) -> list[PurePosixPath]:
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            return [name for _, name in _members(archive)]
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return []


def delivery_files(path: Path) -> list[Path]:
    """The files that `read` takes the tables from: the ZIP itself, or every part of each table."""
    if path.is_dir():
        return [file for file in _walk(path) if file.suffix.lower() in FORMAT_OF or is_other_table(file)]
    format = FORMAT_OF.get(path.suffix.lower())
    return sorted(file for suffix, file in parts_beside(path).items() if FORMAT_OF[suffix] == format) or [path]


def main_file(path: Path) -> Path:
    """The file that names a table, given any of its parts, so that `*` in a shell does not read it five times."""
    # GDAL writes these beside a CSV file.
    is_stray_prj = path.suffix.lower() == ".prj" and ".shp" not in parts_beside(path)
    is_sidecar = path.suffix.lower() == ".csvt" or is_stray_prj
    if is_sidecar and path.with_suffix(".csv").is_file():
        return path.with_suffix(".csv")
    if path.is_dir() or path.suffix.lower() not in FORMAT_OF:
        return path
    parts = parts_beside(path)
    return next((parts[suffix] for suffix in PARTS[_format(path)] if suffix in parts), path)


@contextmanager
def table_files(path: Path) -> Iterator[list[TableFile]]:
    """One entry per table. Those of a ZIP last as long as the block."""
    if path.is_dir():
        files = [(file, str(file)) for file in _walk(path)]
        yield _tables(files) + _others(files, (*UNREAD_SUFFIXES, ".xtf"))
        return
    if path.suffix.lower() in FORMAT_OF:
        tables = _tables((file, str(file)) for file in delivery_files(path))
        # A lone .prj that the user named counts as a table, so that its missing parts are reported.
        yield tables or _tables([(path, str(path))], any_part=True)
        return
    if path.suffix.lower() != ".zip":
        yield [TableFile(path, str(path), "other")]
        return
    import tempfile

    with tempfile.TemporaryDirectory(prefix="lbkconv-") as folder:
        files = _unpack(path, Path(folder))
        yield _tables(files) + _others(files, UNREAD_SUFFIXES + _PACKED_DELIVERIES)


def _others(files: list[tuple[Path, str]], unread: tuple[str, ...]) -> list[TableFile]:
    """The files in other formats than the standard's that hold tables, or may."""
    found = []
    for path, shown in files:
        if is_other_table(path) and not PurePath(shown).name.lower().startswith(COMPANION):
            found.append(TableFile(path, shown, "other"))
        elif path.suffix.lower() in unread or _is_xml_transfer(path):
            found.append(TableFile(path, shown, "unread"))
    return found


def _is_xml_transfer(path: Path) -> bool:
    """Whether it is a transfer named .xml. Most such files beside tables are their metadata."""
    if path.suffix.lower() != ".xml":
        return False
    start = first_bytes(path)
    return looks_like_transfer(start) and not is_index_or_log(start)


def _is_table(path: PurePath) -> bool:
    return path.suffix.lower() in TABLE_SUFFIXES


def _is_clutter(name: str) -> bool:
    """Hidden files, the locks of open workbooks, and the copies that macOS adds to a ZIP."""
    return (name.startswith((".", "~$")) and name != "..") or name == "__MACOSX"


def _walk(root: Path) -> Iterator[Path]:
    """The files under a folder, sorted and without clutter. Raises LbkconvError if it is too large for a delivery."""

    def refuse(error: OSError) -> None:
        raise cannot_read(error.filename, error)

    count = 0
    for folder, subfolders, names in os.walk(root, onerror=refuse):
        count += len(names) + 1
        if count > MAX_FILES or len(Path(folder).relative_to(root).parts) > MAX_DEPTH:
            raise _too_many(root)
        subfolders[:] = sorted(name for name in subfolders if not _is_clutter(name))
        yield from (Path(folder, name) for name in sorted(names) if not _is_clutter(name))


def _too_many(path: Path) -> LbkconvError:
    return LbkconvError(
        Text(
            "{path} has more than {files} files or {depth} levels of folders: name the delivery itself.",
            path=path,
            files=MAX_FILES,
            depth=MAX_DEPTH,
        )
    )


def _tables(files: Iterable[tuple[Path, str]], any_part: bool = False) -> list[TableFile]:
    """One entry for each shapefile or MapInfo table, by its main file if that is there. Files are (path, shown)."""
    files = list(files)
    # A .dat with its .id is what is left of a MapInfo table.
    indexed = {path.with_suffix("") for path, _ in files if path.suffix.lower() == ".id"}
    candidates = []
    for path, shown in files:
        is_remnant = path.suffix.lower() == ".dat" and path.with_suffix("") in indexed
        if any_part or _is_table(path) or is_remnant:
            candidates.append(TableFile(path, shown, _format(path)))

    found: dict[tuple[Path, str, str], TableFile] = {}
    for file in sorted(candidates, key=_rank_among_parts):
        found.setdefault((file.path.parent, file.path.stem.lower(), file.format), file)

    tables = []
    for (folder, stem, format), file in found.items():
        # MapInfo leaves a .tab beside each shapefile or .dbf that it opens, with no .dat of its own.
        beside_shapefile = format == "tab" and (folder, stem, "shp") in found
        if not beside_shapefile or ".dat" in parts_beside(file.path):
            tables.append(file)
    return sorted(tables)


def _rank_among_parts(file: TableFile) -> int:
    """0 for a table's main file, and more for its other parts."""
    return PARTS[_format(file.path)].index(file.path.suffix.lower())


def _format(path: Path) -> TableFormat:
    return FORMAT_OF[path.suffix.lower()]


def _members(archive: ZipFile) -> Iterator[tuple[ZipInfo, PurePosixPath]]:
    """The files in a ZIP that matter here, each with its tidied name."""
    suffixes = (*FORMAT_OF, *OTHER_SUFFIXES, *UNREAD_SUFFIXES, *_PACKED_DELIVERIES, *_TRANSFERS)
    for member in archive.infolist():
        name = PurePosixPath(member.filename.replace("\\", "/").lstrip("/"))
        if not member.is_dir() and name.suffix.lower() in suffixes and not any(map(_is_clutter, name.parts)):
            yield member, name


def _unpack(path: Path, folder: Path) -> list[tuple[Path, str]]:
    """Unpack the tables, and return each file's path with the one to show for it.

    Files get names of our own, so that no name in the archive can lead out of `folder`.
    """
    import lzma
    import shutil
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(path) as archive:
            members = list(_members(archive))
            wanted = {member for member, name in members if name.suffix.lower() in (*FORMAT_OF, *OTHER_SUFFIXES)}
            _check_size(path, [member.file_size for member in wanted])
            numbers: dict[str, int] = {}
            files = []
            for member, name in members:
                number = numbers.setdefault(str(name.with_suffix("")).lower(), len(numbers))
                target = folder / str(number) / f"table{name.suffix.lower()}"
                target.parent.mkdir(exist_ok=True)
                if member in wanted:
                    # zipfile gives no more bytes than the member declares.
                    with archive.open(member) as packed, open(target, "xb") as unpacked:
                        shutil.copyfileobj(packed, unpacked)
                elif name.suffix.lower() == ".xml":
                    # Its start tells whether it is a transfer.
                    with archive.open(member) as packed:
                        target.write_bytes(packed.read(START))
                files.append((target, f"{path}/{printable(str(name))}"))
            return files
    except FileExistsError:
        raise LbkconvError(Text("{path} holds {name} twice: pack it again.", path=path, name=name)) from None
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
        raise LbkconvError(
            Text("{path} cannot be unpacked: {cause}. Pack it again, without a password.", path=path, cause=error)
        ) from None


def _check_size(path: Path, sizes: list[int]) -> None:
    if len(sizes) > MAX_FILES:
        raise _too_many(path)
    if sum(sizes) > MAX_UNPACKED_BYTES:
        raise LbkconvError(
            Text(
                "{path} holds more than {limit} GB of tables: unpack it yourself and name the folder.",
                path=path,
                limit=MAX_UNPACKED_BYTES >> 30,
            )
        )
