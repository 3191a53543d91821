"""COVADIS tables. Geometry is read back with fiona."""

import os
import shutil
import struct
import zipfile

import fiona
import pytest
import shapely
from shapely.geometry import shape

import lbkconv
from lbkconv.interlis.checks.geometry.mends import lines_of, with_lines
from lbkconv.interlis.dataset.geometry import line, surface
from tests.covadis_delivery import (
    AIRPORTS,
    CURVES,
    FIXTURE,
    STAKES,
    ZONES,
    at,
    dataset,
    delivery,
    patch_dbf,
    ring,
    write,
)

FORMATS = ("shp", "tab", "mif")
BOW_TIE = surface(at((0, 0), (0, 10), (10, 0), (10, 10), (0, 0)))


def files(folder):
    return {file.name: content(file) for file in folder.iterdir()}


def content(file):
    """A file's bytes. GDAL pads the column names of a .dat with whatever is in its memory, so that is cleared."""
    data = bytearray(file.read_bytes())
    if file.suffix == ".dat":
        header_size = int.from_bytes(data[8:10], "little")
        for start in range(32, header_size - 1, 32):
            name = data[start : start + 11].partition(b"\0")[0]
            data[start : start + 11] = name.ljust(11, b"\0")
    return bytes(data)


def geometries(path):
    with fiona.open(path) as layer:
        return [shape(feature.geometry) for feature in layer]


def first_cell(path, column):
    with fiona.open(path) as layer:
        return next(iter(layer)).properties[column]


@pytest.fixture
def spoilt(tmp_path):
    """The example with a decimal comma and a code in lower case."""
    folder = shutil.copytree(FIXTURE, tmp_path / "in")
    curves = folder / f"{CURVES}_069.dbf"
    level = f"{first_cell(curves, 'INDICE'):.1f}"
    patch_dbf(curves, 1, "INDICE", level.replace(".", ",").encode())
    maps = folder / "N_CARTE_BRUIT_STRATEGIQUE_069.dbf"
    patch_dbf(maps, 1, "CBSTYPE", first_cell(maps, "CBSTYPE").lower().encode())
    return folder


def test_cells_come_back_byte_for_byte(spoilt, tmp_path):
    before = files(spoilt)
    fixed = lbkconv.fix(spoilt, tmp_path / "out")
    assert {change.rule for change in fixed.changes} == {"covadis.cell", "covadis.code"}
    assert files(tmp_path / "out") == files(FIXTURE)
    assert files(spoilt) == before
    lbkconv.fix(spoilt, in_place=True)
    assert files(spoilt) == files(FIXTURE)


def test_one_table_and_a_zip(spoilt, tmp_path):
    lbkconv.fix(spoilt / f"{CURVES}_069.dbf", tmp_path / "out")
    assert files(tmp_path / "out") == {name: data for name, data in files(FIXTURE).items() if CURVES in name}

    packed = shutil.make_archive(str(tmp_path / "a"), "zip", spoilt)
    lbkconv.fix(packed, in_place=True)
    with zipfile.ZipFile(packed) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == files(FIXTURE)


def test_in_place_is_whole_or_nothing(spoilt, monkeypatch):
    before = files(spoilt)
    replace = os.replace
    moves = []

    def failing_at_the_last_file(source, target):
        moves.append(target)
        if len(moves) == 4:
            raise OSError(28, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing_at_the_last_file)
    with pytest.raises(lbkconv.LbkconvError, match="No space left"):
        lbkconv.fix(spoilt, in_place=True)
    assert files(spoilt) == before


@pytest.mark.parametrize("format", FORMATS)
def test_a_code_and_a_misnamed_column(tmp_path, format):
    only = [AIRPORTS, ZONES]
    right = write(tmp_path / "right", dataset(delivery(only=only)), format)
    code = delivery()[ZONES][1]["ZONEDEF"]
    folder = write(tmp_path / "in", dataset(delivery((ZONES, 1, "ZONEDEF", code[1:]), only=only)), format)
    for file in folder.glob(f"{AIRPORTS}*"):
        file.write_bytes(file.read_bytes().replace(b"CODEOACI", b"CODEOAIC"))
    assert [change.after for change in lbkconv.fix(folder).changes] == [code]
    lbkconv.fix(folder, in_place=True, unsafe=True)
    assert files(folder) == files(right)


