"""The Format records of the flat exports: a folder with one file for each layer, which only `import` reads back."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv.formats import Format

if TYPE_CHECKING:
    from lbkconv.findings import Finding
    from lbkconv.formats.flat.export import FlatFormat
    from lbkconv.formats.requests import WriteRequest
    from lbkconv.interlis.dataset.dataset import Dataset


def _flat_format(name: FlatFormat) -> Format:
    def write(dataset: Dataset, request: WriteRequest) -> list[Finding]:
        from lbkconv.formats.flat.export import LEGEND, export
        from lbkconv.formats.gis.leftovers import earlier_export, superseded

        obsolete = earlier_export(Path(request.path, LEGEND), name)
        with request.folder(obsolete) as folder:
            findings = export(dataset, folder, name)
            obsolete += superseded(Path(request.path), folder)
        return findings

    return Format(name, (f".{name}",), write=write, writes_folder=True)


SHAPEFILES = _flat_format("shp")
MAPINFO_TAB = _flat_format("tab")
MAPINFO_MIF = _flat_format("mif")
CSV = _flat_format("csv")
