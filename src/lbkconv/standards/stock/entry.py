"""What the three readers of sheets have in common."""

from __future__ import annotations

from dataclasses import dataclass, field

from lbkconv.findings import ERROR, WARNING, Rule, by_object

UNREADABLE = Rule(
    "stock.unreadable",
    ERROR,
    title="Part of a rolling-stock file cannot be read",
    message="{problem}",
    explanation="The file is cut short, or does not have the layout of a sheet, a table of sheets or their JSON form.",
    fix="Compare it with the output of `lbkconv stock show NAME --format json`, or copy the text again.",
    identity=by_object("problem"),
)
UNKNOWN_ROW = Rule(
    "stock.unknown-row",
    WARNING,
    title="A row or column that sheets do not have",
    message="{name} is not part of a sheet and was left out. {hint}",
    explanation="A sheet has fixed rows. Anything else is neither checked nor converted, and may be a misspelt label.",
    fix="Correct the label, or remove the row or column.",
    identity=by_object("name"),
)
MISSING_ROW = Rule(
    "stock.missing-row",
    WARNING,
    title="A sheet lacks a descriptive row",
    message="The sheet has no row {label}.",
    explanation="Every sheet of SNCF's document has the rows on brakes and wheels. The emission does not depend on "
    "them, but a row that is lost suggests that the text was not copied whole.",
    fix="Add the row. Write a dash if it does not apply.",
    identity=by_object("label"),
)


@dataclass
class WrittenSheet:
    """One sheet as it was written, by attribute name."""

    line: int
    cells: dict[str, str] = field(default_factory=dict)
