"""Which class a table's name stands for, and which attribute a column's name.

Spellings are tried from the strictest to the loosest. A name counts only if it fits exactly one thing.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from lbkconv.formats.flat.gis_export import short_names
from lbkconv.formats.flat.layers import ID, PARENT
from lbkconv.formats.tabular.text_table import key
from lbkconv.tasks.importing.slots import Slot
from lbkconv.tasks.importing.sources import SourceTable
from lbkconv.tasks.importing.target import Receiver, Target

_CUT_LENGTH = 10
"""A shapefile cuts names to this."""
_TID_NAMES = ("xtf_id", "T_Ili_Tid")
# What follows a name: a template's star, a unit in brackets, or the ",N,10,2" of a DBF that was saved as CSV.
_DECORATION = re.compile(r"\s*(?:\*|\[|\(|,[CNFDL],[0-9]).*", re.DOTALL)
# What follows the name of a code's column that holds its text, in the order of preference.
_TEXT_ENDINGS = (
    *("reference", "label", "code", "txt", "text", "katalog"),
    *(f"{word}{language}" for language in ("de", "fr", "it", "en") for word in ("", "katalog", "catalogue")),
)


class Match(NamedTuple):
    at: int
    """The column's place in the header."""
    is_guess: bool


def bare(title: str) -> str:
    """Return a column's title without its unit and marks.

    >>> bare("lrE_day * [dB]")
    'lrE_day'
    """
    return _DECORATION.sub("", title[:300])


def known_names(target: Target) -> set[str]:
    """Return the column names that give away a header. A single letter may be a cell, and `fid` is no value."""
    names = {*_TID_NAMES, PARENT, "WKT"}
    for receiver in target.classes:
        names.update(name for name in receiver.slots if not name.startswith("_"))
    for each in target.helps:
        for other_names in each.column_names.values():
            names.update(other_names)
    return {name for name in names if len(key(name)) > 1 and key(name) != "fid"}


def receiver_by_name(table: SourceTable, target: Target) -> Receiver | None:
    """Return what a worksheet, a layer or else its file is named after."""
    for receiver in target.classes:
        if table.layer == target.sheet_names[receiver.cls]:
            return receiver
    # The file's name says nothing of one worksheet among several.
    for name in filter(None, (table.layer, table.path.stem if table.is_alone else None)):
        receivers = list(target.receivers(name))
        for spell in (_own_table_names, _qualified_table_names, _cut_table_names):
            fitting = [each for each in receivers if key(name) in map(key, spell(each))]
            exact = [each for each in fitting if each.layer_name == name]
            if len({each.name for each in exact or fitting}) == 1:
                return (exact or fitting)[0]
    return None


def _own_table_names(receiver: Receiver) -> list[str]:
    # Our exports put `t_` before a name that is reserved.
    return [receiver.layer_name, f"t_{receiver.layer_name}"]


def _qualified_table_names(receiver: Receiver) -> list[str]:
    parts = receiver.cls.qualified_name.split(".")
    return [] if receiver.owner else ["_".join(parts[-2:]), "_".join(parts)]


def _cut_table_names(receiver: Receiver) -> list[str]:
    return [] if receiver.owner else [receiver.cls.name[:_CUT_LENGTH]]


def full_titles(table: SourceTable) -> list[str]:
    """Return the header, with the full names of columns that one of our exports has shortened."""
    return [table.full_names.get(title, title) for title in table.cells.header]


def matched_columns(titles: list[str], slots: Iterable[Slot], taken: Collection[int] = ()) -> dict[str, Match]:
    """Return, by slot, the column that is named like it. The columns in `taken` have their use already."""
    open_slots = {slot.name: slot for slot in slots}
    open_titles = {at: title for at, title in enumerate(titles) if at not in taken and title}
    found = {}

    def match(of_title: Callable[[str], str], of_slot: Callable[[Slot], Iterable[str]], *, is_guess: bool) -> None:
        for at, slot in _pairs({at: of_title(title) for at, title in open_titles.items()}, open_slots, of_slot):
            found[slot] = Match(at, is_guess)
            del open_slots[slot], open_titles[at]

    match(str, lambda slot: [slot.name, slot.flat_name], is_guess=False)
    if ID in titles:
        # Our exports number a name that is taken.
        match(str, lambda slot: [f"{slot.flat_name}_2"], is_guess=False)
    # The columns that link our exports' tables would otherwise take a user's `ID` or `Position`.
    open_slots = {name: slot for name, slot in open_slots.items() if not name.startswith("_")}
    open_titles = {at: title for at, title in open_titles.items() if not title.startswith("_")}
    match(key, _spellings, is_guess=False)
    match(lambda title: key(bare(title)), _spellings, is_guess=False)
    for ending in _TEXT_ENDINGS:
        match(key, lambda slot, ending=ending: _text_spellings(slot, ending), is_guess=False)  # type: ignore[misc]
    match(str.lower, _cut_spellings, is_guess=True)
    return found


def _pairs(
    titles: dict[int, str], slots: dict[str, Slot], spell: Callable[[Slot], Iterable[str]]
) -> list[tuple[int, str]]:
    """Return the columns and slots that fit each other and nothing else."""
    by_spelling: dict[str, set[str]] = {}
    for slot in slots.values():
        for spelling in spell(slot):
            by_spelling.setdefault(spelling, set()).add(slot.name)
    columns_by_slot: dict[str, list[int]] = {}
    for at, title in titles.items():
        fitting = by_spelling.get(title, set())
        if len(fitting) == 1:
            columns_by_slot.setdefault(next(iter(fitting)), []).append(at)
    return [(columns[0], name) for name, columns in columns_by_slot.items() if len(columns) == 1]


def _spellings(slot: Slot) -> list[str]:
    names = [slot.name, *_TID_NAMES] if slot.name == "TID" else [slot.name]
    return [key(name) for name in names]


def _text_spellings(slot: Slot, ending: str) -> list[str]:
    """Return `es_label`, `ES_Katalog_de` and the like, also with the list's name in place of the attribute's."""
    if not slot.targets or slot.is_role:
        return []
    list_name = key(slot.targets[0].name).removesuffix("catalogue").removesuffix("katalog")
    return [key(slot.name) + ending, list_name + ending]


def _cut_spellings(slot: Slot) -> list[str]:
    """Return the name as a GIS cuts it, and as our own export does."""
    name = slot.flat_name.lower()
    if len(name) <= _CUT_LENGTH or slot.is_minor or slot.axis_of:
        return []
    return [name[:_CUT_LENGTH], short_names([name], _CUT_LENGTH)[name]]
