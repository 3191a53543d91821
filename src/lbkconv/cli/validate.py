"""`lbkconv validate`"""

from __future__ import annotations

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lbkconv.cli import common
from lbkconv.cli.progress import reading_progress
from lbkconv.cli.reporting import add_report_options, check_outputs, emit_report, need_data, outputs
from lbkconv.cli.usage import named_paths
from lbkconv.errors import LbkconvError
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.api.checking import Request

EXAMPLES = """\
lbkconv validate register.xtf --catalog codes.xml
lbkconv validate delivery.xtf --modeldir models --report report.html
lbkconv validate . --format github --report junit=tests.xml
lbkconv validate . --baseline known.json --update-baseline
"""
CONFIG_NAME = "lbkconv.toml"

# ilivalidator's other options, each with what to do instead.
_NOT_SUPPORTED: dict[str, Text | str] = {
    **dict.fromkeys(("--proxy", "--proxyPort"), Text("Set the environment variable HTTPS_PROXY instead.")),
    **dict.fromkeys(("--skipPolygonBuilding", "--allowItfAreaHoles"), Text("It concerns INTERLIS 1 only.")),
    "--metaConfig": Text("Give its options on the command line, and its configuration with --config."),
    "--plugins": Text("Constraints that call a plug-in are reported as not checked."),
    "--refdata": Text("Give reference data with --catalog."),
    "--check-repo-data": Text("Name a folder to check all deliveries in it."),
    **dict.fromkeys(("--mandatoryBaskets", "--optionalBaskets", "--bannedBaskets", "--runtimeParams"), ""),
    **dict.fromkeys(("--singlePass", "--simpleBoundary", "--disableRounding", "--refmapping", "--scope"), ""),
    **dict.fromkeys(("--createIliData", "--updateIliData", "--ilidata", "--repos", "--srcfiles", "--dataset"), ""),
    **dict.fromkeys(("--datasetId", "--logtime", "--gui", "--verbose", "--trace"), ""),
}


class _Refuse(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, namespace: Any, values: Any, option: str | None = None) -> None:
        hint = _NOT_SUPPORTED[option or ""]
        raise LbkconvError(Text("ilivalidator's option {name} is not supported. {hint}", name=option, hint=hint))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        metavar="PATH",
        help="files, which are checked together, or folders, in which each delivery is checked by itself",
    )
    common.add_modeldir(parser)
    common.add_catalog(parser)
    parser.add_argument(
        "--all-objects-accessible",
        "--allObjectsAccessible",
        action="store_true",
        help="the files are all there is: check EXTERNAL references and EXISTENCE constraints too",
    )
    parser.add_argument("--strict", action="store_true", help="fail on warnings too")
    parser.add_argument("--select", action="append", default=[], metavar="RULE", help="only this rule or family")
    parser.add_argument("--ignore", action="append", default=[], metavar="RULE", help="not this rule or family")
    parser.add_argument(
        "--jobs", type=_count, default=0, metavar="N", help="processes that read (default: by the cores)"
    )
    add_report_options(parser)
    _add_repository_options(parser.add_argument_group("in a data repository"))
    _add_ilivalidator_options(parser.add_argument_group("as in ilivalidator"))
    parser.add_argument(*_NOT_SUPPORTED, action=_Refuse, nargs="?", dest="refused", help=argparse.SUPPRESS)


def _count(value: str) -> int:
    if not (value.isascii() and value.isdigit()):
        raise argparse.ArgumentTypeError(f"{value!r} is not a whole number from 0 up")
    return int(value)


def _add_repository_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--config",
        action="append",
        default=[],
        metavar="FILE",
        help=f"an {CONFIG_NAME} (default: the nearest one), or an ilivalidator configuration",
    )
    group.add_argument("--no-config", action="store_true", help=f"do not look for an {CONFIG_NAME}")
    group.add_argument("--baseline", metavar="FILE", help="fail only on findings that are not in this file")
    group.add_argument("--update-baseline", action="store_true", help="write the present findings to the baseline")
    group.add_argument(
        "--separate", action="store_true", help="check each named file by itself, and pass over what is no delivery"
    )


def _add_ilivalidator_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--models", action="append", default=[], metavar="NAMES", help="the models, separated by ;")
    group.add_argument("--log", metavar="FILE", help="write or replace a log")
    group.add_argument("--xtflog", metavar="FILE", help="write or replace a log as XTF (IliVErrors)")
    group.add_argument("--csvlog", metavar="FILE", help="write or replace a log as CSV")
    group.add_argument("--disableAreaValidation", action="store_true", help="do not check AREA topology")
    group.add_argument("--disableConstraintValidation", action="store_true", help="do not check constraints")
    group.add_argument("--multiplicityOff", action="store_true", help="do not check MANDATORY and cardinalities")
    group.add_argument("--forceTypeValidation", action="store_true", help="let settings relax multiplicities only")


def run(args: argparse.Namespace) -> int:
    args.paths = named_paths(args.paths)
    wanted = outputs(args)
    check_outputs(wanted, [*args.paths, *args.catalogs, *args.config])
    from lbkconv.api.validation import prepare

    request = _request(args)
    job = prepare(request)
    check_outputs(wanted, [*job.inputs, *request.configs])
    with reading_progress(job.files, common.language(args)) as progress:
        dataset, report = job.run(progress, keep_data=need_data(wanted))
    status = emit_report(args, report, dataset)
    if missed := [finding for finding in report.findings if finding.rule == "file.not-checked"]:
        first = missed[0]
        raise LbkconvError(Text("{path} was not checked. {cause}", path=first.file, cause=first.text))
    return status


def _request(args: argparse.Namespace) -> Request:
    from lbkconv.api.checking import Request
    from lbkconv.checks.context import Options

    for name in (*args.paths, *args.config):
        if name.startswith(("ilidata:", "http://", "https://")):
            raise LbkconvError(Text("{path} is not supported: download the file, and name that.", path=name))
    options = Options(
        all_objects_accessible=args.all_objects_accessible,
        constraints=not args.disableConstraintValidation,
        area_topology=not args.disableAreaValidation,
        multiplicity="off" if args.multiplicityOff else "on",
        force_types=args.forceTypeValidation,
    )
    return Request(
        args.paths,
        args.modeldirs,
        args.catalogs,
        options,
        args.strict,
        _split(args.select, ","),
        _split(args.ignore, ","),
        args.jobs,
        models=_split(args.models, ";"),
        configs=_configs(args),
        baseline=args.baseline,
        update_baseline=args.update_baseline,
        separate=args.separate,
    )


def _split(values: list[str], separator: str) -> list[str]:
    return [part.strip() for value in values for part in value.split(separator) if part.strip()]


def _configs(args: argparse.Namespace) -> list[str]:
    """Those named, and the nearest lbkconv.toml unless one of them is such a file."""
    named: list[str] = args.config
    if args.no_config or not (found := _nearest_config(".") or _nearest_config(args.paths[0])):
        return named
    from lbkconv.api.gate.config import is_ours, read_text

    return named if any(is_ours(path, read_text(path)) for path in named) else [found, *named]


def _nearest_config(start: str) -> str | None:
    """Upward, but not out of a git repository."""
    path = Path(os.path.abspath(start))
    for folder in (path, *path.parents):
        if os.path.isfile(file := folder / CONFIG_NAME):
            return str(file) if os.path.isabs(start) else os.path.relpath(file)
        if os.path.exists(folder / ".git"):
            break
    return None
