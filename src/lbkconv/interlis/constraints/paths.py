"""Object paths: from nodes over attributes, structures, references and roles to values.

A path is followed one step at a time, for all subjects together. The function of a step (see `_STEPS`) takes the nodes
reached so far as its own subjects, and `Value.then` hands its items back to the subjects of the whole path.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.nodes import counterpart, root
from lbkconv.interlis.constraints.values import FAULTY, SKIPPED, NotEvaluable, Value, ValueKind, merge, no_halts, pick
from lbkconv.interlis.dataset.arrays import Bools, Ints, matches, owners, ranges
from lbkconv.interlis.dataset.geometry import GeometryColumn, round_coordinates
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import UNREADABLE, NestedColumn, is_element_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.expressions import Path, Step
from lbkconv.interlis.model.schema import is_embedded
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.types import CoordType, EnumType, ReferenceType
from lbkconv.text import Text


def follow(evaluator: Evaluator, start: Value, steps: Sequence[Step]) -> Value:
    """The value that the steps lead to from each subject's nodes."""
    value = start
    for step in steps:
        if step.kind == "THIS":
            continue
        if step.kind not in _STEPS or (value.kind != "node" and len(value.rows)):
            raise NotEvaluable(Text("lbkconv cannot follow {step} in a path.", step=step.name or step.kind))
        if not len(value.rows):
            break
        inner = _STEPS[step.kind](evaluator, value.items, step)
        value = value.then(_doubt_absent(evaluator, value.items, inner))
    return value


def _doubt_absent(evaluator: Evaluator, nodes: Ints, inner: Value) -> Value:
    """Nothing is known of what lies behind a missing object whose absence is reported elsewhere."""
    if not evaluator.excused:
        return inner
    unknown = np.isin(nodes, list(evaluator.excused))
    return replace(inner, halts=np.where(unknown, SKIPPED, inner.halts))


def _referred(evaluator: Evaluator, targets: Ints, declared: Role | ReferenceType) -> Value:
    """The targets as a value. The missing ones are excused if another check speaks of them."""
    absent = targets < -1
    if absent.any() and _absence_is_reported(evaluator, declared):
        evaluator.excused.update(np.unique(targets[absent]).tolist())
    return Value.each("node", targets).keep(targets != -1)


def _absence_is_reported(evaluator: Evaluator, declared: Role | ReferenceType) -> bool:
    """Other checks speak of every missing target, but for an ordinary object that may be in another file."""
    context = evaluator.graph.context
    if context.options.all_objects_accessible or not declared.external or not context.complete:
        return True
    classes = [target.cls for target in declared.targets] if isinstance(declared, Role) else [declared.target]
    return any(_is_in_catalogue(cls) for cls in classes if cls)


def _is_in_catalogue(cls: ClassDef) -> bool:
    return any(base.model.name.startswith("CatalogueObject") for base in cls.lineage())


def _attribute(evaluator: Evaluator, nodes: Ints, step: Step) -> Value:
    """Go from nodes to the values of an attribute, which are read or, as in a view, derived."""
    attribute = step.attribute
    assert attribute is not None
    graph = evaluator.graph
    pieces = []
    of_view = isinstance(attribute.parent, ClassDef) and attribute.parent.kind == "view"
    for scope, at, rows in graph.split(nodes):
        own = counterpart(scope.table.cls.attributes, attribute)
        delivered_view = scope.table.cls.kind == "view" and scope.table not in graph.bases
        if of_view and not delivered_view:
            pieces.append((at, _derived(evaluator, nodes[at], attribute)))
        elif own and own.transient and own.derivation and evaluator.by_manual():
            pieces.append((at, _derived(evaluator, nodes[at], own)))
        elif own:
            stored = read(evaluator, scope, rows, own)
            pieces.append((at, _in_language(stored, own, attribute)))
    value = merge(len(nodes), pieces)
    if step.index is None:
        return value
    if isinstance(attribute.type, CoordType) and not attribute.collection and isinstance(step.index, int):
        return _axis(evaluator, value, attribute.type, step.index - 1)
    places = value.places_in_subject()
    if step.index == "FIRST":
        return value.keep(places == 0)
    if step.index == "LAST":
        return value.keep(places == value.counts()[value.rows] - 1)
    return value.keep(places == step.index - 1)


