"""Findings at the user's file, worksheet, row and column, in place of the delivery that is not written yet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from lbkconv.findings import ERROR, Finding, with_remark
from lbkconv.interlis.checks.codelists import UNCHECKED
from lbkconv.interlis.checks.presence import MANDATORY
from lbkconv.interlis.dataset.arrays import Bools
from lbkconv.interlis.dataset.table import is_element_class
from lbkconv.tasks.importing import rules
from lbkconv.tasks.importing.building import Built, computed_from
from lbkconv.tasks.importing.feeds import Feed
from lbkconv.tasks.importing.slots import AXES
from lbkconv.tasks.importing.target import Receiver, Target
from lbkconv.text import Plural, Text, quote


def own_findings(feeds: list[Feed]) -> Iterator[Finding]:
    """Yield what the import itself has found. One finding stands for all rows with the same fault."""
    for feed in feeds:
        for remark in feed.remarks:
            finding = remark.finding
            if remark.rows is not None and len(remark.rows) > 1:
                count = len(remark.rows) - 1
                more = Plural(
                    "The same goes for {count} more row.", "The same goes for {count} more rows.", count=count
                )
                finding = with_remark(finding, more)
            yield _with_whereabouts(finding, _whereabouts(feed, remark.slot))


def at_users_rows(findings: Sequence[Finding], built: Built, target: Target) -> Iterator[Finding]:
    """Yield the validation's findings at their tables, without those on cells that the import has reported itself."""
    delivery = built.dataset.sources[0].path
    feeds_by_class: dict[str | None, list[Feed]] = {}
    for feed in built.feeds:
        if feed.receiver.owner is None:
            feeds_by_class.setdefault(feed.receiver.cls.qualified_name, []).append(feed)
    whereabouts = cache(_whereabouts)
    reported = cache(_reported_rows)

    faulty = {(each.class_name, each.line, each.tid, each.attribute) for each in findings if each.severity == ERROR}

    for finding in findings:
        if _only_counts_unknown_codes(finding, built.feeds):
            continue
        found = None
        if finding.file == delivery:
            found = _element_of(finding, built) or _row_of(finding, feeds_by_class, built)
        if found is None:
            yield finding._replace(mend=None)
            continue
        feed, row = found
        attribute = _within(feed.receiver, _slot_of(finding))
        for other, rows in built.geometry_rows.get(feed, ()):
            if other.receiver.place and _concerns(other.receiver.place.name, attribute) and rows[row] >= 0:
                feed, row = other, int(rows[row])
                break
        if reported(feed, attribute)[row]:
            continue
        inputs = target.inputs_of(attribute) if finding.rule == MANDATORY.id else []
        # A value that could not be computed from a faulty one is no further fault.
        if any(
            reported(feed, name)[row] or (finding.class_name, finding.line, finding.tid, name) in faulty
            for name in inputs
        ):
            continue
        placed = finding._replace(file=feed.origin, line=int(feed.lines[row]) or None, mend=None)
        if inputs:
            placed = with_remark(placed, computed_from(inputs))
        yield _with_whereabouts(placed, whereabouts(feed, attribute))


def _only_counts_unknown_codes(finding: Finding, feeds: list[Feed]) -> bool:
    """Whether it calls references unchecked that the import has all reported as naming no code."""
    if finding.rule != UNCHECKED.id:
        return False
    reported = 0
    for feed in feeds:
        for remark in feed.remarks:
            if remark.finding.rule != rules.CODE.id or remark.slot is None or remark.rows is None:
                continue
            lists = [cls.name for cls in feed.receiver.slots[remark.slot].targets]
            if finding.text.values["list"] in lists:
                reported += len(remark.rows)
    return reported == finding.text.values["count"]


def _element_of(finding: Finding, built: Built) -> tuple[Feed, int] | None:
    """Return the table of a list and its row, if the finding lies in one."""
    for feed, first_mark in built.first_marks.items():
        if finding.line and 0 <= finding.line - first_mark < len(feed):
            return feed, finding.line - first_mark
    return None


def _within(receiver: Receiver, attribute: str | None) -> str | None:
    """Return an object's attribute as the receiver names it: `text` for `notes.text`, in the table of the notes."""
    if receiver.owner is None or receiver.place is None:
        return attribute
    attribute = _within(receiver.owner, attribute)
    list_name = receiver.place.name.removesuffix("[]")
    if attribute == list_name and is_element_class(receiver.cls):
        return receiver.place.key
    return attribute and attribute.removeprefix(f"{list_name}.")


def _row_of(finding: Finding, feeds_by_class: dict[str | None, list[Feed]], built: Built) -> tuple[Feed, int] | None:
    """Return the feed and its row. Several tables of one class have the same lines, and then the TID decides."""
    start = 0
    for feed in feeds_by_class.get(finding.class_name, ()):
        row = int(feed.lines.searchsorted(finding.line or 0))
        has_line = row < len(feed) and feed.lines[row] == (finding.line or 0)
        if has_line and built.dataset.tables[feed.receiver.cls.qualified_name].tid[start + row] == finding.tid:
            return feed, row
        start += len(feed)
    return None


def _slot_of(finding: Finding) -> str | None:
    """Return the slot that a finding is about. Those on identifiers name no attribute."""
    return "TID" if finding.rule.startswith("id.") else finding.attribute


def _concerns(slot: str | None, attribute: str | None) -> bool:
    """Whether one of the two names is the other, or lies within it."""
    if slot is None or attribute is None:
        return False
    return f"{slot}.".startswith(f"{attribute}.") or f"{attribute}.".startswith(f"{slot}.")


def _reported_rows(feed: Feed, attribute: str | None) -> Bools:
    reported = np.zeros(len(feed), bool)
    for remark in feed.remarks:
        if remark.finding.severity == ERROR and _concerns(remark.slot, attribute):
            reported[slice(None) if remark.rows is None else remark.rows] = True
    return reported


def _whereabouts(feed: Feed, attribute: str | None) -> Text | None:
    """Return the worksheet or layer, and the headers of the attribute's columns."""
    parts: list[Text] = []
    if feed.table and feed.table.layer:
        name = quote(feed.table.layer)
        is_sheet = feed.table.stored.format == "workbook"
        parts.append(Text("sheet {name}", name=name) if is_sheet else Text("layer {name}", name=name))
    slots = [slot for slot in feed.columns if _concerns(slot, attribute)]
    slots.sort(key=lambda slot: AXES.find(slot.rpartition(".")[2]))
    if slots:
        titles = ", ".join(quote(feed.title(slot) or "") for slot in slots)
        parts.append(Plural("column {titles}", "columns {titles}", count=len(slots), titles=titles))
    elif feed.table and any(f"{attribute}.".startswith(f"{slot}.") for slot in feed.values):
        parts.append(Text("the value given for all rows"))
    if len(parts) == 2:
        return Text("({sheet}, {column})", sheet=parts[0], column=parts[1])
    return Text("({place})", place=parts[0]) if parts else None


def _with_whereabouts(finding: Finding, whereabouts: Text | None) -> Finding:
    return with_remark(finding, whereabouts) if whereabouts else finding
