"""Rewrite the derived values of a railway register from their inputs.

A value stays if rounding explains its difference, because its author had more digits than the file does.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np

from lbkconv.immission.periods import PERIODS, Period
from lbkconv.interlis.dataset.arrays import Bools, Floats
from lbkconv.interlis.dataset.dataset import Basket, Dataset
from lbkconv.interlis.objects import Item, Objects
from lbkconv.standards.railway.recompute.rewriter import Rewriter, RewrittenValue
from lbkconv.standards.railway.recompute.semibel import rewrite_parts
from lbkconv.standards.railway.register import registers
from lbkconv.standards.railway.rules.emission import Reading, balance, reading, sum_inputs
from lbkconv.standards.railway.rules.exposure import NO_LEVEL, UNKNOWN, Exposure
from lbkconv.standards.railway.rules.lines import Lines
from lbkconv.standards.railway.rules.traffic import correction
from lbkconv.text import Text

EXPOSURE_LIST = "exposure_limit_value"
MEANINGS = {0: "below", 1: "planning_no", 2: "impact", 3: "alarm", NO_LEVEL: "none"}


@dataclass(frozen=True)
class Recomputation:
    """What `recompute` did. `changes` and `left_alone` are the public attributes."""

    changes: tuple[RewrittenValue, ...]
    """In the order of the file."""
    notes: tuple[Text, ...]

    @property
    def left_alone(self) -> tuple[str, ...]:
        """Sentences on what could not be recomputed, and why."""
        return tuple(note.render() for note in self.notes)


def recompute_dataset(dataset: Dataset, *, semibel: bool = False) -> tuple[Dataset, Recomputation]:
    """Return the data, without catalogues, with every register in them recomputed, and an account of that."""
    data = dataset.without_catalogs()
    changes: list[RewrittenValue] = []
    notes: list[Text] = []
    for register in registers(dataset):
        rewriter = Rewriter(register.with_data(data))
        _emissions(rewriter, semibel)
        for period in PERIODS:
            _classes(rewriter, period)
        _barriers(rewriter)
        data = rewriter.register.data
        changes += rewriter.changes
        notes += rewriter.notes
    changes.sort(key=lambda change: change.line or 0)
    return data, Recomputation(tuple(changes), tuple(notes))


def _emissions(rewriter: Rewriter, semibel: bool) -> None:
    # Judged before anything changes, while the values are still their author's.
    day, night = (balance(rewriter.register, period) for period in PERIODS)
    read = reading(rewriter.register, day, night)
    for period in PERIODS:
        touched = _k1(rewriter, period)
        if semibel:
            touched |= rewrite_parts(rewriter, period, include_k1=read.parts_include_k1)
        _lre(rewriter, period, read, touched)


def _k1(rewriter: Rewriter, period: Period) -> Bools:
    """Rewrite K1 from the number of trains, and return which sections changed."""
    sections = rewriter.register["railwayemission"]
    k1 = correction(sections, period)
    rewriter.leave(sections, np.isnan(k1.trains), k1.name, Text("where the number of trains is missing or faulty."))

    def why(row: int) -> Text:
        return Text("K1 for {trains} trains.", trains=f"{k1.trains[row]:.10g}")

    return rewriter.set_numbers(sections, k1.name, ~k1.fits, k1.expected, why)


def _lre(rewriter: Rewriter, period: Period, read: Reading, touched: Bools) -> None:
    """Rewrite Lr,e where it does not fit its parts, or where K1 or a part has just changed (`touched`)."""
    sections = rewriter.register["railwayemission"]
    sums = balance(rewriter.register, period)
    addend = read.addend(sums.k1.found)
    expected = np.maximum(sums.total + addend, 0)
    stale = touched | ~sums.fits(addend)
    # Parts that are all 0.0 may be there only to carry the inputs, so they silence a section only if it has no trains.
    placeholders = stale & np.isneginf(sums.total) & (sums.k1.trains != 0) & (sums.found != 0)
    short = stale & sums.lacks_stray_part(addend)
    for chosen, why in (
        (sums.parts == 0, Text("where the section has no parts (output_Erailway).")),
        ((sums.parts > 0) & np.isnan(expected), Text("where a part or K1 is missing or faulty.")),
        (placeholders, Text("where all parts are 0.0 dB although trains run.")),
        (short, Text("where a part that names no section may belong to the section.")),
    ):
        rewriter.leave(sections, chosen, sums.name, why)
    rewriter.set_numbers(sections, sums.name, stale & ~placeholders & ~short, expected, partial(sum_inputs, sums, read))


def _classes(rewriter: Rewriter, period: Period) -> None:
    """Rewrite the exposure classes that are missing or do not fit their level."""
    points = rewriter.register["pointofdetermination"]
    exposure = Exposure(points, period)
    name = exposure.name
    expected = exposure.expected()
    named = points.references(name).defined
    unexplained = (named & (exposure.found == UNKNOWN)) | exposure.unexplained
    rewriter.leave(points, unexplained, name, Text("where no catalogue (--catalog) explains the ids."))
    stale = ~unexplained & (~named | ~exposure.fits())
    why = Text("where the level, the sensitivity level or the use is not known.")
    assessed = ~unexplained & points.given(exposure.level_name) & (exposure.found != NO_LEVEL)
    rewriter.leave(points, (stale | assessed) & (expected == UNKNOWN), name, why)
    rows = np.flatnonzero(stale & (expected != UNKNOWN))
    if not len(rows):
        return
    # Whether the planning value applies is a matter of law, so the other period is the only clue.
    other_period = PERIODS[0] if period.night else PERIODS[1]
    other = points.meanings(f"exposure_limit_value_{other_period.letter}")
    meanings = []
    for row in rows.tolist():
        meaning = MEANINGS[expected[row]]
        if meaning == "planning_no" and other[row] == "planning_yes":
            meaning = "planning_yes"
        meanings.append(meaning)
    items = _items_in_use(points, name, rows.tolist(), meanings)
    lacking = np.zeros(len(points), bool)
    lacking[rows] = [item is None for item in items]
    rewriter.leave(points, lacking, name, Text("where the file's catalogue has no item for the right class."))
    rewriter.set_items(points, name, rows[~lacking[rows]], [item for item in items if item], exposure.reason)


def _items_in_use(points: Objects, name: str, rows: list[int], meanings: list[str]) -> list[Item | None]:
    """Return each meaning's item in the catalogue of the row's present class, or else in the file's usual one."""
    register = points.register
    present = points.references(name)
    known = register.items(EXPOSURE_LIST)
    usual = _usual_catalogue(points)
    items = []
    for row, meaning in zip(rows, meanings, strict=True):
        tid = present[row]
        catalogue = known[tid].basket if tid else usual
        items.append(register.item_for(EXPOSURE_LIST, meaning, catalogue) if catalogue else None)
    return items


