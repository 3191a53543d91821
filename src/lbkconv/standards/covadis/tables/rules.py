"""What reading a delivery reports. The checks use the two geometry rules as well."""

from __future__ import annotations

from lbkconv.findings import ERROR, WARNING, Rule, by_object
from lbkconv.interlis.dataset.validity import UNBUILDABLE as UNBUILDABLE
from lbkconv.text import Text

DAMAGED = Rule(
    "covadis.damaged",
    ERROR,
    "A table cannot be read",
    "{cause}",
    "A table consists of several files. One of them is missing, cut off or not what its name says, so nothing in the "
    "table was checked.",
    "Copy all the files of the table again, or export it anew.",
    identity=by_object("cause"),
)
UNKNOWN_TABLE = Rule(
    "covadis.unknown-table",
    WARNING,
    "A table is not part of the standard",
    "{name} was not checked: neither its name nor its columns are those of a COVADIS noise table. {hint}",
    "Tables are recognised by the beginning of their name, or else by their columns.",
    "If it belongs to the delivery, give it the name that the standard prescribes.",
    identity=by_object("name"),
    unchecked=True,
)
CELL = Rule(
    "covadis.cell",
    ERROR,
    "A cell holds no value of its type",
    "{column} is {value}, which is not {expected}.",
    "Cells are judged as they are stored. A GIS may hide the fault: it shows 65,3 as 65 and a faulty logical as "
    "false. In the published layout this is a warning.",
    "Enter the value again in a GIS, or export the table with the standard's column types.",
    identity=by_object("column", "expected", "value"),
)
GEOMETRY_TYPE = Rule(
    "covadis.geometry-type",
    ERROR,
    "The geometry is of the wrong kind",
    "The geometry is {found}, but this table holds {expected}.",
    "The letter P, L or S in a table's name stands for points, lines or surfaces. A stake is one point, and a noise "
    "curve one line.",
    "Convert the geometry, split it into single parts, or move the row to the right table.",
    identity=by_object("expected", "found"),
)
INVALID = Rule(
    "covadis.geometry",
    ERROR,
    "A geometry is not valid",
    "The geometry is not valid: {cause}.",
    "Geometry must be valid as a simple feature, or areas and overlays will fail or be wrong. The position is that "
    "of the first fault in the row.",
    "Repair it at the given position, for instance with Fix geometries in QGIS.",
    identity=by_object("cause"),
)
EXTRA_GEOMETRY = Rule(
    "covadis.extra-geometry",
    WARNING,
    "A table has geometry that the standard does not give it",
    "{table} has no geometry in the standard, so that of this file is neither checked nor converted.",
    "Maps, plans, sources, black spots and code tables are plain tables. A black spot lies where its stake lies.",
    "Save the table without geometry.",
    identity=by_object("table"),
    unchecked=True,
)

KIND_FOUND = {
    "point": Text("a point"),
    "line": Text("a line"),
    "surface": Text("a surface"),
    "collection": Text("a collection of different kinds"),
}
KIND_EXPECTED = {"point": Text("points"), "line": Text("lines"), "surface": Text("surfaces")}
