"""Conditions that a model gives as a text, to ObjectPool's filter."""

from __future__ import annotations

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding
from lbkconv.interlis.compiler.lexer import END_OF_FILE, Tokens
from lbkconv.interlis.compiler.parser.cursor import Abandon, TooManyFaults
from lbkconv.interlis.compiler.parser.expressions import condition
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.values import NotEvaluable, Value
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.expressions import Expression
from lbkconv.text import Text, quote


def meets(evaluator: Evaluator, nodes: Ints, source: str) -> Bools:
    result = np.zeros(len(nodes), bool)
    for scope, at, _ in evaluator.graph.split(nodes):
        expression = _compile(evaluator, source, scope.table.cls)
        result[at] = evaluator.condition(expression, Value.each("node", nodes[at])).met
    return result


def _compile(evaluator: Evaluator, source: str, cls: ClassDef) -> Expression:
    schema, model = evaluator.graph.dataset.schema, evaluator.constraint.owner.model
    faults: list[Finding] = []
    parser = Parser(Tokens(model.name, source), 0, model.ili_version, faults)
    parser.model, parser.topic = model, cls.topic
    parser.visible = schema.models | ({"INTERLIS": model.predefined} if model.predefined else {})
    for association in schema.associations:
        parser.add_roles(association)
    try:
        expression = condition(parser, cls)
    except (Abandon, TooManyFaults, LbkconvError):
        expression = None
    if expression is None or faults or parser.word != END_OF_FILE:
        raise NotEvaluable(Text("lbkconv cannot read the filter {filter}.", filter=quote(source)))
    return expression
