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
    subject: str | None = None
    """The file or folder that an earlier job wrote. None stands for the upload."""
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
        self.written = root / "written"
        """It names what jobs have added to `files`, one to a line, the latest last."""
        self._order = root / "order.json"

    def create(self) -> None:
        for folder in (self.files, self.downloads, self.cache, self.scratch):
            folder.mkdir(parents=True)
        self.written.touch()

    def written_names(self) -> list[str]:
        return self.written.read_text(encoding="utf-8").split("\n")[:-1]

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
