"""What the items of the code lists about a point mean, read from their texts in any language."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping

_LEVEL = r"(?:es|ds|gs|empfindlichkeitsstufe|stufe|degre(?: de sensibilite)?|grado(?: di sensibilita)?|\w* ?level) ?"
_NONE = r"(?:keine?|ohne|pas|aucune?|sans|nessun[oa]?|senza|no|none|without)\b.*"
_PLANNING = "(?:pw|vp|pv|planungswert|valeur de planification|planning value)"
_IMPACT = "(?:igw|vli|alv|it|immissionsgrenzwert|valeur limite d immissions?)"
_ALARM = "(?:aw|va|av|alarm|alarmwert|alarm value|valeur d alarme)"
_PLANNING_BAND = rf">=? ?{_PLANNING}\b.*"

# Per list, each meaning and the pattern for a whole text in its plain form. The first that fits counts.
POINT_LISTS: dict[str, dict[str, str]] = {
    "es": {
        # A bare digit may be a running number, in a list that starts with "none".
        "I": rf"(?:{_LEVEL})?i|{_LEVEL}1",
        "II": rf"(?:{_LEVEL})?ii|{_LEVEL}2",
        "III": rf"(?:{_LEVEL})?iii|{_LEVEL}3",
        "IV": rf"(?:{_LEVEL})?iv|{_LEVEL}4",
        "none": _NONE,
    },
    "exposure_limit_value": {
        "alarm": rf">=? ?{_ALARM}",
        "impact": rf">=? ?{_IMPACT}\b.*",
        "planning_yes": rf"{_PLANNING_BAND}\b(?:yes|ja|oui|si)",
        "planning_no": rf"{_PLANNING_BAND}\b(?:no|nein|non)",
        "below": rf"<=? ?{_PLANNING}",
        "none": _NONE,
    },
    "operation_status": {
        "not_considered": r"(?:nicht|pas|non|not) (?:beruc|beruec|pris|consider).*",
        "not_business": r"(?:nicht|kein|pas|non|not?)\b.*(?:betrieb|exploitation|esercizio|operation|business).*",
        "business": r"betrieb(?:sraum)?|(?:local d )?exploitation|esercizio|operation|business(?: room)?",
    },
    "pointofdetermination": {
        "facade": r".*(?:fassade|facade|facciata).*",
        "open_field": r".*(?:freifeld|champ libre|campo libero|(?:free|open) field).*",
        "building_line": r".*(?:baulinie|alignement|linea di edificazione|allineamento|building line).*",
    },
}


def first_meaning(patterns: Mapping[str, str], texts: Iterable[str]) -> str | None:
    """Return the meaning of the first text that fits one of a list's patterns."""
    for text in map(plain, texts):
        for meaning, pattern in patterns.items():
            if re.fullmatch(pattern, text):
                return meaning
    return None


def plain(text: str) -> str:
    """Return the text in lower case without accents, with one blank for any punctuation."""
    # No wording that we know is long, and the cut bounds the time that the patterns take.
    text = text[:120].replace("≥", ">=").replace("≤", "<=")
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    without_accents = re.sub("[\u0300-\u036f]", "", decomposed)
    return re.sub("[^a-z0-9<>=]+", " ", without_accents).strip()
