import pytest

import lbkconv
from tests.interlis.checks.geometry.drawing import objects, topic, verdicts
from tests.support import check, transfer, write_model

DOMAINS = """DOMAIN
  Any (GENERIC) = COORD NUMERIC, NUMERIC;
  Near EXTENDS Any = COORD 0.0 .. 9.0, 0.0 .. 9.0;
  Far EXTENDS Any = COORD 100.0 .. 109.0, 100.0 .. 109.0;
  Other EXTENDS Any = COORD 0.0 .. 99.0, 0.0 .. 99.0;
"""
LINE = "POLYLINE WITH (STRAIGHTS) VERTEX Any"


def validate(folder, *domains):
    """One basket per entry, each with the same line near the origin."""
    before = DOMAINS + "CONTEXT default = Any = Near OR Far;"
    write_model(folder, "DEFERRED GENERICS Any; " + topic(LINE), before=before, version="2.4")
    text = transfer(*(objects(LINE, ["1 1,2 2"], "2.4", n) for n in range(1, len(domains) + 1)), version="2.4")
    for n, value in enumerate(domains, 1):
        text = text.replace(f'bid="b{n}"', f'bid="b{n}" ili:domains="{value}"') if value else text
    (folder / "data.xtf").write_text(text, encoding="utf-8")
    return lbkconv.validate(folder / "data.xtf").findings


def test_each_basket_has_its_own_ranges(tmp_path):
    found = validate(tmp_path, "M.Any=M.Near", "M.Any=M.Far", "M.Any=M.Near")
    assert [(finding.rule, finding.tid) for finding in found] == [("coord.range", "o2")]


@pytest.mark.parametrize("domains", [None, "M.Any=M.Other", "M.Any=Nothing", "M.Any", "M.Any=M.Near M.Far=M.Far"])
def test_the_basket_must_choose_from_the_context(tmp_path, domains):
    assert verdicts(validate(tmp_path, domains)) == ["error coord.generic-domain"]


def test_a_context_with_one_domain_settles_it(tmp_path):
    before, content = DOMAINS + "CONTEXT default = Any = Far;", objects("Any", ["101 101", "1 1"], "2.4")
    report = check(tmp_path, topic("Any"), content, before=before, version="2.4")
    assert [(finding.rule, finding.tid) for finding in report.findings] == [("coord.range", "o2")]
