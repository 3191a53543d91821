"""What tables can bring along that their model does not declare, and that a transfer therefore cannot hold."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import Finding, Place
from lbkconv.formats.flat.rules import NOT_IN_XTF
from lbkconv.formats.requests import ImpliedSystem
from lbkconv.geo.crs import coordinate_type
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.table import UNREADABLE, Table
from lbkconv.text import Text, printable


def losses(data: Dataset, implied_system: ImpliedSystem) -> list[Finding]:
    """A finding for each thing that is left out when the data are written as XTF."""
    lost: list[Text] = []
    for table in data.tables.values():
        lost += _lost_columns(data, table)
    for crs in _lost_systems(data, implied_system):
        lost.append(Text("the reference system {crs}", crs=printable(crs[:60])))
    return [NOT_IN_XTF.at(Place(), what=what) for what in lost]


def _lost_columns(data: Dataset, table: Table) -> Iterator[Text]:
    members = data.schema.members(table.cls)
    for key, column in table.columns.items():
        member = key.partition("@")[0]
        name = printable(f"{table.cls.name}.{member}")
        if member and member not in members and column.defined.any():
            yield Text("the extra column {name}", name=name)
        elif key.endswith(UNREADABLE) and column.defined.any():
            yield Text("the faulty cells of {name}", name=name)
        elif isinstance(column, GeometryColumn) and not np.isnan(column.xyz[:, 2]).all():
            coordinates = coordinate_type(table.cls.attributes[key].type)
            if coordinates and len(coordinates.axes) < 3:
                yield Text("the heights of {name}", name=name)


def _lost_systems(data: Dataset, implied_system: ImpliedSystem) -> list[str]:
    """The reference systems that the files state, where a reader of the transfer would assume another."""
    systems = []
    for number, basket in enumerate(data.baskets):
        stated = basket.source.crs
        implied = implied_system(data, number)
        if stated and implied and stated != implied and stated not in systems:
            systems.append(stated)
    return systems
