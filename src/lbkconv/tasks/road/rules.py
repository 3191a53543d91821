"""What `road` reports about its table."""

from __future__ import annotations

from lbkconv.findings import ERROR, WARNING, Rule, by_object

VALUE = Rule(
    "road.value",
    ERROR,
    title="A row of the road table cannot be computed",
    message="{problem}",
    explanation="A value is missing, impossible, or given in two ways. The row gets no level, nor does its receiver.",
    fix="Correct the cell. `lbkconv road --help` lists the columns.",
    identity=by_object("problem"),
)
RANGE = Rule(
    "road.range",
    WARNING,
    title="Outside what the road model was made for",
    message="{problem}",
    explanation="The model of 1988 holds for 45 to 130 km/h (heavy vehicles 90), weighted gradients to 10 % and "
    "distances to 150 m, and asks for measurements where trams matter.",
    fix="Take the level as an estimate, or measure.",
    identity=by_object("problem"),
)
COLUMN = Rule(
    "road.column",
    WARNING,
    title="A column of the road table is not used",
    message="{problem}",
    explanation="Other columns are copied to the output, so a misspelt one would leave its default in force.",
    fix="Correct the header.",
    identity=by_object("problem"),
)
RECEIVER = Rule(
    "road.receiver",
    WARNING,
    title="A receiver's rows do not give a full verdict",
    message="{problem}",
    explanation="Rows with the same receiver and period are added, and the sum is set against that period's limits.",
    fix="Give every road of the receiver for each period.",
    identity=by_object("problem"),
)
