"""Noise maps and their zones, from version 0.3 of COVADIS to the published layout and back."""

from __future__ import annotations

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding, Place
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.definitions import Layout
from lbkconv.standards.covadis.layout import to_published, to_standard
from lbkconv.standards.covadis.layout.rows import NO_PLACE, Conversion
from lbkconv.standards.covadis.rules.delivery import Delivery
from lbkconv.text import Text


def convert_layout(dataset: Dataset, library: ModelLibrary, layout: Layout) -> tuple[Dataset, list[Finding]]:
    """The maps and zones in the other layout, and findings for all that was left out or had to be assumed."""
    delivery = Delivery(dataset)
    layouts = {definitions.layout_of(cls) for cls in delivery.baskets if cls.meta.get("role") != "codes"}
    if not layouts or any(not definitions.layout_of(table.cls) for table in dataset.tables.values()):
        raise LbkconvError(Text("--layout applies to COVADIS tables only."))
    if layouts == {layout}:
        return dataset, []
    if layout in layouts:
        raise LbkconvError(Text("The input mixes both layouts: name only the tables that are to be converted."))
    conversion = Conversion(delivery, definitions.load_model(library, layout))
    if not conversion.maps and not conversion.zones:
        raise LbkconvError(Text("The input holds no noise map and no noise zone, which is all that --layout converts."))
    if layout == "0.3":
        to_standard.convert(conversion)
    else:
        to_published.convert(conversion)
    result = conversion.finish()
    for cls, rows in delivery.tables.items():
        if rows.role not in ("maps", "zones", "codes"):
            place = Place(rows.scope.place(0).file, class_name=cls.qualified_name)
            conversion.findings.append(NO_PLACE.at(place, what=cls.name, count=len(rows)))
    return result, conversion.findings
