"""What the items of the railway register's code lists mean, read from their texts and codes in any language.

Identifiers say nothing: each catalogue has its own. BAFU's codes (`k8w1`) say nothing either, but its texts do.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

_LEVEL = r"(?:es|ds|gs|empfindlichkeitsstufe|stufe|degre(?: de sensibilite)?|grado(?: di sensibilita)?|\w* ?level) ?"
_NONE = r"(?:keine?|ohne|pas|aucune?|sans|nessun[oa]?|senza|no|none|without)\b.*"
_PLANNING = "(?:pw|vp|pv|planungswert|valeur de planification|planning value)"
_IMPACT = "(?:igw|vli|alv|it|immissionsgrenzwert|valeur limite d immissions?)"
_ALARM = "(?:aw|va|av|alarm|alarmwert|alarm value|valeur d alarme)"
_OTHER = "andere[rs]?|autres?|altr[aeio]|others?"
_PLANNING_BAND = rf">=? ?{_PLANNING}\b.*"

# Per list, each meaning and the pattern for a whole text in its plain form. The first that fits counts.
PATTERNS: dict[str, dict[str, str]] = {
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
    "emodel_rail": {
        "semibel_sonrail": r"semibel\b.*sonrail",
        "semibel": "semibel",
        "sonrail": "sonrail",
        "other": _OTHER,
    },
    "train_purpose": {
        "passenger": r"p|personenzug|.*(?:voyageurs|viaggiatori|passeggeri|passenger).*",
        "freight": r"g|gue?terzug|.*(?:marchandises|fret|merci|freight|goods).*",
        "railcar": r".*(?:triebwagen|motrice|railcar|motor coach|multiple unit).*",
    },
    "tunnel": {"tunnel": "tunnel", "gallery": "galerie|galleria.*|gallery"},
    "noisebarriertype": {
        "portal": r".*(?:portal|portail).*",
        "cover": r".*(?:berdeckung|galerie|recouvrement|copertura|covering|gallery).*",
        "wall": r"lae?rmschutzwand|paroi.*|parete.*|noise ?barrier",
        # Alone, "Wall" is the German word for an earth bank.
        "embankment": r"wall|wall barrier|digue|remblai|collina|terrapieno|embankment",
        "other": _OTHER,
    },
    "noisebarrier_material": {
        "wood": "holz|bois|legno|wood",
        "concrete": "beton|calcestruzzo|concrete",
        "metal": "metall?o?",
        "glass": "glass?|verre|vetro",
        "stone": "stein|pierre|pietra|stone",
        "other": _OTHER,
    },
}


def meaning_of(code_list: str, texts: Iterable[str]) -> str | None:
    """Return the meaning of the first text that has one.

    >>> meaning_of("exposure_limit_value", ["k8w1", ">= AW"]), meaning_of("es", ["ES III"])
    ('alarm', 'III')
    """
    for text in map(_plain, texts):
        for meaning, pattern in PATTERNS.get(code_list, {}).items():
            if re.fullmatch(pattern, text):
                return meaning
    return None


def counterpart(code_list: str, texts: Sequence[str], items: Mapping[str, Sequence[str]]) -> str | None:
    """Return the item of another catalogue that means what `texts` mean. `items` has their texts by id.

    Where the meaning is not known, the same wording counts. If several items fit, none is chosen.

    >>> counterpart("noisebarrier_material", ["Holz"], {"7101": ["bois"], "7102": ["béton"]})
    '7101'
    """
    meaning = meaning_of(code_list, texts)
    if meaning:
        fitting = [tid for tid, others in items.items() if meaning_of(code_list, others) == meaning]
    else:
        wordings = {_plain(text) for text in texts} - {""}
        fitting = [tid for tid, others in items.items() if not wordings.isdisjoint(map(_plain, others))]
    return fitting[0] if len(fitting) == 1 else None


def _plain(text: str) -> str:
    """Return the text in lower case without accents, with one blank for any punctuation."""
    # No wording that we know is long, and the cut bounds the time that the patterns take.
    text = text[:120].replace("≥", ">=").replace("≤", "<=")
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    without_accents = re.sub("[\u0300-\u036f]", "", decomposed)
    return re.sub("[^a-z0-9<>=]+", " ", without_accents).strip()
