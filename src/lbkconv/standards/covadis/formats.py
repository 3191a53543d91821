"""The Format records of COVADIS tables: one that reads them in any form, and a writer for each of the standard's."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from lbkconv.formats import Delivery, Format, Grouping, ManyFiles

if TYPE_CHECKING:
    from lbkconv.findings import Finding
    from lbkconv.formats.gis.parts import TableFormat
    from lbkconv.formats.requests import ReadRequest, WriteRequest
    from lbkconv.interlis.dataset.dataset import Dataset


def _recognises(path: Path) -> bool:
    from lbkconv.standards.covadis.tables import recognises

    return recognises(path)


def _zip_is_delivery(path: Path) -> bool:
    from lbkconv.standards.covadis.tables.search import zip_is_delivery

    return zip_is_delivery(path)


def _read(path: Path, request: ReadRequest) -> Dataset:
    from lbkconv.standards.covadis.tables import read

    return read(path, request.library)


def _is_part(path: Path) -> bool:
    from lbkconv.standards.covadis.tables.search import is_part

    return is_part(path)


def _main_file(path: Path) -> Path:
    from lbkconv.standards.covadis.tables import main_file

    return main_file(path)


def _group(folder: Path, files: list[Path], parts: list[Path], others: list[Delivery]) -> Grouping:
    from lbkconv.standards.covadis.tables.search import group_tables

    return group_tables(folder, files, parts, others)


def _claims_zip(members: Sequence[PurePath]) -> bool:
    from lbkconv.standards.covadis.tables.search import names_a_table

    return names_a_table(members)


def _holds_only_tables(data: Dataset) -> bool:
    from lbkconv.standards.covadis.definitions import MODELS

    models = {basket.topic.model.name for basket in data.baskets}
    return bool(models) and models <= set(MODELS.values())


def _written_as(name: TableFormat) -> Format:
    def write(dataset: Dataset, request: WriteRequest) -> list[Finding]:
        from lbkconv.formats.flat.surfaces import invalid_surfaces
        from lbkconv.formats.gis.leftovers import superseded
        from lbkconv.standards.covadis.styles import write_styles
        from lbkconv.standards.covadis.tables import write_tables

        data = dataset.without_catalogs()
        obsolete: list[str] = []
        with request.folder(obsolete) as folder:
            findings = write_tables(data, folder, name)
            write_styles(data, folder, replaced=Path(request.path))
            findings += invalid_surfaces(data, name)
            obsolete += superseded(Path(request.path), folder)
        return findings

    return Format(name, (f".{name}",), write=write, writes_folder=True, suits=_holds_only_tables)


_TABLES = Format(
    "covadis",
    (".zip",),
    recognises=_recognises,
    is_delivery=_zip_is_delivery,
    read=_read,
    many_files=ManyFiles(is_part=_is_part, main_file=_main_file, group=_group, claims_zip=_claims_zip),
    damage_rules=("covadis.damaged",),
    gap_rules=("covadis.unknown-table",),
)
FORMATS = (_TABLES, _written_as("shp"), _written_as("tab"), _written_as("mif"))
