"""Paths from an object over attributes, roles and the bases of views."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.scope import TYPES, Parser, member
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Domain, Role
from lbkconv.interlis.model.expressions import Path, Step
from lbkconv.interlis.model.types import CoordType, ObjectType, ReferenceType, StructureType, Type
from lbkconv.text import Text

Subject = ClassDef | Domain
"""What THIS stands for."""

KEYWORDS: dict[str, Literal["THIS", "THISAREA", "THATAREA", "PARENT", "AGGREGATES"]] = {
    "THIS": "THIS",
    "THISAREA": "THISAREA",
    "THATAREA": "THATAREA",
    "PARENT": "PARENT",
    "AGGREGATES": "AGGREGATES",
}
_VIEW_KINDS = {
    "THISAREA": "area inspection",
    "THATAREA": "area inspection",
    "PARENT": "inspection",
    "AGGREGATES": "aggregation",
}
_MOST_STEPS = 100


class _Move(NamedTuple):
    """A step of a path, with the type that it leads to and whether it may lead to several values."""

    step: Step
    type: Type
    many: bool = False


def path(parser: Parser, subject: Subject) -> Path:
    """Read a path that starts at `subject`, such as `Track->Line->Number`."""
    if isinstance(subject, Domain):
        parser.expect("THIS")
        return Path((Step("THIS"),), subject.type)
    moves = _moves(parser, subject)
    while parser.accept("->"):
        cls = class_of(moves[-1].type)
        if cls is None:
            name = moves[-1].step.name
            detail = Text("The path cannot go on after {name}, which has no attributes.", name=name)
            parser.fail(rules.EXPRESSION, detail)
        moves += _moves(parser, _in_this_topic(parser, cls))
        if len(moves) > _MOST_STEPS:
            parser.refuse(Text("a path has more than {limit} steps", limit=_MOST_STEPS))
    return Path(tuple(move.step for move in moves), moves[-1].type, any(move.many for move in moves))


def _in_this_topic(parser: Parser, cls: ClassDef) -> ClassDef:
    """The class itself, or the (EXTENDED) one that takes its place in the current topic."""
    own = member(parser.topic, TYPES, cls.name) if parser.topic else None
    return own if isinstance(own, ClassDef) and own.extended and own.extends(cls) else cls


def class_of(kind: Type | None) -> ClassDef | None:
    """The class or structure in which a path goes on after a value of this type."""
    if isinstance(kind, StructureType):
        return kind.structure
    if isinstance(kind, ReferenceType):
        return kind.target
    return kind.cls if isinstance(kind, ObjectType) else None


def bases_of(cls: ClassDef) -> dict[str, ClassDef]:
    """What each base name of a view or a derived association stands for."""
    if cls.derived_from:
        return {cls.derived_from.name: cls.derived_from.cls}
    view = cls.view
    if view is None:
        return {}
    # In an inspection, the name of the base stands for the inspected element.
    return {base.name: view.element or base.cls for base in (*view.bases, *view.extensions)}


def _moves(parser: Parser, cls: ClassDef) -> list[_Move]:
    """Read one element of a path. It gives two moves if it leaves out the name of a view's base."""
    if parser.word in KEYWORDS:
        return [_keyword(parser, cls)]
    at = parser.index
    to_link = parser.accept("\\")
    name = parser.name()
    bases = bases_of(cls)
    if name in bases and not to_link:
        return [_Move(Step("base", name), ObjectType(bases[name]))]
    found = _member(parser, cls, name, to_link)
    if found:
        return [found]
    for base_name, base in bases.items():
        found = _member(parser, base, name, to_link)
        if found:
            detail = Text("{name} belongs to a base of the view: write {base}->{name}.", name=name, base=base_name)
            if found.step.attribute:
                parser.formality(rules.UNKNOWN_NAME, detail, at)
            return [_Move(Step("base", base_name), ObjectType(base)), found]
    return parser.unknown(
        Text("attribute or role of {name}", name=cls.name), name, [*cls.attributes, *cls.roles, *bases], at
    )


