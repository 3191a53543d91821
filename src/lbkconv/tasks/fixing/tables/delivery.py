"""Mends the tables of a COVADIS delivery: a folder, a ZIP or one table."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from zipfile import ZipFile, ZipInfo

from lbkconv.findings import Finding
from lbkconv.formats.gis.fields import GisLayer
from lbkconv.formats.gis.layers import read_layer
from lbkconv.formats.gis.parts import FORMAT_OF, parts_beside
from lbkconv.formats.gis.storage import stored_name
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import Shape
from lbkconv.interlis.dataset.mends import NewAttributeName, NewShape, NewValue
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.definitions import TableSource
from lbkconv.standards.covadis.mends import SwappedTable
from lbkconv.standards.covadis.tables.delivery import table_files
from lbkconv.tasks.fixing.archives import repack
from lbkconv.tasks.fixing.changes import Applied, Change, change_for
from lbkconv.tasks.fixing.shapes import reshaped
from lbkconv.tasks.fixing.tables import cells
from lbkconv.text import Text, printable

SPATIAL_INDEXES = (".qix", ".sbn", ".sbx")

Parts = dict[str, Path]
"""The files of one table, by their extension in lower case."""


def is_one_table(path: Path) -> bool:
    return path.suffix.lower() in FORMAT_OF and not path.is_dir()


def files_of(path: Path) -> dict[Path, Path]:
    """All files of a folder or of one table, styles and indexes too, by their path within the delivery."""
    if is_one_table(path):
        prefix = f"{path.stem.lower()}."
        own = [file for file in path.parent.iterdir() if file.name.lower().startswith(prefix) and file.is_file()]
        return {Path(file.name): file for file in sorted(own)}
    files = {}
    for file in sorted(path.rglob("*")):
        name = file.relative_to(path)
        # Such as .git, which is no part of a delivery.
        is_hidden = any(part.startswith(".") for part in name.parts)
        if file.is_file() and not is_hidden:
            files[name] = file
    return files


def mend_tables(source: Path, target: Path, findings: list[Finding], dataset: Dataset) -> Applied:
    """Write the delivery with the findings' mends to `target`."""
    if source.is_dir() or is_one_table(source):
        folder = target if source.is_dir() else target.parent
        copies = {}
        for name, file in files_of(source).items():
            copies[file] = folder / name
            copies[file].parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copies[file])
        with table_files(source) as files:
            return _mend_each({file.shown: copies[file.path] for file in files}, findings, dataset)

    with table_files(source) as files:
        applied = _mend_each({file.shown: file.path for file in files}, findings, dataset)
        mended = {change.file for change in applied.changes}
        unpacked = {_without_suffix(file.shown): parts_beside(file.path) for file in files if file.shown in mended}

        def new_content(_: ZipFile, member: ZipInfo) -> bytes | None:
            name = PurePosixPath(member.filename.replace("\\", "/").lstrip("/"))
            part = unpacked.get(_without_suffix(f"{source}/{printable(str(name))}"), {}).get(name.suffix.lower())
            return part.read_bytes() if part and not member.is_dir() else None

        repack(source, target, new_content)
    return applied


def _without_suffix(path: str) -> str:
    return path.rpartition(".")[0].lower()


def _mend_each(copies: dict[str, Path], findings: list[Finding], dataset: Dataset) -> Applied:
    """`copies` has the file that may be changed, by the path that findings show."""
    applied = Applied([], [])
    for source in dataset.sources:
        own = [finding for finding in findings if finding.file == source.path]
        if not own or not isinstance(source, TableSource):
            continue
        table = copies[source.path]
        parts = parts_beside(table)
        layer = read_layer(table, geometry=False)
        _mend_cells(source, layer, parts, own, applied)
        applied.changes.extend(_rename_columns(source, layer, parts, own))
        new_shapes = _mend_shapes(source, table, parts, own)
        applied.changes.extend(new_shapes)
        if new_shapes and source.format == "tab":
            note = Text("The map of {name} was written anew, with the default pen and brush.", name=source.name)
            applied.notes.append(note)
    return applied


def _records_file(source: TableSource, parts: Parts) -> Path:
    """A TAB table may keep its cells in a .dbf."""
    return parts[".dat"] if source.format == "tab" and ".dat" in parts else parts[".dbf"]


