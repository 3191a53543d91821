"""`lbkconv validate`"""

from __future__ import annotations

import argparse
import os
import sys
from typing import TYPE_CHECKING

from lbkconv.cli import common
from lbkconv.cli.progress import reading_progress
from lbkconv.files import check_output, output_file

if TYPE_CHECKING:
    from lbkconv.findings import Report

EXAMPLES = """\
lbkconv validate register.xtf --catalog codes.xml
lbkconv validate delivery.xtf --modeldir models --format json -o report.json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="files or folders; they are checked together")
    common.add_modeldir(parser)
    common.add_catalog(parser)
    parser.add_argument(
        "--all-objects-accessible",
        action="store_true",
        help="the files are all there is: check EXTERNAL references and EXISTENCE constraints too",
    )
    parser.add_argument("--strict", action="store_true", help="fail on warnings too")
    parser.add_argument("--select", action="append", default=[], metavar="RULE", help="only this rule or family")
    parser.add_argument("--ignore", action="append", default=[], metavar="RULE", help="not this rule or family")
    parser.add_argument("--jobs", type=int, default=0, metavar="N", help="processes that read (default: by the cores)")
    add_report_options(parser)


def add_report_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=("text", "json"), default="text", help="the form of the report")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the report to this file")
    parser.add_argument("--all", action="store_true", help="list every finding in the text report")
    common.add_force(parser)


def run(args: argparse.Namespace) -> int:
    from lbkconv.api.validation import Request, run_validation

    if args.output:
        check_output(args.output, force=args.force, inputs=[*args.paths, *args.catalogs])
    request = Request(
        args.paths,
        args.modeldirs,
        args.catalogs,
        args.all_objects_accessible,
        args.strict,
        [rule for rules in args.select for rule in rules.split(",")],
        [rule for rules in args.ignore for rule in rules.split(",")],
        args.jobs,
    )
    with reading_progress(args.paths, common.language(args)) as progress:
        _, report = run_validation(request, progress)
    return emit_report(args, report)


def emit_report(args: argparse.Namespace, report: Report) -> int:
    """Print or write the report, and give the exit status."""
    from lbkconv.reports import json, text

    lang = common.language(args)
    colour = not args.output and sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    if args.format == "json":
        pieces = json.render(report, lang)
    else:
        pieces = text.render(report, lang, colour=colour, everything=args.all)
    if args.output:
        inputs = [file.path for file in report.files]
        with (
            output_file(args.output, force=args.force, inputs=inputs) as path,
            open(path, "w", encoding="utf-8") as out,
        ):
            out.writelines(pieces)
    elif args.format == "text":
        common.show("".join(pieces))
    else:
        common.show_data(pieces)
    return common.DONE if report.valid else common.DATA_HAS_ERRORS
