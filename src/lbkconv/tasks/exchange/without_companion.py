"""The warning for tables that were made from a register, and are converted without their companion."""

from __future__ import annotations

from lbkconv.findings import WARNING, Finding, Place, Rule, by_object
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.standards.covadis import definitions
from lbkconv.tasks.exchange import mapping

WITHOUT_COMPANION = Rule(
    "convert.without-companion",
    WARNING,
    "The companion of the tables was not converted",
    "These tables were made from a register, whose levels and inputs are in {name} and not in the output.",
    "convert takes the tables alone. What COVADIS has no column for stays in the GeoPackage beside them.",
    "Copy that file beside the new tables, or restore the register with lbkconv covadis-to-xtf.",
    identity=by_object("name"),
)


def companion_left_behind(dataset: Dataset) -> list[Finding]:
    """The warning if a COVADIS table bears the mark of a register, else nothing."""
    for table in dataset.tables.values():
        if definitions.layout_of(table.cls) and any(map(mapping.is_mark, table.text("REFERENTIEL").values)):
            return [WITHOUT_COMPANION.at(Place(), name=mapping.COMPANION)]
    return []
