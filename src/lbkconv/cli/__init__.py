"""The command line. Each command has a module of its name, which is imported only when it runs."""

from __future__ import annotations

import argparse
import gc
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import NoReturn

from lbkconv.cli.common import COULD_NOT_RUN, add_language, language, tell
from lbkconv.cli.usage import Parser
from lbkconv.cli.wildcards import fill_in
from lbkconv.errors import LbkconvError
from lbkconv.text import Text, did_you_mean, quote
from lbkconv.version import __version__

COMMANDS = {
    "validate": "Check deliveries: XTF, COVADIS tables, rolling-stock sheets.",
    "explain": "Say what a rule checks and how to fix its findings.",
    "info": "Show what a delivery holds.",
    "diff": "Compare two deliveries object by object.",
    "convert": "Write a delivery in another format or reference frame.",
    "xtf-to-covadis": "Turn a Swiss register into French COVADIS tables.",
    "covadis-to-xtf": "Turn COVADIS tables into a Swiss register.",
    "recompute": "Rewrite a register's derived values from their inputs.",
    "stock": "Look up SNCF rolling stock and its sound power.",
    "emission": "Compute the CNOSSOS-EU emission of a rail network.",
    "road": "Compute road and tram noise by the Swiss model for built-up areas.",
    "model": "Check INTERLIS models, fetch them, or write their XML Schema.",
    "completion": "Print a script that lets your shell complete lbkconv's commands.",
}
_EXAMPLES = """\
lbkconv validate register.xtf
lbkconv explain value.range
lbkconv xtf-to-covadis register.xtf -o covadis
lbkconv validate --help
"""
_STATUS = "exit status: 0 done and no errors, 1 the data has errors, 2 could not run"
_INTERRUPTED = 130
_TERMINATED = 143


class _Terminated(KeyboardInterrupt):
    """Unwinds like Ctrl-C, so that no scratch folder is left."""


def _epilog(examples: str) -> str:
    lines = "".join(f"  {line.strip()}\n" for line in examples.strip().splitlines())
    return f"examples:\n{lines}\n{_STATUS}"


def _command_parser(name: str) -> Parser:
    parser = Parser(
        prog=f"lbkconv {name}",
        description=COMMANDS[name],
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add_command(parser, name)
    return parser


def add_command(parser: argparse.ArgumentParser, name: str) -> None:
    module = import_module(f"lbkconv.cli.{name.replace('-', '_')}")
    parser.epilog = _epilog(module.EXAMPLES)
    module.add_arguments(parser)
    add_language(parser)
    parser.set_defaults(run_command=module.run)


def _main_parser() -> Parser:
    commands = "".join(f"  {name:16}{summary}\n" for name, summary in COMMANDS.items())
    parser = Parser(
        prog="lbkconv",
        usage="lbkconv COMMAND [options]",
        description=f"Validate and convert railway noise data.\n\ncommands:\n{commands}",
        epilog=_epilog(_EXAMPLES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"lbkconv {__version__}")
    return parser


def _language_option(arguments: Sequence[str]) -> tuple[argparse.Namespace, list[str]]:
    """It is read first, so that it may stand anywhere and holds for a slip in the other arguments."""
    parser = Parser(prog="lbkconv", add_help=False, allow_abbrev=False)
    add_language(parser)
    return parser.parse_known_args(arguments)


def _parse(arguments: list[str], args: argparse.Namespace) -> argparse.Namespace:
    if arguments[:1] == ["help"]:
        arguments = [*arguments[1:], "--help"]
    if arguments and arguments[0] in COMMANDS:
        parser = _command_parser(arguments[0])
        if any(action.nargs == argparse.PARSER for action in parser._actions):
            return parser.parse_args(arguments[1:], args)
        return parser.parse_intermixed_args(arguments[1:], args)
    if arguments and not arguments[0].startswith("-"):
        raise _no_command(arguments[0])
    parser = _main_parser()
    parser.parse_args(arguments)
    parser.print_help(sys.stderr)
    raise SystemExit(COULD_NOT_RUN)


def _no_command(name: str) -> LbkconvError:
    hint = did_you_mean(name, COMMANDS) or Text("`lbkconv --help` lists the commands.")
    if os.path.isfile(name):
        hint = Text('To check it, run: lbkconv validate "{path}"', path=name)
    return LbkconvError(Text("There is no command {name}. {hint}", name=quote(name), hint=hint))


def _tell_warning(lang: str, warning: Warning | str, *place: object, **more: object) -> None:
    text = warning.args[0] if isinstance(warning, Warning) and warning.args else warning
    tell(f"lbkconv: {text.render(lang) if isinstance(text, Text) else warning}")


def run(arguments: Sequence[str]) -> int:
    """Run one command and give its exit status."""
    args = argparse.Namespace()
    try:
        args, others = _language_option(arguments)
        args = _parse(others, args)
        fill_in(args)
        with warnings.catch_warnings():
            warnings.filterwarnings("default", category=UserWarning, module=r"lbkconv\.")
            warnings.showwarning = partial(_tell_warning, language(args))
            return int(args.run_command(args))
    except SystemExit as stop:
        return int(stop.code or 0)
    except LbkconvError as error:
        tell(f"lbkconv: {error.render(language(args))}")
    except MemoryError:
        tell(f"lbkconv: {Text('There is not enough memory for this input.').render(language(args))}")
    return COULD_NOT_RUN


def _terminate(number: int, frame: object) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a second one must not cut the cleaning up short
    raise _Terminated


def main() -> NoReturn:
    signal.signal(signal.SIGTERM, _terminate)
    # Nothing here gains from the threads that numpy's BLAS would start, and tables hold no cycles worth collecting.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000, 20, 100)
    sys.setswitchinterval(0.0005)  # so that the threads that feed worker processes do not leave them idle
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = run(sys.argv[1:])
    except KeyboardInterrupt as interrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        status = _TERMINATED if isinstance(interrupt, _Terminated) else _INTERRUPTED
    except Exception as error:
        # Status 1 would read as a verdict on the data.
        if os.environ.get("LBKCONV_DEBUG"):
            raise
        tell(f"lbkconv: internal error, {error!r}. Please report it; LBKCONV_DEBUG=1 shows where it happened.")
        status = COULD_NOT_RUN
    gc.freeze()  # spares the interpreter a last collection on its way out
    sys.exit(status)
