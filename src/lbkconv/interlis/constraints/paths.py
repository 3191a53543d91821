"""Object paths: from nodes over attributes, structures, references and roles to values."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.nodes import counterpart, is_a, root
from lbkconv.interlis.constraints.values import FAULTY, SKIPPED, Kind, Unsupported, Value, merge, no_halts, pick
from lbkconv.interlis.dataset.arrays import Bools, Ints, matches, offsets, owners, ranges
from lbkconv.interlis.dataset.geometry import GeometryColumn, round_coordinates
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import UNREADABLE, NestedColumn, is_element_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.expressions import Path, Step
from lbkconv.interlis.model.schema import is_embedded
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.types import CoordType, EnumType, ReferenceType
from lbkconv.text import Text, quote

_NAMED_STEP = re.compile(r"\s*(\\?)\s*(?:\w+\.)*(\w+)\s*(?:\[\s*(FIRST|LAST|[0-9]{1,9})\s*\])?\s*")


def follow(evaluator: Evaluator, start: Value, steps: Sequence[Step]) -> Value:
    value = start
    for step in steps:
        if step.kind == "THIS":
            continue
        if step.kind not in _STEPS or (value.kind != "node" and len(value.rows)):
            raise Unsupported(Text("lbkconv cannot follow {step} in a path.", step=step.name or step.kind))
        if not len(value.rows):
            break
        inner = _STEPS[step.kind](evaluator, value.items, step)
        value = value.then(_doubt_absent(evaluator, value.items, inner))
    return value


def follow_text(evaluator: Evaluator, start: Value, path: str) -> Value:
    """Follow a path that is given as a text, as some functions and all custom messages have it."""
    value = start
    for part in path.split("->"):
        if part.strip() != "THIS" and part.strip() not in evaluator.graph.dataset.schema.classes:
            if value.kind == "node" and not (value.items >= 0).any():
                return replace(Value.undefined(value.size), halts=value.halts)
            value = follow(evaluator, value, [_named_step(evaluator, value, part)])
    return value


def _named_step(evaluator: Evaluator, value: Value, part: str) -> Step:
    found = _NAMED_STEP.fullmatch(part)
    if found and value.kind == "node":
        to_link, name, index = found.groups()
        position = int(index) if index and index.isdigit() else index
        schema = evaluator.graph.dataset.schema
        present = [scope.table.cls for scope, _, _ in evaluator.graph.split(value.items)]
        owner = evaluator.constraint.owner
        views = [owner] if isinstance(owner, ClassDef) and owner.view else []
        translations = (cls for cls in schema.classes.values() if any(is_a(own, cls) for own in present))
        for candidates in (present, views, translations):
            for cls in candidates:
                if name in cls.attributes:
                    return Step("attribute", name, attribute=cls.attributes[name], index=position)  # type: ignore[arg-type]
        for association in schema.associations:
            if name in association.roles and any(_leads_to(cls, association.roles[name]) for cls in present):
                return Step("link" if to_link else "role", name, role=association.roles[name])
    raise Unsupported(Text("There is no attribute or role {name}.", name=quote(part)))


def _leads_to(cls: ClassDef, role: Role) -> bool:
    others = [other for other in role.association.roles.values() if other is not role]
    targets = [target.cls for other in others for target in other.targets]
    return is_a(cls, role.association) or any(target is None or is_a(cls, target) for target in targets)


def _doubt_absent(evaluator: Evaluator, nodes: Ints, inner: Value) -> Value:
    """Nothing is known of what lies behind a missing object whose absence is reported elsewhere."""
    if not evaluator.excused:
        return inner
    unknown = np.isin(nodes, list(evaluator.excused))
    return replace(inner, halts=np.where(unknown, SKIPPED, inner.halts))


def _referred(evaluator: Evaluator, targets: Ints, declared: Role | ReferenceType) -> Value:
    """Note which of the missing targets other checks speak of: all but those that may be in another file."""
    if (targets < -1).any():
        classes = [t.cls for t in declared.targets] if isinstance(declared, Role) else [declared.target]
        in_catalogue = any(base.model.name.startswith("CatalogueObject") for c in classes if c for base in c.lineage())
        context = evaluator.graph.context
        if in_catalogue or context.options.all_objects_accessible or not declared.external or not context.complete:
            evaluator.excused.update(np.unique(targets[targets < -1]).tolist())
    return Value.each("node", targets).keep(targets != -1)


def _attribute(evaluator: Evaluator, nodes: Ints, step: Step) -> Value:
    attribute, graph, pieces = step.attribute, evaluator.graph, []
    assert attribute is not None
    of_view = isinstance(attribute.parent, ClassDef) and attribute.parent.kind == "view"
    for scope, at, rows in graph.split(nodes):
        own = counterpart(scope.table.cls.attributes, attribute)
        if of_view and (scope.table.cls.kind != "view" or scope.table in graph.bases):
            pieces.append((at, _derived(evaluator, nodes[at], attribute)))
        elif own and own.transient and own.derivation and evaluator.by_manual():
            pieces.append((at, _derived(evaluator, nodes[at], own)))
        elif own:
            pieces.append((at, _in_language(read(evaluator, scope, rows, own), own, attribute)))
    value = merge(len(nodes), pieces)
    if step.index is None:
        return value
    if isinstance(attribute.type, CoordType) and not attribute.collection and isinstance(step.index, int):
        return _axis(evaluator, value, attribute.type, step.index - 1)
    starts = offsets(value.counts())
    place = np.arange(len(value.rows)) - starts[value.rows]
    wanted = value.counts()[value.rows] - 1 if step.index == "LAST" else 0 if step.index == "FIRST" else step.index - 1
    return value.keep(place == wanted)


def read(evaluator: Evaluator, scope: Scope, rows: Ints, attribute: Attribute) -> Value:
    """An attribute's values in some rows of one table."""
    table, name, declared = scope.table, attribute.name, attribute.type
    column = table.columns.get(name)
    if isinstance(column, NestedColumn):
        value = _elements(evaluator, scope, rows, name, column)
    elif isinstance(column, TextColumn) and isinstance(declared, ReferenceType):
        value = _reference(evaluator, evaluator.graph.targets(column)[rows], declared)
    elif column is not None:
        present = np.flatnonzero(column.defined[rows])
        whole = len(present) == len(rows) == len(column) and bool((rows == present).all())
        items = column if whole else pick(column, rows[present])
        halts = no_halts(len(rows))
        # A wrong value that a setting lets pass must still meet the constraints.
        let_pass = evaluator.graph.context.options.setting(attribute, "type") in ("warning", "off")
        if isinstance(items, TextColumn) and not let_pass:
            halts[present[evaluator.faulty(items, declared)]] = FAULTY
        kind: Kind = "shape" if isinstance(column, GeometryColumn) else "text"
        value = Value(kind, items, present, halts, declared, rounding=evaluator.graph.context.options.rounding)
    else:
        value = Value.undefined(len(rows))
    return _unless(value, table.defined(name + UNREADABLE)[rows]) if name + UNREADABLE in table.columns else value


