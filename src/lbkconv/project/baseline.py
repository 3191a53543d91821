"""The known findings of a repository, so that only new ones fail a check."""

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


class Entry(NamedTuple):
    """The fingerprint decides. The rest is for those who read the file, and for updating a part of it."""

    file: str
    rule: str
    tid: str
    attribute: str
    fingerprint: str


class Baseline:
    """Paths in it are relative to its own folder."""

    def __init__(self, path: StrPath, *, may_be_missing: bool = False) -> None:
        self.path = path
        self._folder = Path(path).parent
        self._name = cache(lambda file: relative(file, self._folder))
        self.entries: Counter[Entry] = Counter()
        if os.path.exists(path):
            self.entries = _read(path)
        elif not may_be_missing:
            raise LbkconvError(Text("The baseline {path} does not exist: write it with --update-baseline.", path=path))

    def without_known(self, report: Report, is_kept: Callable[[str], bool]) -> Report:
        """`is_kept` tells the rules whose findings the report would show. Habits must not be folded yet."""
        left: Counter[str] = Counter()
        for entry, count in self.entries.items():
            left[entry.fingerprint] += count
        new: list[Finding] = []
        known: Counter[str] = Counter()
        for group, entry, others in self._with_entries(report):
            marks = [mark for mark in (entry.fingerprint, *others) if left[mark]]
            if marks and entry.rule not in ALWAYS:
                for mark in marks:
                    left[mark] = max(left[mark] - 1, 0)
                known[entry.rule] += 1
            else:
                new += group
        files = self._files(report)
        gone = sum(left.pop(e.fingerprint, 0) for e in self.entries if e.file in files and is_kept(e.rule))
        note = Text("against the baseline {path} (known findings: {known})", path=self.path, known=known.total())
        if gone:
            note = Text(
                "against the baseline {path} (known findings: {known}; mended since: {gone})",
                path=self.path,
                known=known.total(),
                gone=gone,
            )
        gaps = [
            Text("see {rule} ({count}) in the baseline", rule=r, count=n) for r, n in known.items() if is_unchecked(r)
        ]
        return replace(
            report, findings=tuple(new), checked=(*report.checked, note), not_checked=(*report.not_checked, *gaps)
        )

    def update(self, report: Report, is_kept: Callable[[str], bool]) -> None:
        """Entries for files and rules that this run left out stay, unless the file is gone."""
        files = self._files(report)
        exists = cache(
            lambda file: any(path.is_file() for path in (self._folder / file, *(self._folder / file).parents))
        )
        stay = {
            e: n for e, n in self.entries.items() if (e.file not in files or not is_kept(e.rule)) and exists(e.file)
        }
        found = Counter(entry for _, entry, _ in self._with_entries(report) if entry.rule not in ALWAYS)
        self.entries = Counter(stay) | found
        lines = [
            json.dumps({**entry._asdict(), "count": count}, ensure_ascii=False)
            for entry, count in sorted(self.entries.items())
        ]
        listed = ",".join(f"\n    {line}" for line in lines)
        text = f'{{\n  "format": "{FORMAT}",\n  "version": {VERSION},\n  "findings": [{listed}\n  ]\n}}\n'
        with output_file(self.path, force=True) as scratch:
            scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")

    def _files(self, report: Report) -> set[str]:
        """Of a file that broke off, the findings further down are unknown, not mended."""
        broken = {finding.file for finding in report.findings if finding.rule in ALWAYS}
        paths = {file.path for file in report.files} | {finding.file for finding in report.findings}
        return {self._name(path) for path in paths - broken if path}

    def _with_entries(self, report: Report) -> Iterator[tuple[list[Finding], Entry, Iterable[str]]]:
        """Each finding, or all findings of one habit; their entry; and other fingerprints that stand for them.

        A habit is known by its summary, or by any one of its places: the first release listed them all.
        """
        paths = {file.path for file in report.files}
        for group in habits.grouped(report.findings):
            file = self._name(group[0].file) if group[0].file else ""
            moved = [finding._replace(file=file, text=self._relocated(finding.text, paths)) for finding in group]
            first = moved[0]
            if len(group) > 1:
                # Without the first place, so that the line stays the same when objects come and go.
                yield group, Entry(file, first.rule, "", "", habit_fingerprint(first)), map(fingerprint, moved)
            else:
                entry = Entry(file, first.rule, first.tid or "", first.attribute or "", fingerprint(first))
                yield group, entry, [habit_fingerprint(first)] if habits.is_habit(first) else []

    def _relocated(self, text: Text, paths: set[str]) -> Text:
        """Where a message names another file, that must not depend on the working folder either."""
        values = dict(text.values)
        for name, value in text.values.items():
            if isinstance(value, Text):
                values[name] = self._relocated(value, paths)
            elif name in NAMING_FILES:
                path = next((path for path in (str(value), str(value).rpartition(":")[0]) if path in paths), None)
                values[name] = self._name(path) if path else value
        return text.with_values(**values)


def _read(path: StrPath) -> Counter[Entry]:
    entries: Counter[Entry] = Counter()
    try:
        document = json.loads(decode(read_bytes(path, _MOST_BYTES)))
        if document["format"] != FORMAT or not isinstance(document["findings"], list):
            raise ValueError
        if document["version"] != VERSION:
            version = document["version"] + 0
            raise LbkconvError(
                Text("{path} is a baseline of version {version}: update lbkconv.", path=path, version=version)
            )
        for item in document["findings"]:
            entry, count = Entry(*(item[name] for name in Entry._fields)), item["count"]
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
