"""Runs a script in QGIS, without a screen. QGIS has a Python of its own, so the script runs in another process."""

import json
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

_DEBIAN_PYTHON = "/usr/bin/python3"
_LAUNCHER = """
import json, os, runpy, sys
from qgis.core import QgsApplication
from qgis.gui import QgsGui

script, result, *arguments = sys.argv[1:]
application = QgsApplication([], True)
application.initQgis()
QgsGui.editorWidgetRegistry().initEditors()
answer = runpy.run_path(script)["main"](*arguments)
with open(result, "w", encoding="utf-8") as file:
    json.dump(answer, file)
sys.stdout.flush()
# QGIS may crash while Python takes its objects apart.
os._exit(0)
"""


def _environment():
    """The tests' environment, without what would lead the other Python to our packages."""
    return {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "VIRTUAL_ENV"))}


@cache
def qgis_python():
    """The Python that has QGIS, or None."""
    probe = "import importlib.util, sys; sys.exit(not importlib.util.find_spec('qgis._core'))"
    for python in (_DEBIAN_PYTHON, shutil.which("python3"), sys.executable):
        if not python or not Path(python).exists():
            continue
        if subprocess.run([python, "-I", "-c", probe], env=_environment(), capture_output=True).returncode == 0:
            return python
    return None


def run_in_qgis(script, *arguments, folder, env=None):
    """Call `main(*arguments)` of a script in QGIS, and return its result through JSON. Skips the test without QGIS.

    `folder` takes QGIS's profile. Starting takes seconds, so let one call answer many questions.
    """
    python = qgis_python()
    if python is None:
        pytest.skip("QGIS is not installed")
    result = Path(folder) / "qgis-result.json"
    settings = {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(Path(folder) / "qgis-profile")}
    command = [python, "-I", "-B", "-c", _LAUNCHER, str(script), str(result), *map(str, arguments)]
    done = subprocess.run(
        command, env=_environment() | settings | (env or {}), capture_output=True, text=True, timeout=180
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(result.read_text(encoding="utf-8"))
