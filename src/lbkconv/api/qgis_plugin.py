"""The QGIS plug-in as a ZIP that knows where this lbkconv is."""

from __future__ import annotations

import ast
import json
import os
import sys
import zipfile
from collections.abc import Iterable
from pathlib import Path

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.locales import catalogue
from lbkconv.text import LANGUAGES, Text
from lbkconv.version import __version__

_PACKAGE = "lbkconv_qgis"
_DESCRIPTION = Text("Open, validate, edit and save INTERLIS deliveries and COVADIS tables with lbkconv.")


def write_qgis_plugin(output: StrPath, *, force: bool = False) -> None:
    """Write the ZIP for "Install from ZIP" in QGIS. The plug-in runs this installation of lbkconv.

    Raises LbkconvError if the name does not end in .zip, or if the file exists and `force` is not set.
    """
    if Path(output).suffix.lower() != ".zip":
        raise LbkconvError(Text("{path} should end in .zip.", path=output))
    folder = files.shipped("qgis") / _PACKAGE
    modules = {path.name: path.read_text(encoding="utf-8") for path in folder.glob("*.py")}
    members = modules | {
        "icon.svg": (folder / "icon.svg").read_text(encoding="utf-8"),
        "metadata.txt": _metadata(),
        "installation.json": json.dumps(_installation(), indent=1),
        "words.json": json.dumps(_words(modules.values()), indent=1, ensure_ascii=False),
    }
    with (
        files.output_file(output, force=force) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name in sorted(members):
            archive.writestr(f"{_PACKAGE}/{name}", members[name])


def _metadata() -> str:
    entries = {
        "name": "lbkconv",
        "version": __version__,
        "author": "lbkconv",
        "qgisMinimumVersion": "3.22",
        "qgisMaximumVersion": "4.99",
        "supportsQt6": "True",
        "hasProcessingProvider": "yes",
        "icon": "icon.svg",
        "description": _DESCRIPTION.render(),
    }
    for lang in LANGUAGES:
        entries[f"description[{lang}]"] = _DESCRIPTION.render(lang)
    return "[general]\n" + "".join(f"{key}={value}\n" for key, value in entries.items())


def _installation() -> dict[str, object]:
    """Return how to start this lbkconv. Links are not followed, as they lead out of a virtual environment."""
    package = Path(os.path.abspath(__file__)).parent.parent
    environment = {}
    search_path = [os.path.abspath(entry) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    if str(package.parent) in search_path:
        environment["PYTHONPATH"] = os.pathsep.join(search_path)
    return {"python": sys.executable, "package": str(package), "environment": environment}


def _words(modules: Iterable[str]) -> dict[str, dict[str, str]]:
    """Return, for each language, the translations of what the plug-in's modules pass to `tr`."""
    templates = set()
    for module in modules:
        for node in ast.walk(ast.parse(module)):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                templates.add(ast.literal_eval(node.args[0]))
    words = {}
    for lang in LANGUAGES:
        words[lang] = {template: catalogue(lang).gettext(template) for template in sorted(templates)}
    return words