def read(evaluator: Evaluator, scope: Scope, rows: Ints, attribute: Attribute) -> Value:
    """An attribute's values in some rows of one table."""
    table = scope.table
    name = attribute.name
    column = table.columns.get(name)
    if column is None:
        value = Value.undefined(len(rows))
    elif isinstance(column, NestedColumn):
        value = _elements(evaluator, scope, rows, name, column)
    elif isinstance(column, TextColumn) and isinstance(attribute.type, ReferenceType):
        value = _reference(evaluator, evaluator.graph.targets(column)[rows], attribute.type)
    else:
        value = _plain_values(evaluator, column, rows, attribute)
    if name + UNREADABLE in table.columns:
        value = _halt_as_faulty(value, table.defined(name + UNREADABLE)[rows])
    return value


def _plain_values(evaluator: Evaluator, column: TextColumn | GeometryColumn, rows: Ints, attribute: Attribute) -> Value:
    options = evaluator.graph.context.options
    present = np.flatnonzero(column.defined[rows])
    # Handing on the column itself spares a copy, and its faults are known already.
    whole = len(present) == len(rows) == len(column) and bool((rows == present).all())
    items = column if whole else pick(column, rows[present])
    halts = no_halts(len(rows))
    # A wrong value that a setting lets pass must still meet the constraints.
    let_pass = options.setting(attribute, "type") in ("warning", "off")
    if isinstance(items, TextColumn) and not let_pass:
        halts[present[evaluator.faulty(items, attribute.type)]] = FAULTY
    kind: ValueKind = "shape" if isinstance(column, GeometryColumn) else "text"
    return Value(kind, items, rows=present, halts=halts, type=attribute.type, rounding=options.rounding)


def _halt_as_faulty(value: Value, subjects: Bools) -> Value:
    return replace(value, halts=np.where(subjects, FAULTY, value.halts))


def _elements(evaluator: Evaluator, scope: Scope, rows: Ints, name: str, column: NestedColumn) -> Value:
    """The elements of a structure attribute, BAG or LIST."""
    nodes, starts = evaluator.graph.elements(scope, name)
    counts = starts[rows + 1] - starts[rows]
    value = Value("node", nodes[ranges(starts[rows], counts)], rows=owners(counts), halts=no_halts(len(rows)))
    if not any(is_element_class(table.cls) for table in column.tables):
        return value
    # In a BAG or LIST of plain values, each is wrapped in an element with one attribute of the same name.
    pieces = []
    for wrapper, at, wrapper_rows in evaluator.graph.split(value.items):
        pieces.append((at, read(evaluator, wrapper, wrapper_rows, wrapper.table.cls.attributes[name])))
    return value.then(merge(len(value.rows), pieces))


def _reference(evaluator: Evaluator, targets: Ints, declared: Role | ReferenceType) -> Value:
    """The objects that a reference or role leads to. To ilivalidator, one that is not in the data is no object."""
    value = _referred(evaluator, targets, declared)
    absent = targets < -1
    if not absent.any() or evaluator.by_manual():
        return value
    return _halt_as_faulty(value.keep(value.items >= 0), np.isin(targets, list(evaluator.excused)))


def _in_language(value: Value, own: Attribute, wanted: Attribute) -> Value:
    """Enumeration values of a translated model, spelled as the constraint's model does."""
    source, target = own.type, wanted.type
    if value.kind != "text" or not isinstance(source, EnumType) or not isinstance(target, EnumType):
        return value
    if own is wanted or (original(own) is own and original(wanted) is wanted):
        return value
    # The data's class may extend the enumeration, so look for the base that has as many elements as the target.
    level: Attribute | None = own
    while level and not (isinstance(level.type, EnumType) and len(level.type.nodes) == len(target.nodes)):
        level = level.base
    if level is None or not isinstance(level.type, EnumType):
        return value
    names = dict(zip(level.type.nodes, target.nodes, strict=True))
    return replace(value, items=value.items.rewrite(lambda text: names.get(text, text)), type=target)


