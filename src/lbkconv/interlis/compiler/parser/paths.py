"""Paths from an object over attributes, roles and the bases of views."""

from __future__ import annotations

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
    step: Step
    type: Type
    many: bool = False


def path(parser: Parser, subject: Subject) -> Path:
    if isinstance(subject, Domain):
        parser.expect("THIS")
        return Path((Step("THIS"),), subject.type)
    moves = _moves(parser, subject)
    while parser.accept("->"):
        cls = class_of(moves[-1].type)
        if cls is None:
            name = moves[-1].step.name
            parser.fail(
                rules.EXPRESSION, Text("The path cannot go on after {name}, which has no attributes.", name=name)
            )
        moves += _moves(parser, _in_this_topic(parser, cls))
        if len(moves) > _MOST_STEPS:
            parser.refuse(Text("a path has more than {limit} steps", limit=_MOST_STEPS))
    return Path(tuple(move.step for move in moves), moves[-1].type, any(move.many for move in moves))


def _in_this_topic(parser: Parser, cls: ClassDef) -> ClassDef:
    """An inherited class, or what takes its place here."""
    own = member(parser.topic, TYPES, cls.name) if parser.topic else None
    return own if isinstance(own, ClassDef) and own.extended and own.extends(cls) else cls


def class_of(kind: Type | None) -> ClassDef | None:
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
    return {base.name: view.element or base.cls for base in (*view.bases, *view.extensions)} if view else {}


def _moves(parser: Parser, cls: ClassDef) -> list[_Move]:
    if parser.word in KEYWORDS:
        return [_keyword(parser, cls)]
    at = parser.index
    to_link = parser.accept("\\")
    name = parser.name()
    bases = bases_of(cls)
    if name in bases and not to_link:
        return [_Move(Step("base", name), ObjectType(bases[name]))]
    if found := _member(parser, cls, name, to_link):
        return [found]
    for base_name, base in bases.items():
        if found := _member(parser, base, name, to_link):
            detail = Text("{name} belongs to a base of the view: write {base}->{name}.", name=name, base=base_name)
            if found.step.attribute:
                parser.formality(rules.UNKNOWN_NAME, detail, at)
            return [_Move(Step("base", base_name), ObjectType(base)), found]
    return parser.unknown(
        Text("attribute or role of {name}", name=cls.name), name, [*cls.attributes, *cls.roles, *bases], at
    )


def _member(parser: Parser, cls: ClassDef, name: str, to_link: bool) -> _Move | None:
    if name in cls.attributes and not to_link:
        return _attribute(parser, cls.attributes[name])
    if name in cls.roles and not to_link:
        _association_name(parser)
        return _Move(Step("role", name, role=cls.roles[name]), ObjectType(cls.roles[name].targets[0].cls))
    reachable = _accesses(parser, cls, name)
    if not reachable:
        return None
    wanted = _association_name(parser)
    named = [pair for pair in reachable if pair[0].name == wanted]
    association, role = max(named or reachable, key=lambda pair: _preference(parser, pair[0]))
    many = role.cardinality.many
    if to_link:
        return _Move(Step("link", name, role=role), ObjectType(association, many), many)
    return _Move(Step("role", name, role=role), ObjectType(role.targets[0].cls, many), many)


def _preference(parser: Parser, association: ClassDef) -> tuple[bool, int]:
    return not parser.is_foreign(association), len(list(association.lineage()))


def _accesses(parser: Parser, cls: ClassDef, name: str) -> list[tuple[ClassDef, Role]]:
    """The roles of this name at the far end of an association of the class."""
    parser.spend(len(parser.roles.get(name, ())))
    return [
        (association, role)
        for association, role in parser.roles.get(name, ())
        if any(
            target.cls and cls.extends(target.cls)
            for other in association.roles.values()
            if other is not role
            for target in other.targets
        )
    ]


def has_role(parser: Parser, cls: ClassDef, name: str) -> bool:
    """Whether a role takes up this name in the class. An association gives that only to classes of its own topic."""
    parser.spend(len(parser.roles.get(name, ())))
    return any(
        target.cls and target.cls.parent is association.parent and cls.extends(target.cls)
        for association, role in parser.roles.get(name, ())
        for other in association.roles.values()
        if other is not role
        for target in other.targets
    )


def _association_name(parser: Parser) -> str | None:
    if parser.word != "[" or not parser.at_name(1):
        return None
    parser.take()
    name = parser.name()
    parser.expect("]")
    return name


def _attribute(parser: Parser, attribute: Attribute) -> _Move:
    step, kind = Step("attribute", attribute.name, attribute), attribute.type
    at = parser.index
    if not parser.accept("["):
        return _Move(step, kind, attribute.cardinality.many)
    step.index = "FIRST" if parser.accept("FIRST") else "LAST" if parser.accept("LAST") else parser.count()
    parser.expect("]")
    if isinstance(kind, CoordType) and not attribute.collection and isinstance(step.index, int):
        if not 1 <= step.index <= len(kind.axes):
            parser.fail(rules.EXPRESSION, Text("{name} has no axis {index}.", name=step.name, index=step.index), at)
        kind = kind.axes[step.index - 1]
    elif not attribute.collection:
        detail = Text("Only a LIST or a coordinate takes an index, not {name}.", name=step.name)
        (parser.warn if isinstance(kind, StructureType) else parser.report)(rules.EXPRESSION, detail, at)
    return _Move(step, kind)


def _keyword(parser: Parser, cls: ClassDef) -> _Move:
    at = parser.index
    step = Step(KEYWORDS[parser.take()])
    if step.kind == "THIS":
        return _Move(step, ObjectType(cls))
    view = cls.view
    if view is None or view.kind != _VIEW_KINDS[step.kind]:
        kind = _VIEW_KINDS[step.kind].upper()
        parser.fail(
            rules.EXPRESSION, Text("{word} can be used only in a view formed by {kind}.", word=step.kind, kind=kind), at
        )
    owner = class_of(view.inspected[-2].type) if len(view.inspected) > 1 else view.bases[0].cls
    many = step.kind == "AGGREGATES"
    return _Move(step, ObjectType(owner, many), many)
