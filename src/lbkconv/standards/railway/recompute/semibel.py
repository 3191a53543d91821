"""The parts of an emission by SEMIBEL, from the coefficients A and B in the user's catalogue."""

from __future__ import annotations

import numpy as np

from lbkconv.acoustics.swiss import semibel
from lbkconv.errors import LbkconvError
from lbkconv.immission.periods import Period
from lbkconv.interlis.checks.values import faulty
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints
from lbkconv.interlis.objects import Item, Objects, among
from lbkconv.standards.railway.recompute.rewriter import Rewriter
from lbkconv.text import Text

_NO_DATA = -99.9
"""What our own code lists hold, where the model demands a number that we do not have."""


def rewrite_parts(rewriter: Rewriter, period: Period, *, include_k1: bool) -> Bools:
    """Rewrite the parts that have SEMIBEL inputs. Return the sections in which one changed."""
    register = rewriter.register
    sections = register["railwayemission"]
    parts = register["output_Erailway"]
    trains = register["input_train_semibel"]
    tracks = register["input_trassee_semibel"]
    # From here on, every array has one entry per part. These three hold rows of the other classes.
    train = _input_rows(trains, parts)
    track = _input_rows(tracks, parts)
    section = parts.targets("segment", sections)
    a = _pick(_coefficients(trains, "a_param"), train)
    b = _pick(_coefficients(trains, "b_param"), train)
    if len(trains) and np.isnan(a + b)[train >= 0].all() and (train >= 0).any():
        raise LbkconvError(
            Text("--semibel needs A and B of the brake types, which lbkconv does not have: give them with --catalog.")
        )
    speed = _pick(trains.numbers("trainspeed_eff"), train)
    metres = trains.numbers(f"vehicule_number_{period.name}") * trains.numbers("vehicule_length")
    flow = _pick(metres, train) / period.hours
    bridge = np.where(tracks.given("track_bridge"), tracks.numbers("track_bridge"), 0)
    surcharge = _pick(tracks.numbers("railsurface_correction") + tracks.numbers("track_superstructure") + bridge, track)
    levels = semibel(a, b, speed, flow, surcharge)
    if include_k1:
        levels += _pick(sections.numbers(f"level_correction_{period.name}"), section)

    name = f"leq_part_{period.name}"
    other_model = among(sections.meanings("emodel_railway"), "sonrail", "other")
    foreign = np.append(other_model, False)[section]  # the last entry answers for the row -1
    concerned = np.isin(np.arange(len(parts)), trains.targets("output", parts))
    rewriter.leave(parts, concerned & foreign, name, Text("where the section's emission model is not SEMIBEL."))
    why = Text("where A, B, the speed or another SEMIBEL input is missing or faulty.")
    rewriter.leave(parts, concerned & ~foreign & np.isnan(levels), name, why)

    def inputs(row: int) -> Text:
        return Text(
            "SEMIBEL with A = {a}, B = {b}, {speed} km/h, {flow} m of train an hour and {track} dB for the track.",
            a=f"{a[row]:g}",
            b=f"{b[row]:g}",
            speed=f"{speed[row]:g}",
            flow=f"{flow[row]:.1f}",
            track=f"{surcharge[row]:.1f}",
        )

    changed = rewriter.set_numbers(parts, name, (train >= 0) & ~foreign, np.maximum(levels, 0), inputs)
    return np.isin(np.arange(len(sections)), section[changed])


def _input_rows(inputs: Objects, parts: Objects) -> Ints:
    """Return, per part, the row of its one input; -1 if it has none, or several."""
    targets = inputs.targets("output", parts)
    rows = np.full(len(parts), -1)
    linked = np.flatnonzero(targets >= 0)
    rows[targets[linked]] = linked
    rows[np.bincount(targets[linked], minlength=len(parts)) > 1] = -1
    return rows


def _pick(values: Floats, rows: Ints) -> Floats:
    """Return the values of these rows, with NaN for the row -1."""
    return np.append(values, np.nan)[rows]


def _coefficients(trains: Objects, name: str) -> Floats:
    items = trains.register.items("brake_type")
    values: Floats = trains.references("brake_type").map(lambda tid: _coefficient(items.get(tid), name), np.nan, float)
    return values


def _coefficient(item: Item | None, name: str) -> float:
    if item is None:
        return np.nan
    cell = item.table.text(name).take(np.array([item.row]))
    value = float(cell.numbers()[0])
    if value == _NO_DATA or faulty(cell, item.table.cls.attributes[name].type)[0]:
        return np.nan
    return value
