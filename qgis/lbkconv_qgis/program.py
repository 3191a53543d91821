"""Runs lbkconv as a process of its own, because QGIS has another Python, numpy, PROJ and GDAL."""

import json
import os
import queue
import subprocess
import threading
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProcessingException

from .settings import PROGRAM, setting
from .words import language, tr

DONE = 0
DATA_HAS_ERRORS = 1

# These would lead lbkconv to the libraries and data of QGIS.
_QGIS_VARIABLES = ("PYTHON", "__PYVENV_", "PROJ_", "GDAL_", "OGR_", "CPL_", "GEOTIFF_")
_PROGRESS_MARK = "lbkconv-progress "
_SECONDS_BETWEEN_LOOKS = 0.1
_SECONDS_TO_CLEAN_UP = 5


class Outcome(NamedTuple):
    """How a run ended, and the lines that it printed."""

    status: int
    lines: list

    def failure(self):
        """Return the error that tells why the run gave no result."""
        causes = [line for line in self.lines if line.startswith("lbkconv: ")] or self.lines[-5:]
        silent = tr("lbkconv stopped with status {status}, and gave no result.", status=self.status)
        return QgsProcessingException("\n".join(causes) or silent)


def run(arguments, feedback, folder=None):
    """Run a command in `folder`, and pass its lines and its progress on to `feedback`.

    Raises QgsProcessingException if lbkconv cannot be started, or if the user cancels.
    """
    process = _start([*arguments, "--lang", language()], folder)
    # A thread waits for the lines, so that a silent process can be cancelled too.
    arriving = queue.Queue()
    threading.Thread(target=_read_lines, args=(process.stdout, arriving), daemon=True).start()
    lines = []
    while not feedback.isCanceled():
        try:
            line = arriving.get(timeout=_SECONDS_BETWEEN_LOOKS)
        except queue.Empty:
            continue
        if line is None:
            return Outcome(process.wait(), lines)
        if line.startswith(_PROGRESS_MARK):
            feedback.setProgress(float(line.split()[1]))
        else:
            lines.append(line)
            feedback.pushInfo(line)
    _stop(process)
    raise QgsProcessingException(tr("Cancelled."))


def _read_lines(stream, arriving):
    with stream:
        for line in stream:
            arriving.put(line.rstrip())
    arriving.put(None)


def _stop(process):
    process.terminate()
    try:
        process.wait(_SECONDS_TO_CLEAN_UP)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _start(arguments, folder):
    command, variables = _installation()
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_VARIABLES)}
    environment.update(variables, PYTHONIOENCODING="utf-8", NO_COLOR="1", LBKCONV_PROGRESS="lines")
    try:
        return subprocess.Popen(
            [*command, *arguments],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        message = tr("{path} cannot be started: {cause}.", path=command[0], cause=error.strerror)
        raise QgsProcessingException(message) from None


def _installation():
    """Return the words that start lbkconv, and the environment variables that it needs."""
    chosen = setting(PROGRAM)
    if chosen:
        _require(chosen)
        return [chosen], {}
    recorded = json.loads(Path(__file__).with_name("installation.json").read_text(encoding="utf-8"))
    _require(recorded["python"])
    _require(recorded["package"])
    # -P keeps Python from importing what lies beside the data.
    return [recorded["python"], "-P", "-m", "lbkconv"], recorded["environment"]


def _require(path):
    if not os.path.exists(path):
        raise QgsProcessingException(
            tr(
                "lbkconv was not found, because {path} does not exist. Choose the program under "
                "Plugins > lbkconv > Settings, or write the plug-in anew with lbkconv qgis-plugin.",
                path=path,
            )
        )
