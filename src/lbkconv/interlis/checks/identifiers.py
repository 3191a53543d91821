"""The identifiers of objects (TID) and baskets (BID), and attributes that hold one.

An identifier may have two domains: the one that the reference manual gives it, and a wider one that ilivalidator
enforces. Outside the wider one it is an error, and between the two a warning.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, Severity, by_object, by_values
from lbkconv.interlis.checks.baskets import basket_place
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.checks.scalars import ValueFault, ValueFaults, misspelt
from lbkconv.interlis.dataset.arrays import Bools
from lbkconv.interlis.dataset.dataset import Basket, Source
from lbkconv.interlis.dataset.index import canonical_id
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import TID, UNREADABLE
from lbkconv.interlis.model.definitions import ClassDef, Model
from lbkconv.interlis.model.numbers import parse_number
from lbkconv.interlis.model.types import NumericType, OidType, TextType
from lbkconv.text import Text, quote

MISSING = Rule(
    "id.missing",
    ERROR,
    title="An object or a basket has no identifier",
    message="{name} has no {kind}: give it one that is unique in the delivery.",
    explanation="Every object has a TID and every basket a BID. Only the links of an association without (OID) "
    "have none.",
    fix="Let the export generate the identifiers.",
    identity=by_object("kind", "name"),
)
SURPLUS = Rule(
    "id.surplus",
    ERROR,
    title="A link has an identifier that it must not have",
    message="This {name} has the TID {value}, but only objects and the links of an association with (OID) have one.",
    explanation="A link is identified by the objects that it joins, unless its association asks for an OID.",
    fix="Remove the TID.",
    identity=by_object("name", "value"),
)
FORMAT = Rule(
    "id.format",
    ERROR,
    title="An identifier has the wrong form",
    message="The {kind} is {value}; expected: {expected}.",
    explanation="An identifier consists of ASCII letters, digits, _, . and -, and does not start with . or -. "
    "Where the model names an OID domain, such as UUIDOID, it must have that form.",
    fix="Change the identifier, and every reference to it.",
    identity=by_object("expected", "kind", "value"),
)
DOMAIN = Rule(
    "id.domain",
    WARNING,
    title="An identifier is outside its domain",
    message="{name} is {value}; expected: {expected}.",
    explanation="ilivalidator checks neither numeric OID domains, nor extensions of UUIDOID and STANDARDOID, "
    "nor attributes of a model's own OID domain, nor a domain that a topic only inherits. An import may.",
    fix="Use an identifier of the form that the message shows.",
    identity=by_object("expected", "name", "value"),
    habit=("expected",),
)
DUPLICATE = Rule(
    "id.duplicate",
    ERROR,
    title="An identifier is used twice",
    message="The {kind} {value} is already taken by {other} at {where}: give one of them another.",
    explanation="No two objects of the files that are checked together may have the same TID, whatever their class "
    "or basket. Within a file, baskets must differ from each other and from the objects too. "
    "The BID of a topic with BASKET OID AS is stable, and must be unique in all the files. "
    "UUIDs are compared without regard to case.",
    fix="Renumber one of the two, with the references to it.",
    identity=by_values("kind", "value"),
)

_PLAIN = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]*")
_TEXT = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")
_STANDARD = re.compile("[A-Za-z][A-Za-z0-9]{15}")
_UUID = re.compile("[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}")


class _Form(NamedTuple):
    """How the identifiers of a domain are written."""

    pattern: re.Pattern[str]
    in_words: Text
    max_length: int | None = None


class _Verdict(NamedTuple):
    """What is wrong with some identifiers, which are known by their index."""

    errors: list[int]
    tolerated: dict[int, Text | str]
    """Those outside their domain that ilivalidator lets pass, each with what was expected."""
    expected: Text
    """The right form, for the errors."""


def _form(oid: OidType | None) -> _Form:
    if oid and oid.builtin == "UUIDOID":
        return _Form(_UUID, Text("a UUID such as {example}", example="123e4567-e89b-12d3-a456-426655440000"))
    if oid and oid.builtin == "STANDARDOID":
        return _Form(_STANDARD, Text("16 letters or digits, the first a letter"))
    if oid and isinstance(oid.value, TextType):
        most = oid.value.max_length
        words = Text("a letter or _, then letters, digits, _, . or -")
        if most:
            words = Text("{form}, at most {most} in all", form=words, most=most)
        return _Form(_TEXT, words, max_length=most)
    return _Form(_PLAIN, Text("letters without accents, digits, _, . or -, but no . or - first"))


def _malformed(values: list[str], form: _Form) -> list[int]:
    """The indices of the values that do not have the form."""
    wrong = {code for code, found in enumerate(map(form.pattern.fullmatch, values)) if not found}
    if form.max_length:
        wrong |= {code for code, value in enumerate(values) if len(value) > form.max_length}
    return sorted(wrong)


def _judge(values: list[str], oid: OidType | None, enforced: OidType | None, model: Model) -> _Verdict:
    """Judge identifiers. `oid` is their domain by the reference manual, and `enforced` ilivalidator's."""
    form = _form(oid)
    errors = _malformed(values, form)
    tolerated: dict[int, Text | str] = dict(_out_of_range(values, oid))
    if enforced and enforced.builtin and model.predefined:
        # Of an extension of UUIDOID or STANDARDOID, ilivalidator checks only the text type.
        is_extension = enforced is not model.predefined.domains[enforced.builtin].type
        if is_extension:
            enforced = OidType(enforced.value)
    if errors and enforced is not oid:
        rejected = set(_malformed(values, _form(enforced)))
        tolerated.update(dict.fromkeys(errors, form.in_words))
        errors = [code for code in errors if code in rejected]
    for code in errors:
        tolerated.pop(code, None)
    return _Verdict(errors, tolerated, form.in_words)


