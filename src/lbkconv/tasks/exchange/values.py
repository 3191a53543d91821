"""Swiss values that COVADIS has no column for: from --set, or from an extra column."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from lbkconv.errors import LbkconvError
from lbkconv.formats.gis.layers import stored_name
from lbkconv.interlis.checks.values import faulty
from lbkconv.interlis.dataset.table import Record
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute
from lbkconv.interlis.model.hints import number_hint
from lbkconv.interlis.model.numbers import parse_number, round_to
from lbkconv.interlis.model.types import BooleanType, CoordType, LineType, NumericType, StructureType, TextType
from lbkconv.interlis.objects import REFERENCE
from lbkconv.standards.railway.meanings import meaning_of
from lbkconv.standards.railway.register import Register
from lbkconv.standards.railway.shipped_lists import OWN_PREFIX
from lbkconv.tasks.exchange.mapping import COUNTERPARTS
from lbkconv.text import Text, did_you_mean, listing, quote

HEIGHT = "height"
"""Not an attribute: metres above sea level, for geometry that has none."""
CALCULATION = "dispersion_calculation"
_CLASSES = (*(counterpart.swiss for counterpart in COUNTERPARTS.values()), CALCULATION)


class Unfit(LbkconvError):
    """A value that its attribute cannot hold."""


class Values:
    """Turns texts into values of the register's attributes.

    An attribute goes by its name alone, as no two of the classes that we fill have a name in common.
    """

    def __init__(self, register: Register, settings: Mapping[str, str]) -> None:
        self.register = register
        self.used: set[str] = set()
        """The settings that some row took."""
        self.ours: set[str] = set()
        """The attributes that got an item of lbkconv's own code lists."""
        self._cells: dict[tuple[str, str], Any] = {}
        self.settings = dict(self._setting(name, str(value)) for name, value in settings.items())

    @cached_property
    def _owners(self) -> dict[str, str]:
        """The class of each attribute that a cell can fill: a plain value, or an item of a code list."""
        owners = {}
        for owner in _CLASSES:
            objects = self.register[owner]
            if objects.cls is None:
                continue
            for name, attribute in objects.cls.attributes.items():
                is_plain = not isinstance(attribute.type, StructureType | CoordType | LineType)
                if is_plain or objects.code_list(name):
                    owners[name] = owner
        return owners

    def names(self, owner: str) -> list[str]:
        """Return the attributes of this class that a cell can fill."""
        return [name for name in self._owners if self._owners[name] == owner]

    def attribute(self, name: str) -> Attribute:
        attribute = self.register[self._owners[name]].attribute(name)
        assert attribute is not None
        return attribute

    def _setting(self, given: str, value: str) -> tuple[str, str]:
        """Check one --set, and return the attribute's own name with the value. Case and a class name do not count."""
        known = [*self._owners, HEIGHT]
        wanted = given.strip().rpartition(".")[2].lower()
        name = next((name for name in known if name.lower() == wanted), None)
        if name is None:
            hint = did_you_mean(given, known)
            raise LbkconvError(
                Text("--set: {name} is no attribute that can be set. {hint}", name=quote(given), hint=hint)
            )
        if not value:
            raise LbkconvError(Text("--set: {name} has no value: write {name}=VALUE.", name=name))
        try:
            self.cell(name, value)
        except Unfit as error:
            raise LbkconvError(Text("--set: {cause}", cause=error.text)) from None
        return name, value

    def cell(self, name: str, value: str) -> Any:
        """Return the value as a Record holds it. Raises Unfit."""
        if (name, value) not in self._cells:
            self._cells[name, value] = self._height(value) if name == HEIGHT else self._cell(name, value)
        return self._cells[name, value]

    def _height(self, value: str) -> str:
        if parse_number(value) is None or not -200 <= float(value) <= 5000:
            raise _unfit(HEIGHT, value, Text("a number from {low} to {high}", low=-200, high=5000))
        return value

    def _cell(self, name: str, value: str) -> Any:
        declared = self.attribute(name).type
        if isinstance(declared, StructureType) and declared.structure:
            return [Record(declared.structure, {REFERENCE: self._item(name, value.strip())})]
        if isinstance(declared, NumericType):
            number = parse_number(value.strip())
            # A huge number is out of range anyway, and too long to write out.
            if number is not None and number.adjusted() <= 20:
                value = f"{round_to(number, declared.decimals):f}"
        if not faulty(TextColumn.of([value]), declared)[0]:
            return value
        if isinstance(declared, NumericType):
            allowed = Text("a number from {low} to {high}", low=declared.min, high=declared.max)
            raise _unfit(name, value, allowed, number_hint(value) if parse_number(value) is None else "")
        if isinstance(declared, TextType):
            raise _unfit(name, value, Text("a plain text of at most {most} characters", most=declared.max_length))
        if isinstance(declared, BooleanType):
            raise _unfit(name, value, Text("true or false"))
        raise _unfit(name, value, Text("a date such as 2021-12-31"))

    def _code_list(self, name: str) -> str:
        return self.register[self._owners[name]].code_list(name)

    def _item(self, name: str, value: str) -> str:
        """Return the id of the item with this id, text or meaning. The user's catalogue comes before ours."""
        code_list = self._code_list(name)
        items = self.register.items(code_list)
        if value in items:
            return value
        # The last part of one of our ids names an item too, and then stands for its meaning.
        own_id = f"{OWN_PREFIX}{code_list}.{value}".lower()
        named = [item for item in items.values() if item.tid.lower() == own_id]
        meaning = named[0].meaning if named else None
        meaning = meaning or meaning_of(code_list, [value]) or value
        fitting = [item for item in items.values() if item.meaning == meaning or item.label.lower() == value.lower()]
        candidates = [item.tid for item in fitting + named]
        for tid in candidates:
            if not tid.startswith(OWN_PREFIX):
                return tid
        if candidates:
            self.ours.add(name)
            return candidates[0]
        # Without its catalogue, an id of BAFU's cannot be told from a slip. But all of theirs have digits.
        if any(map(str.isdigit, value)) and not value.startswith(OWN_PREFIX):
            return value
        raise _unfit(name, value, Text("one of {values}", values=self.choices(name)))

    def choices(self, name: str) -> str:
        """Return the items of the attribute's code list as a listing; empty if it has none."""
        code_list = self._code_list(name)
        items = self.register.items(code_list) if code_list else {}
        short_ids = [tid.rpartition(".")[2] if tid.startswith(OWN_PREFIX) else tid for tid in items]
        return listing(dict.fromkeys(short_ids))


