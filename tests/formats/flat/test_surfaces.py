"""No surface that a GIS calls invalid is written in silence. GDAL and GEOS judge the output."""

import csv
from dataclasses import replace
from math import pi

import pyogrio.raw
import pytest
import shapely

import lbkconv
from lbkconv.interlis.dataset import geometry as shapes
from lbkconv.interlis.dataset.geometry import GeometryColumn
from tests.generator.comparing import xml_content
from tests.support import FIXTURES, write_model, write_transfer

BEFORE = "DOMAIN P = COORD -100.0000 .. 100.0000, -100.0000 .. 100.0000;"
SURFACE = "SURFACE WITH (STRAIGHTS, ARCS) VERTEX P WITHOUT OVERLAPS > 0.05"
TOPIC = f"""
STRUCTURE Piece = outline: {SURFACE}; END Piece;
CLASS Zone = shape: {SURFACE}; END Zone;
CLASS Estate = pieces: BAG OF Piece; END Estate;
"""
GIS_FORMATS = ("gpkg", "shp", "tab", "mif", "csv")
SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10), (0, 0)]


def surface(*boundaries):
    """Each boundary is a list of lines. A vertex of four numbers ends an arc through the last two."""
    xml = ""
    for lines in boundaries:
        xml += "<BOUNDARY>"
        for line in lines:
            xml += "<POLYLINE>"
            for vertex in line:
                tag = "ARC" if len(vertex) == 4 else "COORD"
                numbers = zip(("C1", "C2", "A1", "A2"), vertex, strict=False)
                xml += f"<{tag}>" + "".join(f"<{name}>{value}</{name}>" for name, value in numbers) + f"</{tag}>"
            xml += "</POLYLINE>"
        xml += "</BOUNDARY>"
    return f"<SURFACE>{xml}</SURFACE>"


LOOP = [(10, 5), (8, 4), (6, 5), (8, 6), (10, 5)]
MENDABLE = {
    "touches itself": (surface([[(0, 0), (10, 0), *LOOP, (10, 10), (0, 10), (0, 0)]]), 96),
    "starts on the hole": (surface([[*LOOP[2:], (10, 10), (0, 10), (0, 0), (10, 0), *LOOP[:3]]]), 96),
    "hole touches itself": (
        surface([SQUARE], [[(5, 5), (3, 4), (3, 6), (5, 5), (7, 6), (7, 4), (5, 5)]]),
        96,
    ),
    "hole first": (surface([[(2, 2), (4, 2), (2, 4), (2, 2)]], [SQUARE]), 98),
    "lines in any order": (surface([[(0, 0), (10, 0)], [(0, 10), (10, 10)], [(0, 0), (0, 10)], SQUARE[1:3]]), 100),
    "arc against the direction": (surface([SQUARE[:3], [(0, 0), (0, 10, -5, 5), (10, 10)]]), 100 + 12.5 * pi),
    "ends a hair apart": (surface([[*SQUARE[:-1], (0.00001, 0)]]), 100),
}
INVALID = {
    "crosses itself": (surface([[(0, 0), (10, 10), (10, 0), (0, 10), (0, 0)]]), (5, 5)),
    "cut in two": (surface([SQUARE], [[(0, 0), (6, 4), (10, 10), (4, 6), (0, 0)]]), (10, 10)),
    "arc overlaps": (surface([[(0, 0), (10, 0), (10, 5), (0, 5, 5, -0.01), (0, 0)]]), (5, 0)),
}


def convert(folder, objects, to):
    write_model(folder, TOPIC, before=BEFORE)
    output = folder / f"out.{to}"
    report = lbkconv.write(lbkconv.read(write_transfer(folder, objects)), output, to=to)
    return output, [finding for finding in report.findings if finding.rule == "convert.invalid-surface"]


def zones(geometry):
    plain = f'<M.T.Zone TID="plain"><shape>{surface([SQUARE])}</shape></M.T.Zone>'
    return f'{plain}\n<M.T.Zone TID="z"><shape>{geometry}</shape></M.T.Zone>'


