"""What was given to a reader and is not in its Dataset."""

from __future__ import annotations

from lbkconv.findings import Finding
from lbkconv.interlis.dataset.dataset import Dataset

GAP_RULES = ("table.not-read", "covadis.unknown-table")


def gaps(dataset: Dataset) -> list[Finding]:
    """The findings that name a file, worksheet or layer that was not read."""
    return [fault for fault in dataset.faults if fault.rule in GAP_RULES]
