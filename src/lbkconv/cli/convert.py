"""lbkconv convert"""

from __future__ import annotations

import argparse
import os
from collections import Counter
from collections.abc import Sequence

from lbkconv.cli.common import DATA_HAS_ERRORS, DONE, add_catalog, add_force, add_modeldir, language, say, tell
from lbkconv.findings import Finding
from lbkconv.text import Text

EXAMPLES = """\
lbkconv convert register.xtf -o register.gpkg --catalog codes.xml
lbkconv convert register.gpkg -o edited.xtf
lbkconv convert register-lv03.xtf -o register-lv95.xtf --frame LV95
lbkconv convert register.xtf -o tables --to csv
"""
_FORMATS = ("xtf", "gpkg", "shp", "tab", "mif", "json", "csv")
_SHOWN_PER_RULE = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="files or folders, read as one delivery")
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT", help="a file; for shp, tab, mif and csv, a folder"
    )
    parser.add_argument("--to", type=str.lower, choices=_FORMATS, help="the format (default: the suffix of OUT)")
    parser.add_argument("--frame", type=str.upper, choices=("LV95", "LV03"), help="move the data to this Swiss frame")
    parser.add_argument("--layout", choices=("0.3", "published"), help="put COVADIS maps and zones in this layout")
    parser.add_argument(
        "--series-catalog", action="store_true", help="turn rolling-stock sheets into Swiss series catalogue items"
    )
    add_modeldir(parser)
    add_catalog(parser)
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from lbkconv.api.convert import convert
    from lbkconv.api.writing import NotWhole

    names = ("output", "to", "frame", "layout", "series_catalog", "modeldirs", "catalogs", "force")
    try:
        report = convert(*args.paths, **{name: getattr(args, name) for name in names})
    except NotWhole as error:
        tell(f"lbkconv: {error.render(language(args))}")
        return DATA_HAS_ERRORS
    _tell_findings(report.findings, language(args))
    folder = os.path.isdir(args.output)
    say(args, Text("Wrote the folder {path}.", path=args.output) if folder else Text("Wrote {path}.", path=args.output))
    return DONE


def _tell_findings(findings: Sequence[Finding], lang: str) -> None:
    """Each message once, with the first place where it applies."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.rule, finding.text.render(lang)), []).append(finding)
    shown: Counter[str] = Counter()
    left_out: Counter[str] = Counter()
    for (rule, message), (first, *others) in groups.items():
        shown[rule] += 1
        if shown[rule] > _SHOWN_PER_RULE:
            left_out[rule] += 1 + len(others)
            continue
        place = ":".join(str(part) for part in (first.file, first.line) if part)
        more = " " + Text("Further places: {count}.", count=len(others)).render(lang) if others else ""
        tell(f"{place}{': ' if place else ''}{first.severity} [{rule}] {message}{more}")
    for rule, count in left_out.items():
        tell(Text("Further findings of {rule}: {count}.", rule=rule, count=count).render(lang))