def _member(parser: Parser, cls: ClassDef, name: str, to_link: bool) -> _Move | None:
    """The move over the attribute or role `name`, if there is one. With `to_link` it ends at the link object."""
    if name in cls.attributes and not to_link:
        return _attribute(parser, cls.attributes[name])
    if name in cls.roles and not to_link:
        _association_name(parser)
        own_role = cls.roles[name]
        return _Move(Step("role", name, role=own_role), ObjectType(own_role.targets[0].cls))
    reachable = _accesses(parser, cls, name)
    if not reachable:
        return None
    wanted = _association_name(parser)
    named = [(association, role) for association, role in reachable if association.name == wanted]
    association, role = max(named or reachable, key=lambda pair: _preference(parser, pair[0]))
    many = role.cardinality.many
    if to_link:
        return _Move(Step("link", name, role=role), ObjectType(association, many), many)
    return _Move(Step("role", name, role=role), ObjectType(role.targets[0].cls, many), many)


def _preference(parser: Parser, association: ClassDef) -> tuple[bool, int]:
    """Of associations with the same role, those of this topic rank first, and then the most extended."""
    return not parser.is_foreign(association), len(list(association.lineage()))


def _accesses(parser: Parser, cls: ClassDef, name: str) -> list[tuple[ClassDef, Role]]:
    """The roles of this name at the far end of an association of the class, each with its association."""
    namesakes = parser.roles.get(name, ())
    parser.spend(len(namesakes))
    found = []
    for association, role in namesakes:
        if any(cls.extends(source) for source in classes_opposite(role, association)):
            found.append((association, role))
    return found


def has_role(parser: Parser, cls: ClassDef, name: str) -> bool:
    """Whether a role takes up this name in the class. An association gives that only to classes of its own topic."""
    namesakes = parser.roles.get(name, ())
    parser.spend(len(namesakes))
    for association, role in namesakes:
        for source in classes_opposite(role, association):
            if source.parent is association.parent and cls.extends(source):
                return True
    return False


def classes_opposite(role: Role, association: ClassDef) -> Iterator[ClassDef]:
    """The classes at the other ends of the association, from which `role` is reached."""
    for other in association.roles.values():
        if other is role:
            continue
        for target in other.targets:
            if target.cls:
                yield target.cls


def _association_name(parser: Parser) -> str | None:
    """Read the `[Association]` that may follow a role."""
    if parser.word != "[" or not parser.at_name(1):
        return None
    parser.take()
    name = parser.name()
    parser.expect("]")
    return name


def _attribute(parser: Parser, attribute: Attribute) -> _Move:
    """The move to an attribute, with the `[index]` that may follow it."""
    step = Step("attribute", attribute.name, attribute)
    kind = attribute.type
    at = parser.index
    if not parser.accept("["):
        return _Move(step, kind, attribute.cardinality.many)
    if parser.accept("FIRST"):
        step.index = "FIRST"
    elif parser.accept("LAST"):
        step.index = "LAST"
    else:
        step.index = parser.count()
    parser.expect("]")
    if isinstance(kind, CoordType) and not attribute.collection and isinstance(step.index, int):
        if not 1 <= step.index <= len(kind.axes):
            parser.fail(rules.EXPRESSION, Text("{name} has no axis {index}.", name=step.name, index=step.index), at)
        kind = kind.axes[step.index - 1]
    elif not attribute.collection:
        detail = Text("Only a LIST or a coordinate takes an index, not {name}.", name=step.name)
        if isinstance(kind, StructureType):
            parser.warn(rules.EXPRESSION, detail, at)
        else:
            parser.report(rules.EXPRESSION, detail, at)
    return _Move(step, kind)


def _keyword(parser: Parser, cls: ClassDef) -> _Move:
    """Read THIS, or one of the words that lead from a view's object back to what it was formed from."""
    at = parser.index
    step = Step(KEYWORDS[parser.take()])
    if step.kind == "THIS":
        return _Move(step, ObjectType(cls))
    view = cls.view
    if view is None or view.kind != _VIEW_KINDS[step.kind]:
        kind = _VIEW_KINDS[step.kind].upper()
        detail = Text("{word} can be used only in a view formed by {kind}.", word=step.kind, kind=kind)
        parser.fail(rules.EXPRESSION, detail, at)
    # An inspection that descends several attributes has the last structure but one as its PARENT.
    owner = class_of(view.inspected[-2].type) if len(view.inspected) > 1 else view.bases[0].cls
    many = step.kind == "AGGREGATES"
    return _Move(step, ObjectType(owner, many), many)
