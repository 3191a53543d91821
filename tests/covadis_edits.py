"""A converted register, with the means to edit its tables and to convert it back."""

import shutil
from functools import cache

import numpy as np
import pyproj

from lbkconv.api.covadis import covadis_to_xtf, xtf_to_covadis
from lbkconv.api.diff import diff
from lbkconv.formats.gis.layers import GisField, GisLayer, read_layer, stored_as, stored_name, write_layer
from lbkconv.formats.xtf.reader import read_xtf
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.tasks.exchange.companion import NAME
from tests.support import FIXTURES

REGISTER = FIXTURES / "register.xtf"
FORMATS = ("shp", "tab", "mif")
ARCS, SOURCES, STAKES, ZONES = (
    "N_ARC_FERROVIAIRE_AH_L",
    "N_SOURCES_BRUIT_ENV",
    "N_BRUIT_ENJEU_P",
    "N_BRUIT_ZONE_ENJEUX_S",
)
SECTION_VALUES = {
    "data_owner": "SNCF",
    "lrE_day": "70",
    "lrE_night": "61.5",
    "emodel_railway": "andere",
    "level_correction_day": "-5",
    "level_correction_night": "-9",
}
_PLAIN = {}  # the example without options is converted once for each format
LIBRARY = ModelLibrary([])  # shared, so that structures of two files compare equal
_KEY = {"shp": (".shp", ".dbf"), "tab": (".tab",), "mif": (".mif",)}


@cache
def _transformer():
    return pyproj.Transformer.from_crs(2056, 2154, always_xy=True)


def lambert(east, north):
    """From LV95, by PROJ's own choice of operation."""
    return tuple(round(value, 3) for value in _transformer().transform(east, north))


def _read(path):
    """Without the shipped code lists, which take longer to read than these registers."""
    return read_xtf(path, LIBRARY)


def objects(path):
    """The cells of each object, by TID."""
    records = (record for table in _read(path).tables.values() for record in table.records())
    return {record.cells["@TID"]: record.cells for record in records if "@TID" in record.cells}


def vertices(cell):
    return cell[0][0][0]


def messages(report, rule):
    return [finding.message for finding in report.findings if finding.rule == rule]


class Converted:
    def __init__(self, folder, to="shp", register=REGISTER, **options):
        self.folder, self.to, self.register = folder / "tables", to, register
        self.output = folder / "back.xtf"
        plain = register == REGISTER and not options
        if plain and to in _PLAIN:
            self.report, files = _PLAIN[to]
            self.folder.mkdir(parents=True)
            for name, content in files.items():
                (self.folder / name).write_bytes(content)
            return
        self.report = xtf_to_covadis(register, output=self.folder, to=to, **options)
        if plain:
            _PLAIN[to] = self.report, {path.name: path.read_bytes() for path in self.folder.iterdir()}

    def path(self, table):
        return next(path for suffix in _KEY[self.to] for path in self._files(table, suffix))

    def _files(self, table, suffix):
        return [*self.folder.glob(f"{table}_???{suffix}"), *self.folder.glob(table + suffix)]

    def rows(self, table):
        layer = read_layer(self.path(table))
        columns = {field.name: layer.values(field.name).to_list() for field in layer.fields}
        if layer.geometry is not None:
            columns["geometry"] = layer.geometry.to_list()
        return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]

    def save(self, table, rows, *, extra=(), without=()):
        old = read_layer(self.path(table))
        fields = [field for field in old.fields if field.name not in without] + [GisField(*each) for each in extra]
        cells = {f.name: stored_as(TextColumn.of([row.get(f.name) for row in rows]), f, self.to) for f in fields}
        shapes = old.geometry and GeometryColumn.of(old.geometry.kind, [row["geometry"] for row in rows])
        if shapes is not None and not np.isnan(shapes.xyz[:, 2]).all():
            shapes.xyz[:, 2] = np.nan_to_num(shapes.xyz[:, 2])  # as QGIS does
        self.delete(table)
        write_layer(GisLayer(old.name, fields, cells, shapes, old.crs), self.folder, self.to)

    def edit(self, table, row, **cells):
        rows = self.rows(table)
        rows[row].update({stored_name(name, self.to): cell for name, cell in cells.items()})
        self.save(table, rows)

    def delete(self, table):
        for path in self._files(table, ".*"):
            path.unlink()

    def without_companion(self):
        (self.folder / NAME).unlink()
        return self

    def take_companion_of(self, other):
        shutil.copy(other.folder / NAME, self.folder / NAME)

    def back(self, **options):
        return covadis_to_xtf(self.folder, output=self.output, force=True, **options)

    def differences(self):
        return diff(_read(self.register), _read(self.output))

    def changes(self):
        """TID to the changed attributes, or to "added" or "removed". Compared as written, digit for digit."""
        old, new = objects(self.register), objects(self.output)
        found = dict.fromkeys(old.keys() - new.keys(), "removed") | dict.fromkeys(new.keys() - old.keys(), "added")
        for tid in old.keys() & new.keys():
            keys = old[tid].keys() | new[tid].keys()
            if changed := {key: new[tid].get(key) for key in keys if old[tid].get(key) != new[tid].get(key)}:
                found[tid] = changed
        return found
