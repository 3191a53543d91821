"""Which constraints apply to a dataset, and how grave a violation of each is."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from lbkconv.findings import WARNING, Finding, Place, with_remark
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.checks.geometry.shared_arcs import gap_finding
from lbkconv.interlis.constraints import rules
from lbkconv.interlis.constraints.conditions import each_subject, mandatory, plausibility, set_constraint
from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.existence import existence
from lbkconv.interlis.constraints.expressions import evaluate
from lbkconv.interlis.constraints.findings import findings
from lbkconv.interlis.constraints.nodes import Graph
from lbkconv.interlis.constraints.paths import read
from lbkconv.interlis.constraints.settings import display_name, level
from lbkconv.interlis.constraints.unique import unique
from lbkconv.interlis.constraints.values import NotEvaluable, Value
from lbkconv.interlis.constraints.views import is_projection, population
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.model.constraints import (
    Constraint,
    ExistenceConstraint,
    MandatoryConstraint,
    PlausibilityConstraint,
    SetConstraint,
    UniqueConstraint,
)
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Topic
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.translations import original
from lbkconv.text import Text

ConstraintCheck = Callable[[Evaluator], Iterable[Finding]]
"""Finds the violations of the evaluator's constraint. It may be called a second time, by the manual."""

_KINDS: dict[type, Callable[[Evaluator, Any, Ints], Iterator[Finding]]] = {
    MandatoryConstraint: mandatory,
    UniqueConstraint: unique,
    ExistenceConstraint: existence,
    SetConstraint: set_constraint,
    PlausibilityConstraint: plausibility,
}
_NEED_ALL_OBJECTS = (ExistenceConstraint, SetConstraint, PlausibilityConstraint)


def check_constraints(context: Context) -> Iterator[Finding]:
    graph = Graph(context)
    for constraint, check in chain(_class_checks(graph), _domain_checks(context)):
        setting = level(context, constraint)
        if setting == "off":
            context.skipped(Text("the constraint {name} (switched off)", name=display_name(context, constraint)))
        elif isinstance(constraint, _NEED_ALL_OBJECTS) and not context.complete:
            context.skipped(Text("constraints on all objects of a class (a file was not read to its end)"))
        else:
            context.did(Text("constraints"))
            for finding in _run(graph, constraint, check):
                yield finding._replace(severity=WARNING) if setting == "warning" else finding


def _class_checks(graph: Graph) -> Iterator[tuple[Constraint, ConstraintCheck]]:
    """Yield the constraints of the classes, associations and views that bear on the data."""
    context = graph.context
    additional = context.options.additional_models
    topics = _topics_in_force(context)
    # A model that the header merely lists is not among these, and ilivalidator passes over its views.
    models = {*Schema(topic.model for topic in topics).models, *additional}
    present: set[ClassDef] = set()
    for scope in context.scopes:
        present.update(scope.table.cls.lineage())
    translations: dict[ClassDef, list[ClassDef]] = {}
    for cls in graph.dataset.schema.classes.values():
        relevant = cls in present or cls.topic in topics or cls.view or cls.kind == "association"
        if cls.constraints and relevant:
            translations.setdefault(original(cls), []).append(cls)
    for variants in translations.values():
        # Of a class and its translations, the one whose language the data use gives the constraints.
        cls = max(variants, key=lambda variant: (variant in present, variant.topic in topics))
        for constraint in cls.constraints:
            yield constraint, partial(_of_class, cls, models)


def _topics_in_force(context: Context) -> set[Topic]:
    """The topics of the judged baskets with their bases, and those of the additional models."""
    topics: set[Topic] = set()
    for own in {basket.topic for basket in context.dataset.baskets if basket.source.is_judged}:
        topics.update(own.lineage())
    for topic in context.dataset.schema.topics.values():
        if topic.model.name in context.options.additional_models:
            topics.add(topic)
    return topics


def _domain_checks(context: Context) -> Iterator[tuple[Constraint, ConstraintCheck]]:
    """Yield the constraints of domains, each with all the columns that have such a domain."""
    columns_of: dict[Constraint, list[tuple[Scope, Attribute]]] = {}
    for scope in context.scopes:
        for attribute in scope.table.cls.attributes.values():
            # The values of a BAG or LIST have a scope of their own.
            if attribute.name not in scope.table.columns or attribute.collection:
                continue
            domain = attribute.domain
            while domain:
                for constraint in domain.constraints:
                    columns_of.setdefault(constraint, []).append((scope, attribute))
                domain = domain.base
    for constraint, columns in columns_of.items():
        yield constraint, partial(_of_domain, columns)


