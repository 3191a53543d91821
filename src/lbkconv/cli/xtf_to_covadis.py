"""lbkconv xtf-to-covadis"""

from __future__ import annotations

import argparse

from lbkconv.cli import common
from lbkconv.cli.notices import finish
from lbkconv.cli.progress import reading_progress
from lbkconv.text import Text

EXAMPLES = """\
lbkconv xtf-to-covadis register.xtf -o covadis
lbkconv xtf-to-covadis register.xtf -o covadis --catalog codes.xml --to tab --department 074
lbkconv xtf-to-covadis emission.xtf immission.xtf -o covadis --estimate
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="XTF", help="the files of one register")
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder for the tables")
    parser.add_argument(
        "--to", type=str.lower, choices=("shp", "tab", "mif"), default="shp", help="the format (default: shp)"
    )
    parser.add_argument("--department", default="000", metavar="ddd", help="ends the file names (default: 000)")
    parser.add_argument("--crs", help="the reference system (default: the department's legal one, mostly EPSG:2154)")
    parser.add_argument("--estimate", action="store_true", help="add estimated black spots and draft maps of type B")
    parser.add_argument("--ignore-errors", action="store_true", help="convert a register that has errors")
    common.add_modeldir(parser)
    common.add_catalog(parser)
    common.add_force(parser)


def run(args: argparse.Namespace) -> int:
    from lbkconv.api.covadis import ExchangeOptions, convert_register

    request = ExchangeOptions(*(getattr(args, name) for name in ExchangeOptions._fields))
    with reading_progress(args.paths, common.language(args)) as progress:
        report = convert_register(args.paths, request, progress)
    if args.ignore_errors:
        return finish(args, report, Text("Nothing was written, because the input cannot be read to its end."))
    return finish(args, report, Text("Nothing was written: correct the errors, or add --ignore-errors."))