def _axis(evaluator: Evaluator, points: Value, declared: CoordType, axis: int) -> Value:
    """One coordinate of each point, which ilivalidator does not evaluate. `axis` counts from 0."""
    if points.kind != "shape" or not 0 <= axis < min(len(declared.axes), 3):
        return replace(Value.undefined(points.size), halts=points.halts)
    if not evaluator.by_manual():
        return Value.undefined(points.size, SKIPPED)
    numbers = points.items.first_vertices()[:, axis]
    if points.rounding:
        numbers = round_coordinates(numbers, declared.axes[axis].decimals)
    return replace(points, kind="number", items=numbers, type=None).keep(~np.isnan(numbers))


def _derived(evaluator: Evaluator, nodes: Ints, attribute: Attribute) -> Value:
    """The value that an attribute's expression gives. In a union, each holds for the base that it starts from."""
    view = attribute.parent.view if isinstance(attribute.parent, ClassDef) else None
    if view and view.kind == "union":
        bases = {base.name: base.cls for base in view.bases}
        derivations = attribute.derivation
    else:
        bases = {}
        derivations = attribute.derivation[:1]
    pieces = []
    for derivation in derivations:
        base = bases.get(derivation.steps[0].name) if isinstance(derivation, Path) else None
        at = np.arange(len(nodes))
        if base and not base.view:
            at = at[evaluator.graph.of_class(nodes, base)]
        pieces.append((at, evaluator.value(derivation, Value.each("node", nodes[at]))))
    return merge(len(nodes), pieces)


def _role(evaluator: Evaluator, nodes: Ints, step: Step) -> Value:
    """Go from a link to its own end, or from an object over its links to the other end."""
    role = step.role
    assert role is not None
    graph = evaluator.graph
    pieces = []
    for scope, at, rows in graph.split(nodes):
        table = scope.table
        own = counterpart(table.cls.roles, role)
        member = graph.dataset.schema.members(table.cls).get(role.name) if role.embedded else None
        if own and root(own) is root(role):  # The nodes are links.
            value = _reference(evaluator, graph.own_end(table, own)[rows], own)
        elif isinstance(member, Role) and root(member) is root(role):  # The objects hold the reference themselves.
            value = _reference(evaluator, graph.targets(table.text(role.name))[rows], member)
        else:
            links = _link_numbers(evaluator, nodes[at], role)
            far_ends = graph.links(role.association).ends[root(role)]
            value = links.then(_reference(evaluator, far_ends[links.items], role))
        pieces.append((at, _halt_as_faulty(value, table.defined(role.name + UNREADABLE)[rows])))
    return merge(len(nodes), pieces)


def _link(evaluator: Evaluator, nodes: Ints, step: Step) -> Value:
    """Go from objects to their links, whose attributes a path may then read."""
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
    """Go from the rows of a view to the objects of one of its bases.

    Only joins and aggregations have rows of their own. In other views, a node is its own base.
    """
    graph = evaluator.graph
    owner = evaluator.constraint.owner
    extensions = owner.view.extensions if isinstance(owner, ClassDef) and owner.view else ()
    extension = next((base for base in extensions if base.name == step.name), None)
    name = step.name or step.kind
    if extension and extension.extends:
        name = extension.extends
    pieces = []
    for scope, at, rows in graph.split(nodes):
        base = graph.bases.get(scope.table, {}).get(name)
        objects = base.take(rows) if base else Value.each("node", nodes[at])
        pieces.append((at, objects))
    value = merge(len(nodes), pieces)
    if extension:
        return value.keep(graph.of_class(value.items, extension.cls))
    return value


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
