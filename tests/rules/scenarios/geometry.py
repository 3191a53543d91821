"""Coordinates, lines, surfaces and areas."""

import lbkconv
from tests.interlis.checks.geometry.drawing import AREA, DOMAINS, LINE, SQUARE, SURFACE, judged, objects, topic
from tests.rules.frame import fires, fires_in_each
from tests.support import transfer, write_model, write_transfer

SHIFTED_SQUARE = "5 5,15 5,15 15,5 15,5 5"
GENERICS = """DOMAIN
  Any (GENERIC) = COORD NUMERIC, NUMERIC;
  Near EXTENDS Any = COORD 0.0 .. 9.0, 0.0 .. 9.0;
  Far EXTENDS Any = COORD 100.0 .. 109.0, 100.0 .. 109.0;
CONTEXT default = Any = Near OR Far;
"""


@fires_in_each(
    ("area.overlap", "crossing_areas", AREA, SQUARE, SHIFTED_SQUARE),
    ("area.overlap", "area_in_an_area", AREA, SQUARE, "2 2,4 2,4 4,2 2"),
    ("area.overlap", "nested_parts", f"MULTI{AREA}", f"{SQUARE}#2 2,4 2,4 4,2 2"),
    ("coord.dimension", "no_height", "Space", "1 2"),
    ("coord.range", "far_east", "Plane", "1200 2"),
    ("coord.surplus-axes", "two_axes_for_one", "COORD 0.0 .. 9.0", "1 2"),
    ("geometry.arc", "flat_arc", LINE, "0 0,8 0~4 0"),
    ("geometry.arc", "wrong_radius", LINE, "0 0,8 0~4 4 9"),
    ("geometry.duplicate-vertex", "vertex_twice", LINE, "0 0,5 5,5 5,9 9"),
    ("geometry.intersection", "bow_tie", SURFACE, "0 0,8 8,8 0,0 8,0 0"),
    ("geometry.intersection", "arc_overlap", SURFACE, "0 0,10 0~5 5,4 8,0 8,0 0"),
    ("geometry.nesting", "hole_in_a_hole", SURFACE, f"{SQUARE}|1 1,8 1,8 8,1 8,1 1|3 3,5 3,5 5,3 3"),
    ("geometry.not-closed", "open_boundary", SURFACE, "0 0,9 0,9 9"),
    ("geometry.rings", "two_pieces", SURFACE, f"{SQUARE}|20 20,25 20,25 25,20 20"),
    ("geometry.segment", "forbidden_arc", "POLYLINE WITH (STRAIGHTS) VERTEX Plane", "0 0,8 0~4 4"),
    ("geometry.self-crossing", "loop", LINE, "0 0,8 8,8 0,0 8"),
    ("geometry.too-few-vertices", "one_vertex", LINE, "1 2"),
)
def drawn(folder, declared, *drawings):
    return judged(folder, declared, *drawings)


@fires("area.overlap")
def areas_in_two_files(folder):
    write_model(folder, topic(AREA), before=DOMAINS)
    first = write_transfer(folder, objects(AREA, [SQUARE]), name="a.xtf")
    second = write_transfer(folder, objects(AREA, [SHIFTED_SQUARE], first=2), name="b.xtf")
    return lbkconv.validate(first, second)


@fires_in_each(
    ("coord.generic-domain", "no_choice", ""),
    ("coord.generic-domain", "choice_outside_the_context", 'ili:domains="M.Any=M.Other"'),
    ("coord.generic-domain", "choice_for_a_concrete_domain", 'ili:domains="M.Any=M.Near M.Far=M.Far"'),
)
def generic_domain(folder, choice):
    write_model(folder, "DEFERRED GENERICS Any; " + topic("Any"), before=GENERICS, version="2.4")
    text = transfer(objects("Any", ["1 1"], "2.4"), version="2.4")
    (folder / "data.xtf").write_text(text.replace('bid="b1"', f'bid="b1" {choice}'), encoding="utf-8")
    return lbkconv.validate(folder / "data.xtf")
