"""The console: exit statuses, its language and colours, and printing that survives a closed pipe."""

from __future__ import annotations

import errno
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


def locale_language() -> str:
    """The user's language, or English if lbkconv does not speak it."""
    code = _locale_name()[:2].lower()
    return code if code in LANGUAGES else "en"


def _locale_name() -> str:
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if os.environ.get(variable):
            return os.environ[variable]
    if sys.platform == "win32":
        import ctypes
        import locale

        return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return ""


def colours() -> bool:
    """Whether results may be coloured: on a terminal or with FORCE_COLOR, and never with NO_COLOR."""
    if os.environ.get("NO_COLOR"):
        return False
    if os.environ.get("FORCE_COLOR", "0") not in ("", "0"):
        return True
    if not sys.stdout or not sys.stdout.isatty():
        return False
    return os.environ.get("TERM") != "dumb" and _takes_escapes()


def _takes_escapes() -> bool:
    """A Windows console shows escape sequences as text until it is told otherwise."""
    if sys.platform != "win32":
        return True
    import ctypes
    import msvcrt

    kernel = ctypes.windll.kernel32
    mode = ctypes.c_ulong()
    console = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdout.fileno()))
    if not kernel.GetConsoleMode(console, ctypes.byref(mode)):
        return False
    return bool(kernel.SetConsoleMode(console, mode.value | _ESCAPES))


def show(text: str) -> None:
    """Print a result, and a line break unless it has one. The caller makes users' text `printable`."""
    _write(sys.stdout, [text if text.endswith("\n") else text + "\n"])


def show_data(pieces: str | Iterable[str]) -> None:
    """Print output for programs (JSON, CSV, XML): UTF-8 and as it is, whatever the console's code page."""
    pieces = [pieces] if isinstance(pieces, str) else pieces
    reconfigure = getattr(sys.stdout, "reconfigure", None)
    if reconfigure:
        reconfigure(encoding="utf-8", newline="\n", errors="backslashreplace")
    _write(sys.stdout, pieces)


def say(text: Text, lang: str) -> None:
    """Print one line of a result in the user's language."""
    show(printable(text.render(lang)))


def tell(line: str) -> None:
    """Print one line of progress or trouble on standard error."""
    _write(sys.stderr, [printable(line) + "\n"])


def complain(text: Text | LbkconvError, lang: str) -> None:
    """Print one line on standard error, under the program's name."""
    tell(f"lbkconv: {text.render(lang)}")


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
        closed = isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)
        if not closed and stream is sys.stdout:
            raise LbkconvError(Text("The output cannot be written: {cause}.", cause=error.strerror)) from None
