"""ilivalidator's logs, which replace earlier ones without --force and are written even if the check cannot run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from lbkconv.cli.reporting import Output, check_outputs, write_files
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Place, Report
from lbkconv.text import Text


def log_outputs(*, log: str | None, xtflog: str | None, csvlog: str | None, force: bool) -> list[Output]:
    """The logs that ilivalidator's options of these names ask for."""
    paths = {"ililog": log, "xtflog": xtflog, "csvlog": csvlog}
    return [Output(name, path, force, is_log=True) for name, path in paths.items() if path]


@contextmanager
def failure_logged(logs: Sequence[Output], inputs: Sequence[StrPath], lang: str) -> Iterator[None]:
    """If the block fails, the logs say why. An earlier log would go on saying that the validation is done."""
    try:
        yield
    except LbkconvError as error:
        _write_logs(logs, inputs, error.text, lang)
        raise
    except BaseException as error:
        _write_logs(logs, inputs, Text("The check broke off: {cause}.", cause=type(error).__name__), lang)
        raise


def _write_logs(logs: Sequence[Output], inputs: Sequence[StrPath], cause: Text | str, lang: str) -> None:
    for log in logs:
        from lbkconv.project.deliveries import NOT_CHECKED

        report = Report((NOT_CHECKED.at(Place(), cause=cause),))
        # The user is about to read the first error, which may well be about this very file.
        with suppress(LbkconvError):
            check_outputs([log], inputs)
            write_files([log], report, None, lang)
