"""Runs a script in the real window of QGIS, on a virtual screen, in a new profile that keeps QGIS off the network."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

_SETTINGS = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[qgis]
checkVersion=false
allowVersionCheck=false
[app]
plugin_installer\\checkOnStart=false
[PythonPlugins]
processing=true
"""
_LAUNCHER = """
import json, os
from qgis.PyQt.QtCore import QTimer

def run_script(order=json.loads(os.environ["QGIS_TEST_ORDER"])):
    import faulthandler, json, os, runpy, sys, traceback
    # A dialog that nobody answers must not keep QGIS running.
    faulthandler.dump_traceback_later(60, exit=True, file=2)
    # QGIS would show an error in a slot as a dialog, and wait.
    def fail(*error):
        os.write(2, "".join(traceback.format_exception(*error)).encode())
        os._exit(1)
    sys.excepthook = fail
    answer = runpy.run_path(order["script"])["main"](*order["arguments"])
    with open(order["result"], "w", encoding="utf-8") as file:
        json.dump(answer, file)
    os._exit(0)

QTimer.singleShot(0, run_script)
"""


def run_in_desktop(script, *arguments, folder, lang):
    """Call `main(*arguments)` of a script once QGIS is up, and return its result through JSON. Skips without QGIS."""
    # The window of QGIS 3.22 crashes on Qt's offscreen platform, which has no clipboard.
    if not shutil.which("qgis") or not shutil.which("xvfb-run"):
        pytest.skip("the QGIS desktop or Xvfb is not installed")
    home = Path(folder) / "qgis-home"
    home.mkdir(mode=0o700)
    (home / "settings.ini").write_text(_SETTINGS, encoding="utf-8")
    (home / "launcher.py").write_text(_LAUNCHER, encoding="utf-8")
    result = home / "result.json"
    order = {"script": str(script), "arguments": list(map(str, arguments)), "result": str(result)}
    environment = {
        "PATH": os.defpath,
        "HOME": str(home),
        "LANG": "C.UTF-8",
        "XDG_RUNTIME_DIR": str(home),
        "QGIS_TEST_ORDER": json.dumps(order),
    }
    command = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x900x24"]
    command += ["qgis", "--nologo", "--noversioncheck", "--hide-browser", "--lang", lang]
    command += ["--profiles-path", home, "--globalsettingsfile", home / "settings.ini", "--code", home / "launcher.py"]
    done = subprocess.run(command, env=environment, cwd=home, capture_output=True, text=True, timeout=180)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(result.read_text(encoding="utf-8"))
