from decimal import Decimal
from math import nan

import numpy as np
import pytest
import shapely

import lbkconv
from lbkconv.interlis.checks.context import Context, Options
from lbkconv.interlis.checks.geometry import check as check_geometry
from lbkconv.interlis.checks.geometry.areas import area_fit
from lbkconv.interlis.checks.geometry.manner import Manner
from lbkconv.interlis.dataset.geometry import GeometryColumn, surface
from lbkconv.interlis.dataset.shapes import from_shapely
from lbkconv.interlis.model.types import LineType
from tests.interlis.checks.geometry.drawing import AREA, DOMAINS, SQUARE, judged, objects, topic, verdicts
from tests.support import check

HOLE = "2 2,6 2,6 6,2 2"
BULGE = "10 5,10 15~12 10,0 10,10 5"
PLAIN = LineType("SURFACE", forms=("STRAIGHTS", "ARCS"), max_overlap=Decimal("0.05"))


def area_faults(column, declared):
    return area_fit(column, declared, Manner()).faults


@pytest.mark.parametrize(
    ("one", "other", "fit"),
    [
        (SQUARE, "9 0,19 9,9 9,9 0", True),
        (SQUARE, "9 0,9 9,19 9,9 0", True),
        (SQUARE, "9 9,19 9,19 19,9 9", True),
        (f"{SQUARE}|{HOLE}", HOLE, True),
        (f"{SQUARE}|{HOLE}", "4 3,5 3,5 4,4 3", True),
        (SQUARE, SQUARE, False),
        (SQUARE, HOLE, False),
        (HOLE, SQUARE, False),
        (SQUARE, "0 0,9 0,9 9,0 0", False),
        (SQUARE, "0 0,6 3,9 9,3 6,0 0", False),
        (SQUARE, "5 5,15 5,15 15,5 5", False),
        (SQUARE, "9 0,19 9,9 9,9 4,9 0", False),
        (SQUARE, "9 4,19 0,19 9,9 4", False),
        (BULGE, "10 5,10 15~12 10,30 30,30 0,10 5", True),
        (BULGE, "10 5,10 15~12.01 10,30 30,30 0,10 5", True),
        (BULGE, "10 5,10 15~11.99 10,30 30,30 0,10 5", False),
        (BULGE, "10 5,10 15,30 30,30 0,10 5", False),
        ("10 5,10 15~15 10,0 10,10 5", "10 5,15 10~14 7,10 15~14 13,30 30,30 0,10 5", False),
        # An arc swings over the neighbour's straight, from their common vertex: by 0.02, and by 0.1.
        ("100 98,100 100,90 90,100 98", "100 100,119.98 98.736~99.98 99.368,110 120,100 100", True),
        ("100 65,100 100,90 90,100 65", "100 100,119.8 97.179~99.9 98.589,110 120,100 100", False),
    ],
)
def test_two_areas(tmp_path, one, other, fit):
    assert verdicts(judged(tmp_path, AREA, one, other)) == ([] if fit else ["error area.overlap"])


def test_the_finding_names_both_objects(tmp_path):
    (finding,) = judged(tmp_path, AREA, "20 20,30 20,30 30,20 20", SQUARE, "9 4,19 0,19 9,9 4")
    assert (finding.tid, finding.position) == ("o2", (9, 4))
    assert '"o3"' in finding.message


def test_a_faulty_surface_is_reported_once_and_hides_no_other_fault(tmp_path):
    found = judged(tmp_path, AREA, "0 0,5 5,5 0,0 5,0 0", SQUARE, HOLE)
    assert [(finding.rule, finding.tid) for finding in found] == [
        ("geometry.intersection", "o1"),
        ("area.overlap", "o2"),
    ]


def test_baskets_and_subclasses_form_one_area(tmp_path):
    extension = objects(AREA, [HOLE], first=2).replace("M.T.C", "M.T.D")
    model = topic(AREA) + " CLASS D EXTENDS C = END D;"
    report = check(tmp_path, model, objects(AREA, [SQUARE]), extension, before=DOMAINS)
    assert verdicts(report.findings) == ["error area.overlap"]


def test_the_parts_of_a_multi_area(tmp_path):
    (finding,) = judged(tmp_path, "MULTI" + AREA, f"{SQUARE}#{HOLE}")
    assert "the same object" in finding.message


def test_topology_can_be_switched_off(tmp_path):
    assert judged(tmp_path, AREA, SQUARE, HOLE)
    context = Context(lbkconv.read(tmp_path / "data.xtf"), Options(area_topology=False))
    assert check_geometry(context) == []
    assert [str(text) for text in context.not_checked] == ["AREA topology"]


def test_are_areas_tolerates_no_overlap():
    straight = surface([(100, 98), (100, 100), (90, 90), (100, 98)])
    curved = surface([(100, 100), (119.98, 98.736, nan, 99.98, 99.368, nan), (110, 120), (100, 100)])
    assert [fault.rows for fault in area_faults(GeometryColumn.of("surface", [straight, None, curved]), PLAIN)] == [
        (0, 2)
    ]


def test_a_mosaic_fits_until_a_cell_grows():
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(np.random.default_rng(3).random((500, 2)))))
    cells = shapely.set_precision(shapely.transform(cells, lambda points: points * 1000), 0.001)
    assert shapely.coverage_is_valid(cells)
    assert area_faults(from_shapely("surface", cells), PLAIN) == []
    cells[250] = cells[250].buffer(0.01, join_style="mitre")
    blamed = {row for fault in area_faults(from_shapely("surface", cells), PLAIN) for row in fault.rows}
    assert blamed == set(np.flatnonzero(shapely.intersects(cells, cells[250])))


def test_scattered_triangles_clash_where_geos_finds_overlaps():
    generator = np.random.default_rng(4)
    sizes = generator.choice([3, 40], (400, 1, 1))
    triangles = shapely.polygons(generator.uniform(0, 900, (400, 1, 2)) + sizes * generator.uniform(-1, 1, (400, 3, 2)))
    meeting = shapely.intersects(triangles[:, None].copy(), triangles) & ~np.eye(400, dtype=bool)
    faults = area_faults(from_shapely("surface", triangles), PLAIN)
    assert all(meeting[fault.rows] for fault in faults)
    assert {row for fault in faults for row in fault.rows} == set(np.flatnonzero(meeting.any(axis=0)))
