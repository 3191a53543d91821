"""What was given to a reader and is not in its Dataset."""

from __future__ import annotations

from lbkconv.findings import Finding
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.tasks.registry import all_formats

GAP_RULES = frozenset({"table.not-read"}).union(*(format.gap_rules for format in all_formats()))
"""The rule of the general table reader, and those of the formats."""


def gaps(dataset: Dataset) -> list[Finding]:
    """The findings that name a file, worksheet or layer that was not read."""
    return [fault for fault in dataset.faults if fault.rule in GAP_RULES]
