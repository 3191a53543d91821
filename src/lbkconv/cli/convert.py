"""lbkconv convert"""

from __future__ import annotations

import argparse
import os

from lbkconv.cli.common import DATA_HAS_ERRORS, DONE, add_catalog, add_force, add_modeldir, language, say, tell
from lbkconv.cli.notices import tell_findings
from lbkconv.text import Text

EXAMPLES = """\
lbkconv convert register.xtf -o register.gpkg --catalog codes.xml
lbkconv convert register.gpkg -o edited.xtf
lbkconv convert register-lv03.xtf -o register-lv95.xtf --frame LV95
lbkconv convert register.xtf -o tables --to csv
"""
_FORMATS = ("xtf", "gpkg", "shp", "tab", "mif", "json", "csv")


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
    tell_findings(report.findings, language(args))
    folder = os.path.isdir(args.output)
    say(args, Text("Wrote the folder {path}.", path=args.output) if folder else Text("Wrote {path}.", path=args.output))
    return DONE
