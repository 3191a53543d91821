"""The inputs from which each part of a section's emission (output_Erailway) was computed."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.immission.periods import PERIODS
from lbkconv.immission.repeats import told_once
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.standards.railway.register import Register

BOTH_MODELS = Rule(
    "rail.part-models",
    WARNING,
    "Part with inputs of two emission models",
    "The part has inputs of sonRAIL and of SEMIBEL.",
    "BAFU's documentation (chapter 3) has each part computed with one of the two models.",
    "Remove the inputs of the model that was not used.",
    identity=by_object(),
)
HALF = Rule(
    "rail.part-inputs",
    WARNING,
    "Part with inputs for only train or track",
    "The part has an {present}, but no {absent}.",
    "Inputs are optional, but an emission follows only from a train and a track together.",
    "Add the missing input, with a reference to the part.",
    identity=by_object("absent"),
)
TRAFFIC = Rule(
    "rail.part-traffic",
    WARNING,
    "Part with a level but no traffic",
    "{name} is 0, but the part has {level_name} = {level} dB.",
    "Without vehicles or without a speed there is no emission. A level of 0.0 dB counts as none.",
    "Enter the vehicles and their speed, or set the part's level to 0.0.",
    identity=by_object("name", "level_name"),
)
ABSTRACT = Rule(
    "rail.input-abstract",
    WARNING,
    "Input of no emission model",
    "The object is a plain {name}, which belongs to no emission model and to no part.",
    "BAFU's documentation (chapter 3) calls inputdata_Etrain and inputdata_Etrassee abstract. The model does not.",
    "Deliver the object in the class for sonRAIL or for SEMIBEL, or remove it.",
    identity=by_object(),
)
CURVE = Rule(
    "rail.curve-radius",
    WARNING,
    "Curve tighter than sonRAIL is validated for",
    "track_curve is {found} m, but sonRAIL is validated only from 300 m.",
    "BAFU's documentation (D3) recommends 300 m for tighter curves. A radius of 0 counts as none.",
    "Set track_curve to 300, and check that the emission was computed with that.",
    identity=by_object("found"),
)

_TIGHTEST_CURVE = 300
# By emission model: its classes for train and track, and their role towards the part.
_INPUTS = (
    ("input_train_sonrail", "input_trassee_sonrail", "output_sonrail"),
    ("input_train_semibel", "input_trassee_semibel", "output"),
)


def check(register: Register, context: Context) -> Iterator[Finding]:
    yield from _combinations(register, context)
    for train, _, role in _INPUTS:
        yield from _traffic(register, train, role)
    yield from _abstract(register, "inputdata_Etrain")
    yield from _abstract(register, "inputdata_Etrassee")
    tracks = register["input_trassee_sonrail"]
    radius = tracks.numbers("track_curve")
    for row, place in tracks.where((radius > 0) & (radius < _TIGHTEST_CURVE), "track_curve"):
        yield CURVE.at(place, found=f"{radius[row]:g}")


def _parts_of(register: Register, name: str, role: str) -> Ints:
    """Return, per object of an input class, the row of its part, or -1."""
    return register[name].targets(role, register["output_Erailway"])


def _has_input(register: Register, name: str, role: str) -> Bools:
    """Return, per part, whether an object of the input class refers to it."""
    rows = _parts_of(register, name, role)
    return np.bincount(rows[rows >= 0], minlength=len(register["output_Erailway"])) > 0


def _combinations(register: Register, context: Context) -> Iterator[Finding]:
    parts = register["output_Erailway"]
    has = {name: _has_input(register, name, role) for *names, role in _INPUTS for name in names}
    sonrail, semibel = (has[train] | has[track] for train, track, _ in _INPUTS)
    both = sonrail & semibel
    total = int((sonrail | semibel).sum())
    yield from told_once((BOTH_MODELS.at(place) for _, place in parts.where(both)), total)
    if not register.whole or context.unread_tids:
        return
    halves = []
    for train, track, role in _INPUTS:
        for present, absent in ((train, track), (track, train)):
            # An input that names no part is an error already, and may be the one that lacks.
            if (_parts_of(register, absent, role) < 0).any():
                continue
            for _, place in parts.where(has[present] & ~has[absent] & ~both):
                halves.append(HALF.at(place, present=present, absent=absent))
    yield from told_once(halves, total)


def _traffic(register: Register, train: str, role: str) -> Iterator[Finding]:
    trains = register[train]
    part_rows = _parts_of(register, train, role)
    no_speed = trains.zeros("trainspeed_eff")
    for period in PERIODS:
        level_name = f"leq_part_{period.name}"
        levels = np.append(register["output_Erailway"].numbers(level_name), np.nan)[part_rows]  # NaN for the row -1
        count_name = f"vehicule_number_{period.name}"
        no_vehicles = trains.zeros(count_name)
        is_heard = levels > 0
        for name, faulty in ((count_name, no_vehicles), ("trainspeed_eff", no_speed & ~no_vehicles)):
            findings = []
            for row, place in trains.where(faulty & is_heard, name):
                findings.append(TRAFFIC.at(place, name=name, level_name=level_name, level=f"{levels[row]:g}"))
            yield from told_once(findings, len(trains))
        # One speed serves both periods, so it is told once.
        no_speed = no_speed & ~(is_heard & ~no_vehicles)


def _abstract(register: Register, name: str) -> Iterator[Finding]:
    inputs = register[name]
    is_plain = np.array([table.cls.name == name for table in inputs.tables], bool)
    chosen = np.repeat(is_plain, [len(table) for table in inputs.tables]) if len(inputs) else is_plain
    yield from told_once((ABSTRACT.at(place, name=name) for _, place in inputs.where(chosen)), len(inputs))
