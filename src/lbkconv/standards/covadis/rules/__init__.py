"""What COVADIS demands beyond the types of its model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from lbkconv.findings import Finding
from lbkconv.interlis.checks.context import Context
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.standards.covadis.rules.delivery import Delivery


def check(context: Context) -> Iterator[Finding]:
    if not any(name.startswith("COVADIS_") for name in context.dataset.schema.models):
        return
    from lbkconv.standards.covadis.definitions import is_covadis
    from lbkconv.standards.covadis.rules.delivery import Delivery

    if not is_covadis(context.dataset):
        return
    delivery = Delivery(context.dataset)
    faults = list(_form(delivery, context))
    yield from faults
    # One fault gives one finding, so the meaning of a cell that has one already is not judged.
    reported = {_cell(finding) for finding in faults if finding.attribute}
    for finding in _meaning(delivery, context):
        if _cell(finding) not in reported:
            reported.add(_cell(finding))
            yield finding


def _cell(finding: Finding) -> tuple[object, ...]:
    return finding.file, finding.class_name, finding.line, finding.tid, finding.attribute


def _form(delivery: Delivery, context: Context) -> Iterator[Finding]:
    """Check that files, cells, keys and geometries are well made."""
    from lbkconv.standards.covadis.rules import cells, files, geometry, keys, maps

    yield from files.check(delivery, context)
    for rows in delivery.tables.values():
        yield from cells.check(rows)
        yield from keys.check(delivery, rows, context)
        yield from maps.check(delivery, rows)
        yield from geometry.check(delivery, rows)
    context.did(Text("COVADIS file names, columns, codes, identifiers and keys"))
    if any(rows.role in ("maps", "zones") for rows in delivery.tables.values()):
        context.did(Text("indices, zone definitions and legends against the map type"))
    if any(rows.table.defined("geometry").any() for rows in delivery.tables.values()):
        context.did(Text("geometry of the tables"))


def _meaning(delivery: Delivery, context: Context) -> Iterator[Finding]:
    """Check that what the tables say can be true."""
    from lbkconv.standards.covadis.rules import documents, limits, measures, network, plausibility

    measured = measures.measured_tables(delivery, context)
    yield from plausibility.check_names(delivery)
    for rows in delivery.tables.values():
        yield from plausibility.check(rows)
        yield from limits.check(delivery, rows, context)
        yield from documents.check(delivery, rows, context)
        yield from network.check(rows, measured.get(rows), context)
    yield from measures.check(delivery, measured, context)
    context.did(Text("that the tables agree with each other and with the standard's definitions"))
    if any(rows.role in ("zones", "curves") for rows in delivery.tables.values()):
        context.skipped(Text("the noise levels behind zones and curves"))
