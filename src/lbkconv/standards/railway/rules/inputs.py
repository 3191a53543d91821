"""What the emission models were fed, and the spectra that sonRAIL gave back."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.immission.periods import PERIODS
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.objects import among
from lbkconv.standards.railway.register import Register
from lbkconv.text import Text, listing, quote

HEIGHT = Rule(
    "rail.spectrum-height",
    WARNING,
    "Spectrum at a height that sonRAIL does not have",
    "height is {found} m, but sonRAIL's sources are at 0, 0.5, 2, 3 and 4 m.",
    "The model accepts any height from 0 to 4 m, but BAFU's documentation defines only five.",
    "Give the height of the source that the spectrum belongs to.",
    identity=by_object("found"),
)
SPECTRA = Rule(
    "rail.spectra",
    WARNING,
    "Spectra are repeated or missing",
    "{problem}",
    "A section with sonRAIL spectra has one for each of the five source heights by day, and one for each by night. A "
    "period without trains or without emission needs none.",
    "Check height and is_day of the section's input_noise_sonrail objects. Enter 0 in bands that were not computed.",
    identity=by_object("problem"),
)
MODEL = Rule(
    "rail.model-inputs",
    WARNING,
    "Inputs of another emission model",
    "emodel_railway is {found}, but the section has {model} data: {classes}.",
    "A section computed with sonRAIL takes the sonRAIL classes of input, and one computed with SEMIBEL the SEMIBEL "
    'classes. "Semibel (sonRAIL)" and "andere" may have either. The rule needs the code lists.',
    "Correct emodel_railway, or remove the inputs that were not used.",
    identity=by_object("classes", "found", "model"),
)

HEIGHTS = np.array([0, 0.5, 2, 3, 4])
# By the meaning of a section's model: the other model, and its classes with their role towards output_Erailway.
_FOREIGN = {
    "sonrail": ("SEMIBEL", {"input_train_semibel": "output", "input_trassee_semibel": "output"}),
    "semibel": (
        "sonRAIL",
        {"input_train_sonrail": "output_sonrail", "input_trassee_sonrail": "output_sonrail", "input_noise_sonrail": ""},
    ),
}


def check(register: Register, context: Context) -> Iterator[Finding]:
    yield from _spectra(register)
    yield from _models(register, context)


def _spectra(register: Register) -> Iterator[Finding]:
    """Yield spectra at odd heights, and sections whose ten slots (five heights, two periods) are not filled once."""
    sections = register["railwayemission"]
    spectra = register["input_noise_sonrail"]
    heights = spectra.numbers("height")
    owner = spectra.targets("segment", sections)
    near = np.abs(heights[:, None] - HEIGHTS) < 0.05
    for row, place in spectra.where(~near.any(axis=1) & ~np.isnan(heights), "height"):
        yield HEIGHT.at(place, found=f"{heights[row]:g}")
    is_day = spectra.text("is_day")
    clear = near.any(axis=1) & is_day.defined
    first_slot = np.where(among(is_day, "false"), len(HEIGHTS), 0)
    slot = first_slot + near.argmax(axis=1)
    slots = len(PERIODS) * len(HEIGHTS)
    owned = owner >= 0
    keys = (owner * slots + slot)[clear & owned]
    # How many spectra there are, by section, period and height.
    filled = np.bincount(keys, minlength=len(sections) * slots).reshape(-1, len(PERIODS), len(HEIGHTS))
    count = np.bincount(owner[owned], minlength=len(sections))
    # More spectra than slots is an error of cardinality. One that is unclear or repeated may be the one that lacks.
    judged = (count > 0) & (count <= slots)
    tidy = judged & (count == (filled > 0).sum(axis=(1, 2))) & register.whole
    # A spectrum that names no section may be the one that lacks, too.
    stray = np.bincount(slot[clear & ~owned], minlength=slots).reshape(len(PERIODS), -1) > 0
    for at, period in enumerate(PERIODS):
        when = Text("by night") if period.night else Text("by day")
        for row, place in sections.where(judged & (filled[:, at] > 1).any(axis=1)):
            found = listing(f"{height:g}" for height in HEIGHTS[filled[row, at] > 1])
            problem = Text("The section has more than one spectrum {when} at {heights} m.", when=when, heights=found)
            yield SPECTRA.at(place, problem=problem)
        idle = (sections.numbers(f"train_number_{period.name}") == 0) | (sections.numbers(f"lrE_{period.name}") == 0)
        lacking = (filled[:, at] == 0) & ~stray[at]
        needs_spectra = filled[:, at].any(axis=1) | ~idle
        for row, place in sections.where(tidy & needs_spectra & lacking.any(axis=1)):
            found = listing(f"{height:g}" for height in HEIGHTS[lacking[row]])
            problem = Text("The section has spectra, but none {when} at {heights} m.", when=when, heights=found)
            yield SPECTRA.at(place, problem=problem)


def input_sections(register: Register, name: str, role: str) -> Ints:
    """Return, per object of an input class, the row of its section, or -1. Without a role, it names that itself."""
    sections = register["railwayemission"]
    parts = register["output_Erailway"]
    if not role:
        return register[name].targets("segment", sections)
    section_of_part = np.append(parts.targets("segment", sections), -1)  # the last entry answers for the row -1
    return section_of_part[register[name].targets(role, parts)]


def _models(register: Register, context: Context) -> Iterator[Finding]:
    sections = register["railwayemission"]
    models = sections.meanings("emodel_railway")
    labels = sections.labels("emodel_railway")
    every_row = np.arange(len(sections))
    unknown = sections.references("emodel_railway").defined & ~models.defined
    for meaning, (other, classes) in _FOREIGN.items():
        # By class and section: whether the section has an input of that class.
        has = np.array([np.isin(every_row, input_sections(register, name, role)) for name, role in classes.items()])
        if (has & unknown).any():
            context.skipped(Text("inputs against the emission model, where no catalogue (--catalog) explains its id"))
        for row, place in sections.where(among(models, meaning) & has.any(axis=0), "emodel_railway"):
            names = listing(name for name, present in zip(classes, has[:, row], strict=True) if present)
            yield MODEL.at(place, found=quote(labels[row] or ""), model=other, classes=names)