def polygons(output, to):
    if to == "csv":
        with open(output / "Zone.csv", encoding="utf-8-sig", newline="") as stream:
            return [shapely.from_wkt(row["WKT"]) for row in csv.DictReader(stream)]
    path = output if to == "gpkg" else output / f"Zone.{to}"
    return shapely.from_wkb(pyogrio.raw.read(path, layer="Zone")[2])


@pytest.mark.parametrize("to", GIS_FORMATS)
@pytest.mark.parametrize("name", MENDABLE)
def test_rings_are_regrouped_into_a_valid_polygon(tmp_path, name, to):
    geometry, area = MENDABLE[name]
    output, warnings = convert(tmp_path, zones(geometry), to)
    found = polygons(output, to)
    assert not warnings
    assert shapely.is_valid(found).all()
    assert shapely.area(found) == pytest.approx([100, area], abs=0.05)


@pytest.mark.parametrize("to", ["gpkg", "json"])
@pytest.mark.parametrize("name", [*MENDABLE, *INVALID])
def test_the_way_back_is_exact(tmp_path, name, to):
    output, _ = convert(tmp_path, zones((MENDABLE | INVALID)[name][0]), to)
    lbkconv.write(lbkconv.read(output), tmp_path / "back.xtf")
    assert xml_content(tmp_path / "back.xtf") == xml_content(tmp_path / "data.xtf")


@pytest.mark.parametrize("to", [*GIS_FORMATS, "json"])
@pytest.mark.parametrize("name", INVALID)
def test_a_surface_that_stays_invalid_is_named(tmp_path, name, to):
    geometry, position = INVALID[name]
    _, (warning,) = convert(tmp_path, zones(geometry), to)
    assert (warning.severity, warning.tid, warning.line, warning.attribute) == ("warning", "z", 5, "shape")
    assert warning.position == pytest.approx(position, abs=0.5)
    assert "shape of Zone z invalid near (" in warning.message


@pytest.mark.parametrize("to", ["gpkg", "shp", "json"])
def test_a_surface_in_a_list_is_named_by_its_object(tmp_path, to):
    good, bad = (
        f"<M.T.Piece><outline>{geometry}</outline></M.T.Piece>"
        for geometry in (surface([SQUARE]), INVALID["crosses itself"][0])
    )
    estates = f'<M.T.Estate TID="e1"><pieces>{good * 2}</pieces></M.T.Estate>'
    estates += f'<M.T.Estate TID="e2"><pieces>{good}{bad}</pieces></M.T.Estate>'
    _, (warning,) = convert(tmp_path, zones(surface([SQUARE])) + estates, to)
    assert (warning.tid, warning.attribute, warning.position) == ("e2", "pieces.outline", (5, 5))


def test_an_open_ring_in_a_geopackage_is_named(tmp_path):
    _, (warning,) = convert(tmp_path, zones(surface([SQUARE[:-1]])), "gpkg")
    assert "a ring is open" in warning.message


def test_rounding_to_a_tab_file_counts(tmp_path):
    sliver = surface([SQUARE], [[(2, 0.0002), (4, 0.0002), (3, 3), (2, 0.0002)]])
    output, warnings = convert(tmp_path, zones(sliver), "tab")
    assert not polygons(output, "tab")[1].is_valid
    assert [warning.tid for warning in warnings] == ["z"]
    assert not convert(tmp_path, zones(sliver), "shp")[1]


def test_covadis_tables_keep_their_rings_and_warn(tmp_path):
    lbkconv.xtf_to_covadis(FIXTURES / "register.xtf", output=tmp_path / "tables", department="74")
    dataset = lbkconv.read(tmp_path / "tables")
    for name, table in dataset.tables.items():
        for key, column in table.columns.items():
            if isinstance(column, GeometryColumn) and column.kind == "surface" and len(table):
                crossed = [shapes.surface([(0, 0), (10, 10), (10, 0), (0, 10), (0, 0)]), *column.to_list()[1:]]
                tables = dataset.tables | {name: table.with_columns({key: GeometryColumn.of("surface", crossed)})}
    report = lbkconv.write(replace(dataset, tables=tables), tmp_path / "out", to="shp")
    assert [f.position for f in report.findings if f.rule == "convert.invalid-surface"] == [(5, 5)]
