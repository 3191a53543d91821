"""The command line: finds the command, runs it, and turns whatever stops it into one line and an exit status."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from typing import NoReturn

from lbkconv.cli.console import COULD_NOT_RUN, complain, locale_language, tell
from lbkconv.cli.dispatch import dispatch
from lbkconv.cli.usage import take_language
from lbkconv.errors import LbkconvError
from lbkconv.text import Text

_COMPLETE = "--complete="  # how the scripts of `lbkconv completion` ask
_INTERRUPTED = 130
_TERMINATED = 143


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which unwinds like Ctrl-C, so that no scratch folder is left."""


def run(arguments: Sequence[str]) -> int:
    """Run one command and give its exit status."""
    if arguments and arguments[0].startswith(_COMPLETE):
        from lbkconv.cli.completing import show_offers

        return show_offers(arguments[1:], current=arguments[0].removeprefix(_COMPLETE))
    lang = locale_language()
    try:
        lang, words = take_language(arguments, default=lang)
        with warnings.catch_warnings():
            warnings.filterwarnings("default", category=UserWarning, module=r"lbkconv\.")
            warnings.showwarning = partial(_tell_warning, lang)
            return dispatch(words, lang)
    except LbkconvError as error:
        complain(error, lang)
    except MemoryError:
        complain(Text("There is not enough memory for this input."), lang)
    return COULD_NOT_RUN


def _tell_warning(lang: str, warning: Warning | str, *place: object, **more: object) -> None:
    if isinstance(warning, Warning) and warning.args and isinstance(warning.args[0], Text):
        complain(warning.args[0], lang)
    else:
        tell(f"lbkconv: {warning}")


def _terminate(number: int, frame: object) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a second one must not cut the cleaning up short
    raise _Terminated


def main() -> NoReturn:
    """Run the program as a process of its own, and exit with its status."""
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
