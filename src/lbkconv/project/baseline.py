"""The known findings of a repository, so that only new ones fail a check.

A baseline counts fingerprints (`reports.identity`). Each finding of a run uses up one count of its fingerprint; a
finding for which none is left is new, and a count that is left over has been mended.
"""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, decode, output_file, read_bytes
from lbkconv.findings import Finding, Report
from lbkconv.interlis.checks import habits
from lbkconv.project.patterns import relative
from lbkconv.reports.identity import NAMING_FILES, fingerprint, habit_fingerprint
from lbkconv.reports.summary import is_unchecked
from lbkconv.tasks.selection import ALWAYS
from lbkconv.text import Text

FORMAT = "lbkconv-baseline"
VERSION = 1
"""It covers the fingerprints too: see `reports.identity.VERSION`."""
_MOST_BYTES = 1 << 30


class BaselineEntry(NamedTuple):
    """A known finding. Its fingerprint decides; the rest is for readers of the file, and for updating a part of it."""

    file: str
    rule: str
    tid: str
    attribute: str
    fingerprint: str


class Baseline:
    """A baseline file. Paths in it are relative to its own folder."""

    def __init__(self, path: StrPath, *, may_be_missing: bool = False) -> None:
        self.path = path
        self._folder = Path(path).parent
        self._relative = cache(lambda file: relative(file, self._folder))
        self.entries: Counter[BaselineEntry] = Counter()
        if os.path.exists(path):
            self.entries = _read(path)
        elif not may_be_missing:
            raise LbkconvError(Text("The baseline {path} does not exist: write it with --update-baseline.", path=path))

    def without_known(self, report: Report, is_kept: Callable[[str], bool]) -> Report:
        """The report with only its new findings, and a note on the known ones.

        `is_kept` tells the rules whose findings the report would show. Habits must not be folded yet.
        """
        unused: Counter[str] = Counter()
        for entry, count in self.entries.items():
            unused[entry.fingerprint] += count
        new: list[Finding] = []
        known_by_rule: Counter[str] = Counter()
        for group, entry, others in self._with_entries(report):
            matching = [each for each in (entry.fingerprint, *others) if unused[each]]
            if matching and entry.rule not in ALWAYS:
                for each in matching:
                    unused[each] = max(unused[each] - 1, 0)
                known_by_rule[entry.rule] += 1
            else:
                new += group

        files = self._files(report)
        mended = 0
        for entry in self.entries:
            if entry.file in files and is_kept(entry.rule):
                mended += unused.pop(entry.fingerprint, 0)
        gaps = list(report.not_checked)
        for rule, count in known_by_rule.items():
            if is_unchecked(rule):
                gaps.append(Text("see {rule} ({count}) in the baseline", rule=rule, count=count))
        note = self._note(known_by_rule.total(), mended)
        return replace(report, findings=tuple(new), checked=(*report.checked, note), not_checked=tuple(gaps))

    def _note(self, known: int, mended: int) -> Text:
        if not mended:
            return Text("against the baseline {path} (known findings: {known})", path=self.path, known=known)
        return Text(
            "against the baseline {path} (known findings: {known}; mended since: {gone})",
            path=self.path,
            known=known,
            gone=mended,
        )

    def update(self, report: Report, is_kept: Callable[[str], bool]) -> None:
        """Write the report's findings to the file.

        Entries for files and rules that this run left out stay, unless their file is gone.
        """
        files = self._files(report)
        exists = cache(self._exists)
        staying: Counter[BaselineEntry] = Counter()
        for entry, count in self.entries.items():
            was_checked = entry.file in files and is_kept(entry.rule)
            if not was_checked and exists(entry.file):
                staying[entry] = count
        found = Counter(entry for _, entry, _ in self._with_entries(report) if entry.rule not in ALWAYS)
        self.entries = staying | found
        _write(self.path, self.entries)

    def _exists(self, file: str) -> bool:
        """Whether the file is there, or the archive that its path leads into."""
        path = self._folder / file
        return path.is_file() or any(parent.is_file() for parent in path.parents)

    def _files(self, report: Report) -> set[str]:
        """The files that the run has checked whole. In one that broke off, later findings are unknown, not mended."""
        broken = {finding.file for finding in report.findings if finding.rule in ALWAYS}
        paths = {file.path for file in report.files} | {finding.file for finding in report.findings}
        return {self._relative(path) for path in paths - broken if path}

    def _with_entries(self, report: Report) -> Iterator[tuple[list[Finding], BaselineEntry, Iterable[str]]]:
        """Each finding, or all findings of one habit; their entry; and other fingerprints that stand for them.

        A habit is known by its summary, or by any one of its places: the first release listed them all.
        """
        paths = {file.path for file in report.files}
        for group in habits.grouped(report.findings):
            file = self._relative(group[0].file) if group[0].file else ""
            moved = [finding._replace(file=file, text=self._relocated(finding.text, paths)) for finding in group]
            first = moved[0]
            if len(group) > 1:
                # Without the first place, so that the line stays the same when objects come and go.
                entry = BaselineEntry(file, first.rule, tid="", attribute="", fingerprint=habit_fingerprint(first))
                yield group, entry, map(fingerprint, moved)
            else:
                entry = BaselineEntry(file, first.rule, first.tid or "", first.attribute or "", fingerprint(first))
                others = [habit_fingerprint(first)] if habits.is_habit(first) else []
                yield group, entry, others

    def _relocated(self, text: Text, paths: set[str]) -> Text:
        """The text with the files that it names made relative, so that the working folder does not count."""
        values = dict(text.values)
        for name, value in text.values.items():
            if isinstance(value, Text):
                values[name] = self._relocated(value, paths)
            elif name in NAMING_FILES:
                path = str(value)
                if path not in paths:
                    path = path.rpartition(":")[0]  # it may have a line number
                if path and path in paths:
                    values[name] = self._relative(path)
        return text.with_values(**values)


def _write(path: StrPath, entries: Counter[BaselineEntry]) -> None:
    """Write one entry to a line, sorted, so that a change makes a small diff."""
    lines = []
    for entry, count in sorted(entries.items()):
        lines.append(json.dumps({**entry._asdict(), "count": count}, ensure_ascii=False))
    listed = ",".join(f"\n    {line}" for line in lines)
    text = f'{{\n  "format": "{FORMAT}",\n  "version": {VERSION},\n  "findings": [{listed}\n  ]\n}}\n'
    with output_file(path, force=True) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def _read(path: StrPath) -> Counter[BaselineEntry]:
    entries: Counter[BaselineEntry] = Counter()
    try:
        document = json.loads(decode(read_bytes(path, _MOST_BYTES)))
        if document["format"] != FORMAT or not isinstance(document["findings"], list):
            raise ValueError
        if document["version"] != VERSION:
            version = document["version"]
            if not isinstance(version, int | float):
                raise ValueError
            raise LbkconvError(
                Text("{path} is a baseline of version {version}: update lbkconv.", path=path, version=version)
            )
        for item in document["findings"]:
            entry = BaselineEntry._make(item[name] for name in BaselineEntry._fields)
            count = item["count"]
            if not all(isinstance(value, str) for value in entry) or not isinstance(count, int) or count < 1:
                raise ValueError
            entries[entry] += count
    except json.JSONDecodeError as error:
        raise LbkconvError(
            Text(
                "{path} is broken in line {line}: mend it, or delete it and add --update-baseline.",
                path=path,
                line=error.lineno,
            )
        ) from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise LbkconvError(
            Text(
                "{path} is no baseline, or is damaged: name another file, or delete it and add --update-baseline.",
                path=path,
            )
        ) from None
    return entries
