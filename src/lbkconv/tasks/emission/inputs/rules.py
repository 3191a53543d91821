"""The rules that only `validate` applies to the input tables. It shares the others with `emission`.

No standard for these tables was found, so what only the national map demands of them is a warning.
"""

from lbkconv.findings import ERROR, WARNING, Rule, by_object

UNUSABLE = Rule(
    "traffic.table",
    ERROR,
    title="A railway input table cannot be checked",
    message="{cause}",
    explanation="The file is damaged, lacks a column that it needs, or has a number that can be read in two ways. "
    "Other tables are not checked against it.",
    fix="Correct the table, or export it again.",
    identity=by_object(),
)
NO_SPEED = Rule(
    "traffic.no-speed",
    WARNING,
    title="A section has no speed",
    message="The section {section} has no speed in {table}.",
    explanation="The French national map joins each section to its speed, and leaves out one that has none without "
    "a word. NoiseModelling demands a speed too.",
    fix="Give the section a speed above 0.",
    identity=by_object("section"),
)
NO_LINE = Rule(
    "traffic.no-line",
    WARNING,
    title="A section has no line",
    message="The section {section} has no line: {cause}.",
    explanation="The French national map joins each section to N_FERROVIAIRE_LIGNE, and leaves out one without a "
    "line there without a word.",
    fix="Correct IDLIGNE, or add the line.",
    identity=by_object("section"),
)
CONFLICT = Rule(
    "traffic.conflict",
    WARNING,
    title="A section has two speeds, or a line two types",
    message="{owner} has two values of {name}: {value} here, and {first} at {where}.",
    explanation="Neither the French national map nor `lbkconv emission` can choose between them, and both stop.",
    fix="Keep one row, or split the section where the value changes.",
    identity=by_object("name", "owner"),
)
REPEATED = Rule(
    "traffic.repeated",
    WARNING,
    title="A section or line has a second row in a joined table",
    message="{owner} has a second row in {table}, after {where}.",
    explanation="The French national map takes one speed, one line and at most one steel bridge for a section, and "
    "stops at a second. `lbkconv emission` accepts the rows.",
    fix="Keep one row, or split the section between its bridges.",
    identity=by_object("owner", "table"),
)
NOT_GIVEN = Rule(
    "traffic.not-given",
    WARNING,
    title="A value of a section or line is empty or 0",
    message="{name} is empty or 0.",
    explanation="Noise maps need the speed limit, the number of tracks and the width of each section, and the type "
    "of each line.",
    fix="Give the value.",
    identity=by_object("name"),
    habit=("name",),
)
TOO_FAST = Rule(
    "traffic.too-fast",
    WARNING,
    title="A train is faster than its sheet",
    message="{train} has {speed} km/h in {count} row, but its sheet allows {most} km/h.",
    plural="{train} has {speed} km/h in {count} rows, but its sheet allows {most} km/h.",
    explanation="The speed or the train's code may be wrong. Where the section allows it, `lbkconv emission` "
    "computes with the speed as given.",
    fix="Correct the speed or the code.",
    identity=by_object("speed", "train"),
)
IN_TWO_TABLES = Rule(
    "traffic.section-twice",
    WARNING,
    title="A section is in two tables of sections",
    message="The section {section} is also at {where}.",
    explanation="The French national map demands that each section's identifier is unique, and stops at a second.",
    fix="Remove the copy, or give each section its own identifier.",
    identity=by_object("section"),
)
