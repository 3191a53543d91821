"""Finding sheets by name, and the trains that traffic codes stand for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lbkconv.acoustics.cnossos import Running, power_per_metre
from lbkconv.acoustics.levels import Floats
from lbkconv.errors import LbkconvError
from lbkconv.formats.tabular.text_table import fold, key
from lbkconv.standards.stock.spectra import car_of, shipped_json
from lbkconv.standards.stock.titles import Series, nicknames_in, series_in, series_of, words_in
from lbkconv.text import Text, did_you_mean, quote

Sheet = Mapping[str, Any]
"""A sheet without faults, in its JSON form."""

_LONGEST_NAME = 1000
_CODE = re.compile(r"(.+?)[-_ ]+([1-9][0-9]?) ?u ?([1-9])")
_COUPLED = re.compile(r"(.+?)[-_ ]+(?:en )?(?:us|um ?([1-9]))")
_CARS = re.compile(r"(.+?)[-_ ]+(?:([1-9][0-9]?) ?|(bi|tri|quadri|penta|hexa))caisses?")
_CAR_PREFIXES = {"bi": 2, "tri": 3, "quadri": 4, "penta": 5, "hexa": 6}
_PART = re.compile(r"\s*([1-9][0-9]{0,2}) ?[x×*] +(\S.*)")
_WHAT_SOUNDS = (
    "cars",
    "axles_per_car",
    "aerodynamic",
    "wheel_roughness",
    "contact_filter",
    "wheel_transfer",
    "traction",
    "tram",
)


@dataclass(frozen=True)
class Train:
    """A composition: `parts` says how many units of which sheet it has."""

    name: str
    parts: tuple[tuple[int, Sheet], ...]
    remarks: tuple[Text, ...] = ()
    """What was chosen where the name left a choice."""

    @property
    def cars(self) -> int:
        return int(sum(count * sheet["cars"] for count, sheet in self.parts))

    @property
    def length_m(self) -> float:
        return round(float(sum(count * sheet["length_m"] for count, sheet in self.parts)), 3)

    @property
    def max_speed_kmh(self) -> float:
        return float(min(sheet["max_speed_kmh"] for _, sheet in self.parts))

    @property
    def freight(self) -> bool:
        return any({"fret", "wagon"} & words_in(sheet["title"]) for _, sheet in self.parts)

    @property
    def composition(self) -> str:
        return "; ".join(f"{count} x {sheet['title']}" for count, sheet in self.parts)

    def power_per_metre(self, running: Running) -> Floats:
        """Sound power in pW/m of one such train per hour, by row, source and band."""
        parts = (count * sheet["cars"] * power_per_metre(car_of(sheet), running) for count, sheet in self.parts)
        return np.asarray(sum(parts))

    def times(self, units: int) -> Train:
        """Several such trains, coupled."""
        return replace(self, parts=tuple((count * units, sheet) for count, sheet in self.parts))


class Stock:
    """The shipped sheets and the user's own, which replace those of the same title and win where both fit."""

    def __init__(self, own: Iterable[Sheet] = ()) -> None:
        self._shipped: list[Sheet] = shipped_json("sheets")["sheets"]
        self._own = {key(sheet["title"]): sheet for sheet in own}
        self._by_title = {key(sheet["title"]): sheet for sheet in self._shipped} | self._own
        self.sheets = list(self._by_title.values())
        trains = shipped_json("trains")
        self._nicknames = {key(name): key(meant) for name, meant in trains["nicknames"].items()}
        self._named = {key(name): train for train in trains["trains"] for name in train["names"]}
        self._series = [(series, sheet) for sheet in self.sheets for series in series_in(sheet["title"])]

    def search(self, name: str) -> list[Sheet]:
        """Every sheet that the name could mean, in the order of the document."""
        found = [*self._find(name), *self._with_words(name)]
        return [sheet for sheet in self.sheets if sheet in found]

    def train(self, name: str, *, guess: bool = False) -> Train:
        """The train that a title, nickname, series, vehicle number, traffic code or "1 x A; 9 x B" stands for.

        With `guess`, for a person who sees the answer, some words of a title or a neighbouring series will do.
        """
        name = name.strip()[:_LONGEST_NAME]
        parts = [_PART.fullmatch(part) for part in re.split(r";|\+(?= *[0-9]+ ?[x×*] )", name)]
        if key(name) in self._by_title or not all(parts):
            return self._unit(name, guess)
        units: list[tuple[int, Sheet]] = []
        remarks: list[Text] = []
        for part in filter(None, parts):
            count, unit_name = part.groups()
            train = self._unit(unit_name.strip(), guess).times(int(count))
            units += train.parts
            remarks += train.remarks
        return Train(name, tuple(units), tuple(remarks))

    def _unit(self, name: str, guess: bool) -> Train:
        """The train for a name that is no list of parts."""
        if self._is_title_or_train(name):
            base, cars, units = name, None, None
        else:
            base, cars, units = _split(name)
        if key(base) in self._named and key(base) not in self._by_title:
            named = self._named[key(base)]
            train = self._compose(name, named)
            if cars not in (None, train.cars):
                raise _other_cars(name, cars, [train.cars])
            return train.times(units or named.get("units", 1))
        found = self._find(base)
        remarks: list[Text] = []
        if not found and guess:
            found = self._with_words(base) or self._neighbours(base, remarks)
        if not found:
            raise _unknown(name, self._known_names())
        sheet = self._choose(name, found, cars, remarks)
        return Train(name, parts=((units or 1, sheet),), remarks=tuple(remarks))

    def _is_title_or_train(self, name: str) -> bool:
        return key(name) in self._by_title or key(name) in self._named

    def _compose(self, name: str, named: Mapping[str, Any]) -> Train:
        """One of the shipped trains. Its `changes` override values in all its sheets."""
        parts = []
        for count, title in named["parts"]:
            sheet = self._find(title)[0]
            parts.append((count, {**sheet, **named.get("changes", {})}))
        return Train(name, tuple(parts))

    def _find(self, name: str) -> list[Sheet]:
        """The sheets with this title, or else this nickname, or else of this series."""
        wanted = key(name)
        if wanted not in self._by_title:
            wanted = self._nicknames.get(wanted, wanted)
        if wanted in self._by_title:
            return [self._by_title[wanted]]
        found = [sheet for sheet in self.sheets if wanted in nicknames_in(sheet["title"])]
        return found or self._of_series(series_of(name))

    def _of_series(self, wanted: Series | None) -> list[Sheet]:
        if wanted is None:
            return []
        # A title may name a series twice.
        by_title = {sheet["title"]: sheet for series, sheet in self._series if series.covers(wanted)}
        return list(by_title.values())

    def _with_words(self, name: str) -> list[Sheet]:
        words = words_in(name)
        return [sheet for sheet in self.sheets if words and words <= words_in(sheet["title"])]

    def _neighbours(self, name: str, remarks: list[Text]) -> list[Sheet]:
        """The sheets of the series a hundred below or above: not every title lists all the hundreds of its own."""
        wanted = series_of(name)
        if wanted is None:
            return []
        for step in (-100, 100):
            neighbour = wanted._replace(number=wanted.number + step)
            found = self._of_series(neighbour)
            if found:
                remarks.append(
                    Text(
                        "{name} is of the series {series}, which has no sheet; the neighbouring series {neighbour} "
                        "stands in for it.",
                        name=quote(name.upper()),
                        series=wanted,
                        neighbour=neighbour,
                    )
                )
                return found
        return []

    def _choose(self, name: str, found: list[Sheet], cars: int | None, remarks: list[Text]) -> Sheet:
        """The one sheet with that many cars, the user's own first. Raises LbkconvError if a real choice remains."""
        fitting = [sheet for sheet in found if cars in (None, sheet["cars"])]
        if not fitting:
            raise _other_cars(name, cars, [sheet["cars"] for sheet in found])
        fitting = [sheet for sheet in fitting if key(sheet["title"]) in self._own] or fitting
        if len(fitting) == 1:
            return fitting[0]
        if cars and _sound_alike(fitting):
            remarks.append(
                Text(
                    "{name} fits {count} sheets with the same emission; {title} was taken.",
                    name=quote(name),
                    count=len(fitting),
                    title=quote(fitting[0]["title"]),
                )
            )
            return fitting[0]
        titles = "; ".join(sheet["title"] for sheet in fitting)
        raise LbkconvError(Text("{name} fits several sheets; name one of: {titles}.", name=quote(name), titles=titles))

    def _known_names(self) -> list[str]:
        return [*(train["names"][0] for train in self._named.values()), *(str(series) for series, _ in self._series)]


