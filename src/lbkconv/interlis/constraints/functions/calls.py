"""Finds the function that a call names."""

from __future__ import annotations

import re

from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.functions.arguments import Builtin
from lbkconv.interlis.constraints.values import NotEvaluable, Value
from lbkconv.interlis.model.expressions import Call
from lbkconv.interlis.model.translations import original
from lbkconv.text import Text

_VERSION = re.compile(r"_V[0-9_]+$")


def call_function(evaluator: Evaluator, call: Call, subjects: Value) -> Value:
    function = original(call.function)
    builtin = _functions_of(function.model.name).get(function.name)
    if builtin is None or builtin.arity != len(call.arguments):
        raise NotEvaluable(Text("lbkconv does not have the function {name}.", name=function.qualified_name))
    arguments = [evaluator.value(argument, subjects) for argument in call.arguments]
    return builtin.function(evaluator, subjects, *arguments)


def _functions_of(model_name: str) -> dict[str, Builtin]:
    """The functions that we have of a model, in any of its versions. For a quick start, they are loaded on demand."""
    match _VERSION.sub("", model_name):
        case "INTERLIS" | "INTERLIS_ext":
            from lbkconv.interlis.constraints.functions.interlis import FUNCTIONS
        case "Math":
            from lbkconv.interlis.constraints.functions.maths import FUNCTIONS
        case "Text":
            from lbkconv.interlis.constraints.functions.texts import FUNCTIONS
        case "MinimalRuntimeSystem01":
            from lbkconv.interlis.constraints.functions.runtime import FUNCTIONS
        case "Elements" | "ObjectPool":
            from lbkconv.interlis.constraints.functions.elements import FUNCTIONS
        case "DMAVTYM_Topologie":
            from lbkconv.interlis.constraints.functions.topology import FUNCTIONS
        case _:
            return {}
    return FUNCTIONS
