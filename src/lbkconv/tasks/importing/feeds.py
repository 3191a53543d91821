"""A mapping, checked against its tables and the model, and completed with the columns that match by name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding, Place, Rule
from lbkconv.formats.tabular.text_table import key
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.geometry import kind_of
from lbkconv.interlis.model.types import CoordType, LineType
from lbkconv.tasks.importing.mapping import GEOMETRY, TableMapping
from lbkconv.tasks.importing.names import bare, full_titles, matched_columns
from lbkconv.tasks.importing.slots import AXES, Slot
from lbkconv.tasks.importing.sources import SourceTable
from lbkconv.tasks.importing.target import Receiver, Target
from lbkconv.text import Text, did_you_mean, listing, quote

_GEOMETRY_TITLES = ("wkt", "geom", "geometry", "geometrie", "thegeom", "wktgeom", "geomwkt", "geometrywkt", "geoshape")


class Remark(NamedTuple):
    """A finding of the import itself, on some rows of one slot."""

    finding: Finding
    slot: str | None
    rows: Ints | None
    """None stands for all."""
    spelling: str | None = None
    """The cell that names no code."""


@dataclass(eq=False)
class Feed:
    """One table on its way into one receiver. Its dictionaries go by the names of slots."""

    receiver: Receiver
    table: SourceTable | None
    """None for the one object that a mapping's `values` make."""
    origin: str
    """The file that findings name."""
    entry: TableMapping
    columns: dict[str, int] = field(default_factory=dict)
    geometry_slot: str | None = None
    """The slot that takes the layer's own geometry."""
    values: dict[str, str] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    declined: set[str] = field(default_factory=set)
    """The slots that the mapping leaves empty on purpose."""
    guessed: set[str] = field(default_factory=set)
    remarks: list[Remark] = field(default_factory=list)

    @cached_property
    def lines(self) -> Ints:
        """Each row's line or record number."""
        return self.table.cells.lines if self.table else np.zeros(1, np.int64)

    def __len__(self) -> int:
        return len(self.lines)

    def title(self, slot: str) -> str | None:
        """Return the header of a slot's column."""
        return self.table.cells.header[self.columns[slot]] if self.table and slot in self.columns else None

    def gives(self, slot: str) -> bool:
        """Whether there is a column, a geometry or a value for the slot."""
        names = (slot, f"{slot}.x")
        return slot == self.geometry_slot or any(name in self.columns or name in self.values for name in names)

    def remark(
        self, rule: Rule, slot: str | None, rows: Ints | None, /, *, spelling: str | None = None, **values: object
    ) -> None:
        """Note a finding on these rows. It stands at the first of them."""
        line = None if rows is None else int(self.lines[rows[0]]) or None
        place = Place(self.origin, line, None, self.receiver.root.cls.qualified_name, slot)
        finding = rule.at(place, name=slot, **values)
        self.remarks.append(Remark(finding, slot, rows, spelling))


def feed_for(entry: TableMapping, table: SourceTable | None, receiver: Receiver, place: str, origin: str) -> Feed:
    """Return the feed with what the entry says. Raises LbkconvError for a name that the table or the model lacks."""
    feed = Feed(receiver, table, str(table.path) if table else origin, entry)
    for name, column in entry.columns.items():
        slot = receiver.slot_named(name, place)
        if name in entry.guesses:
            feed.guessed.add(slot.name)
        if column == "":
            feed.declined.add(slot.name)
        elif table is None:
            raise LbkconvError(Text("{place} names columns, but has no `source`.", place=place))
        elif column == GEOMETRY and slot.is_geometry:
            feed.geometry_slot = slot.name
        elif isinstance(column, str):
            feed.columns[slot.name] = _column_named(column, table, place)
        else:
            for axis, title in zip(AXES, column, strict=False):
                if title:
                    axis_slot = receiver.slot_named(f"{slot.name}.{axis}", place)
                    feed.columns[axis_slot.name] = _column_named(title, table, place)
    for name, value in entry.values.items():
        slot = receiver.slot_named(name, place)
        if slot.name in feed.columns:
            text = Text("{place}: {name} has both a column and a value: remove one.", place=place, name=slot.name)
            raise LbkconvError(text)
        feed.values[slot.name] = value
    for name, spellings in entry.codes.items():
        feed.codes[receiver.slot_named(name, place).name] = spellings
    return feed


def _column_named(title: str, table: SourceTable, place: str) -> int:
    header = table.cells.header
    for spell in (str, key, lambda name: key(bare(name))):
        found = [at for at, other in enumerate(header) if spell(other) in (spell(title), key(title)) and spell(other)]
        if len(found) == 1 and (spell is str or spell is key or bare(title) == title):
            return found[0]
        if len(found) > 1:
            raise table.cells.twice(header[at] for at in found)
    text = Text(
        "{place}: {table} has no column {title}. {hint}",
        place=place,
        table=table.label,
        title=quote(title),
        hint=did_you_mean(title, header) or Text("It has: {names}.", names=listing(map(quote, header), 40)),
    )
    raise LbkconvError(text)


