"""The plug-in's sentences in the language of QGIS. They are translated in lbkconv's own catalogues."""

import json
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

_TRANSLATIONS = json.loads(Path(__file__).with_name("words.json").read_text(encoding="utf-8"))


def language():
    """Return the language of QGIS, or English if lbkconv does not speak it."""
    # The window of QGIS notes its language here, also when that comes from the system or from --lang.
    locale = QgsSettings().value("locale/userLocale", "", type=str) or QgsApplication.locale()
    code = locale[:2].lower()
    return code if code in _TRANSLATIONS else "en"


def tr(template, /, **values):
    """Return a sentence with its values. Write the template as a literal: that is how it gets into the ZIP."""
    return _TRANSLATIONS[language()].get(template, template).format(**values)
