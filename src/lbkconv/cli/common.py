"""Options and output that several commands share."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterable
from typing import TextIO

from lbkconv.errors import LbkconvError
from lbkconv.text import LANGUAGES, Text, printable

DONE = 0
DATA_HAS_ERRORS = 1
COULD_NOT_RUN = 2
_ESCAPES = 4  # ENABLE_VIRTUAL_TERMINAL_PROCESSING


def add_modeldir(parser: argparse.ArgumentParser) -> None:
    """Gives `args.modeldirs`."""
    parser.add_argument(
        "--modeldir",
        dest="modeldirs",
        action="extend",
        type=lambda value: [folder.strip() for folder in value.split(";") if folder.strip()],
        default=[],
        metavar="DIR",
        help="a folder or repository URL with INTERLIS models; repeat it, or separate several with ;",
    )


def add_catalog(parser: argparse.ArgumentParser) -> None:
    """Gives `args.catalogs`."""
    parser.add_argument(
        "--catalog",
        dest="catalogs",
        action="append",
        default=[],
        metavar="FILE",
        help="an XTF file, URL or ilidata:ID with the code lists that the data refer to",
    )


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace output that exists already")


def add_language(parser: argparse.ArgumentParser) -> None:
    """Every command gets it, and so does each of its subcommands."""
    parser.add_argument(
        "--lang",
        type=str.lower,
        choices=LANGUAGES,
        default=argparse.SUPPRESS,
        help="the language of messages (default: the locale's)",
    )
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for subcommand in action.choices.values():
                add_language(subcommand)


def language(args: argparse.Namespace) -> str:
    return getattr(args, "lang", None) or _locale_language()


def _locale_language() -> str:
    names = (os.environ.get(variable) for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, names), "")
    if not name and sys.platform == "win32":
        import ctypes
        import locale

        name = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return name[:2].lower() if name[:2].lower() in LANGUAGES else "en"


def colours() -> bool:
    """Whether results may be coloured: on a terminal or with FORCE_COLOR, and never with NO_COLOR."""
    if os.environ.get("NO_COLOR"):
        return False
    if os.environ.get("FORCE_COLOR", "0") not in ("", "0"):
        return True
    return bool(sys.stdout and sys.stdout.isatty()) and os.environ.get("TERM") != "dumb" and _takes_escapes()


def _takes_escapes() -> bool:
    """A Windows console shows escape sequences as text until it is told otherwise."""
    if sys.platform != "win32":
        return True
    import ctypes
    import msvcrt

    kernel, mode = ctypes.windll.kernel32, ctypes.c_ulong()
    console = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdout.fileno()))
    return bool(
        kernel.GetConsoleMode(console, ctypes.byref(mode)) and kernel.SetConsoleMode(console, mode.value | _ESCAPES)
    )


def show(text: str) -> None:
    """Print a result, and a line break unless it has one. The caller makes users' text `printable`."""
    _write(sys.stdout, [text if text.endswith("\n") else text + "\n"])


def show_data(pieces: str | Iterable[str]) -> None:
    """Print output for programs (JSON, CSV, XML): UTF-8 and as it is, whatever the console's code page."""
    pieces = [pieces] if isinstance(pieces, str) else pieces
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(encoding="utf-8", newline="\n", errors="backslashreplace")
    _write(sys.stdout, pieces)


def say(args: argparse.Namespace, text: Text) -> None:
    """Print one line of a result in the user's language."""
    show(printable(text.render(language(args))))


def tell(line: str) -> None:
    """Print one line of progress or trouble on standard error."""
    _write(sys.stderr, [printable(line) + "\n"])


def _write(stream: TextIO | None, pieces: Iterable[str]) -> None:
    if stream is None:  # closed before the start
        return
    try:
        stream.writelines(pieces)
        stream.flush()
    except OSError as error:
        # What is left goes nowhere, so that Python does not fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # A reader such as `head` has seen enough: the exit status still gives the verdict.
        closed = isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == 22)
        if not closed and stream is sys.stdout:
            raise LbkconvError(Text("The output cannot be written: {cause}.", cause=error.strerror)) from None
