"""Day and night, which a noise register keeps in pairs of attributes."""

from __future__ import annotations

from typing import NamedTuple

from lbkconv.acoustics.swiss import DAY_HOURS, NIGHT_HOURS

EPSILON = 1e-6
"""Keeps a difference that equals its tolerance on the right side of it."""


class Period(NamedTuple):
    name: str
    """The ending of most attributes. A few end in its first letter."""
    night: bool
    hours: int

    @property
    def letter(self) -> str:
        return self.name[0]


PERIODS = (Period("day", night=False, hours=DAY_HOURS), Period("night", night=True, hours=NIGHT_HOURS))