def _enforced_oid(cls: ClassDef) -> OidType | None:
    """ilivalidator heeds the OID AS of a class, of its topic and of its base classes, but not that of a base topic."""
    for each in cls.lineage():
        if each.oid_domain or (each.topic and each.topic.states_oid):
            return each.oid
    return None


def _out_of_range(values: list[str], oid: OidType | None) -> Iterator[tuple[int, str]]:
    """Yield the index of each value that is outside a numeric OID domain, and that domain's range."""
    if oid is None or not isinstance(oid.value, NumericType):
        return
    low, high = oid.value.min, oid.value.max
    if low is None or high is None:
        return
    for code, value in enumerate(values):
        number = parse_number(value)
        if number is None or not low <= number <= high:
            yield code, f"{low} .. {high}"


def oid_values(values: list[str], declared: OidType) -> ValueFaults:
    """Yield the faults of an attribute that has an OID type."""
    if isinstance(declared.value, TextType):
        form = _form(declared)
        for code in _malformed(values, form):
            yield code, misspelt(form.in_words)
    for code, expected in _out_of_range(values, declared):
        yield code, ValueFault(DOMAIN, {"expected": expected})


def as_tolerated(faults: dict[int, ValueFault]) -> dict[int, ValueFault]:
    """ilivalidator checks an attribute's OID type where it is predefined or written in place, not in a domain."""
    return {code: ValueFault(DOMAIN, fault.values) for code, fault in faults.items()}


def check(context: Context) -> Iterator[Finding]:
    dataset = context.dataset
    own_ids = np.array([not basket.source.is_gis_table for basket in dataset.baskets], bool)
    if not own_ids.any():
        return
    context.did(Text("identifiers"))
    for table in dataset.tables.values():
        if own_ids[table.parent].any():
            yield from _tids(context.scope(table))
    yield from _bids(context, [basket for basket, own in zip(dataset.baskets, own_ids, strict=True) if own])
    yield from _repeated_tids(context, own_ids)


def _repeated_tids(context: Context, judged_baskets: Bools) -> Iterator[Finding]:
    """Report each object whose TID an earlier one has."""
    index = context.dataset.index
    codes = index.tids.codes
    firsts = np.append(index.first_with_tid, -1)[codes]
    is_first = firsts == np.arange(len(index))
    repeats = np.flatnonzero((codes >= 0) & ~is_first & judged_baskets[index.baskets])
    for place, first in zip(context.places(repeats), context.places(firsts[repeats]), strict=True):
        yield _duplicate(place, "TID", place.tid, first)


def _duplicate(place: Place, kind: str, value: str | None, first: Place) -> Finding:
    where = Text("line {line}", line=first.line) if first.file == place.file else f"{first.file}:{first.line}"
    name = (first.class_name or "").rpartition(".")[2]
    other = Text("an object of {name}", name=name) if first.tid else Text("a basket of {name}", name=name)
    return DUPLICATE.at(place, kind=kind, value=quote(value or ""), other=other, where=where)