def _mend_cells(source: TableSource, layer: GisLayer, parts: Parts, findings: list[Finding], applied: Applied) -> None:
    columns = {key.upper(): layer.fields.index(field) for key, field in source.fields.items()}
    if source.format == "tab" and ".ind" in parts:
        for name in {finding.attribute or "" for finding in findings if isinstance(finding.mend, NewValue)}:
            if name.upper() in columns and cells.is_indexed(parts[".tab"], columns[name.upper()]):
                del columns[name.upper()]
                applied.notes.append(
                    Text(
                        "{column} of {name} was not mended, because it has an index: remove that in MapInfo first.",
                        column=name,
                        name=source.name,
                    )
                )
    due = []
    edits = []
    for finding in findings:
        column = columns.get((finding.attribute or "").upper())
        if isinstance(finding.mend, NewValue) and finding.line and column is not None:
            due.append(finding)
            edits.append(cells.CellEdit(finding.line, column, finding.mend.old, finding.mend.new))
    if not edits:
        return
    if source.format == "mif":
        made = cells.patch_mid(parts[".mid"], parts[".mif"], edits, layer.encoding)
    else:
        made = cells.patch_records(_records_file(source, parts), edits, layer.encoding)
    for finding, edit, was_made in zip(due, edits, made, strict=True):
        if was_made:
            applied.changes.append(change_for(finding, edit.old, edit.new))


def _rename_columns(source: TableSource, layer: GisLayer, parts: Parts, findings: list[Finding]) -> Iterator[Change]:
    names = [field.name for field in layer.fields]
    for finding in findings:
        mend = finding.mend
        if not isinstance(mend, NewAttributeName) or mend.old not in names:
            continue
        column = names.index(mend.old)
        names[column] = stored_name(mend.new, "shp") if source.format == "shp" else mend.new
        if source.format != "mif":
            cells.rename_in_records(_records_file(source, parts), column, mend.new)
        if source.format != "shp":
            cells.rename_in_header(parts[f".{source.format}"], column, mend.new)
        yield change_for(finding, mend.old, names[column])


def _mend_shapes(source: TableSource, table: Path, parts: Parts, findings: list[Finding]) -> list[Change]:
    due = {finding.line: finding for finding in findings if isinstance(finding.mend, NewShape)}
    kind = definitions.geometry_kind(source.table) if source.table else None
    if not due or not kind:
        return []
    import shapely

    from lbkconv.formats.gis import gdal
    from lbkconv.interlis.dataset.shapes import from_shapely
    from lbkconv.tasks.fixing.tables.shapes import patch_mif, patch_shp, patch_tab

    stored = gdal.read_shapes(table, parts.values(), FORMAT_OF[table.suffix.lower()])
    shapes: dict[int, Shape] = {}
    changes: dict[int, Change] = {}
    swaps = [finding for finding in findings if isinstance(finding.mend, SwappedTable)]
    if swaps:
        # Other mends wait for the next round, when the geometries lie where they belong.
        due = {record: swaps[0]._replace(line=record, tid=None) for record in stored.records.tolist()}
    for record, blob in zip(stored.records.tolist(), stored.wkb, strict=True):
        if record not in due or blob is None:
            continue
        # This closes open rings, without which there is no polygon to look at.
        shape = from_shapely(kind, [shapely.from_wkb(blob, on_invalid="fix")])[0]
        result = reshaped(shape, due[record]) if shape else None
        if result:
            shapes[record], changes[record] = result
    if not shapes:
        return []
    if source.format == "shp":
        made = patch_shp(parts[".shp"], parts[".shx"], shapes, kind)
        if made and swaps:
            _remove_spatial_index(table)
    elif source.format == "mif":
        made = patch_mif(parts[".mif"], shapes)
    else:
        made = patch_tab(parts, stored, shapes, kind)
    return [change for record, change in changes.items() if record in made]


def _remove_spatial_index(shapefile: Path) -> None:
    """It would lead a GIS to where the geometries were. The other mends never reach beyond the old geometry."""
    for file in files_of(shapefile).values():
        if file.suffix.lower() in SPATIAL_INDEXES:
            file.unlink()
