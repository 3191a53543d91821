"""What the reader has to say about the rows of a GeoPackage from ili2gpkg."""

from __future__ import annotations

from lbkconv.findings import ERROR, WARNING, Rule, by_object

DANGLING = Rule(
    "ili2gpkg.dangling",
    ERROR,
    title="A foreign key names no row",
    message="In the table {table}, T_Id {id}, {column} is {value}, but no row of {target} has this T_Id.",
    explanation="ili2gpkg stores a reference, a basket and often an enumeration value as the T_Id of a row in another "
    "table. That row was deleted, or the number was mistyped.",
    fix="Choose an existing row, or empty the field.",
    identity=by_object("table", "id", "column", "value"),
)
UNREADABLE = Rule(
    "ili2gpkg.unreadable",
    ERROR,
    title="A field cannot be read as the model's value",
    message="In the table {table}, T_Id {id}, {column} cannot be read: {problem}",
    explanation="The field does not hold what ili2gpkg stores for this attribute, so no transfer can be made of it.",
    fix="Correct the field as the message says.",
    identity=by_object("table", "id", "column"),
)
ORPHAN = Rule(
    "ili2gpkg.orphan",
    WARNING,
    title="A row belongs to no object",
    message="In the table {table}, the row with T_Id {id} belongs to no object, so it was not read.",
    explanation="Structures, further geometries and the attributes of a subclass or a link lie in tables of their own. "
    "Such a row is left behind when its object is deleted, or was never given one.",
    fix="Link the row to its object, or delete it.",
    identity=by_object("table", "id"),
)
NOT_READ = Rule(
    "ili2gpkg.not-read",
    WARNING,
    title="Values without a place in the model",
    message="The values in {name} have no place in the model, so they were not read. {hint}",
    explanation="Only the tables and columns that T_ILI2DB_CLASSNAME and T_ILI2DB_ATTRNAME list are read. Where "
    "several classes share a table, a column counts only in the rows whose T_Type has that attribute.",
    fix="If it was renamed, give it its old name back. If it is your own addition, nothing needs to be done.",
    identity=by_object("name"),
)
