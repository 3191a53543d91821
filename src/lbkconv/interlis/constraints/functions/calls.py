"""Finds the function that a call names. Each model's module is loaded when it is first called."""

from __future__ import annotations

import re
from importlib import import_module

from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.functions.arguments import Builtin
from lbkconv.interlis.constraints.values import Unsupported, Value
from lbkconv.interlis.model.expressions import Call
from lbkconv.interlis.model.translations import original
from lbkconv.text import Text

_VERSION = re.compile(r"_V[0-9_]+$")
_MODULES = {
    "INTERLIS": "interlis",
    "INTERLIS_ext": "interlis",
    "Math": "maths",
    "Text": "texts",
    "MinimalRuntimeSystem01": "runtime",
    "Elements": "elements",
    "ObjectPool": "elements",
    "DMAVTYM_Topologie": "topology",
}


def call_function(evaluator: Evaluator, call: Call, subjects: Value) -> Value:
    function = original(call.function)
    module = _MODULES.get(_VERSION.sub("", function.model.name))
    builtin: Builtin | None = import_module(f"{__package__}.{module}").FUNCTIONS.get(function.name) if module else None
    if builtin is None or builtin.arity != len(call.arguments):
        raise Unsupported(Text("lbkconv does not have the function {name}.", name=function.qualified_name))
    return builtin.function(evaluator, subjects, *(evaluator.value(argument, subjects) for argument in call.arguments))
