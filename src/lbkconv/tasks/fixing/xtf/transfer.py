"""Finds the objects that have findings in the text of a transfer, and gives the edits that mend them."""

from __future__ import annotations

import re
from collections import Counter

from lbkconv.findings import Finding
from lbkconv.formats.xtf.names import BASKET_DEPTH, ElementNames, local
from lbkconv.interlis.dataset.mends import NewTopicName, NewValue
from lbkconv.tasks.fixing.changes import Change, change_for
from lbkconv.tasks.fixing.xtf.elements import Edit, Element, baskets_and_objects, escaped, has_markup
from lbkconv.tasks.fixing.xtf.objects import ObjectMender, xml_attribute_value

_MAY_BE_ESCAPED = re.compile("[&<>\"'\r\n]")

_Key = tuple[str, str | None]
"""The name of an object's element, and its TID. Objects share one only if they have no TID, or the same."""


def mend_transfer(text: str, findings: list[Finding], names: ElementNames) -> tuple[list[Edit], list[Change]]:
    """The edits to the text that apply the findings' mends, and the record of them."""
    by_object = _by_object(findings, names)
    topics = {finding.mend.old: finding for finding in findings if isinstance(finding.mend, NewTopicName)}
    wanted_names = {name for name, _ in by_object}

    edits: list[Edit] = []
    changes: list[Change] = []
    objects: list[tuple[_Key, Element]] = []
    for depth, element in baskets_and_objects(text):
        name = element.name
        if depth == BASKET_DEPTH:
            finding = topics.get(name)
            if finding and isinstance(finding.mend, NewTopicName):
                edits += element.with_name(finding.mend.new)
                changes.append(change_for(finding, name, finding.mend.new))
        elif name in wanted_names:
            tid = element.xml_attribute("TID")
            key = (name, xml_attribute_value(tid) or None if tid else None)
            if key in by_object:
                objects.append((key, element))

    mender = ObjectMender(names)
    sharing = Counter(key for key, _ in objects)
    for key, element in objects:
        own = by_object[key]
        if sharing[key] > 1:
            own = _one_of_each(own)
            by_object[key] = own
        elif _mend_plain_values(element, own, edits, changes):
            continue
        new_text, made = mender.mend(text[element.start : element.end], own)
        if made:
            edits.append(Edit(element.start, element.end, new_text))
            changes += made
    return edits, changes


def _by_object(findings: list[Finding], names: ElementNames) -> dict[_Key, list[Finding]]:
    element_names = {name: local(names.cls(cls)) for name, cls in names.schema.classes.items()}
    groups: dict[_Key, list[Finding]] = {}
    for finding in findings:
        if finding.class_name:
            # The finding on an unknown class has the name of its element.
            name = element_names.get(finding.class_name, finding.class_name)
            groups.setdefault((name, finding.tid), []).append(finding)
    return groups


def _one_of_each(findings: list[Finding]) -> list[Finding]:
    """One finding for each attribute and mend. Thousands of links without a TID must not each try all findings."""
    distinct: dict[object, Finding] = {}
    for finding in findings:
        distinct.setdefault((finding.attribute, finding.mend), finding)
    return list(distinct.values())


def _mend_plain_values(element: Element, findings: list[Finding], edits: list[Edit], changes: list[Change]) -> bool:
    """The quick way for the usual case, which needs no parsing. False if it does not apply, and nothing was added.

    Where nothing is escaped, each faulty value stands in the object as `>value<`. If that is found just as often as
    there are findings on the value, those are their places.
    """
    text, start, end = element.text, element.content_start, element.content_end
    by_value: dict[str, list[Finding]] = {}
    new_values: dict[str, str] = {}
    for finding in findings:
        mend = finding.mend
        if not isinstance(mend, NewValue) or new_values.setdefault(mend.old, mend.new) != mend.new:
            return False
        by_value.setdefault(mend.old, []).append(finding)
    if text.find("&", start, end) >= 0 or has_markup(text, start, end):
        return False

    found = []
    for old, own in by_value.items():
        needle = f">{old}<"
        if _MAY_BE_ESCAPED.search(old) or text.count(needle, start, end) != len(own):
            return False
        at = start
        for _ in own:
            at = text.index(needle, at) + 1
            found.append(Edit(at, at + len(old), escaped(new_values[old])))
    edits += found
    for old, own in by_value.items():
        changes += [change_for(finding, old, new_values[old]) for finding in own]
    return True
