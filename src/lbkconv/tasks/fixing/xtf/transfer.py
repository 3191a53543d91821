"""Finds the objects that have findings in the text of a transfer, and gives the edits that mend them."""

from __future__ import annotations

from collections import Counter

from lbkconv.findings import Finding
from lbkconv.formats.xtf.names import BASKET_DEPTH, ElementNames, local
from lbkconv.interlis.dataset.mends import NewTopicName
from lbkconv.tasks.fixing.changes import Change, change_for
from lbkconv.tasks.fixing.xtf.elements import Edit, Element, baskets_and_objects
from lbkconv.tasks.fixing.xtf.objects import ObjectMender, xml_attribute_value
from lbkconv.tasks.fixing.xtf.shortcuts import mend_without_parsing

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
            key = (name, _tid_of(element))
            if key in by_object:
                objects.append((key, element))

    mender = ObjectMender(names)
    sharing = Counter(key for key, _ in objects)
    for key, element in objects:
        if sharing[key] > 1:
            by_object[key] = _one_of_each(by_object[key])
        elif quick := mend_without_parsing(element, by_object[key]):
            edits += quick[0]
            changes += quick[1]
            continue
        new_text, made = mender.mend(text[element.start : element.end], by_object[key])
        if made:
            edits.append(Edit(element.start, element.end, new_text))
            changes += made
    return edits, changes


def _tid_of(element: Element) -> str | None:
    """As findings have it: an empty one is None."""
    found = element.xml_attribute("TID")
    return (xml_attribute_value(found) or None) if found else None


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
