"""Values of the types CLASS, STRUCTURE and ATTRIBUTE, which name something in a model."""

from __future__ import annotations

from lbkconv.findings import WARNING, Rule, by_object
from lbkconv.interlis.checks.scalars import ValueFault, ValueFaults
from lbkconv.interlis.dataset.index import fits
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import AttributePathType, ClassType
from lbkconv.text import Text, listing

MODEL_NAME = Rule(
    "value.model-name",
    WARNING,
    title="A value does not name a class or an attribute of the models",
    message="{name} is {value}; expected: {expected}.",
    explanation="A CLASS or STRUCTURE value is a full name such as Model.Topic.Class, and an ATTRIBUTE value adds "
    "the attribute's name to that. It is looked up in the models of the transfer. ilivalidator accepts any text.",
    fix="Correct the name, or list its model in the transfer's header.",
    identity=by_object("expected", "name", "value"),
)


def unknown(values: list[str], declared: ClassType | AttributePathType, schema: Schema) -> ValueFaults:
    """Yield the values that name nothing of the kind that the type asks for."""
    known: set[str] = set()
    if isinstance(declared, AttributePathType):
        for name, cls in schema.classes.items():
            known.update(f"{name}.{attribute}" for attribute in cls.attributes)
        expected = Text("the full name of an attribute, as Model.Topic.Class.Attribute")
    else:
        for name, cls in schema.classes.items():
            right_kind = declared.structure or cls.kind != "structure"
            if right_kind and fits(cls, None, declared.restrictions):
                known.add(name)
        expected = Text("the full name of a class, as Model.Topic.Class")
        if declared.restrictions:
            expected = Text("one of {names}", names=listing(sorted(known)))
    for code, value in enumerate(values):
        if value not in known:
            yield code, ValueFault(MODEL_NAME, {"expected": expected})
