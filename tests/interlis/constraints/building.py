"""Short ways to write the objects of a transfer of the model M, and to read a report."""

from tests.support import check


class Writer:
    """`x.A("a1", n=5, role="@b1")` is an object, and `x.S(n=5)` a structure element or a link."""

    def __init__(self, version):
        self.version = version

    def __getattr__(self, cls):
        tag, tid = (f"M.T.{cls}", "TID") if self.version == "2.3" else (cls, "ili:tid")

        def element(identifier=None, /, **values):
            start = f'{tag} {tid}="{identifier}"' if identifier else tag
            content = "".join(self._attribute(name, value) for name, value in values.items() if value is not None)
            return f"<{start}>{content}</{tag}>" + ("\n" if identifier else "")

        return element

    def _attribute(self, name, value):
        if isinstance(value, list):
            if self.version == "2.3":
                return f"<{name}>{''.join(value)}</{name}>"
            return "".join(self._attribute(name, element) for element in value)
        if str(value).startswith("@"):
            target, _, link = value[1:].partition(" ")
            return f'<{name} {"REF" if self.version == "2.3" else "ili:ref"}="{target}">{link}</{name}>'
        return f"<{name}>{value}</{name}>"


x, x24 = Writer("2.3"), Writer("2.4")

GEOMETRY = """DOMAIN Point = COORD 0.0 .. 100.0, 0.0 .. 100.0;
Line = POLYLINE WITH (STRAIGHTS, ARCS) VERTEX Point;
Surface = SURFACE WITH (STRAIGHTS, ARCS) VERTEX Point WITHOUT OVERLAPS > 0.1;
"""


def point(east, north):
    return f"<COORD><C1>{east}</C1><C2>{north}</C2></COORD>"


def line(*vertices):
    """A vertex of four numbers is reached by an arc through the last two."""
    arc = "<ARC><C1>{}</C1><C2>{}</C2><A1>{}</A1><A2>{}</A2></ARC>"
    return f"<POLYLINE>{''.join(point(*v) if len(v) == 2 else arc.format(*v) for v in vertices)}</POLYLINE>"


def surface(*vertices):
    return f"<SURFACE><BOUNDARY>{line(*vertices, vertices[0])}</BOUNDARY></SURFACE>"


def square(east, north, side=2):
    return surface((east, north), (east + side, north), (east + side, north + side), (east, north + side))


def found(report):
    """Each finding as `rule tid`, with a question mark after a warning."""
    return [
        f"{f.rule.removeprefix('constraint.')} {f.tid or '-'}{'?' * (f.severity == 'warning')}"
        for f in report.findings
        if f.severity != "note"
    ]


def truth(folder, topic, data, expression, *, before="", version="2.3", **options):
    """True or False for the one object of class A, or None if the constraint is skipped."""
    constraints = f"MANDATORY CONSTRAINT {expression}; MANDATORY CONSTRAINT NOT ({expression});"
    model = f"{topic} CONSTRAINTS OF A = {constraints} END;"
    report = check(folder, model, data, before=before, version=version, **options)
    assert {finding.rule for finding in report.findings} <= {"constraint.mandatory"}, report.findings
    errors = [finding.message for finding in report.findings if finding.severity == "error"]
    assert len(errors) < 2
    return "A.Constraint2" in errors[0] if errors else None
