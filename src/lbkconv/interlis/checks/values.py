"""Plain values against their types. Each distinct value of a column is judged once."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from lbkconv.findings import ERROR, Finding
from lbkconv.interlis.checks import formatted, identifiers, model_names, scalars
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.checks.scalars import ValueFault
from lbkconv.interlis.dataset.arrays import Bools
from lbkconv.interlis.dataset.mends import NewValue
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model import types
from lbkconv.interlis.model.definitions import Attribute
from lbkconv.text import Text, quote

Judge = Callable[[list[str], Any], Iterator[tuple[int, ValueFault]]]
"""From distinct values and their type to the faulty ones, by index."""

_JUDGES: dict[type[types.Type], Judge] = {
    types.TextType: scalars.texts,
    types.EnumType: scalars.enumerations,
    types.BooleanType: scalars.booleans,
    types.BlackboxType: scalars.blackboxes,
    types.FormattedType: formatted.formatted_values,
    types.OidType: identifiers.oid_values,
}
_judged: WeakKeyDictionary[TextColumn, dict[tuple[types.Type, bool], dict[int, ValueFault]]] = WeakKeyDictionary()


def _faults(column: TextColumn, declared: types.Type, rounding: bool) -> dict[int, ValueFault]:
    """The faults of a column, by the code of their value. They are kept, because constraints ask for them again."""
    known = _judged.setdefault(column, {})
    if (declared, rounding) not in known:
        judge = _JUDGES.get(type(declared))
        if isinstance(declared, types.NumericType):
            judge = partial(scalars.numbers, rounding=rounding)
        known[declared, rounding] = dict(judge(column.values, declared)) if judge else {}
    return known[declared, rounding]


def faulty(column: TextColumn, declared: types.Type, *, rounding: bool = True) -> Bools:
    """The rows that this module reports as errors, on which other rules keep quiet."""
    codes = [code for code, fault in _faults(column, declared, rounding).items() if fault.rule.severity == ERROR]
    return np.isin(column.codes, codes) if codes else np.zeros(len(column), bool)


def check(context: Context) -> Iterator[Finding]:
    context.did(Text("values against their types"))
    for scope in context.scopes:
        for name, attribute in scope.table.cls.attributes.items():
            column = scope.table.columns.get(name)
            if isinstance(column, TextColumn):
                yield from _report(scope, name, column, _attribute_faults(context, attribute, column))
                yield from _report(scope, name, column, formatted.interlis_1_dates(column.values, attribute.domain))


def _attribute_faults(context: Context, attribute: Attribute, column: TextColumn) -> dict[int, ValueFault]:
    """The faults of a column, with those that depend on more than its type."""
    declared = attribute.type
    if isinstance(declared, types.ClassType | types.AttributePathType):
        return dict(model_names.unknown(column.values, declared, context.dataset.schema))
    faults = _faults(column, declared, context.options.rounding)
    own_domain = attribute.domain and attribute.domain.model.name != "INTERLIS"
    if own_domain and isinstance(declared, types.OidType):
        return identifiers.as_tolerated(faults)
    return faults


def _report(scope: Scope, name: str, column: TextColumn, faults: dict[int, ValueFault]) -> Iterator[Finding]:
    """Yield a finding for each row with a faulty value."""
    if not faults:
        return
    path = scope.path(name)
    texts = {
        code: fault.rule.text(name=path, value=quote(column.values[code]), **fault.values)
        for code, fault in faults.items()
    }
    mends = {code: NewValue(True, column.values[code], fault.fixed) for code, fault in faults.items() if fault.fixed}
    rows = np.flatnonzero(np.isin(column.codes, list(faults)))
    for code, place in zip(column.codes[rows].tolist(), scope.places(rows, name), strict=True):
        rule = faults[code].rule
        yield Finding(rule.id, rule.severity, texts[code], *place, mend=mends.get(code))
