"""What the XTF reader reports: only that something cannot be read, or is not written as the standard says."""

from lbkconv.findings import ERROR, WARNING, Rule, by_object
from lbkconv.interlis.dataset.rules import ENCODING as ENCODING

SYNTAX = Rule(
    "xml.syntax",
    ERROR,
    title="The file is not well-formed XML",
    message="{problem} Nothing after this place was read.",
    explanation="A transfer is an XML file. Once the XML breaks, no program can tell what the rest means. "
    "The usual causes are a copy that stopped early, an & or < in a text, and a file saved in another encoding "
    "than the one it declares.",
    fix="Export or copy the file again, or mend the place at the given line and column.",
    identity=by_object("problem"),
)
STRUCTURE = Rule(
    "xtf.structure",
    ERROR,
    title="The frame of the transfer is wrong",
    message="{problem}",
    explanation="A transfer has one header section, which names the sender, the INTERLIS version and the models, "
    "and then one data section with the baskets. Text stands only in values.",
    fix="Export the file again with an INTERLIS tool, or mend the element that the message names.",
    identity=by_object("problem"),
)
MARKUP = Rule(
    "xtf.markup",
    ERROR,
    title="ilivalidator stops at this XML",
    message="{problem}",
    explanation="ilivalidator does not read all that XML allows. It stops at a comment within a value (in INTERLIS "
    "2.4, within a coordinate), at a processing instruction, and at an element outside the namespace of its "
    "transfer. lbkconv reads such a file without loss, but the receiver will reject it.",
    fix="Remove the markup or mend the namespace. `lbkconv convert` writes the transfer without such markup.",
    identity=by_object("problem"),
)
HEADER = Rule(
    "xtf.header",
    WARNING,
    title="The header is incomplete or names another model version",
    message="{problem}",
    explanation="The header should name each model with its VERSION and URI. ilivalidator does not insist on it, "
    "but data exported for another version of a model may mean something else.",
    fix="Export with the current model, or give the folder of the model that was used with --modeldir.",
    identity=by_object("problem"),
)
UNKNOWN_CLASS = Rule(
    "xtf.unknown-class",
    ERROR,
    title="The model has no such topic, class or structure here",
    message="{problem} {hint}",
    explanation="Each basket must belong to a topic of the model, each object to a concrete class of that topic, "
    "and each structure element to the structure that its attribute declares. Names are case-sensitive. "
    "The content of an unknown element is not checked.",
    fix="Correct the name, or move the object to the basket of its topic.",
    identity=by_object("problem"),
)
UNKNOWN_ATTRIBUTE = Rule(
    "xtf.unknown-attribute",
    ERROR,
    title="The class has no such attribute",
    message="{cls} has no attribute {name}. {hint}",
    explanation="An object may hold only the attributes and embedded roles of its class. Names are case-sensitive.",
    fix="Correct the name, or leave the attribute out of the export.",
    identity=by_object("cls", "name"),
)
ORDER = Rule(
    "xtf.order",
    WARNING,
    title="Attributes are not in the model's order",
    message="{name} stands after {after}, but the model has it before.",
    explanation="The standard wants attributes in the order of the model. ilivalidator accepts any order; "
    "a check against the model's XML Schema does not.",
    fix="Export in the model's order. `lbkconv convert` writes it too.",
    identity=by_object("after", "name"),
    habit=(),
)
LENIENCY = Rule(
    "xtf.irregular",
    WARNING,
    title="The transfer is not written as the standard says, but can be read",
    message="{problem}",
    explanation="ilivalidator passes over some faults of form: empty elements that the "
    "class does not have, a list split over several elements, an object in the basket of another topic. "
    "Other programs may not. Text and XML attributes that belong to no value are left out of a conversion.",
    fix="Write it as the message says, or remove what belongs to no value.",
    identity=by_object("problem"),
    habit=("name",),
)
NOT_READ = Rule(
    "xtf.not-read",
    WARNING,
    title="A value has a form that lbkconv does not read",
    message="{name} was not checked: {what} cannot be read.",
    explanation="Custom line forms are valid INTERLIS, but lbkconv neither checks nor converts them.",
    fix="Check this attribute with another tool, or export it with straights and arcs only.",
    identity=by_object("name", "what"),
    unchecked=True,
)
