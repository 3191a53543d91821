"""`lbkconv emission`."""

from __future__ import annotations

import argparse

from lbkconv.cli import common
from lbkconv.cli.notices import tell_findings
from lbkconv.cli.stock import add_sheets

EXAMPLES = """
lbkconv emission N_FERROVIAIRE_TRONCON_L.shp --traffic N_FERROVIAIRE_TRAFIC.dbf -o emission.gpkg
lbkconv emission sections.csv --traffic traffic.xlsx --per-hour --bands -o emission.csv
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sections", metavar="SECTIONS", help="the network: a shapefile, MapInfo, GeoPackage or table")
    parser.add_argument(
        "--traffic",
        required=True,
        metavar="TABLE",
        help="IDTRONCON, ENGMOTEUR, VMAX, TDIURNE, TSOIR, TNUIT, "
        "or IDSECTION, TRAINTYPE, TRAINSPD, TDAY, TEVENING, TNIGHT",
    )
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help="a .gpkg, .shp or .csv file")
    parser.add_argument("--per-hour", action="store_true", help="counts are trains per hour, not per period")
    parser.add_argument("--bands", action="store_true", help="also write 24 bands for each period and height")
    add_sheets(parser)
    common.add_force(parser)


def run(args: argparse.Namespace) -> int:
    from lbkconv.api.emission import emission

    options = {"sheets": args.sheets, "per_hour": args.per_hour, "bands": args.bands, "force": args.force}
    report = emission(args.sections, args.traffic, args.output, **options)
    tell_findings(report.findings, common.language(args))
    for remark in report.checked:
        common.say(args, remark)
    return common.DONE if report.valid else common.DATA_HAS_ERRORS