def _unless(value: Value, unreadable: Bools) -> Value:
    return replace(value, halts=np.where(unreadable, FAULTY, value.halts))


def _elements(evaluator: Evaluator, scope: Scope, rows: Ints, name: str, column: NestedColumn) -> Value:
    nodes, starts = evaluator.graph.elements(scope, name)
    counts = starts[rows + 1] - starts[rows]
    value = Value("node", nodes[ranges(starts[rows], counts)], owners(counts), no_halts(len(rows)))
    if not any(is_element_class(table.cls) for table in column.tables):
        return value
    pieces = [
        (at, read(evaluator, holder, held, holder.table.cls.attributes[name]))
        for holder, at, held in evaluator.graph.split(value.items)
    ]
    return value.then(merge(len(value.rows), pieces))


def _reference(evaluator: Evaluator, targets: Ints, declared: Role | ReferenceType) -> Value:
    """The objects that a reference or role leads to. To ilivalidator, one that is not in the data is no object."""
    value = _referred(evaluator, targets, declared)
    absent = targets < -1
    if not absent.any() or evaluator.by_manual():
        return value
    return _unless(value.keep(value.items >= 0), np.isin(targets, list(evaluator.excused)))


def _in_language(value: Value, own: Attribute, wanted: Attribute) -> Value:
    """Enumeration values of a translated model, spelled as the constraint's model does."""
    source, target = own.type, wanted.type
    if value.kind != "text" or not isinstance(source, EnumType) or not isinstance(target, EnumType):
        return value
    if own is wanted or (original(own) is own and original(wanted) is wanted):
        return value
    level: Attribute | None = own
    while level and not (isinstance(level.type, EnumType) and len(level.type.nodes) == len(target.nodes)):
        level = level.base
    if level is None or not isinstance(level.type, EnumType):
        return value
    names = dict(zip(level.type.nodes, target.nodes, strict=True))
    return replace(value, items=value.items.rewrite(lambda text: names.get(text, text)), type=target)


