"""What makes a finding the same one in the next run.

Each rule names the values that identify its findings (`findings.Identity`). Such a value may be a Text, as `{problem}`
often is. It stands for its own values, sorted by the names of their placeholders, apart from advice and line numbers.
So in a nested Text the names matter, and `tests/rules/test_placeholders.py` pins them.
"""

from __future__ import annotations

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache

from lbkconv.addresses import is_address
from lbkconv.findings import REMARKED, RULES, Finding
from lbkconv.interlis.checks.habits import is_summary, kind_of
from lbkconv.text import Text, quote

VERSION = 1
"""Baselines store fingerprints: raise this when the same finding would get another one."""

ADVICE = frozenset({"hint", "items", "message"})
"""Placeholders of a nested Text that never count."""
NAMING_FILES = frozenset({"file", "path", "where", "other"})
"""Placeholders that may hold the path of a checked file, which a baseline makes relative to its own folder."""
_LINE_NUMBERS = frozenset({"line", "first"})
"""Placeholders of a nested Text that do not count if they hold a number."""
_OTHER = "other"
_RECORD_SUFFIX = re.compile(r"(\.row\d+)+$")


def fingerprint(finding: Finding) -> str:
    """32 hexadecimal digits from the rule, the file, and what the rule's identity names.

    Lines, the order of objects, wording, language and severity do not count. Two findings may share a fingerprint,
    such as the second and third use of one key.
    """
    if is_summary(finding):
        return habit_fingerprint(finding)
    return _digest(finding, _subject(finding))


def habit_fingerprint(finding: Finding) -> str:
    """The fingerprint of the summary of this finding's habit, whatever its count and first place."""
    return _digest(finding, ["habit", *kind_of(finding)])


def _digest(finding: Finding, subject: list[str]) -> str:
    key = "\0".join((finding.rule, portable_path(finding.file or ""), *subject))
    return hashlib.sha256(key.encode("utf-8", "backslashreplace")).hexdigest()[:32]


def unique_fingerprints(findings: Iterable[Finding]) -> Iterator[str]:
    """A fingerprint for each finding, no two alike: some consumers would take two such findings for one."""
    seen: Counter[str] = Counter()
    for shared in map(fingerprint, findings):
        seen[shared] += 1
        if seen[shared] == 1:
            yield shared
        else:
            yield hashlib.sha256(f"{shared}:{seen[shared]}".encode()).hexdigest()[:32]


def portable_path(path: str) -> str:
    """The path with forward slashes, and relative to the working folder if it lies below it, as in a repository."""
    if not path or is_address(path):
        return path
    folder = os.getcwd() if os.path.isabs(path) else ""
    return _portable(path, folder)


@lru_cache(maxsize=1024)
def _portable(path: str, folder: str) -> str:
    path = os.path.normpath(path)
    prefix = os.path.join(folder, "")
    if folder and os.path.normcase(path).startswith(os.path.normcase(prefix)):
        path = path[len(prefix) :]
    return path.replace(os.sep, "/")


def _subject(finding: Finding) -> list[str]:
    """What the finding is about, as its rule's identity says."""
    rule = RULES.get(finding.rule)
    if rule is None:
        return [*_object(finding), *_facts([finding.text])]
    without_remark = finding.text.values.get(REMARKED)
    message = without_remark if isinstance(without_remark, Text) else finding.text
    values = [message.values.get(name) for name in rule.identity.names]
    match rule.identity.kind:
        case "values":
            return _facts(values)
        case "unordered values":
            return sorted(_facts(values))
        case "pair":
            return _pair(finding, values[0])
        case "pair in attribute":
            return [finding.attribute or "", *_pair(finding, values[0])]
        # Released baselines know a finding with a remark by its object.
        case "shared key" if message is finding.text and _names_other_object(values[0]):
            return _facts(values, without=ADVICE | {_OTHER})
        case _:
            return [*_object(finding), *_facts(values)]


def _object(finding: Finding) -> list[str]:
    # A table's row without a key of its own is told apart by its record number.
    tid = _RECORD_SUFFIX.sub("", finding.tid or "")
    return [finding.class_name or "", tid, finding.attribute or ""]


def _pair(finding: Finding, other: object) -> list[str]:
    other_tid = other.values.get("tid") if isinstance(other, Text) else other
    return sorted([quote(finding.tid or ""), *_facts([other_tid])])


def _names_other_object(details: object) -> bool:
    sentences = details.values.values() if isinstance(details, Text) else ()
    return any(isinstance(sentence, Text) and _OTHER in sentence.values for sentence in sentences)


def _facts(values: Iterable[object], without: frozenset[str] = ADVICE) -> list[str]:
    """The values as they are hashed: empty ones are dropped, and a Text stands for the values in it."""
    facts = []
    for value in values:
        if isinstance(value, Text):
            facts += _facts(_nested_values(value, without), without)
        elif value != "" and value is not None:
            facts.append(str(value))
    return facts


def _nested_values(text: Text, without: frozenset[str]) -> Iterator[object]:
    for name, value in sorted(text.values.items()):
        is_line_number = name in _LINE_NUMBERS and not isinstance(value, Text | str)
        if name not in without and not is_line_number:
            yield value
