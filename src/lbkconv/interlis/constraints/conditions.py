"""MANDATORY, SET and plausibility constraints, and those of domains."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from lbkconv.findings import Finding, Place, Rule
from lbkconv.interlis.constraints import rules
from lbkconv.interlis.constraints.evaluator import Clash, Evaluator, Outcome, paths_in
from lbkconv.interlis.constraints.findings import (
    attribute_of,
    both,
    class_place,
    describe,
    findings,
    whereabouts,
    with_absent_targets,
)
from lbkconv.interlis.constraints.values import FIRST_REASON, SKIPPED, Value, groups
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.model.constraints import MandatoryConstraint, PlausibilityConstraint, SetConstraint
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.expressions import Expression
from lbkconv.interlis.model.translations import original
from lbkconv.text import Text

_NO_NODE = np.array([-1])
"""The subject for which a condition on an empty set is evaluated."""


def mandatory(evaluator: Evaluator, constraint: MandatoryConstraint, nodes: Ints) -> Iterator[Finding]:
    return each_subject(evaluator, rules.MANDATORY, constraint.condition, Value.each("node", nodes), nodes)


def each_subject(
    evaluator: Evaluator, rule: Rule, condition: Expression, subjects: Value, nodes: Ints, name: str | None = None
) -> Iterator[Finding]:
    """Report the subjects that violate the condition, at the nodes that hold them and at the attribute `name`."""
    outcome = _decide(evaluator, condition, subjects)
    paths = paths_in(condition)

    def report(rows: Ints, broken: Rule, reason: Text | str) -> Iterator[Finding]:
        if not len(rows):
            return
        rows = rows[evaluator.graph.one_per_object(nodes[rows])]
        reported = subjects.take(rows)
        details = describe(evaluator, paths, reported)
        details = with_absent_targets(evaluator, paths, reported, details)
        if reason:
            details = [both(reason, detail) for detail in details]
        places = evaluator.graph.places(nodes[rows], name or attribute_of(paths))
        yield from findings(evaluator, broken, places, details, nodes[rows])

    violated = outcome.violated
    clashes = _clashes_behind(evaluator, nodes[violated])
    if clashes:
        # A clash of surfaces says more than the violation that it causes, and so stands in for it.
        yield from _clash_findings(evaluator, rule, clashes)
        violated &= ~_explained_by(clashes, nodes)
    not_computable = list(_not_computable(evaluator, outcome))
    yield from report(np.flatnonzero(violated), rule, "")
    for rows, reason in not_computable:
        yield from report(rows, rules.NOT_COMPUTABLE, reason)


def _clashes_behind(evaluator: Evaluator, failing_nodes: Ints) -> list[Clash]:
    """The distinct clashes that areAreas met for nodes that violate the condition."""
    if not evaluator.clashes or not len(failing_nodes):
        return []
    failing = set(failing_nodes.tolist())
    return [clash for clash in dict.fromkeys(evaluator.clashes) if clash.subject is None or clash.subject in failing]


def _explained_by(clashes: list[Clash], nodes: Ints) -> Bools:
    subjects = [clash.subject for clash in clashes]
    if None in subjects:
        return np.ones(len(nodes), bool)
    return np.isin(nodes, np.array(subjects))


def _decide(evaluator: Evaluator, condition: Expression, subjects: Value) -> Outcome:
    """Evaluate a condition quickly, and then with care for the subjects that would get a finding."""
    evaluator.trusted = False
    evaluator.clashes.clear()
    outcome = evaluator.condition(condition, subjects, whole=True)
    suspects = np.flatnonzero(outcome.violated | (outcome.halts >= FIRST_REASON))
    if len(suspects) and evaluator.trusted:
        evaluator.careful = True
        second = evaluator.condition(condition, subjects.take(suspects), whole=True)
        evaluator.careful = False
        outcome.true[suspects] = second.true
        outcome.halts[suspects] = second.halts
    return outcome


def _not_computable(evaluator: Evaluator, outcome: Outcome) -> Iterator[tuple[Ints, Text]]:
    """Yield the subjects for which the condition could not be computed, grouped by the reason."""
    for code, (rule, reason) in enumerate(evaluator.reasons, FIRST_REASON):
        if rule is rules.NOT_COMPUTABLE:
            rows = np.flatnonzero(outcome.halts == code)
            if len(rows):
                yield rows, reason


def _clash_findings(evaluator: Evaluator, rule: Rule, clashes: list[Clash]) -> Iterator[Finding]:
    """One finding per clash, on the last of its objects and naming the first."""
    positions = np.array([clash.position or (np.nan, np.nan) for clash in clashes])
    nodes = np.array([clash.nodes[-1] for clash in clashes])
    places = evaluator.graph.places(nodes, positions=positions)
    others = evaluator.graph.places(np.array([clash.nodes[0] for clash in clashes]))
    details = [_clash_detail(place, other) for place, other in zip(places, others, strict=True)]
    return findings(evaluator, rule, places, details, nodes)


def _clash_detail(place: Place, other: Place) -> Text:
    if place.tid == other.tid and place.line == other.line:
        return Text("Its own surfaces overlap, or do not meet in common vertices.")
    return Text(
        "The surface overlaps that of {other}, or meets it off their common vertices.",
        other=whereabouts(other, place),
    )


def set_constraint(evaluator: Evaluator, constraint: SetConstraint, nodes: Ints) -> Iterator[Finding]:
    """Check the set of all objects, or that of each basket. An empty set counts too, unless there is a WHERE."""
    for basket, members in _sets(evaluator, constraint, nodes).items():
        if len(members) or constraint.where is None:
            selected = evaluator.selected([constraint.where], members)
            yield from _one_set(evaluator, constraint, selected, basket)


def _sets(evaluator: Evaluator, constraint: SetConstraint, nodes: Ints) -> dict[int, Ints]:
    """The members of each set, by the basket at which a finding stands. Empty sets need one that could hold them."""
    assert isinstance(constraint.owner, ClassDef)
    homes = _baskets_for(evaluator, constraint.owner)
    baskets = evaluator.graph.baskets(nodes)
    if constraint.per_basket:
        sets = dict.fromkeys(homes, nodes[:0])
        for basket, at in groups(baskets):
            sets[basket] = nodes[at]
        return sets
    if len(nodes):
        return {int(baskets.min()): nodes}
    return {homes[0]: nodes} if homes else {}


def _one_set(evaluator: Evaluator, constraint: SetConstraint, members: Ints, basket: int) -> Iterator[Finding]:
    evaluator.everything = members
    if paths_in(constraint.condition):
        if len(members):
            yield from each_subject(evaluator, rules.SET, constraint.condition, Value.each("node", members), members)
        return
    # Without a path, the condition is the same for every member, so one subject will do.
    subject = members[:1] if len(members) else _NO_NODE
    outcome = _decide(evaluator, constraint.condition, Value.each("node", subject))
    place = class_place(evaluator, basket)
    if outcome.violated[0] and evaluator.clashes:
        yield from _clash_findings(evaluator, rules.SET, list(dict.fromkeys(evaluator.clashes)))
    elif outcome.violated[0]:
        yield from findings(evaluator, rules.SET, [place], [Text("Objects in the set: {count}.", count=len(members))])
    for _, reason in _not_computable(evaluator, outcome):
        yield from findings(evaluator, rules.NOT_COMPUTABLE, [place], [reason])


def _baskets_for(evaluator: Evaluator, cls: ClassDef) -> list[int]:
    """The baskets whose topic has the class, or the class that the view selects from."""
    while cls.view:
        cls = cls.view.bases[0].cls
    baskets = evaluator.graph.dataset.baskets
    topics = {basket.topic for basket in baskets}
    if cls.topic is None:
        return []
    own = original(cls.topic)
    homes = {topic for topic in topics if own in map(original, topic.lineage())}
    return [number for number, basket in enumerate(baskets) if basket.topic in homes and basket.source.is_judged]


def plausibility(evaluator: Evaluator, constraint: PlausibilityConstraint, nodes: Ints) -> Iterator[Finding]:
    """Check the share of the objects that meet a condition. Those with an undefined value count as meeting it."""
    outcome = _decide(evaluator, constraint.condition, Value.each("node", nodes))
    if (outcome.halts >= FIRST_REASON).any():
        _, reason = evaluator.reasons[int(outcome.halts.max()) - FIRST_REASON]
        evaluator.halt(rules.NOT_CHECKED, reason)
        return
    met = int((outcome.met | (outcome.halts == SKIPPED)).sum())
    total = met + int(outcome.violated.sum())
    # The percentages are compared without a division, and so exactly.
    excess = 100 * met - constraint.percent * total
    holds = excess >= 0 if constraint.direction == ">=" else excess <= 0
    if holds:
        return
    share = f"{Decimal(100 * met) / total:.2f}"
    detail = Text("It holds for {met} of {total} objects ({share} %).", met=met, total=total, share=share)
    place = class_place(evaluator, int(evaluator.graph.baskets(nodes).min()))
    yield from findings(evaluator, rules.PLAUSIBILITY, [place], [detail])
