"""MANDATORY, SET and plausibility constraints, and those of domains."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from lbkconv.findings import Finding, Rule
from lbkconv.interlis.constraints import rules
from lbkconv.interlis.constraints.evaluator import Clash, Evaluator, Outcome, walk
from lbkconv.interlis.constraints.findings import (
    attribute_of,
    both,
    class_place,
    describe,
    findings,
    whereabouts,
    with_absent_targets,
)
from lbkconv.interlis.constraints.values import FAULTY, SKIPPED, Value, groups
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.model.constraints import MandatoryConstraint, PlausibilityConstraint, SetConstraint
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.expressions import Expression, Path
from lbkconv.interlis.model.translations import original
from lbkconv.text import Text


def mandatory(evaluator: Evaluator, constraint: MandatoryConstraint, nodes: Ints) -> Iterator[Finding]:
    return each_subject(evaluator, rules.MANDATORY, constraint.condition, Value.each("node", nodes), nodes)


def each_subject(
    evaluator: Evaluator, rule: Rule, condition: Expression, subjects: Value, nodes: Ints, name: str | None = None
) -> Iterator[Finding]:
    """Report the subjects that violate the condition, at the nodes that hold them."""
    outcome = _decide(evaluator, condition, subjects)
    paths = _paths(condition)
    violated = outcome.violated
    failing = set(nodes[violated].tolist()) if evaluator.clashes else set()
    clashes = [c for c in dict.fromkeys(evaluator.clashes) if failing and (c.subject is None or c.subject in failing)]
    if clashes:
        yield from _clashes(evaluator, rule, clashes)
        explained = [clash.subject for clash in clashes]
        violated &= False if None in explained else ~np.isin(nodes, np.array(explained))
    for rows, own_rule, reason in [(np.flatnonzero(violated), rule, ""), *_faults(evaluator, outcome)]:
        if len(rows):
            rows = rows[evaluator.graph.one_per_object(nodes[rows])]
            details = describe(evaluator, paths, subjects.take(rows))
            details = with_absent_targets(evaluator, paths, subjects.take(rows), details)
            details = [both(reason, detail) for detail in details] if reason else details
            places = evaluator.graph.places(nodes[rows], name or attribute_of(paths))
            yield from findings(evaluator, own_rule, places, details, nodes[rows])


def _decide(evaluator: Evaluator, condition: Expression, subjects: Value) -> Outcome:
    evaluator.trusted = False
    evaluator.clashes.clear()
    outcome = evaluator.condition(condition, subjects, whole=True)
    suspects = np.flatnonzero(outcome.violated | (outcome.halts > FAULTY))
    if len(suspects) and evaluator.trusted:
        evaluator.careful = True
        outcome.true[suspects], outcome.halts[suspects] = evaluator.condition(
            condition, subjects.take(suspects), whole=True
        )
        evaluator.careful = False
    return outcome


def _faults(evaluator: Evaluator, outcome: Outcome) -> Iterator[tuple[Ints, Rule, Text | str]]:
    for code, (rule, reason) in enumerate(evaluator.reasons, FAULTY + 1):
        if rule is rules.NOT_COMPUTABLE:
            yield np.flatnonzero(outcome.halts == code), rule, reason


def _clashes(evaluator: Evaluator, rule: Rule, clashes: list[Clash]) -> Iterator[Finding]:
    """Each on the last of its objects, naming the first."""
    positions = np.array([clash.position or (np.nan, np.nan) for clash in clashes])
    nodes = np.array([clash.nodes[-1] for clash in clashes])
    places = evaluator.graph.places(nodes, None, positions)
    others = evaluator.graph.places(np.array([clash.nodes[0] for clash in clashes]))
    details = [
        Text("Its own surfaces overlap, or do not meet in common vertices.")
        if (place.tid, place.line) == (other.tid, other.line)
        else Text(
            "The surface overlaps that of {other}, or meets it off their common vertices.",
            other=whereabouts(other, place),
        )
        for place, other in zip(places, others, strict=True)
    ]
    return findings(evaluator, rule, places, details, nodes)


def _paths(condition: Expression) -> list[Path]:
    return [part for part in walk(condition) if isinstance(part, Path)]


def set_constraint(evaluator: Evaluator, constraint: SetConstraint, nodes: Ints) -> Iterator[Finding]:
    """It holds for an empty set too, wherever a basket could hold the class; with WHERE only if there are objects."""
    assert isinstance(constraint.owner, ClassDef)
    homes = _baskets_for(evaluator, constraint.owner)
    baskets = evaluator.graph.locate(nodes)[0]
    if constraint.per_basket:
        sets = dict.fromkeys(homes, nodes[:0]) | {basket: nodes[at] for basket, at in groups(baskets)}
    else:
        sets = dict.fromkeys([int(baskets.min())] if len(nodes) else homes[:1], nodes)
    for basket, members in sets.items():
        if len(members) or constraint.where is None:
            yield from _one_set(evaluator, constraint, evaluator.selected([constraint.where], members), basket)


def _one_set(evaluator: Evaluator, constraint: SetConstraint, members: Ints, basket: int) -> Iterator[Finding]:
    evaluator.everything = members
    if _paths(constraint.condition):
        if len(members):
            yield from each_subject(evaluator, rules.SET, constraint.condition, Value.each("node", members), members)
        return
    outcome = _decide(evaluator, constraint.condition, Value.each("node", members[:1] if len(members) else _NO_NODE))
    place = class_place(evaluator, basket)
    if outcome.violated[0] and evaluator.clashes:
        yield from _clashes(evaluator, rules.SET, list(dict.fromkeys(evaluator.clashes)))
    elif outcome.violated[0]:
        yield from findings(evaluator, rules.SET, [place], [Text("Objects in the set: {count}.", count=len(members))])
    for rows, rule, reason in _faults(evaluator, outcome):
        if len(rows):
            yield from findings(evaluator, rule, [place], [reason])


_NO_NODE = np.array([-1])


def _baskets_for(evaluator: Evaluator, cls: ClassDef) -> list[int]:
    """The baskets whose topic has the class, or the class that the view selects from."""
    while cls.view:
        cls = cls.view.bases[0].cls
    baskets = evaluator.graph.dataset.baskets
    topics = {basket.topic for basket in baskets}
    homes = {topic for topic in topics if cls.topic and original(cls.topic) in map(original, topic.lineage())}
    return [n for n, basket in enumerate(baskets) if basket.topic in homes and basket.source.is_judged]


def plausibility(evaluator: Evaluator, constraint: PlausibilityConstraint, nodes: Ints) -> Iterator[Finding]:
    outcome = _decide(evaluator, constraint.condition, Value.each("node", nodes))
    if (outcome.halts > FAULTY).any():
        reason = evaluator.reasons[int(outcome.halts.max()) - FAULTY - 1][1]
        evaluator.halt(rules.NOT_CHECKED, reason)
        return
    met = int((outcome.met | (outcome.halts == SKIPPED)).sum())
    total = met + int(outcome.violated.sum())
    excess = 100 * met - constraint.percent * total
    if excess < 0 if constraint.direction == ">=" else excess > 0:
        share = f"{Decimal(100 * met) / total:.2f}"
        detail = Text("It holds for {met} of {total} objects ({share} %).", met=met, total=total, share=share)
        place = class_place(evaluator, int(evaluator.graph.locate(nodes)[0].min()))
        yield from findings(evaluator, rules.PLAUSIBILITY, [place], [detail])
