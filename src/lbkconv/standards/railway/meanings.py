"""What the items of the railway register's code lists mean, read from their texts and codes in any language.

Identifiers say nothing: each catalogue has its own. BAFU's codes (`k8w1`) say nothing either, but its texts do.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from lbkconv.immission.meanings import POINT_LISTS, first_meaning, plain

_OTHER = "andere[rs]?|autres?|altr[aeio]|others?"

# Per list, each meaning and the pattern for a whole text in its plain form. The first that fits counts.
PATTERNS: dict[str, dict[str, str]] = {
    **POINT_LISTS,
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
    return first_meaning(PATTERNS.get(code_list, {}), texts)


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
        wordings = {plain(text) for text in texts} - {""}
        fitting = [tid for tid, others in items.items() if not wordings.isdisjoint(map(plain, others))]
    return fitting[0] if len(fitting) == 1 else None
