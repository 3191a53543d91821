"""What `import` knows of the railway register: the values that follow from others, and offices' usual names."""

from __future__ import annotations

import numpy as np

from lbkconv.immission.periods import PERIODS, Period
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.editor import Editor
from lbkconv.interlis.model.numbers import format_number
from lbkconv.interlis.objects import REFERENCE, Objects
from lbkconv.standards import ImportHelp
from lbkconv.standards.railway.recompute.derived import EXPOSURE_LIST, MEANINGS
from lbkconv.standards.railway.register import Register, registers
from lbkconv.standards.railway.rules.exposure import Exposure
from lbkconv.standards.railway.rules.traffic import correction
from lbkconv.text import Plural, Text

_DERIVED = {
    "level_correction_day": ("train_number_day",),
    "level_correction_night": ("train_number_night",),
    "exposure_limit_value_d": ("Lr_day", "es"),
    "exposure_limit_value_n": ("Lr_night", "es"),
}
_CLASS_NAMES = {
    "railwayemission": ("Abschnitte", "Emissionen", "Emissionsabschnitte", "tronçons", "émissions", "sections"),
    "pointofdetermination": ("Empfangspunkte", "Ermittlungspunkte", "Immissionspunkte", "Immissionen", "récepteurs"),
    "noisebarrier": ("Wände", "Waende", "Lärmschutzwände", "Laermschutzwaende", "LSW", "parois", "écrans", "barriers"),
}
_COLUMN_NAMES = {
    "km_from": ("km von", "von km", "km début", "km de"),
    "km_to": ("km bis", "bis km", "km fin"),
    "kml_number": ("Linie", "Liniennummer", "ligne"),
    "lrE_day": ("Lre Tag", "Lre jour"),
    "lrE_night": ("Lre Nacht", "Lre nuit"),
    "train_number_day": ("N Tag", "Züge Tag", "Zuege Tag", "trains jour"),
    "train_number_night": ("N Nacht", "Züge Nacht", "Zuege Nacht", "trains nuit"),
    "emodel_railway": ("Modell", "Emissionsmodell", "modèle"),
    "Lr_day": ("Lr Tag", "Lr jour"),
    "Lr_night": ("Lr Nacht", "Lr nuit"),
    "es": ("Empfindlichkeitsstufe", "DS", "degré de sensibilité"),
    "floor": ("Stockwerk", "Geschoss", "étage"),
    "address_pod": ("Adresse", "address"),
    "year_construction": ("Baujahr", "année de construction"),
    "material": ("matériau",),
    "has_glass": ("Glas", "verre"),
}


def _derive(dataset: Dataset) -> tuple[Dataset, list[Text]]:
    """Return the Dataset with K1 and the exposure classes where they are absent, and a sentence on each."""
    editor = Editor(dataset)
    sentences: list[Text] = []
    for register in registers(dataset):
        for period in PERIODS:
            sentences += _fill_k1(editor, register["railwayemission"], period)
        for period in PERIODS:
            sentences += _fill_classes(editor, register, period)
    return editor.dataset, sentences


def _fill_k1(editor: Editor, sections: Objects, period: Period) -> list[Text]:
    k1 = correction(sections, period)
    rows = np.flatnonzero(~sections.given(k1.name) & np.isfinite(k1.trains))
    _write(editor, sections, k1.name, rows, [format_number(value, 1) for value in k1.expected[rows].tolist()])
    return _computed(k1.name, len(rows))


def _fill_classes(editor: Editor, register: Register, period: Period) -> list[Text]:
    points = register["pointofdetermination"]
    exposure = Exposure(points, period)
    expected = exposure.expected()
    absent = ~points.given(exposure.name)
    # Whether the planning value applies is a matter of law, so the other period is the only clue.
    other_period = PERIODS[0] if period.night else PERIODS[1]
    other = points.meanings(f"exposure_limit_value_{other_period.letter}")
    planning_applies = other.map("planning_yes".__eq__, False, bool)

    tids = np.full(len(points), "", object)
    assumed = 0
    for rank, meaning in MEANINGS.items():
        chosen = absent & (expected == rank)
        tids[chosen] = _item(register, meaning)
        if meaning == "planning_no":
            tids[chosen & planning_applies] = _item(register, "planning_yes")
            assumed = int((chosen & ~other.map("planning_no".__eq__, False, bool) & ~planning_applies).sum())
    rows = np.flatnonzero(tids != "")
    _write(editor, points, f"{exposure.name}.{REFERENCE}", rows, tids[rows].tolist())
    sentences = _computed(exposure.name, len(rows))
    if sentences and assumed:
        sentences.append(
            Plural(
                "{count} of them lies above the planning value, which was taken not to apply. If it does, give {name}.",
                "{count} of them lie above the planning value, which was taken not to apply. If it does, give {name}.",
                count=assumed,
                name=exposure.name,
            )
        )
    return sentences


def _item(register: Register, meaning: str) -> str:
    item = register.item_for(EXPOSURE_LIST, meaning)
    return item.tid if item else ""


def _write(editor: Editor, objects: Objects, path: str, rows: Ints, cells: list[str]) -> None:
    for table, part, table_rows in objects.split(rows):
        editor.set_column(table.cls, path, table_rows, [cells[at] for at in part.tolist()])


def _computed(name: str, count: int) -> list[Text]:
    if not count:
        return []
    sentence = Plural(
        "Computed {name} for {count} row, from {inputs}.",
        "Computed {name} for {count} rows, from {inputs}.",
        count=count,
        name=name,
        inputs=", ".join(_DERIVED[name]),
    )
    return [sentence]


IMPORT_HELP = ImportHelp(_derive, _DERIVED, _CLASS_NAMES, _COLUMN_NAMES)
