"""The rule that both the XTF reader and the checks report."""

from lbkconv.findings import ERROR, Rule, by_object

ENCODING = Rule(
    "xtf.encoding",
    ERROR,
    title="A value is not written in the form of its type",
    message="{problem} {hint}",
    explanation="Each type has one form in a transfer: plain text, a structure element, a geometry element with "
    "numeric coordinates, or a reference in an XML attribute. A single-valued attribute stands once.",
    fix="Write the value in the form that the message names.",
    identity=by_object("problem"),
)
