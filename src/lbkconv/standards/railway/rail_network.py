"""The federal rail network (data set 98.1) among the reference data, in any version of its model."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lbkconv.immission.reference import mark_used, reference_data, shapes_in
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.objects import ModelData

_MODELS = re.compile(r"Schienennetz_\w+")
_WITHOUT_COUNTRY = 100_000
"""The number of an operating point has two digits for the country, and then five more."""


class Segment(NamedTuple):
    """A Netzsegment. `start` and `end` are metres along its line, in order."""

    start: float
    end: float
    shape: Any
    """A shapely line, or None."""


@dataclass(eq=False)
class Line:
    """A KmLinie."""

    tid: str
    number: str
    owner: str
    """The owner's abbreviation; empty if the network gives none."""
    segments: list[Segment] = field(default_factory=list)

    def has_number(self, number: int) -> bool:
        return _plain_number(self.number) == _plain_number(str(number))

    def has_owner(self, owner: str) -> bool:
        """An abbreviation in several languages, such as "SBB CFF FFS", fits each of them."""
        ours = set(re.findall(r"\w+", self.owner.casefold()))
        theirs = set(re.findall(r"\w+", owner.casefold()))
        return ours <= theirs or theirs <= ours


class Network:
    """The lines and operating points of all files."""

    def __init__(self) -> None:
        self.by_tid: dict[str, Line] = {}
        self._by_number: dict[str, list[Line]] = defaultdict(list)
        self.operating_points: set[int] = set()
        """Their numbers, both with and without the country."""
        self._given_without_country: set[int] = set()

    def numbered(self, number: int) -> list[Line]:
        """Return the lines of any owner that have this number."""
        return self._by_number[_plain_number(str(number))]

    def has_operating_point(self, number: int) -> bool:
        """The network and the register may each leave out the country."""
        if number in self.operating_points:
            return True
        return number % _WITHOUT_COUNTRY in self._given_without_country

    def add(self, found: ModelData, frame: str) -> None:
        lines = self._add_lines(found)
        segments = found["Netzsegment"]
        line_rows = segments.targets("rKmLinie", found["KmLinie"])
        metres = np.sort(np.column_stack([segments.numbers("KmAnfang"), segments.numbers("KmEnde")])) * 1000
        shapes = shapes_in(frame, segments, "Geometrie")
        for line_row, (start, end), shape in zip(line_rows.tolist(), metres.tolist(), shapes, strict=True):
            if line_row >= 0:
                lines[line_row].segments.append(Segment(start, end, shape))
        numbers = found["Netzknoten"].numbers("Betriebspunkt.Nummer")
        for number in numbers[np.isfinite(numbers)].tolist():
            self.operating_points.update((int(number), int(number) % _WITHOUT_COUNTRY))
            if number < _WITHOUT_COUNTRY:
                self._given_without_country.add(int(number))

    def _add_lines(self, found: ModelData) -> list[Line]:
        """Return the Line of each KmLinie. One that an earlier file has too stays one Line."""
        objects = found["KmLinie"]
        columns = (objects.tids, objects.written("Nummer"), objects.written("Datenherr.TUAbkuerzung"))
        lines = []
        for tid, number, owner in zip(*(column.to_list() for column in columns), strict=True):
            line = Line(tid or "", number or "", owner or "")
            known = self.by_tid.setdefault(line.tid, line)
            if known is not line and (known.number, known.owner) == (line.number, line.owner):
                line = known
            else:
                self._by_number[_plain_number(line.number)].append(line)
            lines.append(line)
        return lines


def read_network(context: Context, frame: str) -> Network | None:
    """Return the network among the reference data, in this frame; None if they have no line."""
    network = Network()
    for found in reference_data(context, _MODELS):
        if len(found["KmLinie"]):
            mark_used(context, found)
            network.add(found, frame)
    return network if network.by_tid else None


def _plain_number(number: str) -> str:
    return number.strip().lstrip("0")
