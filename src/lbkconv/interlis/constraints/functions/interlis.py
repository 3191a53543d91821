"""The functions of the models INTERLIS and INTERLIS_ext."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from lbkconv.interlis.checks.scalars import utf16_length
from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.functions.arguments import Builtin, class_named, objects_of, of_texts, per_distinct
from lbkconv.interlis.constraints.keys import ordinals
from lbkconv.interlis.constraints.nodes import is_a
from lbkconv.interlis.constraints.values import SKIPPED, Value
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.types import EnumType

_BLANKS = "".join(map(chr, range(0x21)))
"""What Java trims: the blank and all control characters before it."""


def _count(evaluator: Evaluator, subjects: Value, items: Value) -> Value:
    return replace(Value.each("number", items.counts().astype(np.float64)), halts=items.halts)


def _object_count(evaluator: Evaluator, subjects: Value, objects: Value) -> Value:
    named_class = objects.kind == "text" and objects.type is None
    return _count(evaluator, subjects, objects_of(evaluator, objects, extensions=False) if named_class else objects)


def _my_class(evaluator: Evaluator, subjects: Value, objects: Value) -> Value:
    """The name of each object's class. Of several objects, the first one counts."""
    if objects.kind != "node":
        return objects
    objects = objects.unshared()
    objects = objects.keep((objects.places_in_subject() == 0) & (objects.items >= 0))
    codes = np.zeros(len(objects.rows), np.int32)
    code_of: dict[str, int] = {}
    for scope, at, _ in evaluator.graph.split(objects.items):
        codes[at] = code_of.setdefault(original(scope.table.cls).qualified_name, len(code_of))
    halts = np.where((objects.counts() == 0) & (objects.halts == 0), SKIPPED, objects.halts)
    return Value("text", TextColumn(codes, list(code_of)), objects.rows, halts)


def _extends(evaluator: Evaluator, subclass: Value, superclass: Value) -> Value:
    def extends(sub: str, base: str) -> bool:
        return is_a(class_named(evaluator, sub), class_named(evaluator, base))

    return evaluator.apply(partial(per_distinct, evaluator, "truth", extends), subclass, superclass)


def _is_of_class(evaluator: Evaluator, subjects: Value, objects: Value, cls: Value) -> Value:
    return _extends(evaluator, _my_class(evaluator, subjects, objects), cls)


def _is_sub_class(evaluator: Evaluator, subjects: Value, first: Value, second: Value) -> Value:
    """ilivalidator takes the first class for the base, the other way round than the manual."""
    return _extends(evaluator, second, first)


def _is_enum_sub_value(evaluator: Evaluator, subjects: Value, value: Value, node: Value) -> Value:
    def below(sub: str, top: str) -> bool:
        """For ilivalidator it is enough that the names begin alike."""
        return f"{sub}.".startswith(f"{top}.") or (sub.startswith(top) and not evaluator.by_manual())

    return evaluator.apply(partial(per_distinct, evaluator, "truth", below), value, node)


def _in_enum_range(evaluator: Evaluator, subjects: Value, *values: Value) -> Value:
    """Constant bounds belong to the range, as the manual says. Attributes don't, as in ilivalidator."""

    def inside(value: Value, low: Value, high: Value) -> Value:
        declared = value.type
        never = Value.each("truth", np.zeros(value.size, bool))
        if not isinstance(declared, EnumType) or not declared.ordered:
            return never
        # A constant has no type, so these are the bounds that are attributes.
        bound_types = [bound.type for bound in (low, high) if isinstance(bound.type, EnumType)]
        if any(bound_type.nodes != declared.nodes for bound_type in bound_types):
            return never
        own = ordinals(value, declared)
        lowest = ordinals(low, declared)
        highest = ordinals(high, declared)
        if len(bound_types) == 2:
            return Value.each("truth", (lowest < own) & (own < highest))
        # An upper bound that is a group takes in its elements, which follow it. The last entry is for the ordinal -1.
        elements_below = [_count_below(node, declared) for node in declared.nodes]
        last = highest + np.array([*elements_below, 0])[highest]
        return Value.each("truth", (lowest <= own) & (own <= last))

    return evaluator.apply(inside, *values)


def _count_below(group: str, declared: EnumType) -> int:
    return len([node for node in declared.nodes if node.startswith(f"{group}.")])


def _are_areas(evaluator: Evaluator, subjects: Value, objects: Value, bag: Value, attribute: Value) -> Value:
    # Loaded only here, because few models need it.
    from lbkconv.interlis.constraints.functions.areas import are_areas

    return are_areas(evaluator, subjects, objects, bag, attribute)


FUNCTIONS = {
    "len": of_texts(1, "number", utf16_length),
    "lenM": of_texts(1, "number", utf16_length),
    "trim": of_texts(1, "text", lambda text: text.strip(_BLANKS)),
    "trimM": of_texts(1, "text", lambda text: text.strip(_BLANKS)),
    "elementCount": Builtin(1, _count),
    "objectCount": Builtin(1, _object_count),
    "myClass": Builtin(1, _my_class),
    "isOfClass": Builtin(2, _is_of_class),
    "isSubClass": Builtin(2, _is_sub_class),
    "isEnumSubVal": Builtin(2, _is_enum_sub_value),
    "inEnumRange": Builtin(3, _in_enum_range),
    "areAreas": Builtin(3, _are_areas),
    "areAreas2": Builtin(3, _are_areas),
    "areAreas3": Builtin(3, _are_areas),
}