def _unfit(name: str, value: str, allowed: Text, hint: Text | str = "") -> Unfit:
    text = Text(
        "{name} would be {value}, but must be {allowed}. {hint}",
        name=name,
        value=quote(value),
        allowed=allowed,
        hint=hint,
    )
    return Unfit(text)


def match_columns(names: list[str], columns: list[str]) -> Iterator[tuple[str, str, bool]]:
    """Yield attribute, column, and whether only their order tells them apart.

    A shapefile cuts names to ten characters, and GDAL numbers those that are then the same.

    >>> list(match_columns(["level_correction_day", "level_correction_night"], ["LEVEL_CORR", "LEVEL_CO_1"]))
    [('level_correction_day', 'LEVEL_CORR', True), ('level_correction_night', 'LEVEL_CO_1', True)]
    """
    stored = {column.lower(): column for column in columns}
    by_start: dict[str, list[str]] = {}
    for name in names:
        if name.lower() in stored:
            yield name, stored.pop(name.lower()), False
        else:
            by_start.setdefault(stored_name(name.lower(), "shp"), []).append(name)
    for start, alike in by_start.items():
        spellings = [start, *(f"{start[:8]}_{number}" for number in range(1, len(alike)))]
        if all(spelling in stored for spelling in spellings):
            for name, spelling in zip(alike, spellings, strict=True):
                yield name, stored[spelling], len(alike) > 1
