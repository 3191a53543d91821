"""The run-time parameters that the user gives, and those of the model MinimalRuntimeSystem01."""

from __future__ import annotations

import getpass
import platform
from collections.abc import Callable
from datetime import datetime

from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.functions.arguments import Builtin
from lbkconv.interlis.constraints.values import Value, groups, merge
from lbkconv.version import __version__


def _user() -> str | None:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return None


_PARAMETERS: dict[str, Callable[[], str | None]] = {
    "MinimalRuntimeSystem01.RuntimeSystemName": lambda: "lbkconv",
    "MinimalRuntimeSystem01.RuntimeSystemVersion": lambda: __version__,
    "MinimalRuntimeSystem01.OperatingSystemName": platform.system,
    "MinimalRuntimeSystem01.CurrentUserName": _user,
    "MinimalRuntimeSystem01.CurrentDateTime": lambda: datetime.now().isoformat(timespec="milliseconds"),
}


def parameter_value(evaluator: Evaluator, name: str, subjects: Value) -> Value:
    """The value of a run-time parameter. One that nothing defines is undefined."""
    given = evaluator.graph.context.options.runtime_parameters.get(name)
    if given:
        return Value.text(given, subjects.size)
    if name == "MinimalRuntimeSystem01.CurrentTransferfile" and subjects.kind == "node":
        baskets = evaluator.graph.dataset.baskets
        pieces = []
        for number, at in groups(evaluator.graph.baskets(subjects.items)):
            pieces.append((at, Value.text(baskets[number].source.path, len(at))))
        return merge(subjects.size, pieces)
    value = _PARAMETERS[name]() if name in _PARAMETERS else None
    return Value.text(value, subjects.size) if value else Value.undefined(subjects.size)


def _by_name(evaluator: Evaluator, subjects: Value, names: Value) -> Value:
    rows, halts, (single,) = evaluator.singles([names])
    texts = single.texts()
    pieces = [
        (at, parameter_value(evaluator, texts.values[code], subjects.take(rows[at])))
        for code, at in groups(texts.codes)
    ]
    return merge(len(rows), pieces).at(rows, halts)


FUNCTIONS = {"getParameterValue": Builtin(1, _by_name)}
