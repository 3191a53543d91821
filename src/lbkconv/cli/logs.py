"""ilivalidator's logs, which replace earlier ones without --force and are written even if the check cannot run."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from lbkconv.cli import common
from lbkconv.cli.reporting import check_outputs, logs, write_files
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Place, Report
from lbkconv.text import Text


@contextmanager
def failure_logged(args: argparse.Namespace, inputs: Sequence[StrPath]) -> Iterator[None]:
    """If the block fails, the logs say why. An earlier log would go on saying that the validation is done."""
    try:
        yield
    except LbkconvError as error:
        _write_logs(args, inputs, error.text)
        raise
    except BaseException as error:
        _write_logs(args, inputs, Text("The check broke off: {cause}.", cause=type(error).__name__))
        raise


def _write_logs(args: argparse.Namespace, inputs: Sequence[StrPath], cause: Text | str) -> None:
    for log in logs(args):
        from lbkconv.project.deliveries import NOT_CHECKED

        report = Report((NOT_CHECKED.at(Place(), cause=cause),))
        # The user is about to read the first error, which may well be about this very file.
        with suppress(LbkconvError):
            check_outputs([log], inputs)
            write_files([log], report, None, common.language(args))
