"""Which COVADIS table a file, a worksheet or a layer is, by its name or by its columns."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import decode
from lbkconv.formats.file_kinds import first_bytes
from lbkconv.formats.gis.storage import stored_name
from lbkconv.formats.spreadsheet.workbook import WORKBOOKS
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.standards.covadis import definitions


def known_classes(library: ModelLibrary) -> list[ClassDef]:
    """The tables of both layouts."""
    return [cls for layout in definitions.MODELS for cls in definitions.load_model(library, layout).all_classes()]


def by_name(name: str, known: list[ClassDef]) -> ClassDef | None:
    """The class with whose name, or prefix, the name starts."""
    return next((cls for cls in known if name.upper().startswith(_prefix(cls))), None)


def by_columns(titles: Iterable[str], known: list[ClassDef]) -> ClassDef | None:
    """The largest class all of whose columns are among the titles, for a table under a wrong name."""
    titles = list(titles)
    fitting = [cls for cls in known if cls.meta.get("role") != "codes" and share_of_columns(titles, cls) == 1]
    return max(fitting, key=lambda cls: len(cls.attributes), default=None)


def share_of_columns(titles: Iterable[str], cls: ClassDef) -> float:
    """How much of the class's columns the titles are, from 0 to 1. Ten characters of a name will do."""
    stored = {title.upper() for title in titles}
    names = [name.upper() for name in definitions.columns_of(cls)]
    return sum(name in stored or stored_name(name, "shp") in stored for name in names) / len(names)


def is_covadis_name(name: str) -> bool:
    return name.upper().startswith(_prefixes())


def holds_named_table(path: Path, name: str) -> bool:
    """Whether a file that goes by `name`, or one of its worksheets or layers, is named as a COVADIS table."""
    from lbkconv.formats.tabular.reading import tables_in

    if is_own_geopackage(path) or is_flat_export(path):
        return False
    if is_covadis_name(name):
        return True
    if path.suffix.lower() not in (".gpkg", *WORKBOOKS):
        return False
    try:
        return any(is_covadis_name(table.name or "") for table in tables_in(path, ()))
    except LbkconvError:
        return False


def is_own_geopackage(path: Path) -> bool:
    """Whether lbkconv wrote the file as a whole delivery, which then says itself what its layers are."""
    from lbkconv.formats.gpkg import container

    if path.suffix.lower() != ".gpkg":
        return False
    try:
        with container.reading(path) as connection:
            return "lbkconv_info" in container.table_names(connection)
    except LbkconvError:
        return False


def is_flat_export(path: Path) -> bool:
    """Whether it is a CSV file of `convert --to csv`, which is named after its class but is no delivery."""
    from lbkconv.formats.flat.layers import ID

    if path.suffix.lower() != ".csv":
        return False
    first_line, _, _ = decode(first_bytes(path)).partition("\n")
    header = first_line.strip().split(",")
    return "TID" in header and ID in header


@cache
def _prefixes() -> tuple[str, ...]:
    return tuple(map(_prefix, known_classes(ModelLibrary())))


def _prefix(cls: ClassDef) -> str:
    return cls.meta.get("prefix", cls.name)