def _sound_alike(sheets: list[Sheet]) -> bool:
    first = sheets[0]
    return all(sheet.get(name) == first.get(name) for sheet in sheets for name in _WHAT_SOUNDS)


def _split(name: str) -> tuple[str, int | None, int | None]:
    """The series, the cars of one unit and the coupled units.

    >>> _split("X72500-2U3"), _split("X72500 bicaisse en UM3"), _split("BB7200")
    (('x72500', 2, 3), ('x72500', 2, 3), ('bb7200', None, None))
    """
    base = fold(name)
    code = _CODE.fullmatch(base)
    if code:
        return code[1], int(code[2]), int(code[3])
    units = None
    coupled = _COUPLED.fullmatch(base)
    if coupled:
        base = coupled[1]
        units = int(coupled[2] or 1)  # "US" is a single unit
    worded = _CARS.fullmatch(base)
    if worded:
        series, digits, prefix = worded.groups()
        cars = int(digits) if digits else _CAR_PREFIXES[prefix]
        return series, cars, units
    return base, None, units


def _unknown(name: str, known: list[str]) -> LbkconvError:
    return LbkconvError(
        Text(
            "No sheet or train is called {name}: see `lbkconv stock list`, or add a sheet with --sheets. {hint}",
            name=quote(name),
            hint=did_you_mean(name, known),
        )
    )


def _other_cars(name: str, cars: int | None, known: list[int]) -> LbkconvError:
    return LbkconvError(
        Text(
            "{name} has {cars} cars, but the sheets of its series have {known}: correct it, or add a sheet with "
            "--sheets.",
            name=quote(name),
            cars=cars,
            known=", ".join(map(str, sorted(set(known)))),
        )
    )
