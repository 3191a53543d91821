"""`lbkconv model`"""

from __future__ import annotations

import argparse

from lbkconv.cli.common import DONE, add_force, add_modeldir, language, say, show_data, tell
from lbkconv.cli.reporting import add_report_options, emit_report
from lbkconv.cli.usage import named_paths
from lbkconv.findings import Report
from lbkconv.text import Text

EXAMPLES = """
lbkconv model check MyModel.ili
lbkconv model fetch delivery.xtf --modeldir https://models.geo.admin.ch -o models
lbkconv model xsd MyModel.ili -o MyModel.xsd
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="check|fetch|xsd")

    def action(name: str, summary: str) -> argparse.ArgumentParser:
        subcommand = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        add_modeldir(subcommand)
        return subcommand

    check = action("check", "Compile .ili files and report their faults.")
    check.add_argument("paths", nargs="+", metavar="ILI")
    add_report_options(check)
    check.set_defaults(action=_check)

    fetch = action("fetch", "Copy all the models that a delivery needs into one folder.")
    fetch.add_argument("wanted", nargs="+", metavar="XTF_OR_MODEL", help="a transfer, an .ili file or a model's name")
    fetch.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder for the .ili files")
    add_force(fetch)
    fetch.set_defaults(action=_fetch)

    xsd = action("xsd", "Write the XML Schema of a model's transfers.")
    xsd.add_argument("model", metavar="MODEL", help="a model's name or an .ili file")
    xsd.add_argument("-o", "--output", metavar="FILE", help="the schema file (default: standard output)")
    add_force(xsd)
    xsd.set_defaults(action=_xsd)


def run(args: argparse.Namespace) -> int:
    return int(args.action(args))


def _check(args: argparse.Namespace) -> int:
    from lbkconv.api.validation import check_model

    reports = [check_model(path, modeldirs=args.modeldirs) for path in dict.fromkeys(named_paths(args.paths))]
    # Files that import the same faulty model all report its faults.
    findings = dict.fromkeys(finding for report in reports for finding in report.findings)
    files = tuple(file for report in reports for file in report.files)
    return emit_report(args, Report(tuple(findings), files, reports[0].checked))


def _fetch(args: argparse.Namespace) -> int:
    from lbkconv.api.models import fetch_models

    paths = fetch_models(*args.wanted, output=args.output, modeldirs=args.modeldirs, force=args.force)
    for path in paths:
        say(args, Text("Fetched {path}.", path=path))
    say(args, Text("To use these models, add --modeldir {path}", path=args.output))
    return DONE


def _xsd(args: argparse.Namespace) -> int:
    from lbkconv.api.models import write_xsd, xsd_files

    if args.output:
        for path in write_xsd(args.model, args.output, modeldirs=args.modeldirs, force=args.force):
            say(args, Text("Wrote {path}.", path=path))
        return DONE
    schema, *imported = xsd_files(args.model, modeldirs=args.modeldirs).values()
    show_data(schema.decode("utf-8"))
    if imported:
        tell(Text("This schema imports further files: add -o FILE to have them all written.").render(language(args)))
    return DONE
