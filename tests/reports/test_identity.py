import pytest

from lbkconv.reports.identity import fingerprint
from tests.reports.examples import finding
from tests.support import check

TOPIC = """
CLASS C = n : 0 .. 9; m : 0 .. 9; UNIQUE m; MANDATORY CONSTRAINT n != 5; MANDATORY CONSTRAINT n != 5 OR m > 8; END C;
CLASS D = END D;
CLASS A = g : AREA WITH (STRAIGHTS) VERTEX P WITHOUT OVERLAPS > 0.1; END A;
"""


def square(tid, west):
    corners = (west, 0), (west + 4, 0), (west + 4, 4), (west, 4), (west, 0)
    line = "".join(f"<COORD><C1>{x}</C1><C2>{y + west}</C2></COORD>" for x, y in corners)
    return f'<M.T.A TID="{tid}"><g><SURFACE><BOUNDARY><POLYLINE>{line}</POLYLINE></BOUNDARY></SURFACE></g></M.T.A>'


OBJECTS = [
    '<M.T.C TID="a"><n>77</n></M.T.C>',
    '<M.T.C TID="b"><n>77</n></M.T.C>',
    '<M.T.C TID="c"><n>5</n><m>1</m></M.T.C>',
    '<M.T.C TID="d"><m>1</m></M.T.C>',
    '<M.T.C TID="e"/>',
    '<M.T.D TID="e"/>',
    square("f", 0),
    square("g", 2),
]


def test_moved_lines_and_reordered_objects_change_nothing(tmp_path):
    domain = "DOMAIN P = COORD 0.0 .. 9.0, 0.0 .. 9.0;"
    before = check(tmp_path, TOPIC, "\n".join(OBJECTS), before=domain).findings
    after = check(tmp_path, TOPIC, "\n\n".join(reversed(OBJECTS)), before=domain).findings
    assert {each.rule for each in before} >= {"value.range", "constraint.unique", "id.duplicate", "area.overlap"}
    assert len({*map(fingerprint, before)}) == len(before)
    assert sorted(map(fingerprint, before)) == sorted(map(fingerprint, after))


@pytest.mark.parametrize(
    "change", [{"rule": "model.abstract"}, {"file": "b.xtf"}, {"tid": "o2"}, {"attribute": "b"}, {"message": "Other."}]
)
def test_what_tells_findings_apart(change):
    usual = {"rule": "model.syntax", "file": "a.xtf", "tid": "o1", "attribute": "a"}
    assert fingerprint(finding(**usual)) != fingerprint(finding(**usual | change))


def test_severity_and_the_spelling_of_the_path_do_not_count(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spellings = "d/a.xtf", "./d//a.xtf", str(tmp_path / "d" / "a.xtf")
    findings = [finding(file=path, severity=severity) for path in spellings for severity in ("error", "note")]
    assert len({*map(fingerprint, findings)}) == 1
