"""The identifiers of objects (TID) and baskets (BID), and attributes that hold one."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, Severity, by_object, by_values
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.checks.scalars import ValueFault, ValueFaults, misspelt
from lbkconv.interlis.dataset.dataset import Basket, Source
from lbkconv.interlis.dataset.index import canonical_id
from lbkconv.interlis.dataset.scope import Scope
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


def _form(oid: OidType | None) -> tuple[re.Pattern[str], int | None, Text]:
    """The pattern, the greatest length, and both in words."""
    if oid and oid.builtin == "UUIDOID":
        return _UUID, None, Text("a UUID such as {example}", example="123e4567-e89b-12d3-a456-426655440000")
    if oid and oid.builtin == "STANDARDOID":
        return _STANDARD, None, Text("16 letters or digits, the first a letter")
    if oid and isinstance(oid.value, TextType):
        most = oid.value.max_length
        words = Text("a letter or _, then letters, digits, _, . or -")
        return _TEXT, most, Text("{form}, at most {most} in all", form=words, most=most) if most else words
    return _PLAIN, None, Text("letters without accents, digits, _, . or -, but no . or - first")


def _malformed(values: list[str], oid: OidType | None) -> tuple[list[int], Text]:
    pattern, most, expected = _form(oid)
    wrong = [code for code, found in enumerate(map(pattern.fullmatch, values)) if not found]
    too_long = [code for code, value in enumerate(values) if len(value) > most] if most else []
    return sorted({*wrong, *too_long}), expected


def _judged(
    values: list[str], oid: OidType | None, enforced: OidType | None, model: Model
) -> tuple[list[int], dict[int, dict[str, object]], Text]:
    """Of identifiers: the errors, those outside their domain that ilivalidator lets pass, and the right form.

    `oid` is their domain by the reference manual, and `enforced` the one that ilivalidator takes for it.
    """
    wrong, expected = _malformed(values, oid)
    outside = dict(_outside_domain(values, oid))
    if enforced and enforced.builtin and model.predefined:
        is_extension = enforced is not model.predefined.domains[enforced.builtin].type
        enforced = OidType(enforced.value) if is_extension else enforced
    if wrong and enforced is not oid:
        rejected = set(_malformed(values, enforced)[0])
        outside |= {code: {"expected": expected} for code in wrong}
        wrong = [code for code in wrong if code in rejected]
    return wrong, {code: outside[code] for code in outside.keys() - wrong}, expected


def _enforced_oid(cls: ClassDef) -> OidType | None:
    """ilivalidator heeds the OID AS of a class, of its topic and of its base classes, but not that of a base topic."""
    for each in cls.lineage():
        if each.oid_domain or (each.topic and each.topic.states_oid):
            return each.oid
    return None


def _outside_domain(values: list[str], oid: OidType | None) -> Iterator[tuple[int, dict[str, object]]]:
    if oid and isinstance(oid.value, NumericType) and oid.value.min is not None and oid.value.max is not None:
        for code, value in enumerate(values):
            number = parse_number(value)
            if number is None or not oid.value.min <= number <= oid.value.max:
                yield code, {"expected": f"{oid.value.min} .. {oid.value.max}"}


def oid_values(values: list[str], declared: OidType) -> ValueFaults:
    if isinstance(declared.value, TextType):
        codes, expected = _malformed(values, declared)
        yield from ((code, misspelt(expected)) for code in codes)
    yield from ((code, ValueFault(DOMAIN, expected)) for code, expected in _outside_domain(values, declared))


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
    index = dataset.index
    codes = index.tids.codes
    firsts = np.append(index.first_with_tid, -1)[codes]
    repeats = np.flatnonzero((codes >= 0) & (firsts != np.arange(len(index))) & own_ids[index.baskets])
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
    codes, outside, expected = _judged(tids.values, cls.oid, _enforced_oid(cls), cls.model)
    for place in scope.places(np.flatnonzero(np.isin(tids.codes, codes))) if codes else ():
        yield FORMAT.at(place, kind="TID", value=quote(place.tid or ""), expected=expected)
    rows = np.flatnonzero(np.isin(tids.codes, list(outside))) if outside else np.zeros(0, int)
    for code, place in zip(tids.codes[rows].tolist(), scope.places(rows), strict=True):
        yield DOMAIN.at(place, name="TID", value=quote(place.tid or ""), **outside[code])


def _bids(context: Context, baskets: list[Basket]) -> Iterator[Finding]:
    named = []
    for basket in baskets:
        place, topic = _place_of(basket), basket.topic
        if basket.bid is None:
            yield MISSING.at(place, name=topic.name, kind="BID")
            continue
        named.append(basket)
        enforced = topic.basket_oid if _is_stable(basket) else None
        wrong, outside, expected = _judged([basket.bid], topic.basket_oid, enforced, topic.model)
        if wrong:
            yield FORMAT.at(place, kind="BID", value=quote(basket.bid), expected=expected)
        elif outside:
            yield DOMAIN.at(place, name="BID", value=quote(basket.bid), **outside[0])
    yield from _repeated_bids(context, named)


def _repeated_bids(context: Context, baskets: list[Basket]) -> Iterator[Finding]:
    """Within a file, every BID is unique. Across files, only a stable one."""
    dataset = context.dataset
    in_file: dict[tuple[Source, str], Basket] = {}
    earlier: dict[str, Basket] = {}
    for basket in baskets:
        bid = canonical_id(basket.bid or "", basket.topic.basket_oid)
        first = in_file.setdefault((basket.source, bid), basket)
        if first is basket:
            first = earlier.get(bid, basket)
        if bid not in earlier or (_is_stable(basket) and not _is_stable(earlier[bid])):
            earlier[bid] = basket
        if first is not basket and (severity := _clash(first, basket)):
            finding = _duplicate(_place_of(basket), "BID", basket.bid, _place_of(first))
            yield finding._replace(severity=severity)
        elif (number := dataset.index.find(bid)) >= 0:
            home = dataset.baskets[dataset.index.baskets[number]]
            is_later = dataset.sources.index(home.source) > dataset.sources.index(basket.source)
            if severity := _clash_with_object(basket, home.source, is_later):
                (namesake,) = context.places(np.array([number]))
                yield _duplicate(namesake, "TID", namesake.tid, _place_of(basket))._replace(severity=severity)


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
    """To ilivalidator, which does not heed the BASKET OID AS of a base topic."""
    return basket.topic.states_basket_oid and basket.topic.basket_oid is not None


def _place_of(basket: Basket) -> Place:
    return Place(basket.source.path, basket.line or None, None, basket.topic.qualified_name)