def _tids(scope: Scope) -> Iterator[Finding]:
    cls, tids = scope.table.cls, scope.table.tid
    if not cls.identified:
        for place in scope.places(np.flatnonzero(tids.defined)):
            yield SURPLUS.at(place, name=cls.name, value=quote(place.tid or ""))
        return
    yield from MISSING.at_each(scope.places(np.flatnonzero(~tids.defined)), name=cls.name, kind="TID")
    verdict = _judge(tids.values, cls.oid, _enforced_oid(cls), cls.model)
    if verdict.errors:
        is_reported = scope.table.text(TID + UNREADABLE).defined
        rows = np.flatnonzero(np.isin(tids.codes, verdict.errors) & ~is_reported)
        for place in scope.places(rows):
            yield FORMAT.at(place, kind="TID", value=quote(place.tid or ""), expected=verdict.expected)
    if verdict.tolerated:
        rows = np.flatnonzero(np.isin(tids.codes, list(verdict.tolerated)))
        for code, place in zip(tids.codes[rows].tolist(), scope.places(rows), strict=True):
            yield DOMAIN.at(place, name="TID", value=quote(place.tid or ""), expected=verdict.tolerated[code])


def _bids(context: Context, baskets: list[Basket]) -> Iterator[Finding]:
    named = []
    for basket in baskets:
        place, topic = basket_place(basket), basket.topic
        if basket.bid is None:
            yield MISSING.at(place, name=topic.name, kind="BID")
            continue
        named.append(basket)
        enforced = topic.basket_oid if _is_stable(basket) else None
        verdict = _judge([basket.bid], topic.basket_oid, enforced, topic.model)
        if verdict.errors:
            yield FORMAT.at(place, kind="BID", value=quote(basket.bid), expected=verdict.expected)
        elif verdict.tolerated:
            yield DOMAIN.at(place, name="BID", value=quote(basket.bid), expected=verdict.tolerated[0])
    yield from _repeated_bids(context, named)


def _repeated_bids(context: Context, baskets: list[Basket]) -> Iterator[Finding]:
    """Within a file, every BID is unique. Across files, only a stable one."""
    in_file: dict[tuple[Source, str], Basket] = {}
    earlier: dict[str, Basket] = {}
    for basket in baskets:
        bid = canonical_id(basket.bid or "", basket.topic.basket_oid)
        first = in_file.setdefault((basket.source, bid), basket)
        if first is basket:
            first = earlier.get(bid, basket)
        if bid not in earlier or (_is_stable(basket) and not _is_stable(earlier[bid])):
            earlier[bid] = basket
        severity = None if first is basket else _clash(first, basket)
        if severity:
            finding = _duplicate(basket_place(basket), "BID", basket.bid, basket_place(first))
            yield finding._replace(severity=severity)
        else:
            yield from _bid_used_as_tid(context, basket, bid)


def _bid_used_as_tid(context: Context, basket: Basket, bid: str) -> Iterator[Finding]:
    dataset = context.dataset
    number = dataset.index.find(bid)
    if number < 0:
        return
    source = dataset.baskets[dataset.index.baskets[number]].source
    is_later = dataset.sources.index(source) > dataset.sources.index(basket.source)
    severity = _clash_with_object(basket, source, is_later)
    if severity:
        (namesake,) = context.places(np.array([number]))
        finding = _duplicate(namesake, "TID", namesake.tid, basket_place(basket))
        yield finding._replace(severity=severity)


def _clash(first: Basket, second: Basket) -> Severity | None:
    """How bad it is that two baskets have one BID. ilivalidator remembers the stable BIDs of earlier files only."""
    if first.source is second.source or _is_stable(first):
        return ERROR
    return WARNING if first.topic.basket_oid or second.topic.basket_oid else None


def _clash_with_object(basket: Basket, source: Source, is_later: bool) -> Severity | None:
    """How bad it is that an object of `source`, which may be a later file, has the basket's BID as its TID."""
    if source is basket.source or (is_later and _is_stable(basket)):
        return ERROR
    return WARNING if basket.topic.basket_oid else None


def _is_stable(basket: Basket) -> bool:
    """Whether the BID is stable to ilivalidator, which does not heed the BASKET OID AS of a base topic."""
    return basket.topic.states_basket_oid and basket.topic.basket_oid is not None
