"""The series and nicknames in a sheet's title, and the series of a number painted on a vehicle."""

from __future__ import annotations

import re
from typing import NamedTuple

from lbkconv.formats.tabular.text_table import fold, key

_WHOLE_NUMBER = re.compile(r"(a1aa1a|[a-z]{0,3})([0-9]{1,6})")
_NUMBER_IN_TITLE = re.compile(r"(?<![a-z0-9])(?:(a1a-a1a|[a-z]{1,3}) ?)?([0-9]{2,5})(?![a-z0-9])")
_NICKNAMES = re.compile(r"\((?!-)([^()]*)\)")


class Series(NamedTuple):
    letters: str
    """Empty where the type of vehicle was not given."""
    number: int

    def __str__(self) -> str:
        return f"{self.letters.upper()}{self.number:02}"

    def covers(self, wanted: Series) -> bool:
        return self.number == wanted.number and wanted.letters in ("", self.letters)


def series_of(name: str) -> Series | None:
    """The series of a vehicle's number, if the name is one.

    A sixth digit in front names the business unit, and the last two count the vehicles.

    >>> str(series_of("BB 409201")), series_of("Corail")
    ('BB9200', None)
    """
    found = _WHOLE_NUMBER.fullmatch(key(name))
    if not found:
        return None
    letters, digits = found.groups()
    if len(digits) < 4 and letters != "tgv":
        return None
    return Series(letters, int(digits[-5:]) // 100 * 100)


def series_in(title: str) -> list[Series]:
    """The series that a title names. A number without letters takes those of the one before it.

    >>> [str(series) for series in series_in("X73500(-X73600)-73900 (A TER)")]
    ['X73500', 'X73600', 'X73900']
    """
    found = []
    letters = ""
    for written, digits in _NUMBER_IN_TITLE.findall(_NICKNAMES.sub(" ", fold(title))):
        letters = key(written) or letters
        series = series_of(letters + digits)
        if series and digits.endswith("00"):
            found.append(series)
    return found


def nicknames_in(title: str) -> list[str]:
    """The names that a title has in brackets, as keys."""
    return [key(name) for group in _NICKNAMES.findall(title) for name in group.split(",")]


def words_in(title: str) -> set[str]:
    """The words of a title, without a plural's s. Digits are words of their own: "Z27500" equals "Z 27500"."""
    return {word.removesuffix("s") for word in re.findall(r"[^\W\d_]+|\d+", fold(title))}
