"""The colours and legends of the map: those of a standard's painter, and neutral ones for other data."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lbkconv.formats.flat.labels import Labels
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.table import Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.text import Text

Style = dict[str, Any]
Legend = list[tuple[str, str | None]]
"""Label and "red,green,blue". Later entries are drawn on top."""
Painter = Callable[["Portrayal", Table], "list[Look] | None"]
"""Gives the layers of a table, or None for a table that is not its concern."""

HIDDEN = -1
"""Stands in place of a legend's entry for an object that is not drawn."""
_GREY = "160,160,160"
_NEUTRAL = ("91,112,138", "120,144,128", "146,128,108", "124,112,148", "88,136,148", "140,140,104")
_BOTTOM = 100


class TooltipLine(NamedTuple):
    """One line of what a click on an object shows."""

    caption: str
    values: TextColumn
    periods: tuple[bool, bool] = (True, True)
    """Whether it is shown for the day, and for the night."""


class Look(NamedTuple):
    """One layer of a table."""

    style: Style
    """Its class's name, its title for readers, its legend and symbol.

    `depth` orders the layers of one kind, and `off` hides one at first.
    `dashed` is the entry of the legend whose lines are dashed, with a bar across each end.
    """
    classes: Ints
    """For the day and the night, each object's entry in the legend, or HIDDEN."""
    tooltip: Sequence[TooltipLine] = ()


class Portrayal:
    """Chooses the looks of one Dataset's tables, and holds what painters need for that."""

    def __init__(self, dataset: Dataset, lang: str, painters: Sequence[Painter]) -> None:
        self.dataset = dataset
        self.lang = lang
        self.labels = Labels(dataset, lang)
        self._painters = painters
        self._neutral_colours: dict[str, str] = {}

    def looks(self, table: Table) -> list[Look]:
        for painter in self._painters:
            painted = painter(self, table)
            if painted is not None:
                return painted
        return [self.neutral(table)]

    def neutral(self, table: Table, *, title: Text | None = None, off: bool = False) -> Look:
        """A layer in one quiet colour, below all others. Without a title, it goes by its class's name."""
        next_colour = _NEUTRAL[len(self._neutral_colours) % len(_NEUTRAL)]
        colour = self._neutral_colours.setdefault(table.cls.qualified_name, next_colour)
        style = {"name": table.cls.name, "legend": [("", colour)], "neutral": True, "depth": _BOTTOM, "off": off}
        style["title"] = title.render(self.lang) if title else _as_words(table.cls.name)
        return Look(style, same_entry_for_all(table))

    def with_unknown(self, legend: Legend, entries: Ints) -> tuple[Legend, Ints]:
        """A Look's legend and classes, from entries that count from 1 and are 0 for an unknown value.

        The legend gets a grey entry for unknown values only if there are any.
        """
        if (entries == 0).any():
            return [(Text("unknown").render(self.lang), _GREY), *legend], entries
        return legend, np.maximum(entries - 1, HIDDEN)


def _as_words(name: str) -> str:
    """A class's name with blanks between its words.

    >>> _as_words("noise_barrier"), _as_words("LandCover")
    ('Noise barrier', 'Land Cover')
    """
    words = re.sub("(?<=[a-z])(?=[A-Z])|_+", " ", name).strip()
    return words[:1].upper() + words[1:]


def same_entry_for_all(table: Table) -> Ints:
    """The classes of a Look whose legend has one entry."""
    return np.zeros((2, len(table)), np.int64)
