"""Paths that are given as a text, as some functions and all custom messages have them.

The compiler has not seen them, so each name is looked up in the classes of the nodes that were reached so far.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.nodes import is_a
from lbkconv.interlis.constraints.paths import follow
from lbkconv.interlis.constraints.values import NotEvaluable, Value
from lbkconv.interlis.model.definitions import ClassDef, Role
from lbkconv.interlis.model.expressions import Step
from lbkconv.text import Text, quote

_STEP = re.compile(
    r"\s*(?P<to_link>\\?)\s*(?:\w+\.)*(?P<name>\w+)\s*(?:\[\s*(?P<index>FIRST|LAST|[0-9]{1,9})\s*\])?\s*"
)


def follow_text(evaluator: Evaluator, start: Value, path: str) -> Value:
    """The value that a path such as "owner->names[FIRST]" leads to from each subject's nodes."""
    value = start
    for part in path.split("->"):
        name = part.strip()
        if name == "THIS" or name in evaluator.graph.dataset.schema.classes:
            continue
        if value.kind == "node" and not (value.items >= 0).any():
            return replace(Value.undefined(value.size), halts=value.halts)
        step = _step(evaluator, value, part)
        if step is None:
            raise NotEvaluable(Text("There is no attribute or role {name}.", name=quote(part)))
        value = follow(evaluator, value, [step])
    return value


def _step(evaluator: Evaluator, value: Value, part: str) -> Step | None:
    """The step that a part of the path names for these nodes, if any."""
    found = _STEP.fullmatch(part)
    if not found or value.kind != "node":
        return None
    name = found["name"]
    present = [scope.table.cls for scope, _, _ in evaluator.graph.split(value.items)]
    for cls in _classes_to_search(evaluator, present):
        if name in cls.attributes:
            return Step("attribute", name, attribute=cls.attributes[name], index=_index(found["index"]))
    for association in evaluator.graph.dataset.schema.associations:
        role = association.roles.get(name)
        if role and any(_leads_to(cls, role) for cls in present):
            return Step("link" if found["to_link"] else "role", name, role=role)
    return None


def _classes_to_search(evaluator: Evaluator, present: list[ClassDef]) -> Iterator[ClassDef]:
    """Yield the nodes' own classes, then the constraint's view, then their bases and translations."""
    yield from present
    owner = evaluator.constraint.owner
    if isinstance(owner, ClassDef) and owner.view:
        yield owner
    for cls in evaluator.graph.dataset.schema.classes.values():
        if any(is_a(own, cls) for own in present):
            yield cls


def _index(written: str | None) -> int | Literal["FIRST", "LAST"] | None:
    if written == "FIRST":
        return "FIRST"
    if written == "LAST":
        return "LAST"
    return int(written) if written else None


def _leads_to(cls: ClassDef, role: Role) -> bool:
    """Whether the role can be followed from the class: as a link of its association, or from another end."""
    if is_a(cls, role.association):
        return True
    for other in role.association.roles.values():
        if other is not role and any(target.cls is None or is_a(cls, target.cls) for target in other.targets):
            return True
    return False
