"""lbkconv covadis-to-xtf"""

from __future__ import annotations

import argparse

from lbkconv.cli import common
from lbkconv.cli.notices import finish
from lbkconv.errors import LbkconvError
from lbkconv.text import Text, quote

EXAMPLES = """\
lbkconv covadis-to-xtf covadis -o register.xtf
lbkconv covadis-to-xtf covadis -o register-lv03.xtf --frame LV03
lbkconv covadis-to-xtf arcs -o new.xtf --traffic traffic.csv --set kml_oid=ch14uvag00090001 --set data_owner=SNCF
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="DIR", help="the folder or ZIP with the tables, and their companion if any")
    parser.add_argument("-o", "--output", required=True, metavar="XTF", help="the register to write")
    parser.add_argument(
        "--frame", type=str.upper, choices=("LV95", "LV03"), help="the frame (default: the companion's, else LV95)"
    )
    parser.add_argument(
        "--traffic", metavar="TABLE", help="compute the levels from this table of trains, by CNOSSOS-EU"
    )
    parser.add_argument(
        "--set",
        dest="settings",
        action="append",
        default=[],
        metavar="ATTRIBUTE=VALUE",
        help="a Swiss value for the rows that no companion knows; repeat it",
    )
    parser.add_argument("--ignore-errors", action="store_true", help="write the register even if it is not valid")
    common.add_modeldir(parser)
    common.add_catalog(parser)
    common.add_force(parser)


def run(args: argparse.Namespace) -> int:
    from lbkconv.api.covadis import covadis_to_xtf

    values = {}
    for setting in args.settings:
        name, sign, value = setting.partition("=")
        if not sign:
            raise LbkconvError(Text("--set {value} has no value: write ATTRIBUTE=VALUE.", value=quote(setting)))
        values[name] = value
    names = ("output", "frame", "traffic", "ignore_errors", "modeldirs", "catalogs", "force")
    report = covadis_to_xtf(args.path, values=values, **{name: getattr(args, name) for name in names})
    return finish(args, report, Text("Nothing was written: correct the errors above."))
