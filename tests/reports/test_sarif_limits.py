"""The limits are those of GitHub's page "SARIF results exceed one or more limits"."""

import gzip
import json
import random

from lbkconv.findings import ERROR, WARNING, Finding, Report
from lbkconv.reports import formats, sarif
from lbkconv.tasks.registry import all_rules
from lbkconv.text import LANGUAGES, Text


def finding(rule, severity, message="wrong"):
    return Finding(rule, severity, Text("{message}", message=message), "a.xtf")


def rendered(findings, lang="en"):
    return "".join(formats.render("sarif", Report(tuple(findings)), None, lang))


def test_a_flood_is_cut_and_hides_no_error_and_no_rule():
    flood = [finding("xtf.header", WARNING)] * 25_000
    (run,) = json.loads(rendered([*flood, finding("config.unused", WARNING), finding("value.range", ERROR)]))["runs"]
    assert len(run["results"]) == 25_000
    assert [result["ruleId"] for result in run["results"][-2:]] == ["config.unused", "value.range"]
    (notification,) = run["invocations"][0]["toolExecutionNotifications"]
    assert "25000 of 25002" in notification["message"]["text"]
    assert run["properties"]["counts"]["warning"] == 25_001


def test_the_packed_size_is_bounded(monkeypatch):
    monkeypatch.setattr(sarif, "MOST_PACKED_BYTES", 200_000)
    noise = random.Random(1)
    text = rendered(finding("value.range", ERROR, noise.randbytes(500).hex()) for _ in range(1000))
    assert 150_000 < len(gzip.compress(text.encode())) < 300_000
    assert "of 1000 findings" in text


def test_every_rule_has_the_required_texts_within_their_length():
    for lang in LANGUAGES:
        (run,) = json.loads(rendered((finding(rule, ERROR) for rule in all_rules()), lang))["runs"]
        for rule in run["tool"]["driver"]["rules"]:
            assert 0 < len(rule["shortDescription"]["text"]) <= 1024
            assert 0 < len(rule["fullDescription"]["text"]) <= 1024
            assert rule["help"]["text"]


def test_a_finding_without_a_place_has_a_location():
    (run,) = json.loads(rendered([Finding("config.unused", WARNING, Text("wrong"))]))["runs"]
    assert run["results"][0]["locations"][0]["physicalLocation"]["region"] == {"startLine": 1}
