"""What a user needs in order to check and complete a mapping: guesses, sample values, choices and gaps.

`mapping_text` writes a Draft as a commented file. The web page shows one as pick lists.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from lbkconv.findings import ERROR
from lbkconv.interlis.model.types import BooleanType, CoordType, EnumType
from lbkconv.tasks.importing.building import build
from lbkconv.tasks.importing.codes import CodeLists
from lbkconv.tasks.importing.feeds import Feed
from lbkconv.tasks.importing.mapping import GEOMETRY, ImportMapping, TableMapping
from lbkconv.tasks.importing.plan import Plan
from lbkconv.tasks.importing.running import guess_notes, unused_columns
from lbkconv.tasks.importing.slots import AXES, Slot
from lbkconv.tasks.importing.sources import SourceTable
from lbkconv.tasks.importing.target import Receiver
from lbkconv.tasks.template.values import entry_for
from lbkconv.text import Text

_SAMPLES = 3
_SAMPLE_LENGTH = 40


class SourceSummary(NamedTuple):
    rows: int
    has_geometry: bool
    samples: dict[str, list[str]]
    """By column, its first distinct values."""
    unused: list[str]


class AttributeSummary(NamedTuple):
    name: str
    mandatory: bool
    """False for what is computed if it is absent."""
    kind: Literal["value", "code", "role", "point", "geometry"]
    description: Text | None
    choices: dict[str, str]
    """For a code: the label of each value."""
    target: str | None = None
    """For a role: the class of the objects that it names."""


class Gap(NamedTuple):
    """Something that stands between the mapping and a valid delivery."""

    table: int
    """The index of its entry in the mapping."""
    attribute: str | None
    text: Text
    spellings: tuple[str, ...] = ()
    """The cells that name no code."""


@dataclass
class Draft:
    mapping: ImportMapping
    """With an entry for every table, and every column that is used, also those that match by name."""
    sources: list[SourceSummary | None]
    """One for each entry."""
    classes: dict[str, list[AttributeSummary]]
    gaps: list[Gap]
    notes: list[Text]


def draft_of(plan: Plan, lang: str = "en") -> Draft:
    """Return the draft of a plan. `lang` is the language of the codes' labels."""
    built = build(plan.feeds, plan.target, name=plan.mapping.name)
    pairs = list(zip(plan.mapping.tables, plan.sources, strict=True))
    pairs += [(feed.entry, None) for feed in plan.feeds if not any(feed.entry is entry for entry, _ in pairs)]
    entries = []
    sources = []
    gaps = []
    for number, (entry, table) in enumerate(pairs):
        feed = next((feed for feed in plan.feeds if feed.entry is entry), None)
        entries.append(_spelled_out(feed) if feed else entry)
        sources.append(_summary(table, feed) if table else None)
        if feed:
            gaps += _gaps(number, feed)
        elif "class" in entry.guesses:
            gaps.append(Gap(number, None, Text("Its class is not known: choose one, or the table is left out.")))

    code_lists = CodeLists(plan.target, lang)
    classes = {}
    for receiver in (*plan.target.classes, *(feed.receiver for feed in plan.feeds)):
        classes[receiver.name] = _attributes(receiver, plan, code_lists)
    notes = [finding.text for finding in guess_notes(built.feeds)]
    notes += [each.finding.text for feed in built.feeds for each in feed.remarks if each.finding.severity != ERROR]
    return Draft(replace(plan.mapping, tables=entries), sources, classes, gaps, notes + built.additions)


def _spelled_out(feed: Feed) -> TableMapping:
    columns: dict[str, str | list[str]] = {}
    for name, slot in feed.receiver.slots.items():
        title = feed.title(name)
        if name in feed.declined:
            columns[name] = ""
        elif name == feed.geometry_slot:
            if name in feed.guessed or name in feed.entry.columns:
                columns[name] = GEOMETRY
        elif feed.title(f"{name}.x") and feed.title(f"{name}.y") and slot.is_geometry:
            columns[name] = list(filter(None, [feed.title(f"{name}.{axis}") for axis in AXES]))
        elif title and not isinstance(columns.get(slot.axis_of or ""), list):
            columns[name] = title
    guesses = feed.guessed | (feed.entry.guesses & {"class"})
    entry = replace(feed.entry, class_name=feed.receiver.name, columns=columns, guesses=guesses)
    return replace(entry, values=dict(feed.values), codes=dict(feed.codes))


def _summary(table: SourceTable, feed: Feed | None) -> SourceSummary:
    if not table.stored.header and feed is None:
        return SourceSummary(0, False, {}, [])  # a view or a raster, which cannot be read
    samples = {}
    for title, column in zip(table.cells.header, table.cells.columns, strict=True):
        samples[title] = [value[:_SAMPLE_LENGTH] for value in column.values[:_SAMPLES]]
    unused = unused_columns(feed) if feed else list(samples)
    return SourceSummary(len(table.cells), table.features.geometry is not None, samples, unused)


def _gaps(number: int, feed: Feed) -> list[Gap]:
    """Return one gap for each slot with errors."""
    gaps: dict[str | None, Gap] = {}
    for remark in feed.remarks:
        if remark.finding.severity == ERROR:
            gap = gaps.setdefault(remark.slot, Gap(number, remark.slot, remark.finding.text))
            if remark.spelling:
                gaps[remark.slot] = gap._replace(spellings=(*gap.spellings, remark.spelling))
    return list(gaps.values())


def _attributes(receiver: Receiver, plan: Plan, code_lists: CodeLists) -> list[AttributeSummary]:
    summaries = []
    for slot in receiver.slots.values():
        if slot.is_minor or (slot.axis_of and slot.key != "z"):
            continue
        choices = code_lists.choices(slot)
        if isinstance(slot.declared, EnumType):
            choices = {value: value for value in slot.declared.values}
        is_derived = bool(plan.target.inputs_of(slot.name))
        description = Text("Computed if absent.") if is_derived else _description(slot)
        mandatory = slot.mandatory and not is_derived
        target = slot.targets[0].name if slot.is_role and slot.targets else None
        summaries.append(AttributeSummary(slot.name, mandatory, _kind(slot, choices), description, choices, target))
    return summaries


def _kind(slot: Slot, choices: dict[str, str]) -> Literal["value", "code", "role", "point", "geometry"]:
    if slot.is_geometry:
        return "point" if isinstance(slot.declared, CoordType) else "geometry"
    if choices:
        return "code"
    return "role" if slot.targets else "value"


def _description(slot: Slot) -> Text | None:
    if slot.is_role and slot.targets:
        return Text("The identifier of an object of {name}.", name=slot.targets[0].name)
    if slot.declared is None or slot.targets or slot.is_geometry or isinstance(slot.declared, EnumType | BooleanType):
        return None
    return entry_for(slot.declared).hint or None
