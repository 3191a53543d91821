"""Where a finding stands, in few words: the report lists the full paths once, under Files."""

from __future__ import annotations

from collections import Counter
from pathlib import PurePath

from lbkconv.findings import Finding, Report
from lbkconv.reports import summary
from lbkconv.text import Text


class Places:
    """Words the places of one report's findings."""

    def __init__(self, report: Report, lang: str) -> None:
        self._short_names = _short_names(report)
        self._line = Text("line {line}", line="{number}").render(lang)
        self._record = Text("record {number}", number="{number}").render(lang)

    def pattern(self, finding: Finding) -> tuple[str, str]:
        """The file's short name, and the words for the line, in which "{number}" is still to be filled in."""
        file = self._short_names.get(finding.file or "", "")
        if not finding.line:
            return file, ""
        return file, self._line if summary.text_line(finding) else self._record

    def of(self, finding: Finding) -> str:
        """Object, file and line, as in "noisebarrier b1 · line 7"."""
        file, line = self.pattern(finding)
        parts = (summary.owner(finding), file, line.format(number=finding.line))
        return " · ".join(filter(None, parts))


def _short_names(report: Report) -> dict[str, str]:
    """By path, as much as tells a file from the others. The only file needs no name."""
    paths = {file.path for file in report.files} | {finding.file for finding in report.findings if finding.file}
    if len(paths) == 1 and report.files:
        return {}
    uses = Counter(PurePath(path).name for path in paths)
    return {path: PurePath(path).name if uses[PurePath(path).name] == 1 else path for path in paths}