@pytest.mark.parametrize("format", FORMATS)
def test_an_invalid_polygon_and_an_open_curve(tmp_path, format):
    edits = [(ZONES, 0, "geometry", BOW_TIE), (CURVES, 0, "geometry", line(ring(20)[:-1]))]
    folder = write(tmp_path / "in", dataset(delivery(*edits, only=[ZONES, CURVES])), format)
    zones = folder / f"{ZONES}_069.{format}"
    others = geometries(zones)[1:]
    assert lbkconv.fix(folder).changes == ()

    fixed = lbkconv.fix(folder, in_place=True, unsafe=True)
    assert ("0.00 m²", "50.00 m²") in [(change.before, change.after) for change in fixed.changes]
    assert not {"covadis.geometry", "covadis.open-curve"} & {finding.rule for finding in fixed.report.findings}
    repaired, *rest = geometries(zones)
    assert (repaired.is_valid, repaired.area) == (True, pytest.approx(50))
    assert rest == others
    assert geometries(folder / f"{CURVES}_069.{format}")[0].is_ring
    assert lbkconv.fix(folder, unsafe=True).changes == ()


def test_an_open_ring_in_a_shapefile(tmp_path):
    square = at((0, 0), (0, 10), (10, 10), (10, 0), (0, 0))
    folder = write(tmp_path, dataset(delivery((AIRPORTS, 0, "geometry", surface(square)), only=[AIRPORTS])))
    path = folder / f"{AIRPORTS}_069.shp"
    path.write_bytes(path.read_bytes()[:-16] + struct.pack("<2d", *at((5, 0))[0]))
    assert lbkconv.fix(path, in_place=True, unsafe=True).report.valid
    assert geometries(path)[0].equals(shapely.Polygon(square))


def test_an_outer_ring_that_was_taken_for_a_hole_keeps_its_area(tmp_path):
    small = at((0, 0), (0, 10), (10, 10), (10, 0), (0, 0))
    large = at((10, 10), (30, 10), (30, 30), (10, 30), (10, 10))
    folder = write(tmp_path, dataset(delivery((AIRPORTS, 0, "geometry", surface(small, large)), only=[AIRPORTS])))
    lbkconv.fix(folder, in_place=True, unsafe=True)
    (repaired,) = geometries(folder / f"{AIRPORTS}_069.shp")
    assert (repaired.is_valid, repaired.area) == (True, 500)


def test_the_real_zones_of_a_department_are_repaired(corpus, tmp_path):
    fixed = lbkconv.fix(corpus / "real/french/zones", tmp_path / "out", unsafe=True)
    assert (len(fixed.changes), fixed.report.valid) == (8, True)
    for path in (tmp_path / "out").glob("*.shp"):
        for old, new in zip(geometries(corpus / "real/french/zones" / path.name), geometries(path), strict=True):
            assert new.is_valid
            assert new.area == pytest.approx(shapely.make_valid(old).area, rel=1e-4)


def test_a_tab_table_on_another_grid_keeps_its_other_vertices(tmp_path):
    source = write(tmp_path / "in", dataset(delivery((ZONES, 0, "geometry", BOW_TIE), only=[ZONES])))
    path = tmp_path / f"{ZONES}_069.tab"
    with fiona.open(source / f"{ZONES}_069.shp") as layer:
        meta = {
            "schema": layer.schema | {"geometry": "Unknown"},
            "crs": layer.crs,
            "BOUNDS": "-123456.7,5000000,3000000,9876543.2",
        }
        with fiona.open(path, "w", driver="MapInfo File", **meta) as table:
            table.writerecords(layer)
    others = geometries(path)[1:]
    assert len(lbkconv.fix(path, in_place=True, unsafe=True).changes) == 1
    repaired, *rest = geometries(path)
    assert (repaired.is_valid, repaired.area) == (True, pytest.approx(50, abs=0.1))
    assert shapely.equals_exact(rest, others, 1e-7).all()


@pytest.mark.parametrize("format", ["shp", "mif"])
def test_swapped_axes_of_whole_tables(tmp_path, format):
    names = [STAKES, CURVES, ZONES]
    rows = delivery(only=names)
    for row in (row for table in rows.values() for row in table):
        row["geometry"] = with_lines(row["geometry"], [[(y, x) for x, y in each] for each in lines_of(row["geometry"])])
    folder = write(tmp_path / "in", dataset(rows), format)
    right = write(tmp_path / "right", dataset(delivery(only=names)), format)
    index = folder / f"{ZONES}_069.qix"
    index.write_bytes(b"of the swapped geometries")
    assert lbkconv.fix(folder).changes == ()

    lbkconv.fix(folder, in_place=True, unsafe=True)
    assert index.exists() == (format != "shp")
    for name in (f"{name}_069.{format}" for name in names):
        assert shapely.equals(geometries(folder / name), geometries(right / name)).all()
        with fiona.open(folder / name) as mended, fiona.open(right / name) as expected:
            assert mended.bounds == expected.bounds
