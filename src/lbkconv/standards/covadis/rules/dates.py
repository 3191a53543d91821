"""The dates of COVADIS tables. The standard allows any day, but the INTERLIS type in our models only 1582 to 2999."""

from __future__ import annotations

from lbkconv.findings import Finding
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.definitions import TableSource


def is_allowed(dataset: Dataset, finding: Finding) -> bool:
    """Whether the finding only says that a table's date, such as 9999-12-31 for "no end", is beyond those years."""
    if finding.rule != "value.range":
        return False
    for source in dataset.sources:
        if isinstance(source, TableSource) and source.path == finding.file and source.table:
            attribute = source.table.attributes.get(finding.attribute or "")
            if attribute and definitions.value_type(attribute) == "date":
                return True
    return False