def _axis(evaluator: Evaluator, points: Value, declared: CoordType, axis: int) -> Value:
    if points.kind != "shape" or not 0 <= axis < min(len(declared.axes), 3):
        return replace(Value.undefined(points.size), halts=points.halts)
    if not evaluator.by_manual():
        return Value.undefined(points.size, SKIPPED)
    numbers = points.items.first_vertices()[:, axis]
    if points.rounding:
        numbers = round_coordinates(numbers, declared.axes[axis].decimals)
    return replace(points, kind="number", items=numbers, type=None).keep(~np.isnan(numbers))


def _derived(evaluator: Evaluator, nodes: Ints, attribute: Attribute) -> Value:
    """In a union, each derivation holds for the nodes of the base that it starts from."""
    view = attribute.parent.view if isinstance(attribute.parent, ClassDef) else None
    bases = {base.name: base.cls for base in view.bases} if view and view.kind == "union" else {}
    pieces = []
    for derivation in attribute.derivation if bases else attribute.derivation[:1]:
        base = bases.get(derivation.steps[0].name) if isinstance(derivation, Path) else None
        at = np.flatnonzero(evaluator.graph.of_class(nodes, base)) if base and not base.view else np.arange(len(nodes))
        pieces.append((at, evaluator.value(derivation, Value.each("node", nodes[at]))))
    return merge(len(nodes), pieces)


def _role(evaluator: Evaluator, nodes: Ints, step: Step) -> Value:
    """From a link to its own end, or from an object over its links to the other end."""
    role, graph, pieces = step.role, evaluator.graph, []
    assert role is not None
    for scope, at, rows in graph.split(nodes):
        table = scope.table
        own = counterpart(table.cls.roles, role)
        member = graph.dataset.schema.members(table.cls).get(role.name) if role.embedded else None
        if own and root(own) is root(role):
            value = _reference(evaluator, graph.own_end(table, own)[rows], own)
        elif isinstance(member, Role) and root(member) is root(role):
            value = _reference(evaluator, graph.targets(table.text(role.name))[rows], member)
        else:
            links = _link_numbers(evaluator, nodes[at], role)
            value = links.then(_reference(evaluator, graph.links(role.association).ends[root(role)][links.items], role))
        pieces.append((at, _unless(value, table.defined(role.name + UNREADABLE)[rows])))
    return merge(len(nodes), pieces)


def _link(evaluator: Evaluator, nodes: Ints, step: Step) -> Value:
    assert step.role is not None
    if is_embedded(step.role.association) and not evaluator.by_manual():
        return Value.undefined(len(nodes), SKIPPED)
    links = _link_numbers(evaluator, nodes, step.role)
    return replace(links, items=evaluator.graph.links(step.role.association).nodes[links.items])


def _link_numbers(evaluator: Evaluator, nodes: Ints, role: Role) -> Value:
    """Per node, the links in which it stands at an end other than `role`."""
    if not evaluator.graph.context.complete:
        return Value.undefined(len(nodes), SKIPPED)
    pieces = []
    for other, ends in evaluator.graph.links(role.association).ends.items():
        if other is not root(role):
            rows, numbers = matches(ends, nodes)
            pieces.append((np.arange(len(nodes)), Value("node", numbers, rows, no_halts(len(nodes)))))
    return merge(len(nodes), pieces)


def _base(evaluator: Evaluator, nodes: Ints, step: Step) -> Value:
    """Only joins and aggregations have rows of their own. In other views, a node is its own base."""
    graph, pieces = evaluator.graph, []
    owner = evaluator.constraint.owner
    extensions = owner.view.extensions if isinstance(owner, ClassDef) and owner.view else ()
    extension = next((base for base in extensions if base.name == step.name), None)
    name = (extension and extension.extends) or step.name or step.kind
    for scope, at, rows in graph.split(nodes):
        base = graph.bases.get(scope.table, {}).get(name)
        pieces.append((at, base.take(rows) if base else Value.each("node", nodes[at])))
    value = merge(len(nodes), pieces)
    return value.keep(graph.of_class(value.items, extension.cls)) if extension else value


def _parent(evaluator: Evaluator, nodes: Ints, step: Step) -> Value:
    parents = evaluator.graph.parents(nodes)
    return Value.each("node", parents).keep(parents >= 0)


_STEPS: dict[str, Callable[[Evaluator, Ints, Step], Value]] = {
    "attribute": _attribute,
    "role": _role,
    "link": _link,
    "base": _base,
    "AGGREGATES": _base,
    "PARENT": _parent,
}
