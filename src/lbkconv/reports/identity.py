"""What makes a finding the same one in the next run."""

from __future__ import annotations

import hashlib
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

from lbkconv.addresses import is_address
from lbkconv.checks.habits import is_summary, kind_of
from lbkconv.findings import Finding
from lbkconv.text import Text, quote

VERSION = 1
"""Baselines store fingerprints: raise this when the same finding would get another one."""

_ADVICE = frozenset({"hint", "items", "message"})
_RECORD_SUFFIX = re.compile(r"(\.row\d+)+$")


def fingerprint(finding: Finding) -> str:
    """32 hexadecimal digits from the rule, the file, the object, the attribute and the values that the message quotes.

    Lines, the order of objects, wording, language and severity do not count. Two findings may share a fingerprint,
    such as the second and third use of one key.
    """
    if is_summary(finding):
        return habit_fingerprint(finding)
    return _digest(finding, _SUBJECTS.get(finding.rule, _own)(finding))


def habit_fingerprint(finding: Finding) -> str:
    """That of the summary of this finding's habit, which stays the same whatever its count and first place."""
    return _digest(finding, ["habit", *kind_of(finding)])


def _digest(finding: Finding, subject: list[str]) -> str:
    key = "\0".join((finding.rule, portable_path(finding.file or ""), *subject))
    return hashlib.sha256(key.encode("utf-8", "backslashreplace")).hexdigest()[:32]


def unique_fingerprints(findings: Iterable[Finding]) -> Iterator[str]:
    """For consumers that would take two findings with one fingerprint for one."""
    seen: Counter[str] = Counter()
    for shared in map(fingerprint, findings):
        seen[shared] += 1
        yield shared if seen[shared] == 1 else hashlib.sha256(f"{shared}:{seen[shared]}".encode()).hexdigest()[:32]


def portable_path(path: str) -> str:
    """With forward slashes, and relative to the working folder if it lies below it, as in a repository."""
    if is_address(path):
        return path
    return path and _portable(path, os.getcwd() if os.path.isabs(path) else "")


@lru_cache(maxsize=1024)
def _portable(path: str, folder: str) -> str:
    path, prefix = os.path.normpath(path), os.path.join(folder, "")
    if folder and os.path.normcase(path).startswith(os.path.normcase(prefix)):
        path = path[len(prefix) :]
    return path.replace(os.sep, "/")


def _facts(text: Text, without: frozenset[str] = _ADVICE) -> Iterator[tuple[str, str]]:
    """The values in a message, but no line or record numbers."""
    for name, value in sorted(text.values.items()):
        if name in without or (name in ("line", "first") and not isinstance(value, Text | str)):
            continue
        if isinstance(value, Text):
            yield from _facts(value, without)
        elif value != "" and value is not None:
            yield name, str(value)


def _values(finding: Finding, *names: str) -> list[str]:
    return [value for name, value in _facts(finding.text) if not names or name in names]


def _own(finding: Finding) -> list[str]:
    # A table's row without a key of its own is told apart by its record number.
    tid = _RECORD_SUFFIX.sub("", finding.tid or "")
    return [finding.class_name or "", tid, finding.attribute or "", *_values(finding)]


def _repeated_key(finding: Finding) -> list[str]:
    """Which of two objects gets the blame depends on their order, so the key stands for both."""
    shared = [value for _, value in _facts(finding.text, _ADVICE | {"other"})]
    details = finding.text.values.get("details")
    parts = details.values.values() if isinstance(details, Text) else ()
    between_objects = any(isinstance(part, Text) and "other" in part.values for part in parts)
    return shared if between_objects else _own(finding)


def _pair(finding: Finding) -> list[str]:
    return sorted([quote(finding.tid or ""), *_values(finding, "other", "tid")])


# For the rules whose place or values depend on the order or the number of the objects.
_SUBJECTS: dict[str, Callable[[Finding], list[str]]] = {
    "area.overlap": lambda finding: [finding.attribute or "", *_pair(finding)],
    "code.not-checked": lambda finding: _values(finding, "list"),
    "code.stand-in": lambda finding: [],
    "constraint.unique": _repeated_key,
    "covadis.extent": _values,
    "covadis.key-unchecked": _values,
    "covadis.overlap": lambda finding: sorted(_values(finding, "legend", "other_legend", "area")),
    "id.duplicate": lambda finding: _values(finding, "kind", "value"),
    "rail.km-overlap": _pair,
}
