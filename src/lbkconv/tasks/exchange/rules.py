"""What the two conversions report."""

from __future__ import annotations

from lbkconv.findings import ERROR, NOTE, WARNING, Rule, by_object

ASSUMED = Rule(
    "convert.assumed",
    NOTE,
    "A value was chosen by convention",
    "{what}",
    "The target demands a value that the source does not have, so a documented constant or rule supplied it.",
    "Check that it suits your data, and edit the result if it does not.",
    identity=by_object("what"),
)
NOT_DERIVED = Rule(
    "convert.not-derived",
    WARNING,
    "Something could not be derived",
    "{what}",
    "The conversion lacks a geometry, a value or the meaning of a code, and does not guess it. On the way to COVADIS "
    "the objects still go into the companion.",
    "Supply what the message names, and convert again.",
    identity=by_object("what"),
)
APPLIED = Rule(
    "convert.edit",
    NOTE,
    "An edit of the tables went into the register",
    "{what}",
    "Where a table differs from what lbkconv wrote, the table wins over the companion.",
    "Nothing needs to be done if the edit was meant.",
    identity=by_object("what"),
)
REMOVED = Rule(
    "convert.removed",
    WARNING,
    "Objects were removed from the register",
    "{what}",
    "A row or table that was deleted takes its objects out of the register, with all that cannot exist without them. "
    "Levels computed from traffic replace the parts and inputs of the earlier calculation.",
    "If that was not meant, put the rows or the table back and convert again.",
    identity=by_object("what"),
)
NO_PLACE = Rule(
    "convert.no-place",
    WARNING,
    "A value has no place in the register",
    "{what}",
    "The Swiss model has no attribute for it, so it is not in the XTF file.",
    "Keep the tables if you need the value.",
    identity=by_object("what"),
)
CHANGED_COMPANION = Rule(
    "convert.companion",
    WARNING,
    "The companion was changed",
    "The register in the companion is no longer as lbkconv wrote it. Its present values were used.",
    "Someone has edited a level or another value in the GeoPackage, or the file was damaged.",
    "If nobody has edited it, compare the result with the original register: lbkconv diff.",
    identity=by_object(),
)
MISSING = Rule(
    "convert.missing",
    ERROR,
    "A mandatory Swiss value is missing",
    "{name} is missing in {count} row of {table}: add --set {name}=VALUE, or a column of that name. {hint}",
    "The register demands values for which COVADIS has no column. They come from the companion, from an extra column "
    "or from --set. They are never made up.",
    "Put the companion back beside the tables, or give the value.",
    identity=by_object("count", "name", "table"),
    plural="{name} is missing in {count} rows of {table}: add --set {name}=VALUE, or a column of that name. {hint}",
)
MISFIT = Rule(
    "convert.misfit",
    ERROR,
    "A row cannot become an object of the register",
    "{what}",
    "The row's key is not unique, or the Swiss model cannot hold one of its values or its geometry.",
    "Correct the row, or delete it.",
    identity=by_object("what"),
)
