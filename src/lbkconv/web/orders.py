"""What the server and a worker tell each other. All of it goes through files in the job's folder."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from lbkconv.web.settings import Limits, Settings

REPORT_FILES = {
    "html": "report.html",
    "xlsx": "report.xlsx",
    "gpkg": "report.gpkg",
    "csv": "report.csv",
    "geojson": "report.geojson",
    "json": "report.json",
    "text": "report.txt",
    "markdown": "report.md",
    "sarif": "report.sarif",
    "junit": "report.xml",
    "ililog": "report.log",
    "xtflog": "report-log.xtf",
    "csvlog": "report-log.csv",
}
"""The reports that can be downloaded, and their names. Those that only a CI service reads are left out."""


@dataclass(frozen=True)
class Order:
    """What one job is to do."""

    kind: str
    lang: str
    options: dict[str, Any] = field(default_factory=dict)
    """As the request gave them: the worker checks each that it uses."""
    upload: list[str] = field(default_factory=list)
    """The files and folders at the top of the upload, in the order in which they came."""
    subject: list[str] = field(default_factory=list)
    """The files or folders that an earlier job wrote. Without any, the job works on the upload."""
    may_fetch: bool = False
    """The user has asked for models from the public repository."""


class JobFolder:
    """The places in a job's folder. Only `files` and `downloads` hold names that a user chose."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.files = root / "files"
        """The upload, and what jobs made of it. The worker runs here, so messages show the user's own names."""
        self.downloads = root / "downloads"
        self.cache = root / "cache"
        """Fetched models."""
        self.scratch = root / "scratch"
        self.progress = root / "progress"
        self._subject = root / "subject.json"
        self._order = root / "order.json"

    def create(self) -> None:
        for folder in (self.files, self.downloads, self.cache, self.scratch):
            folder.mkdir(parents=True)

    def write_subject(self, paths: list[str]) -> None:
        """Name the job's result, on which further jobs work."""
        self._subject.write_text(json.dumps(paths), encoding="utf-8")

    def read_subject(self) -> list[str]:
        return list(json.loads(self._subject.read_bytes())) if self._subject.exists() else []

    def report(self, format: str, lang: str) -> Path:
        return self.root / f"{lang}-{REPORT_FILES[format]}"

    def outcome(self, lang: str) -> Path:
        """A JSON object with `result` or `error`."""
        return self.root / f"{lang}-outcome.json"

    def write_order(self, order: Order, settings: Settings) -> None:
        self._order.write_text(json.dumps([vars(order), asdict(settings)]), encoding="utf-8")

    def read_order(self) -> tuple[Order, Settings]:
        order, settings = json.loads(self._order.read_text(encoding="utf-8"))
        settings["limits"] = Limits(**settings["limits"])
        return Order(**order), Settings(**settings)
