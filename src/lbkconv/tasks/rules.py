"""The rule for a run over several deliveries."""

from lbkconv.findings import ERROR, Rule, by_object

NOT_CHECKED = Rule(
    "file.not-checked",
    ERROR,
    title="A delivery could not be checked",
    message="{cause}",
    explanation="One of several deliveries could not be opened, or its model was not found. The others were checked, "
    "and the exit status is 2.",
    fix="Do what the message says. If the file is no delivery, list it under exclude in lbkconv.toml.",
    identity=by_object("cause"),
    unchecked=True,
)
