"""What COVADIS demands beyond the types of its model."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import Finding
from lbkconv.interlis.checks.context import Context
from lbkconv.text import Text


def check(context: Context) -> Iterator[Finding]:
    if not any(name.startswith("COVADIS_") for name in context.dataset.schema.models):
        return
    from lbkconv.standards.covadis.definitions import is_covadis
    from lbkconv.standards.covadis.rules import cells, files, geometry, keys, maps
    from lbkconv.standards.covadis.rules.delivery import Delivery

    if not is_covadis(context.dataset):
        return
    delivery = Delivery(context.dataset)
    yield from files.check(delivery)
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
