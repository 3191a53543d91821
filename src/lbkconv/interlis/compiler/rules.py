"""The rules that a model can break. Each fault brings its own sentence."""

from __future__ import annotations

from lbkconv.findings import ERROR, Rule, by_object

SYNTAX = Rule(
    "model.syntax",
    ERROR,
    title="The model breaks the INTERLIS grammar",
    message="{detail}",
    explanation="A word or sign stands where INTERLIS does not allow it, or a comment or text is never closed.",
    fix="Look at the given place and just before it. A missing semicolon is the usual cause.",
    identity=by_object("detail"),
)
UNKNOWN_NAME = Rule(
    "model.unknown-name",
    ERROR,
    title="A name in the model is not defined",
    message="{detail}",
    explanation="A name must be defined before it is used, and be of the kind that its place asks for.",
    fix="Correct the spelling, move the definition up, or import its model and write Model.Topic.Name.",
    identity=by_object("detail"),
)
DUPLICATE_NAME = Rule(
    "model.duplicate-name",
    ERROR,
    title="A name in the model is defined twice",
    message="{detail}",
    explanation="Names are unique within their model, topic or class. Inherited names count too.",
    fix="Rename one of the two, or write (EXTENDED) to refine an inherited definition.",
    identity=by_object("detail"),
)
EXTENSION = Rule(
    "model.extension",
    ERROR,
    title="An extension does not fit its base",
    message="{detail}",
    explanation="An extension may only narrow its base: whatever it allows, the base must allow too.",
    fix="Narrow the extension, or widen its base.",
    identity=by_object("detail"),
)
ABSTRACT = Rule(
    "model.abstract",
    ERROR,
    title="An incomplete definition is not marked ABSTRACT",
    message="{detail}",
    explanation="What is incomplete, or holds something incomplete, cannot be transferred and must say so.",
    fix="Complete the definition, or mark it (ABSTRACT).",
    identity=by_object("detail"),
)
DEFINITION = Rule(
    "model.definition",
    ERROR,
    title="A definition is not allowed in this form",
    message="{detail}",
    explanation="The parts of a type, unit, attribute, association or view contradict each other or their place.",
    fix="Change the definition as the message says.",
    identity=by_object("detail"),
)
DEPENDENCY = Rule(
    "model.dependency",
    ERROR,
    title="A dependency is undeclared or circular",
    message="{detail}",
    explanation="A topic must declare the topics whose objects it uses, and models cannot import in a circle.",
    fix="Add DEPENDS ON to the topic and (EXTERNAL) to the role or reference, or break the circle.",
    identity=by_object("detail"),
)
EXPRESSION = Rule(
    "model.expression",
    ERROR,
    title="The types in a constraint do not fit",
    message="{detail}",
    explanation="A condition must be true or false, and only values of the same kind can be compared.",
    fix="Write numbers bare, texts in quotes and enumeration values with #.",
    identity=by_object("detail"),
)
TRANSLATION = Rule(
    "model.translation",
    ERROR,
    title="A translated model differs from its original",
    message="{detail}",
    explanation="A model with TRANSLATION OF may differ from its original in names only.",
    fix="Give the translation the same definitions as the original, in the same order.",
    identity=by_object("detail"),
)
