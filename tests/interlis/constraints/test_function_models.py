"""The functions of models that we do not ship. Expected values follow the comments in the published models."""

import pytest

from tests.interlis.constraints.building import GEOMETRY, line, point, square, surface, truth, x

PAIRS = "a: ANYSTRUCTURE; b: ATTRIBUTE; c: ANYSTRUCTURE; d: ATTRIBUTE"
MODELS = {
    "Math_V2_1": ["mod(a: NUMERIC; b: NUMERIC): NUMERIC", "toNumeric(a: TEXT): NUMERIC"],
    "ObjectPool_V1_0": [
        "allObjects(c: CLASS): BAG OF ANYSTRUCTURE",
        "filter(objects: BAG OF ANYSTRUCTURE; condition: TEXT): BAG OF ANYSTRUCTURE",
    ],
    "Elements_V1_0": [
        "existsInList(value: TEXT; list: BAG OF ANYSTRUCTURE): BOOLEAN",
        "existsInListN(value: NUMERIC; list: BAG OF ANYSTRUCTURE): BOOLEAN",
        "valuesOfPath(path: TEXT): BAG OF ANYSTRUCTURE",
        "valuesOfPathN(path: TEXT): BAG OF ANYSTRUCTURE",
        "valuesOfPathAnyStructure(objects: BAG OF ANYSTRUCTURE; path: TEXT): BAG OF ANYSTRUCTURE",
        "coalesce(a: TEXT; b: TEXT): TEXT",
        "coalesceN(a: NUMERIC; b: NUMERIC): NUMERIC",
        "concat(a: BAG OF ANYSTRUCTURE; b: BAG OF ANYSTRUCTURE): BAG OF ANYSTRUCTURE",
    ],
    "DMAVTYM_Topologie_V1_1": [
        *(f"{name}({PAIRS}): BOOLEAN" for name in ("covers", "isInside", "pointInPoints")),
        *(
            f"{name}({PAIRS}; tolerance: NUMERIC): BOOLEAN"
            for name in ("coversWithTolerance", "hasGeometrySameControlPoints", "isGeometrySpatiallyEqual")
        ),
    ],
}
TOPIC = f"""{GEOMETRY} STRUCTURE S = t: TEXT*9; n: 0 .. 9; END S;
CLASS B = n: 0 .. 9; g: Surface; p: Point; END B;
CLASS A = unset: TEXT*9; none: 0 .. 9; s: BAG OF S; whole: Surface; plain: Surface; round: Surface;
  edge: Line; off: Line; diagonal: Line; arc: Line; chord: Line; inner: Point; outer: Point; END A;"""
DATA = (
    x.B("p1", n=1, g=square(1, 1), p=point(1, 1))
    + x.B("p2", n=2, g=square(3, 1), p=point(3, 1))
    + x.A(
        "a",
        s=[x.S(t="x", n=1), x.S(t="y", n=2)],
        whole=surface((1, 1), (3, 1), (5, 1), (5, 3), (3, 3), (1, 3)),
        plain=surface((1, 1), (5, 1), (5, 3), (1, 3)),
        round=surface((10, 10), (20, 10, 15, 15)),
        edge=line((3, 1), (1, 1)),
        off=line((1, 1.1), (3, 1.1)),
        diagonal=line((1, 1), (3, 3)),
        arc=line((20, 10), (10, 10, 18, 14)),
        chord=line((10, 10), (20, 10, 15, 12)),
        inner=point(4, 2),
        outer=point(6, 2),
    )
)
ALL_B = "allObjects(>B)"


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("mod(-8, 3) == 1", "mod(8, -3) == -1"),
        ('toNumeric("-8.59") == -8.59', 'toNumeric("38") == 3'),
        (f"INTERLIS.elementCount({ALL_B}) == 2", f"INTERLIS.elementCount(concat({ALL_B}, {ALL_B})) == 2"),
        (f"INTERLIS.elementCount(concat({ALL_B}, s)) == 4", "INTERLIS.elementCount(concat(s, s)) == 2"),
        (f'INTERLIS.elementCount(filter({ALL_B}, "n > 1")) == 1', 'DEFINED(filter(s, "THIS->n > 2"))'),
        ('existsInList("y", valuesOfPath("s->t"))', 'existsInList("z", valuesOfPath("s->t"))'),
        ('existsInListN(2, valuesOfPathN("s->n"))', f'existsInListN(3, valuesOfPathAnyStructure({ALL_B}, "n"))'),
        ('coalesce(unset, "b") == "b"', 'coalesce("a", "b") == "b"'),
        ("coalesceN(none, 4) == 4", "coalesceN(3, 4) == 4"),
        (f"covers({ALL_B}, >>B->g, THIS, >>edge)", f"covers({ALL_B}, >>B->g, THIS, >>diagonal)"),
        ("covers(THIS, >>round, THIS, >>arc)", "covers(THIS, >>round, THIS, >>chord)"),
        ("coversWithTolerance(THIS, >>edge, THIS, >>off, 0.1)", "coversWithTolerance(THIS, >>edge, THIS, >>off, 0.09)"),
        (f"isInside(THIS, >>inner, {ALL_B}, >>B->g)", f"isInside(THIS, >>outer, {ALL_B}, >>B->g)"),
        (f"pointInPoints(THIS, >>edge, {ALL_B}, >>B->p)", f"pointInPoints(THIS, >>diagonal, {ALL_B}, >>B->p)"),
        (
            f"hasGeometrySameControlPoints(THIS, >>whole, {ALL_B}, >>B->g, 0)",
            f"hasGeometrySameControlPoints(THIS, >>plain, {ALL_B}, >>B->g, 0)",
        ),
        (
            f"isGeometrySpatiallyEqual(THIS, >>plain, {ALL_B}, >>B->g, 0)",
            f"isGeometrySpatiallyEqual(THIS, >>round, {ALL_B}, >>B->g, 1)",
        ),
    ],
)
def test_function(tmp_path, true, false):
    for name, functions in MODELS.items():
        body = "".join(f"FUNCTION {function};\n" for function in functions)
        head = f'INTERLIS 2.3;\nCONTRACTED MODEL {name} AT "https://example.org" VERSION "1" ='
        (tmp_path / f"{name}.ili").write_text(f"{head}\n{body}END {name}.\n", encoding="utf-8")
    imports = f"IMPORTS {', '.join(f'UNQUALIFIED {name}' for name in MODELS)};"
    assert truth(tmp_path, TOPIC, DATA, f"{true} AND NOT ({false})", before=imports) is True
