"""`lbkconv validate`"""

from __future__ import annotations

import argparse
import os
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv.cli import common
from lbkconv.cli.logs import failure_logged
from lbkconv.cli.progress import reading_progress
from lbkconv.cli.reporting import add_report_options, check_outputs, emit_report, need_data, outputs
from lbkconv.cli.usage import named_paths
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.text import Text, quote

if TYPE_CHECKING:
    from lbkconv.interlis.checks.context import Options
    from lbkconv.tasks.checking import CheckRequest

EXAMPLES = """\
lbkconv validate register.xtf --catalog codes.xml
lbkconv validate delivery.xtf --modeldir models --report report.html
lbkconv validate . --format github --report junit=tests.xml
lbkconv validate . --baseline known.json --update-baseline
"""
CONFIG_NAME = "lbkconv.toml"

# ilivalidator's other options, each with what to do instead.
_NOT_SUPPORTED: dict[str, Text | str] = {
    "--plugins": Text("Constraints that call a plug-in are reported as not checked."),
    "--check-repo-data": Text("Name a folder to check all deliveries in it."),
    "--disableRounding": Text('Write disableRounding="true" under [PARAMETER] in a file for --config.'),
    **dict.fromkeys(("--refmapping", "--scope", "--gui"), ""),
    **dict.fromkeys(("--createIliData", "--updateIliData", "--ilidata", "--repos", "--srcfiles"), ""),
    **dict.fromkeys(("--dataset", "--datasetId"), ""),
}
# Those that scripts may go on giving, each with the reason why it changes nothing.
_WITHOUT_EFFECT = {
    "--singlePass": Text("All checks are made."),
    "--logtime": Text("Logs have no times."),
    "--trace": Text("Logs have no technical details."),
    **dict.fromkeys(("--skipPolygonBuilding", "--allowItfAreaHoles"), Text("It concerns INTERLIS 1 only.")),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        metavar="PATH",
        help="files, URLs or ilidata:ID, checked together; or folders, in which each delivery is checked by itself",
    )
    common.add_modeldir(parser)
    common.add_catalog(parser)
    parser.add_argument(
        "--refdata",
        action="append",
        default=[],
        metavar="FILE",
        help="data that may be referred to, and are not checked; repeat it, or separate several with ;",
    )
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
    for name in _NOT_SUPPORTED:
        parser.add_argument(name, dest=name, nargs="?", const="", help=argparse.SUPPRESS)
    for name in _WITHOUT_EFFECT:
        parser.add_argument(name, dest=name, action="store_true", help=argparse.SUPPRESS)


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
    group.add_argument("--simpleBoundary", action="store_true", help="each boundary must be one closed polyline")
    for name, verb in (("--mandatoryBaskets", "must"), ("--optionalBaskets", "may"), ("--bannedBaskets", "must not")):
        description = f"the topics that the delivery {verb} have, separated by ; or ANY"
        group.add_argument(name, action="append", default=[], metavar="TOPICS", help=description)
    group.add_argument(
        "--runtimeParams",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="values of the models' run-time parameters, separated by ;",
    )
    group.add_argument("--metaConfig", metavar="FILE", help="a meta configuration, which stands for options")
    group.add_argument("--proxy", metavar="HOST", help="the proxy for downloads (default: HTTPS_PROXY, HTTP_PROXY)")
    group.add_argument("--proxyPort", metavar="PORT", help="the proxy's port")
    group.add_argument("--verbose", dest="all", action="store_true", help="the same as --all")


def run(args: argparse.Namespace) -> int:
    inputs: list[StrPath] = [*args.paths, *args.catalogs, *args.config, *_split(args.refdata, ";")]
    with failure_logged(args, inputs), _proxy(args):
        _answer_other_options(args)
        args.paths = named_paths(args.paths)
        inputs += args.paths
        wanted = outputs(args)
        check_outputs(wanted, inputs)
        from lbkconv.api.validation import prepare

        job = prepare(_request(args))
        inputs += job.inputs
        check_outputs(wanted, inputs)
        with reading_progress(job.files, common.language(args)) as progress:
            dataset, report = job.run(progress, keep_data=need_data(wanted))
        status = emit_report(args, report, dataset)
    if missed := [finding for finding in report.findings if finding.rule == "file.not-checked"]:
        first = missed[0]
        raise LbkconvError(Text("{path} was not checked. {cause}", path=first.file, cause=first.text))
    return status


def _answer_other_options(args: argparse.Namespace) -> None:
    for name, hint in _NOT_SUPPORTED.items():
        if getattr(args, name) is not None:
            raise LbkconvError(Text("ilivalidator's option {name} is not supported. {hint}", name=name, hint=hint))
    for name, reason in _WITHOUT_EFFECT.items():
        if getattr(args, name):
            remark = Text("{name} has no effect. {reason}", name=name, reason=reason)
            common.tell(f"lbkconv: {remark.render(common.language(args))}")


def _proxy(args: argparse.Namespace) -> AbstractContextManager[None]:
    if not (args.proxy or args.proxyPort):
        return nullcontext()
    from lbkconv.interlis.compiler.repository.proxy import through_proxy

    return through_proxy(args.proxy, args.proxyPort)


def _request(args: argparse.Namespace) -> CheckRequest:
    from lbkconv.tasks.checking import CheckRequest

    return CheckRequest(
        paths=args.paths,
        modeldirs=args.modeldirs,
        catalogs=args.catalogs,
        options=_options(args),
        strict=args.strict,
        select=_split(args.select, ","),
        ignore=_split(args.ignore, ","),
        jobs=args.jobs,
        models=_split(args.models, ";"),
        configs=args.config,
        nearest_config=None if args.no_config else _nearest_config(".") or _nearest_config(args.paths[0]),
        meta_config=args.metaConfig,
        refdata=_split(args.refdata, ";"),
        baseline=args.baseline,
        update_baseline=args.update_baseline,
        separate=args.separate,
    )


def _options(args: argparse.Namespace) -> Options:
    from lbkconv.interlis.checks.context import Options

    return Options(
        all_objects_accessible=args.all_objects_accessible,
        constraints=not args.disableConstraintValidation,
        area_topology=not args.disableAreaValidation,
        multiplicity="off" if args.multiplicityOff else "on",
        force_types=args.forceTypeValidation,
        simple_boundary=args.simpleBoundary,
        runtime_parameters=_runtime_parameters(args.runtimeParams),
        mandatory_baskets=_split(args.mandatoryBaskets, ";"),
        optional_baskets=_split(args.optionalBaskets, ";"),
        banned_baskets=_split(args.bannedBaskets, ";"),
    )


def _runtime_parameters(given: list[str]) -> dict[str, str]:
    parameters = {}
    for pair in _split(given, ";"):
        name, equals, value = pair.partition("=")
        if not (name and equals):
            raise LbkconvError(Text("--runtimeParams has {value}: write Model.Parameter=value.", value=quote(pair)))
        parameters[name.strip()] = value
    return parameters


def _split(values: list[str], separator: str) -> tuple[str, ...]:
    return tuple(part.strip() for value in values for part in value.split(separator) if part.strip())


def _nearest_config(start: str) -> str | None:
    """Upward, but not out of a git repository."""
    path = Path(os.path.abspath(start))
    for folder in (path, *path.parents):
        if os.path.isfile(file := folder / CONFIG_NAME):
            return str(file) if os.path.isabs(start) else os.path.relpath(file)
        if os.path.exists(folder / ".git"):
            break
    return None
