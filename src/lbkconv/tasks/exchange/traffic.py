"""Swiss emission values from French traffic, by CNOSSOS-EU."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lbkconv.acoustics import swiss
from lbkconv.acoustics.levels import energetic_sum_by, level_at_one_metre
from lbkconv.findings import Place
from lbkconv.interlis.model.numbers import format_number
from lbkconv.tasks.emission.by_train import train_emissions
from lbkconv.tasks.emission.columns import SECTION
from lbkconv.tasks.emission.sections import KNOWN
from lbkconv.tasks.emission.traffic import CountUnit, read_traffic
from lbkconv.tasks.exchange.mapping import ARCS, COUNTERPARTS
from lbkconv.tasks.exchange.restoration import Restoration
from lbkconv.tasks.exchange.returned_table import ReturnedTable
from lbkconv.tasks.exchange.rules import REMOVED
from lbkconv.tasks.exchange.values import Unfit
from lbkconv.text import Plural, Text, printable

_REMARK = "CNOSSOS-EU from French traffic (lbkconv); level at 1 m = sound power per metre - 6.02 dB. Parts: "
_LONGEST_REMARK = 256
_PARTS = "output_Erailway"
_SPECTRA = "input_noise_sonrail"
_NOT_IN_IDS = re.compile(r"[^0-9A-Za-z_.-]+")


def track_columns(arcs: ReturnedTable) -> list[str]:
    """Return the extra columns that describe the track, or name the section."""
    known = {name.upper() for name in KNOWN}
    known |= {name[:10] for name in known}  # as a shapefile cuts them
    return [column for column in arcs.extra if column.upper() in known]


class TrafficLevels:
    """The levels that a traffic table gives for the arcs: one part for each kind of train, and their sum plus K1."""

    def __init__(self, restoration: Restoration, arcs: ReturnedTable, path: Path, unit: CountUnit | None) -> None:
        self.restoration = restoration
        self.arcs = arcs
        key = _joining_column(arcs, path)
        properties = {column: arcs.table.text(column).to_list() for column in track_columns(arcs)}
        file = arcs.first_file or ""
        ids = arcs.table.text(key).to_list()
        self.trains = train_emissions(path, ids, properties=properties, sections_path=file, unit=unit)
        restoration.findings += self.trains.findings
        restoration.summary += [Text("Traffic rows were matched to the arcs by {column}.", column=printable(key))]
        restoration.summary += self.trains.remarks
        # The Swiss day includes the French evening. From here on, the two columns are day and night.
        power = np.column_stack([self.trains.lwa_day_and_evening, self.trains.lwa[:, 2]])
        # The model demands a level from 0 dB up, even for a period without trains.
        self.parts = np.maximum(level_at_one_metre(power), 0).round(1)
        self.values = self._values()
        """The attributes of each arc that has traffic, by row."""

    def _values(self) -> dict[int, dict[str, str]]:
        trains = self.trains
        size = len(self.arcs)
        counts = np.column_stack([trains.counts[:, :2].sum(axis=1), trains.counts[:, 2]])
        columns: dict[str, NDArray[Any]] = {}
        for at, period in enumerate(("day", "night")):
            total = np.bincount(trains.section, counts[:, at], size).round(1)
            freight = np.bincount(trains.section, counts[:, at] * trains.freight, size).round(1)
            k1 = swiss.k1(total).round(1)
            columns[f"train_number_{period}"] = total
            columns[f"train_number_freight_{period[0]}"] = freight
            columns[f"level_correction_{period}"] = k1
            columns[f"lrE_{period}"] = np.maximum(energetic_sum_by(trains.section, self.parts[:, at], size) + k1, 0)
        codes: dict[int, list[str]] = {}
        for row, code in zip(trains.section.tolist(), trains.train.to_list(), strict=True):
            codes.setdefault(row, []).append(printable(code or ""))
        values = {}
        for row, names in codes.items():
            values[row] = {name: format_number(column[row], 1) for name, column in columns.items()}
            values[row]["emodel_railway"] = "other"
            values[row]["lrE_remark"] = _remark(names)
        return values

    def apply(self, new: Mapping[int, str]) -> None:
        """Write the levels and their parts. `new` has the TIDs of the added arcs, which have their levels already."""
        written = self.arcs.written.objects if self.arcs.written else []
        old = {row: written[self.arcs.before[row]][0] for row in self.values if row not in new}
        for row, tid in old.items():
            self._set_levels(row, tid)
        self._remove_earlier(set(old.values()))
        sections = {**old, **new}
        self._add_parts(sections)
        text = Plural(
            "{count} section got its levels from the traffic, in {parts} output_Erailway.",
            "{count} sections got their levels from the traffic, in {parts} output_Erailway.",
            count=len(sections),
            parts=len(self.parts),
        )
        self.restoration.summary.append(text)

    def _set_levels(self, row: int, tid: str) -> None:
        try:
            cells = {name: self.restoration.values.cell(name, value) for name, value in self.values[row].items()}
        except Unfit as error:
            self.restoration.misfit(self.arcs.place(row), error.text)
        else:
            self.restoration.editor.set(tid, cells)

    def _add_parts(self, sections: Mapping[int, str]) -> None:
        """Add one output_Erailway for each row of the traffic. `sections` has the TID of each arc, by row."""
        cls = self.restoration.register[_PARTS].cls
        assert cls is not None
        parts = zip(self.trains.section.tolist(), self.trains.train.to_list(), self.parts.tolist(), strict=True)
        for row, code, (day, night) in parts:
            section = sections[row]
            cells = {"leq_part_day": f"{day:.1f}", "leq_part_night": f"{night:.1f}", "segment": section}
            train = _NOT_IN_IDS.sub("_", code or "")[:60]
            self.restoration.editor.add(cls, f"{section}.{train}", cells, beside=section)

    def _remove_earlier(self, sections: set[str]) -> None:
        """Remove what the earlier calculation of these sections left. The inputs go with their parts."""
        for name in (_PARTS, _SPECTRA):
            objects = self.restoration.register[name]
            replaced = objects.written("segment").map(sections.__contains__, False, bool)
            self.restoration.editor.remove(filter(None, objects.tids.take(np.flatnonzero(replaced)).to_list()))
        if sections:
            text = Text(
                "The traffic replaces the levels, the remark, the parts and the inputs of {count} {swiss}.",
                count=len(sections),
                swiss=COUNTERPARTS[ARCS].swiss,
            )
            self.restoration.findings.append(REMOVED.at(Place(), what=text))


def _joining_column(arcs: ReturnedTable, path: Path) -> str:
    """Return, of the columns that can name a section, the first that fits most of the traffic's names."""
    named = {name.upper() for name in read_traffic(path).section.values}
    section_names = {name.upper() for name in SECTION}
    candidates = [column for column in arcs.extra if column.upper() in section_names]
    candidates.append("IDMAP")
    # In our tables REFEXT names a whole line, and traffic on it would land on each of its arcs.
    references = arcs.table.text("REFEXT")
    if len(references.values) == references.defined.sum():
        candidates.append("REFEXT")

    def matches(column: str) -> int:
        return len(named & {cell.upper() for cell in arcs.table.text(column).values})

    return max(candidates, key=matches)


def _remark(codes: list[str]) -> str:
    remark = _REMARK + ", ".join(codes)
    return remark if len(remark) <= _LONGEST_REMARK else remark[: _LONGEST_REMARK - 1] + "…"
