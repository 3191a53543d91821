"""OID domains in topics that extend each other, and stable BIDs. The errors are those that ilivalidator gives."""

import pytest

import lbkconv
from tests.support import transfer

MODEL = """INTERLIS 2.3;
MODEL M (en) AT "https://example.org" VERSION "1" =
  TOPIC Stable = BASKET OID AS INTERLIS.UUIDOID; OID AS INTERLIS.UUIDOID; CLASS A = END A; END Stable;
  TOPIC Heir EXTENDS Stable = CLASS New = END New; CLASS Sub EXTENDS A = END Sub; END Heir;
  TOPIC Again EXTENDS Stable = OID AS INTERLIS.UUIDOID; CLASS New = END New; END Again;
  TOPIC Plain = CLASS A = END A; END Plain;
END M.
"""
UUID = "123e4567-e89b-12d3-a456-426655440000"
OTHER = "123e4567-e89b-12d3-a456-426655440001"


def basket(topic, bid=UUID, content=""):
    return f'<M.{topic} BID="{bid}">{content}</M.{topic}>'


def findings(folder, *files):
    (folder / "M.ili").write_text(MODEL)
    paths = [folder / f"{number}.xtf" for number in range(len(files))]
    for path, baskets in zip(paths, files, strict=True):
        path.write_text(transfer().replace("<DATASECTION>", f"<DATASECTION>{baskets}"))
    return [(finding.rule, finding.severity) for finding in lbkconv.validate(*paths).findings]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (basket("Heir", content='<M.Heir.New TID="x"/>'), ("id.domain", "warning")),
        (basket("Heir", content='<M.Heir.New TID="x y"/>'), ("id.format", "error")),
        (basket("Heir", content='<M.Heir.Sub TID="x"/>'), ("id.format", "error")),
        (basket("Heir", content='<M.Stable.A TID="x"/>'), ("id.format", "error")),
        (basket("Again", content='<M.Again.New TID="x"/>'), ("id.format", "error")),
        (basket("Heir", "x"), ("id.domain", "warning")),
        (basket("Stable", "x"), ("id.format", "error")),
    ],
)
def test_a_domain_that_a_topic_only_inherits_gives_a_warning(tmp_path, data, expected):
    assert findings(tmp_path, data) == [expected]


NAMESAKE = basket("Plain", OTHER, f'<M.Plain.A TID="{UUID}"/>')


@pytest.mark.parametrize(
    ("first", "second", "severity"),
    [
        (basket("Stable"), basket("Stable"), "error"),
        (basket("Stable"), basket("Stable", UUID.upper()), "error"),
        (basket("Stable"), basket("Plain"), "error"),
        (basket("Stable"), NAMESAKE, "error"),
        (basket("Plain"), basket("Stable"), "warning"),
        (NAMESAKE, basket("Stable"), "warning"),
        (basket("Heir"), basket("Heir"), "warning"),
        (basket("Stable"), basket("Stable", OTHER), None),
        (basket("Plain"), basket("Plain"), None),
        (basket("Plain"), NAMESAKE, None),
    ],
)
def test_a_stable_bid_is_unique_across_files(tmp_path, first, second, severity):
    assert findings(tmp_path, first, second) == ([("id.duplicate", severity)] if severity else [])
