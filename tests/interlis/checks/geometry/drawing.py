"""A short notation for geometries.

`x y` is a vertex and `x y~a b` the end of an arc through (a, b). Commas part vertices, `/` the lines of a boundary,
`|` boundaries, and `#` the parts of a multi-geometry.
"""

from tests.support import check

DOMAINS = """DOMAIN
  Plane = COORD 0.000 .. 1000.000, 0.000 .. 1000.000;
  Space = COORD 0.000 .. 1000.000, 0.000 .. 1000.000, 0.0 .. 100.0;
"""
LINE = "POLYLINE WITH (STRAIGHTS, ARCS) VERTEX Plane"
SIMPLE_LINE = LINE + " WITHOUT OVERLAPS > 0.05"
SURFACE = SIMPLE_LINE.replace("POLYLINE", "SURFACE")
AREA = SIMPLE_LINE.replace("POLYLINE", "AREA")
SQUARE = "0 0,9 0,9 9,0 9,0 0"


def xml(declared, drawing, version="2.3"):
    def element(name, *content):
        name = name if version == "2.3" else f"geom:{name.lower()}"
        return f"<{name}>{''.join(content)}</{name}>"

    def vertex(text):
        end, _, via = text.partition("~")
        names = (*("C1", "C2", "C3")[: len(end.split())], "A1", "A2", "R")
        return element("ARC" if via else "COORD", *map(element, names, end.split() + via.split()))

    def line(text):
        return element("POLYLINE", *(vertex(point) for point in text.split(",") if point))

    def surface(text):
        rings = text.split("|")
        names = ["BOUNDARY"] * len(rings) if version == "2.3" else ["exterior"] + ["interior"] * (len(rings) - 1)
        return element("SURFACE", *map(element, names, ("".join(map(line, ring.split("/"))) for ring in rings)))

    kind = declared.split()[0].removeprefix("MULTI").replace("AREA", "SURFACE")
    single = {"POLYLINE": line, "SURFACE": surface}.get(kind, vertex)
    return element(f"MULTI{kind}", *map(single, drawing.split("#"))) if "MULTI" in declared else single(drawing)


def objects(declared, drawings, version="2.3", first=1):
    form = '<M.T.C TID="o{}"><g>{}</g></M.T.C>' if version == "2.3" else '<C ili:tid="o{}"><g>{}</g></C>'
    return "\n".join(form.format(n, xml(declared, drawing, version)) for n, drawing in enumerate(drawings, first))


def topic(declared):
    return f"CLASS C = g: {declared}; END C;"


def judged(folder, declared, *drawings, version="2.3"):
    """The findings on the objects o1, o2… with these geometries."""
    version = "2.4" if "MULTI" in declared else version
    return check(
        folder, topic(declared), objects(declared, drawings, version), before=DOMAINS, version=version
    ).findings


def verdicts(findings):
    return [f"{finding.severity} {finding.rule}" for finding in findings]
