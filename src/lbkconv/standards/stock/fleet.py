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
_WHAT_SOUNDS = ("cars", "axles_per_car", "aerodynamic", "wheel_roughness", "contact_filter", "wheel_transfer")


@dataclass(frozen=True)
class Train:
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
        trains = [self._unit(part[2].strip(), guess).times(int(part[1])) for part in parts if part]
        remarks = tuple(remark for train in trains for remark in train.remarks)
        return Train(name, tuple(part for train in trains for part in train.parts), remarks)

    def _unit(self, name: str, guess: bool) -> Train:
        base, cars, units = (name, None, None) if self._is_title_or_train(name) else _split(name)
        if key(base) in self._named and key(base) not in self._by_title:
            named = self._named[key(base)]
            train = self._compose(name, named)
            if cars not in (None, train.cars):
                raise _other_cars(name, cars, [train.cars])
            return train.times(units or named.get("units", 1))
        found, remarks = self._find(base), list[Text]()
        if not found and guess:
            found = self._with_words(base) or self._neighbours(base, remarks)
        if not found:
            raise _unknown(name, self._known_names())
        return Train(name, ((units or 1, self._choose(name, found, cars, remarks)),), tuple(remarks))

    def _is_title_or_train(self, name: str) -> bool:
        return key(name) in self._by_title or key(name) in self._named

    def _compose(self, name: str, named: Mapping[str, Any]) -> Train:
        changes = named.get("changes", {})
        return Train(name, tuple((count, {**self._find(title)[0], **changes}) for count, title in named["parts"]))

    def _find(self, name: str) -> list[Sheet]:
        wanted = key(name) if key(name) in self._by_title else self._nicknames.get(key(name), key(name))
        if wanted in self._by_title:
            return [self._by_title[wanted]]
        found = [sheet for sheet in self.sheets if wanted in nicknames_in(sheet["title"])]
        return found or self._of_series(series_of(name))

    def _of_series(self, wanted: Series | None) -> list[Sheet]:
        return list({id(sheet): sheet for series, sheet in self._series if wanted and series.covers(wanted)}.values())

    def _with_words(self, name: str) -> list[Sheet]:
        words = words_in(name)
        return [sheet for sheet in self.sheets if words and words <= words_in(sheet["title"])]

    def _neighbours(self, name: str, remarks: list[Text]) -> list[Sheet]:
        """Series go on into the next hundred, and not every title lists all of its own."""
        wanted = series_of(name)
        for step in (-100, 100):
            if wanted and (found := self._of_series(neighbour := wanted._replace(number=wanted.number + step))):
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
        fitting = [sheet for sheet in found if cars in (None, sheet["cars"])]
        if not fitting:
            raise _other_cars(name, cars, [sheet["cars"] for sheet in found])
        fitting = [sheet for sheet in fitting if key(sheet["title"]) in self._own] or fitting
        if len(fitting) == 1:
            return fitting[0]
        if cars and len({tuple(sheet.get(k) for k in (*_WHAT_SOUNDS, "traction", "tram")) for sheet in fitting}) == 1:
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


def _split(name: str) -> tuple[str, int | None, int | None]:
    """The series, the cars of one unit and the coupled units.

    >>> _split("X72500-2U3"), _split("X72500 bicaisse en UM3"), _split("BB7200")
    (('x72500', 2, 3), ('x72500', 2, 3), ('bb7200', None, None))
    """
    base, units = fold(name), None
    if code := _CODE.fullmatch(base):
        return code[1], int(code[2]), int(code[3])
    if coupled := _COUPLED.fullmatch(base):
        base, units = coupled[1], int(coupled[2] or 1)
    if worded := _CARS.fullmatch(base):
        return worded[1], int(worded[2] or _CAR_PREFIXES[worded[3]]), units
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