def _usual_catalogue(points: Objects) -> Basket | None:
    """Return the catalogue that most exposure classes come from; without any class, that of the sensitivity levels."""
    known = points.register.items(EXPOSURE_LIST)
    counts: Counter[Basket | None] = Counter()
    for period in PERIODS:
        for tid in points.references(f"exposure_limit_value_{period.letter}").to_list():
            if tid:
                counts[known[tid].basket if tid in known else None] += 1
    if not counts:
        zones = points.register.items("es")
        counts.update(zones[tid].basket for tid in points.references("es").values if tid in zones)
    return counts.most_common(1)[0][0] if counts else None


def _barriers(rewriter: Rewriter) -> None:
    """Rewrite the lengths of barriers that fit their geometry neither in plan nor along the slope."""
    barriers = rewriter.register["noisebarrier"]
    name = "length_nb"
    found = barriers.numbers(name)
    lines = Lines(barriers, "geometry_nb")
    # The length is optional: one that is not given stays so.
    given = barriers.given(name)
    rewriter.leave(barriers, given & ~lines.sound, name, Text("where the geometry is missing or faulty."))
    # The length is rounded to centimetres, and each vertex to millimetres.
    slack: Floats = 0.005 + 0.0015 * lines.vertices
    fits = np.minimum(np.abs(found - lines.length), np.abs(found - lines.slope_length)) <= slack
    rewriter.set_numbers(
        barriers, name, given & ~fits, lines.length, lambda _: Text("the length of geometry_nb in plan.")
    )