def _of_class(cls: ClassDef, models: set[str], evaluator: Evaluator) -> Iterator[Finding]:
    """Yield the violations among the instances of a class, or the rows of a view.

    ilivalidator checks a view only if it is a projection in one of the `models`, or if its objects are delivered.
    """
    constraint, graph = evaluator.constraint, evaluator.graph
    if cls.derived_from and _has_data(graph, cls.derived_from.cls):
        raise NotEvaluable(Text("lbkconv does not compute the links of a derived association."))
    nodes = graph.instances(cls)
    if cls.view and not len(nodes):
        binding = is_projection(cls) and cls.model.name in models
        if not binding and not (_has_data(graph, cls) and evaluator.by_manual()):
            return
        if not is_projection(cls) and not graph.context.complete:
            return
        nodes = population(evaluator, cls)
    nodes = graph.to_check(nodes)
    if len(nodes) or isinstance(constraint, SetConstraint):
        yield from _KINDS[type(constraint)](evaluator, constraint, nodes)


def _has_data(graph: Graph, cls: ClassDef) -> bool:
    """Whether the class has instances, or a base of the view has."""
    if cls.view:
        return any(_has_data(graph, base.cls) for base in cls.view.bases)
    return len(graph.instances(cls)) > 0


def _of_domain(columns: list[tuple[Scope, Attribute]], evaluator: Evaluator) -> Iterator[Finding]:
    """Yield the violations of a domain's constraint. Its subjects are the values themselves, unless faulty."""
    constraint, graph = evaluator.constraint, evaluator.graph
    assert isinstance(constraint, MandatoryConstraint)
    for scope, attribute in columns:
        evaluator.careful = True
        value = read(evaluator, scope, np.arange(len(scope.table)), attribute)
        evaluator.careful = False
        nodes = graph.nodes(scope)
        judged = (value.halts == 0) & np.isin(nodes, graph.to_check(nodes))
        value = value.keep(judged[value.rows])
        subjects = replace(Value.each(value.kind, value.items, value.type), rounding=value.rounding)
        yield from each_subject(
            evaluator, rules.MANDATORY, constraint.condition, subjects, nodes=nodes[value.rows], name=attribute.name
        )


def _run(graph: Graph, constraint: Constraint, check: ConstraintCheck) -> list[Finding]:
    """The findings of one constraint.

    It is first checked as ilivalidator does it. If that left something out, it is checked by the manual, for warnings.
    """
    evaluator = Evaluator(graph, constraint, evaluate)
    found = _attempt(evaluator, check)
    found += map(gap_finding, evaluator.arc_gaps)
    reasons = evaluator.reasons
    if evaluator.diverged:
        known = {_spot(finding) for finding in found}
        evaluator = Evaluator(graph, constraint, evaluate, manual=True)
        remark = Text("ilivalidator does not report this.")
        for finding in _attempt(evaluator, check):
            if _spot(finding) not in known:
                found.append(with_remark(finding._replace(severity=WARNING), remark))
        reasons = reasons + evaluator.reasons
    unchecked = [reason for rule, reason in reasons if rule is rules.NOT_CHECKED]
    if unchecked:
        file = next((source.path for source in graph.dataset.sources if source.purpose == "data"), None)
        place = Place(file, class_name=constraint.owner.qualified_name)
        found += findings(evaluator, rules.NOT_CHECKED, [place], unchecked[:1])
    return found


def _attempt(evaluator: Evaluator, check: ConstraintCheck) -> list[Finding]:
    """The check's findings. If it cannot be done, there are none, and the evaluator holds the reason."""
    try:
        return list(check(evaluator))
    except NotEvaluable as obstacle:
        evaluator.halt(rules.NOT_CHECKED, obstacle.reason)
        return []


def _spot(finding: Finding) -> tuple[object, ...]:
    return finding.file, finding.line, finding.tid, finding.attribute
