"""Which constraints apply to a dataset, and how grave a violation of each is."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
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
from lbkconv.interlis.constraints.values import Unsupported, Value
from lbkconv.interlis.constraints.views import is_projection, population
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.model import constraints as c
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.translations import original
from lbkconv.text import Text

Job = Callable[[Evaluator], Iterable[Finding]]

_KINDS: dict[type, Callable[[Evaluator, Any, Ints], Iterator[Finding]]] = {
    c.MandatoryConstraint: mandatory,
    c.UniqueConstraint: unique,
    c.ExistenceConstraint: existence,
    c.SetConstraint: set_constraint,
    c.PlausibilityConstraint: plausibility,
}
_NEED_ALL_OBJECTS = (c.ExistenceConstraint, c.SetConstraint, c.PlausibilityConstraint)


def check_constraints(context: Context) -> Iterator[Finding]:
    graph = Graph(context)
    for constraint, job in _jobs(graph):
        if level(context, constraint) == "off":
            context.skipped(Text("the constraint {name} (switched off)", name=display_name(context, constraint)))
        elif isinstance(constraint, _NEED_ALL_OBJECTS) and not context.complete:
            context.skipped(Text("constraints on all objects of a class (a file was not read to its end)"))
        else:
            context.did(Text("constraints"))
            found = _run(graph, constraint, job)
            lowered = level(context, constraint) == "warning"
            yield from (finding._replace(severity=WARNING) for finding in found) if lowered else found


def _jobs(graph: Graph) -> Iterator[tuple[c.Constraint, Job]]:
    """Of a class and its translations, the one whose language the data use gives the constraints."""
    context = graph.context
    baskets = [basket for basket in graph.dataset.baskets if basket.source.is_judged]
    topics = {topic for own in {basket.topic for basket in baskets} for topic in own.lineage()}
    additional = context.options.additional_models
    topics |= {topic for topic in graph.dataset.schema.topics.values() if topic.model.name in additional}
    # A model that the header merely lists is not among these, and ilivalidator passes over its views.
    models = {*Schema(topic.model for topic in topics).models, *additional}
    present = {cls for scope in context.scopes for cls in scope.table.cls.lineage()}
    families: dict[ClassDef, list[ClassDef]] = {}
    for cls in graph.dataset.schema.classes.values():
        if cls.constraints and (cls in present or cls.topic in topics or cls.view or cls.kind == "association"):
            families.setdefault(original(cls), []).append(cls)
    for family in families.values():
        cls = max(family, key=lambda member: (member in present, member.topic in topics))
        for constraint in cls.constraints:
            yield constraint, partial(_of_class, cls, models)
    holders: dict[c.Constraint, list[tuple[Scope, Attribute]]] = {}
    for scope in context.scopes:
        for attribute in scope.table.cls.attributes.values():
            domain = attribute.domain if attribute.name in scope.table.columns and not attribute.collection else None
            while domain:
                for constraint in domain.constraints:
                    holders.setdefault(constraint, []).append((scope, attribute))
                domain = domain.base
    for constraint, columns in holders.items():
        yield constraint, partial(_of_domain, columns)


def _of_class(cls: ClassDef, models: set[str], evaluator: Evaluator) -> Iterator[Finding]:
    """ilivalidator checks a view only if it is a projection in one of the `models`, or if its objects are delivered."""
    constraint, graph = evaluator.constraint, evaluator.graph
    if cls.derived_from and _has_data(graph, cls.derived_from.cls):
        raise Unsupported(Text("lbkconv does not compute the links of a derived association."))
    nodes = graph.instances(cls)
    if cls.view and not len(nodes):
        binding = is_projection(cls) and cls.model.name in models
        if not binding and not (_has_data(graph, cls) and evaluator.by_manual()):
            return
        if not is_projection(cls) and not graph.context.complete:
            return
        nodes = population(evaluator, cls)
    nodes = graph.to_check(nodes)
    if len(nodes) or isinstance(constraint, c.SetConstraint):
        yield from _KINDS[type(constraint)](evaluator, constraint, nodes)


def _has_data(graph: Graph, cls: ClassDef) -> bool:
    return any(_has_data(graph, base.cls) for base in cls.view.bases) if cls.view else len(graph.instances(cls)) > 0


def _of_domain(columns: list[tuple[Scope, Attribute]], evaluator: Evaluator) -> Iterator[Finding]:
    constraint, graph = evaluator.constraint, evaluator.graph
    assert isinstance(constraint, c.MandatoryConstraint)
    for scope, attribute in columns:
        evaluator.careful = True
        value = read(evaluator, scope, np.arange(len(scope.table)), attribute)
        evaluator.careful = False
        nodes = graph.nodes(scope)
        value = value.keep(((value.halts == 0) & np.isin(nodes, graph.to_check(nodes)))[value.rows])
        subjects = replace(Value.each(value.kind, value.items, value.type), rounding=value.rounding)
        yield from each_subject(
            evaluator, rules.MANDATORY, constraint.condition, subjects, nodes[value.rows], attribute.name
        )


def _run(graph: Graph, constraint: c.Constraint, job: Job) -> list[Finding]:
    """First as ilivalidator does it. If that left something out, once more by the manual, for warnings."""
    evaluator = Evaluator(graph, constraint, evaluate)
    found = _attempt(evaluator, job)
    found += map(gap_finding, evaluator.arc_gaps)
    reasons = evaluator.reasons
    if evaluator.diverged:
        known = {_spot(finding) for finding in found}
        evaluator = Evaluator(graph, constraint, evaluate, manual=True)
        remark = Text("ilivalidator does not report this.")
        for finding in _attempt(evaluator, job):
            if _spot(finding) not in known:
                found.append(with_remark(finding._replace(severity=WARNING), remark))
        reasons = reasons + evaluator.reasons
    unchecked = [reason for rule, reason in reasons if rule is rules.NOT_CHECKED]
    if unchecked:
        file = next((source.path for source in graph.dataset.sources if source.purpose == "data"), None)
        place = Place(file, class_name=constraint.owner.qualified_name)
        found += findings(evaluator, rules.NOT_CHECKED, [place], unchecked[:1])
    return found


def _attempt(evaluator: Evaluator, job: Job) -> list[Finding]:
    try:
        return list(job(evaluator))
    except Unsupported as unsupported:
        evaluator.halt(rules.NOT_CHECKED, unsupported.reason)
        return []


def _spot(finding: Finding) -> tuple[object, ...]:
    return finding.file, finding.line, finding.tid, finding.attribute
