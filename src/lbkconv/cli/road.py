"""`lbkconv road`."""

from __future__ import annotations

import argparse

from lbkconv.cli import common
from lbkconv.cli.notices import tell_findings

EXAMPLES = """
lbkconv road receivers.csv
lbkconv road receivers.xlsx -o levels.csv
"""
_TABLE = (
    "a CSV, XLSX or ODS table with one row per road and receiver. Traffic: n1_up, n1_down, n2_up, n2_down per hour, "
    "or tjm and road_type, or counts. Also v1_kmh and distance_m, and optionally v2_kmh, n_tram, k2, gradient_pct, "
    "surface_db, b0, b1, b2, do_closed_db, angle_deg, receiver, period, sensitivity; docs/acoustics.md has them all"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", metavar="TABLE", help=_TABLE)
    parser.add_argument("-o", "--output", metavar="OUT", help="write to this file instead of standard output")
    parser.add_argument("--format", choices=("text", "csv", "json"), help="default: by the extension of OUT, else text")
    common.add_force(parser)


def run(args: argparse.Namespace) -> int:
    from lbkconv.api.road import road, road_text

    lang = common.language(args)
    if args.output:
        report = road(args.table, args.output, format=args.format, force=args.force, lang=lang)
    else:
        text, report = road_text(args.table, args.format or "text", lang)
        (common.show_data if args.format in ("csv", "json") else common.show)(text)
    tell_findings(report.findings, lang)
    return common.DONE if report.valid else common.DATA_HAS_ERRORS