def apply_settings(feeds: list[Feed], settings: Mapping[str, str], target: Target) -> None:
    """Give the feeds the values of --set. One for a class without a table makes one object of that class."""
    # Those that name a class come first, as they may add the feed that the others are for.
    of_class = {name: _with_class(name, feeds, target) for name in settings}
    for named in of_class.values():
        if named and not any(feed.receiver is named[0] and len(feed) for feed in feeds):
            feeds.append(Feed(named[0], None, "--set", TableMapping(named[0].name)))
    # And they come last here, so that they win.
    for name in sorted(settings, key=lambda name: of_class[name] is not None):
        named = of_class[name]
        is_used = False
        for feed in feeds:
            slot = feed.receiver.find_slot(name) if named is None else named[1]
            if slot and (named is None or feed.receiver is named[0]):
                feed.values[slot.name] = settings[name]
                feed.columns.pop(slot.name, None)
                is_used = True
        if not is_used:
            known = [slot for feed in feeds for slot in feed.receiver.slots]
            owners = [f"{each.name}.{name}" for each in target.classes if each.find_slot(name)]
            if owners:
                hint: Text | str = Text("To make one object of another class, write {names}.", names=listing(owners))
            else:
                hint = did_you_mean(name.rpartition(".")[2], known)
            raise LbkconvError(Text("--set {name}: no table's class has this attribute. {hint}", name=name, hint=hint))


def _with_class(name: str, feeds: list[Feed], target: Target) -> tuple[Receiver, Slot] | None:
    """Return the class and the slot in `CLASS.ATTRIBUTE`; None if the name starts with no class."""
    if any(feed.receiver.find_slot(name) for feed in feeds):
        return None
    parts = name.split(".")
    for length in range(1, len(parts)):
        receiver = target.find_receiver(".".join(parts[:length]))
        if receiver:
            return receiver, receiver.slot_named(".".join(parts[length:]), f"--set {name}")
    return None


def match_by_name(feed: Feed, feeds: list[Feed]) -> None:
    """Give the feed's open slots the columns that are named like them, and the layer's geometry."""
    if feed.table is None:
        return
    settled = feed.columns.keys() | feed.values.keys() | feed.declined
    slots = [slot for slot in feed.receiver.slots.values() if slot.name not in settled]
    titles = full_titles(feed.table)
    for name, match in matched_columns(titles, slots, taken=set(feed.columns.values())).items():
        feed.columns[name] = match.at
        if match.is_guess:
            feed.guessed.add(name)
    _refuse_twins(feed, titles)

    has_own_table = {other.receiver.place for other in feeds if other.receiver.owner is feed.receiver}
    open_slots = [slot for slot in slots if slot.is_geometry and not feed.gives(slot.name)]
    open_slots = [slot for slot in open_slots if slot not in has_own_table and not _is_part(slot, feed, feeds)]
    if feed.table.features.geometry is None:
        _place_written_geometry(feed, titles, open_slots)
    elif feed.geometry_slot is None:
        feed.geometry_slot = _likeliest(feed, open_slots, feed.table.features.geometry.kind)


def _is_part(slot: Slot, feed: Feed, feeds: list[Feed]) -> bool:
    """Whether the slot is only another way to a geometry that is reached already."""
    if any(other.part and slot.name.startswith(f"{other.name}.") for other in feed.receiver.slots.values()):
        return True
    lists = [other.receiver.place for other in feeds if other.receiver.owner is feed.receiver]
    return any(place and f"{slot.name}.".startswith(place.name.removesuffix("[]") + ".") for place in lists)


def _refuse_twins(feed: Feed, titles: list[str]) -> None:
    """Refuse two columns that are both named like one slot, as neither can be preferred."""
    assert feed.table is not None
    used = set(feed.columns.values())
    for name in feed.receiver.slots:
        twins = [at for at, title in enumerate(titles) if title.lower() == name.lower()]
        is_chosen = name in feed.entry.columns or name in feed.values
        others = [at for at in twins if at not in used]
        if len(twins) > 1 and others and not is_chosen:
            raise feed.table.cells.twice(titles[at] for at in twins)


def _place_written_geometry(feed: Feed, titles: list[str], slots: list[Slot]) -> None:
    """Place a column with a name such as WKT."""
    assert feed.table is not None
    used = set(feed.columns.values())
    for at, title in enumerate(titles):
        if at not in used and key(title) in _GEOMETRY_TITLES:
            first = "".join(feed.table.cells.columns[at].values[:1])[:40].upper()
            kind = "surface" if "POLYGON" in first else "line" if "LINE" in first else "point"
            name = _likeliest(feed, slots, kind)
            if name:
                feed.columns[name] = at
            return


def _likeliest(feed: Feed, slots: list[Slot], kind: str) -> str | None:
    """Return the slot for a layer's geometry. A class's only one takes any kind, so that a wrong one is reported."""
    assert feed.table is not None
    named = [slot for slot in slots if key(slot.name) == key(feed.table.geometry_name or "")]
    of_kind = [
        slot for slot in slots if isinstance(slot.declared, CoordType | LineType) and kind_of(slot.declared) == kind
    ]
    fitting = named or of_kind or [slot for slot in slots if slot.mandatory]
    if not fitting:
        return None
    chosen = min(fitting, key=lambda slot: (not slot.mandatory, slot.in_list))
    if len(fitting) > 1:
        feed.guessed.add(chosen.name)
    return chosen.name
