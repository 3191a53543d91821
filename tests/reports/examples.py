"""Reports to render."""

from functools import cache

from lbkconv.findings import CheckedFile, Finding, Report
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.reports import formats
from lbkconv.tasks.reading import read_paths
from lbkconv.tasks.styling import painters_for
from lbkconv.tasks.verdict import check_dataset
from lbkconv.text import Text
from tests.support import FIXTURES

FAULTY = FIXTURES / "register-faulty.xtf"
MARKUP = "</script><img src=x onerror=alert(1)><!--<script>"
FORMULA = "=cmd()|'/c calc'!A0"
COMMAND = "x\n::error::y\r##[error]z\x1b[31m"
LINK = "[a](https://example.org) | `b` *c* _d_ @e {0} 100% \\"
UNWRITABLE = "\0\udcff\uffff]]>&"
AWKWARD = (MARKUP, FORMULA, COMMAND, "::error::w", LINK, UNWRITABLE)


@cache
def validated(*paths):
    """The dataset and the report."""
    dataset = read_paths(paths, ModelLibrary([]))
    return dataset, check_dataset(dataset)


def finding(rule="value.range", severity="error", message="Too loud.", **place):
    return Finding(rule, severity, Text("{detail}", detail=message), **place)


def report_of(*findings, file="a.xtf", **more):
    return Report(findings, (CheckedFile(file, "xtf", ("M",), 3),), (Text("values"),), **more)


def mixed(**more):
    """One finding of each kind, and a gap."""
    return report_of(
        finding(file="a.xtf", line=7, column=2, tid="o1", class_name="M.T.C", attribute="a", position=(2.6e6, 1.2e6)),
        finding("value.no-such-day", "warning", "Février.", file="a.xtf", line=9, tid="o2", class_name="M.T.C"),
        finding("code.not-checked", "warning", "No lists."),
        finding("unknown.rule", "note", "By the way.", position=(float("inf"), 0.0)),
        not_checked=(Text("areas"),),
        **more,
    )


def awkward(value):
    """The value wherever users' text can stand."""
    place = {"file": value, "line": 1, "tid": value, "class_name": "M.T.C", "attribute": value}
    findings = finding(message=value, **place, position=(2.6e6, 1.2e6)), finding(message=value)
    return Report(findings, (CheckedFile(value, "xtf", (value,), 1),), (), (Text("{what}", what=value),))


def rendered(name, report, dataset=None, lang="en", **options):
    return "".join(formats.render(name, report, dataset, lang, painters=painters_for(dataset), **options))
