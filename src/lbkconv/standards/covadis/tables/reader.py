"""A COVADIS delivery as a Dataset."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path, PurePath

from lbkconv.errors import LbkconvError
from lbkconv.findings import NOTE, WARNING, Finding, Place, Severity
from lbkconv.formats.gis.fields import DamagedTable
from lbkconv.formats.gis.layers import read_layer
from lbkconv.formats.gis.mapinfo import grid_step
from lbkconv.formats.tabular.reading import NOT_READ, tables_in
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Basket, Dataset
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.schema import Schema
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.definitions import TableSource
from lbkconv.standards.covadis.tables import other_formats, rules
from lbkconv.standards.covadis.tables.delivery import TableFile, table_files
from lbkconv.standards.covadis.tables.recognition import (
    by_columns,
    by_name,
    is_flat_export,
    is_own_geopackage,
    known_classes,
)
from lbkconv.standards.covadis.tables.rows import fill
from lbkconv.text import Text, did_you_mean, listing, printable


def read_delivery(path: Path, library: ModelLibrary) -> Dataset:
    """All the COVADIS tables in a file, folder or ZIP, one basket each. What was left out is in `faults`."""
    with table_files(path) as files:
        if not files:
            raise LbkconvError(Text("{path} holds no shapefile and no MapInfo table.", path=path))
        reader = _DeliveryReader(known_classes(library), alone=len(files) == 1)
        for file in files:
            reader.add(file)
    if not reader.parts:
        raise reader.no_layout(path, files)
    dataset = Dataset.merge(reader.parts)
    dataset.faults += reader.left_out
    return dataset


@dataclass
class _DeliveryReader:
    """Makes one part for each table that it recognises, and a finding for everything else."""

    known: list[ClassDef]
    alone: bool
    """The delivery is one file, so there is nothing to go on with if that cannot be read."""
    parts: list[Dataset] = field(default_factory=list)
    left_out: list[Finding] = field(default_factory=list)
    unknown_names: list[str] = field(default_factory=list)

    def add(self, file: TableFile) -> None:
        if file.path.suffix.lower() in (".xtf", ".xml", ".itf") or is_own_geopackage(file.path):
            self._not_read(file, Text("it is a whole delivery, to be named by itself"))
        elif file.format == "unread":
            self._not_read(file, Text("tables are not read from {suffix} files here", suffix=file.path.suffix))
        elif file.format != "other":
            self._add_standard_format(file)
        elif is_flat_export(file.path):
            self._not_read(file, Text("it is an export of lbkconv, which `lbkconv import` reads back"))
        else:
            self._add_other_format(file)

    def _add_standard_format(self, file: TableFile) -> None:
        cls = by_name(file.name, self.known)
        try:
            cls = cls or by_columns(read_layer(file.path, geometry=False).columns, self.known)
        except DamagedTable as error:
            if self.alone:
                raise LbkconvError(_shown(error, file)) from None
        if cls is None:
            self._unknown(file.shown, file.name, WARNING)
            return
        source = self._start(file.shown, file.format, file.name, cls)
        source.is_mendable = True
        try:
            layer = read_layer(file.path, kind=definitions.geometry_kind(cls))
        except DamagedTable as error:
            self._damaged(source, cls, _shown(error, file))
            return
        if file.format == "tab" and layer.geometry is not None:
            source.resolution = grid_step(file.path)
        fill(self.parts[-1], source, cls, layer)

    def _add_other_format(self, file: TableFile) -> None:
        try:
            tables = tables_in(file.path, [name for cls in self.known for name in definitions.columns_of(cls)])
        except LbkconvError as error:
            cls = by_name(file.name, self.known)
            if cls:
                source = self._start(file.shown, file.path.suffix.lower()[1:], file.name, cls)
                self._damaged(source, cls, _shown(error, file))
            elif self.alone:
                raise LbkconvError(_shown(error, file)) from None
            else:
                self._unknown(file.shown, file.name, WARNING)
            return
        if not tables:
            self._unknown(file.shown, file.name, WARNING)
        for table in tables:
            # A worksheet or a layer is shown as a file in a ZIP is.
            shown = file.shown if len(tables) == 1 else f"{file.shown}/{printable(table.name or '')}"
            name, cls = other_formats.identify(file.name, table, tables, self.known)
            if cls is None:
                # Notes, traffic and reports lie beside many deliveries, and are no fault of them.
                self._unknown(shown, name, NOTE if table.format in ("csv", "workbook") else WARNING)
                continue
            try:
                features = table.read(True, definitions.geometry_kind(cls))
                layer = other_formats.as_layer(features, name, cls)
            except LbkconvError as error:
                raise LbkconvError(_shown(error, file._replace(shown=shown))) from None
            source = self._start(shown, table.format, name, cls)
            if table.format in ("csv", "workbook") and layer.geometry is not None and layer.crs is None:
                layer.crs = definitions.legal_systems(cls, definitions.department_in(name))[0]
                source.crs_assumed = True
            fill(self.parts[-1], source, cls, layer)

    def _start(self, shown: str, format: str, name: str, cls: ClassDef) -> TableSource:
        """Add an empty part for one table."""
        assert cls.topic is not None
        bid = definitions.basket_id(name)
        if any(part.baskets[0].bid == bid for part in self.parts):
            bid = f"{bid}.{len(self.parts)}"
        source = TableSource(shown, format, models=(definitions.model_entry(cls),), table=cls, name=name)
        self.parts.append(Dataset(Schema([cls.model]), [source], [Basket(cls.topic, bid, source)]))
        return source

    def _damaged(self, source: TableSource, cls: ClassDef, cause: Text) -> None:
        source.complete = False
        self.parts[-1].faults.append(rules.DAMAGED.at(Place(source.path, class_name=cls.qualified_name), cause=cause))

    def _not_read(self, file: TableFile, cause: Text) -> None:
        self.left_out.append(NOT_READ.at(Place(file.shown), name=printable(PurePath(file.shown).name), cause=cause))

    def _unknown(self, shown: str, name: str, severity: Severity) -> None:
        """Report a table of no known class. If its name is nearly right, `severity` does not soften that."""
        self.unknown_names.append(name)
        hint = self._hint(name)
        finding = rules.UNKNOWN_TABLE.at(Place(shown), name=printable(name), hint=hint)
        self.left_out.append(finding if hint else finding._replace(severity=severity))

    def _hint(self, name: str) -> Text | str:
        return did_you_mean(name, (cls.meta["file"] for cls in self.known))

    def no_layout(self, path: Path, files: list[TableFile]) -> LbkconvError:
        """The error for a delivery in which no table was recognised."""
        if not self.unknown_names:
            return LbkconvError(self.left_out[0].text)
        hint = self._hint(self.unknown_names[0])
        if not hint and files[0].format == "other" and files[0].path == path:
            hint = _other_uses(files[0].path)
        hint = hint or Text("`lbkconv import` makes a delivery of tables of your own.")
        return LbkconvError(
            Text(
                "{path} holds no COVADIS noise table: neither the name nor the columns of {names} are those of version "
                "0.3 (such as N_ZONE_BRUIT_S_033) or of the published layout (such as N_BRUIT_ZBRD_…_S_033). {hint}",
                path=path,
                names=listing(map(printable, self.unknown_names), 4),
                hint=hint,
            )
        )


def _other_uses(path: Path) -> Text:
    if path.suffix.lower() == ".gpkg":
        return Text(
            "It was not written by lbkconv either, so its layers belong to no model: "
            "`lbkconv import` makes a delivery of them."
        )
    return Text(
        "It has no rolling-stock sheets either. A table of roads is for `lbkconv road`, and one of railway sections "
        "or traffic for `lbkconv emission`. `lbkconv import` makes a delivery of tables of your own."
    )


def _shown(error: LbkconvError, file: TableFile) -> Text:
    """The error with the path that the user knows, not that of an unpacked copy."""
    assert isinstance(error.text, Text)
    shown = file.shown
    if file.format != "other":
        shown = shown[: len(shown) - len(file.path.suffix)] + Path(str(error.text.values["path"])).suffix
    return error.text.with_values(path=shown)
