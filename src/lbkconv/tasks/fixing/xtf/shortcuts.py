"""Mends numbers and codes by searching an object's text, which is several times quicker than parsing it.

An exporting tool makes the same slip in every object, so this is the usual way. It is taken only where the search
cannot go wrong: nothing in the object is escaped or commented out, and what is found can only be the faulty places.
"""

from __future__ import annotations

import re

from lbkconv.findings import Finding
from lbkconv.interlis.dataset.mends import NewTarget, NewValue, RespeltGeometry
from lbkconv.tasks.fixing.changes import change_for
from lbkconv.tasks.fixing.xtf.elements import Edit, Element, escaped, has_markup
from lbkconv.tasks.fixing.xtf.geometry import Mended, meant_coordinate

_MOST_SEARCHES = 100
"""Each faulty text is a search through the whole object. For more of them, as in a long list, parsing is quicker."""
_MAY_BE_SPELT_OTHERWISE = re.compile("[<>\r\n\t]")
_ODD_COORDINATE = re.compile(r"<(?:[\w.-]+:)?([CAca][123])>([0-9.]*+[^<\r]++)</")


def mend_without_parsing(element: Element, findings: list[Finding]) -> Mended | None:
    """The edits to the whole text that apply all the object's mends; None if one of them needs the parser."""
    text, start, end = element.text, element.content_start, element.content_end
    if text.find("&", start, end) >= 0 or has_markup(text, start, end):
        return None
    mended: Mended = ([], [])
    by_text: dict[str, list[Finding]] = {}
    for finding in findings:
        mend = finding.mend
        if isinstance(mend, NewValue | NewTarget):
            by_text.setdefault(mend.old, []).append(finding)
        elif not isinstance(mend, RespeltGeometry) or not _add_coordinates(element, finding, mend, mended):
            return None
    if len(by_text) > _MOST_SEARCHES:
        return None
    for same in by_text.values():
        if not _add_replacements(element, same, mended):
            return None
    return mended


def _add_replacements(element: Element, findings: list[Finding], mended: Mended) -> bool:
    """Each of these findings has the same faulty text. If that is found just as often, those are their places."""
    mend = findings[0].mend
    assert isinstance(mend, NewValue | NewTarget)
    if any(finding.mend != mend for finding in findings[1:]) or _MAY_BE_SPELT_OTHERWISE.search(mend.old):
        return False
    text, at, end = element.text, element.content_start, element.content_end
    needle = f">{mend.old}<" if isinstance(mend, NewValue) else f'"{mend.old}"'
    if text.count(needle, at, end) != len(findings):
        return False
    # With single quotes, a reference would not have been counted, and something else in its place.
    if isinstance(mend, NewTarget) and text.find(f"'{mend.old}'", at, end) >= 0:
        return False
    edits, changes = mended
    for finding in findings:
        at = text.index(needle, at) + 1
        edits.append(Edit(at, at + len(mend.old), escaped(mend.new)))
        changes.append(change_for(finding, mend.old, mend.new))
    return True


def _add_coordinates(element: Element, finding: Finding, mend: RespeltGeometry, mended: Mended) -> bool:
    """If the attribute's name stands just twice in the object, its geometry lies between the two."""
    text, start, end = element.text, element.content_start, element.content_end
    name = finding.attribute or ""
    if text.count(name, start, end) != 2 or text.find("LINEATTR", start, end) >= 0:
        return False
    first = text.index(name, start) + len(name)
    last = text.index(name, first)
    if text[first] != ">" or text[last + len(name)] != ">":
        return False
    edits, changes = mended
    before = len(edits)
    for found in _ODD_COORDINATE.finditer(text, first, last):
        axis, value = found.groups()
        fixed = meant_coordinate(axis, value, mend.vertex)
        if fixed:
            edits.append(Edit(found.start(2), found.end(2), fixed))
            changes.append(change_for(finding, value, fixed))
    return len(edits) > before
