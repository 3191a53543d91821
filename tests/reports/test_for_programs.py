"""JSON, SARIF, JUnit and GitLab's Code Quality against the rules of their formats."""

import json
import re
from importlib.resources import files
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from jsonschema import Draft202012Validator

from lbkconv.findings import RULES, Report
from tests.reports.examples import AWKWARD, FAULTY, LINK, awkward, finding, mixed, rendered, report_of, validated

SCHEMA = json.loads(files("lbkconv.reports").joinpath("report.schema.json").read_text(encoding="utf-8"))
REPORTS = {
    "faulty": lambda: validated(FAULTY)[1],
    "empty": lambda: Report(()),
    "mixed": mixed,
    "strict": lambda: mixed(strict=True),
    "twins": lambda: report_of(*[finding(file="a.xtf", tid="o1")] * 1002),
} | {f"awkward{number}": lambda value=value: awkward(value) for number, value in enumerate(AWKWARD)}


@pytest.fixture(params=REPORTS)
def report(request):
    return REPORTS[request.param]()


def parsed(name, report):
    return json.loads(rendered(name, report), parse_constant=lambda constant: pytest.fail(f"{constant} is no JSON"))


def test_json_meets_its_schema_and_the_schema_names_every_member(report):
    Draft202012Validator.check_schema(SCHEMA)
    document = parsed("json", report)
    Draft202012Validator(SCHEMA).validate(document)
    assert list(document) == list(SCHEMA["properties"])
    assert document["valid"] == report.valid
    for written, given in zip(document["findings"], report.findings, strict=True):
        assert list(written) == list(SCHEMA["$defs"]["finding"]["properties"])
        del written["position"]
        assert written == {key: getattr(given, key) for key in written}


def test_json_positions():
    assert [each["position"] for each in parsed("json", mixed())["findings"]] == [[2.6e6, 1.2e6], None, None, None]


def test_sarif_follows_the_specification(report):
    log = parsed("sarif", report)
    assert log["version"] == "2.1.0"
    (run,) = log["runs"]
    rules = run["tool"]["driver"]["rules"]
    assert len({rule["id"] for rule in rules}) == len(rules)
    assert all(rule["help"]["text"] and rule["shortDescription"]["text"] for rule in rules if rule["id"] in RULES)
    assert run["invocations"][0]["executionSuccessful"] is True
    assert (run["properties"]["valid"], run["properties"]["strict"]) == (report.valid, report.strict)
    assert [result["level"] for result in run["results"]] == [each.severity for each in report.findings]
    assert len({result["partialFingerprints"]["lbkconv/v1"] for result in run["results"]}) == len(report.findings)
    for result in run["results"]:
        assert rules[result["ruleIndex"]]["id"] == result["ruleId"]  # 3.27.6
        assert not re.search("[{}]", re.sub(r"\{\{|\}\}", "", result["message"]["text"]))  # 3.11.5
        place = result["locations"][0]["physicalLocation"]
        assert re.fullmatch(r"(file://(/\w:)?)?([\w.~/-]|%[0-9A-F]{2})+", place["artifactLocation"]["uri"], re.ASCII)
        assert all(number >= 1 for number in place.get("region", {}).values())  # 3.30.5


def test_sarif_places(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = str(tmp_path / "Zürich 1" / "a#b.xtf"), "./d/zones.shp"
    report = report_of(*(finding(message=LINK, file=path, line=4) for path in paths))
    text, table = parsed("sarif", report)["runs"][0]["results"]
    assert text["locations"] == [
        {"physicalLocation": {"artifactLocation": {"uri": "Z%C3%BCrich%201/a%23b.xtf"}, "region": {"startLine": 4}}}
    ]
    assert text["message"]["text"].startswith(r"\[a\](")
    assert unquote(table["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]) == "d/zones.shp"
    assert table["locations"][0]["physicalLocation"]["region"] == {"startLine": 1}
    assert table["message"]["text"].startswith("record 4: ")


def test_junit_counts_agree_with_its_cases_and_the_verdict(report):
    root = ElementTree.fromstring(rendered("junit", report).encode())
    assert root.tag == "testsuites"
    for element in (root, *root):
        for count, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
            assert int(element.get(count)) == len(element.findall(f".//{tag}"))
    cases = [(case.attrib["classname"], case.attrib["name"]) for case in root.iter("testcase")]
    assert len(set(cases)) == len(cases)
    assert (root.get("failures") == "0") == report.valid


@pytest.mark.parametrize(
    ("report", "counts"), [(report_of(), "100"), (mixed(), "512"), (mixed(strict=True), "531")], ids=range(3)
)
def test_junit_fails_on_warnings_only_if_strict_and_skips_the_gaps(report, counts):
    root = ElementTree.fromstring(rendered("junit", report).encode())
    assert "".join(map(root.get, ("tests", "failures", "skipped"))) == counts


def test_gitlab_has_the_required_members_and_unique_fingerprints(report):
    issues = parsed("gitlab", report)
    assert [issue["check_name"] for issue in issues] == [each.rule for each in report.findings]
    assert len({issue["fingerprint"] for issue in issues}) == len(issues)
    for issue in issues:
        assert issue["description"]
        assert issue["severity"] in ("info", "minor", "major", "critical", "blocker")
        assert issue["location"]["path"] and not issue["location"]["path"].startswith("./")
        assert issue["location"]["lines"]["begin"] >= 1
