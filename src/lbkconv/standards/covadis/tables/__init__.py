"""COVADIS deliveries as tables. `formats.gis` reads and writes shapefiles and MapInfo tables without a model."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv.standards.covadis.tables.delivery import delivery_files, main_file, recognises

if TYPE_CHECKING:
    from lbkconv.findings import Finding
    from lbkconv.formats.gis.parts import TableFormat
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.interlis.dataset.dataset import Dataset

__all__ = ["delivery_files", "main_file", "read", "recognises", "write_tables"]


def read(path: Path, library: ModelLibrary) -> Dataset:
    """A folder, a ZIP or one table. Each file is a Source and a Basket, and `Table.line` is the record number.

    Cells are in INTERLIS spelling; extra columns are kept under their stored names. `definitions` has the classes.
    """
    from lbkconv.standards.covadis.tables.reader import read_delivery

    return read_delivery(path, library)


def write_tables(dataset: Dataset, folder: Path, format: TableFormat) -> list[Finding]:
    """Write the COVADIS tables of a Dataset, and version 0.3's code tables, into an existing folder.

    `definitions.assemble` makes such a Dataset. A value that does not fit its column is refused (see
    `storage.stored_as`). The findings tell what MapInfo cannot help changing: empty numbers and heights.
    """
    from lbkconv.standards.covadis.tables import writer

    return writer.write_tables(dataset, folder, format)
