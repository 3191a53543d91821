"""The rules that constraints report under."""

from lbkconv.findings import ERROR, WARNING, Rule, by_object, by_shared_key

MANDATORY = Rule(
    "constraint.mandatory",
    ERROR,
    title="A condition of the model is not met",
    message="{source} is not met ({name}). {details}",
    explanation="A MANDATORY CONSTRAINT must hold for every object of its class, and a domain's constraint for every "
    "value. It is read from left to right, and counts as met as soon as it has to compare an undefined value.",
    fix="Change the values that the message lists, or add the missing ones, until the condition holds.",
    identity=by_object("details", "name", "source"),
)
UNIQUE = Rule(
    "constraint.unique",
    ERROR,
    title="A value that must be unique occurs again",
    message="{source} is not met ({name}). {details}",
    explanation="UNIQUE allows each combination of the listed values once: in all files together, per basket with "
    "(BASKET), or within one object with (LOCAL). Numbers and coordinates are rounded to their domain first. "
    "A combination with an undefined part does not count.",
    fix="Delete the object if it is a copy. Otherwise correct the value in one of the two.",
    identity=by_shared_key("details", "name", "source"),
)
EXISTENCE = Rule(
    "constraint.existence",
    ERROR,
    title="A value does not occur in the class that must list it",
    message="{source} is not met ({name}). {details}",
    explanation="An EXISTENCE CONSTRAINT requires each value to occur in an attribute of another class. That class "
    "may be in another file, so this is an error only with --all-objects-accessible.",
    fix="Correct the value, add the object that lists it, or validate its file together with this one.",
    identity=by_object("details", "name", "source"),
)
SET = Rule(
    "constraint.set",
    ERROR,
    title="A condition on all objects of a class is not met",
    message="{source} is not met ({name}). {details}",
    explanation="A SET CONSTRAINT concerns the objects of a class together, or those that its WHERE selects: how many "
    "there are, or that their surfaces do not overlap.",
    fix="Add or remove objects, or mend the surfaces at the position given.",
    identity=by_object("details", "name", "source"),
)
PLAUSIBILITY = Rule(
    "constraint.plausibility",
    ERROR,
    title="Too many or too few objects meet a condition",
    message="{source} is not met ({name}). {details}",
    explanation="A plausibility constraint sets the share of a class's objects for which a condition holds. Objects "
    "for which it cannot be computed count as meeting it.",
    fix="Look for a systematic fault, such as swapped attributes or a wrong unit.",
    identity=by_object("details", "name", "source"),
)
NOT_COMPUTABLE = Rule(
    "constraint.not-computable",
    ERROR,
    title="A constraint cannot be computed from the object's values",
    message="{source} cannot be computed ({name}). {details}",
    explanation="The constraint needs one value where the object leads to several, or a function is given a value "
    "that it cannot work with, such as a word for a number.",
    fix="Correct the values that the message lists. If they are right, tell the model's publisher.",
    identity=by_object("details", "name", "source"),
)
NOT_CHECKED = Rule(
    "constraint.not-checked",
    WARNING,
    title="A constraint was not checked",
    message="{source} was not checked ({name}). {details}",
    explanation="The constraint uses something that lbkconv cannot evaluate, usually a function that a plug-in of "
    "another validator provides. The data may or may not meet it.",
    fix="Check this constraint with the tool that the model's publisher names.",
    identity=by_object("details", "name", "source"),
    unchecked=True,
)
