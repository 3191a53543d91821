"""Associations and their roles."""

from __future__ import annotations

from typing import Literal

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.lexer import END_OF_FILE
from lbkconv.interlis.compiler.parser.attributes import attributes
from lbkconv.interlis.compiler.parser.classes import check_complete, identification, inherit
from lbkconv.interlis.compiler.parser.constraints import constraints
from lbkconv.interlis.compiler.parser.expressions import factor
from lbkconv.interlis.compiler.parser.formations import renamed
from lbkconv.interlis.compiler.parser.narrowing import cardinality_widening, class_widening
from lbkconv.interlis.compiler.parser.paths import classes_opposite, has_role
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.compiler.parser.types import link_target
from lbkconv.interlis.model.definitions import ClassDef, Role, RoleTarget
from lbkconv.interlis.model.types import Cardinality
from lbkconv.text import Text

_KINDS: dict[str, Literal["association", "aggregation", "composition"]] = {
    "--": "association",
    "-<>": "aggregation",
    "-<#>": "composition",
}
_STRENGTH = list(_KINDS.values())
_MOST_ROLES = 50


def association(parser: Parser) -> None:
    """Read `ASSOCIATION Name = roles attributes constraints END Name;`. The name is optional."""
    start = parser.index
    parser.take()
    name = parser.name() if parser.at_name() else ""
    properties = parser.properties("ABSTRACT", "EXTENDED", "FINAL", "OID")
    cls = parser.new(ClassDef, name or _implicit_name(parser), start, properties, kind="association")
    inherit(parser, cls, properties)
    cls.identified = "OID" in properties or bool(cls.base and cls.base.identified)
    if parser.accept("DERIVED"):
        parser.expect("FROM")
        cls.derived_from = renamed(parser)
    parser.expect("=")
    identification(parser, cls)
    _roles(parser, cls)
    parser.declare(cls, extended=cls.extended)
    attributes(parser, cls)
    if parser.accept("CARDINALITY"):
        parser.expect("=")
        cls.link_cardinality = parser.cardinality() or parser.unexpected('"{"')
        parser.expect(";")
    constraints(parser, cls)
    if name or (cls.name and parser.peek() == cls.name):
        parser.end(cls.name)
    else:
        parser.expect("END", ";")
    check_complete(parser, cls)


def _roles(parser: Parser, cls: ClassDef) -> None:
    written = 0
    while _at_role(parser):
        parser.statement(_role, cls)
        written += 1
        if written > _MOST_ROLES:
            parser.refuse(Text("an association has more than {limit} roles", limit=_MOST_ROLES))
    if not cls.base and written < 2:
        parser.report(rules.DEFINITION, Text("An association needs at least two roles."), parser.starts[cls])
    wholes = [role for role in cls.roles.values() if role.kind != "association"]
    if len(wholes) > 1:
        detail = Text("Only one role of an association can be the whole (-<> or -<#>).")
        parser.report(rules.DEFINITION, detail, parser.starts[cls])
    if not cls.base:
        _embed(cls)
        for role in cls.roles.values():
            _check_access(parser, cls, role)
    parser.add_roles(cls)


def _implicit_name(parser: Parser) -> str:
    """The name of an association that states none: the names of the roles ahead, joined."""
    names = []
    ahead = 0
    while parser.peek(ahead) not in ("END", "ASSOCIATION", END_OF_FILE):
        if parser.peek(ahead) in ("=", ";") and _at_role(parser, ahead + 1):
            names.append(parser.peek(ahead + 1))
        ahead += 1
    return "".join(names)


def _at_role(parser: Parser, offset: int = 0) -> bool:
    """Whether a role starts `offset` tokens ahead. Only the sign after its properties tells it from an attribute."""
    ahead = offset + 1
    if parser.peek(ahead) == "(":
        while parser.peek(ahead) not in (")", ";", "=", END_OF_FILE):
            ahead += 1
        ahead += 1
    return parser.peek(ahead) in _KINDS


def _role(parser: Parser, cls: ClassDef) -> None:
    """Read a role, such as `Track (EXTERNAL) -- {1} Line;`."""
    start = parser.index
    name = parser.name()
    properties = parser.properties("ABSTRACT", "EXTENDED", "FINAL", "HIDING", "ORDERED", "EXTERNAL")
    base = _base_role(parser, cls, name, properties, start)
    sign = parser.one_of(*_KINDS)
    role = parser.new(Role, name, start, properties, parent=cls, base=base, kind=_KINDS[sign])
    role.hiding = "HIDING" in properties
    role.ordered = "ORDERED" in properties or bool(base and base.ordered)
    role.external = "EXTERNAL" in properties or bool(base and base.external)
    written = parser.cardinality()
    if written:
        role.cardinality = written
    elif base:
        role.cardinality = base.cardinality
    elif role.kind == "composition":
        role.cardinality = Cardinality(0, 1)
    else:
        role.cardinality = Cardinality(0, None)
    role.targets = parser.several(lambda: _target(parser, role), "OR")
    if parser.accept(":="):
        role.derivation = factor(parser, cls)
    parser.expect(";")
    if role.kind == "composition" and written and written.many:
        parser.report(rules.DEFINITION, Text("A part has at most one whole: -<#> takes {{0..1}} or {{1}}."), start)
    if base:
        role.embedded = base.embedded
        if base.ordered and "ORDERED" not in properties:
            parser.formality(rules.EXTENSION, Text("An extension cannot change {what}.", what="ORDERED"), start)
        reason = _widening(role, base)
        if reason:
            parser.report(rules.EXTENSION, reason, start)
    cls.roles[name] = role


def _target(parser: Parser, role: Role) -> RoleTarget:
    cls, restrictions = link_target(parser, external=role.external)
    return RoleTarget(cls=cls, restrictions=restrictions)


def _base_role(parser: Parser, cls: ClassDef, name: str, properties: set[str], at: int) -> Role | None:
    """The inherited role that one of this name extends."""
    base = cls.roles.get(name)
    if base and base.parent is cls:
        parser.fail(rules.DUPLICATE_NAME, Text("{name} is already a role of this association.", name=name), at)
    if base is None and cls.base:
        parser.fail(rules.EXTENSION, Text("An extended association cannot add the role {name}.", name=name), at)

    if base and "EXTENDED" not in properties:
        detail = Text("{name} is inherited: write (EXTENDED) to refine it, or choose another name.", name=name)
        parser.report(rules.DUPLICATE_NAME, detail, at)
    if base:
        parser.check_base(base, at)
    return base


def _widening(role: Role, base: Role) -> Text | None:
    """Why a role allows more than its base, or None if it does not."""
    if _STRENGTH.index(role.kind) < _STRENGTH.index(base.kind):
        return Text("A role can only grow stronger in an extension: from -- to -<> to -<#>.")
    first_target = role.targets[0].cls
    base_targets = tuple(target.cls for target in base.targets)
    return cardinality_widening(role.cardinality, base.cardinality) or class_widening((first_target,), base_targets)


def _embed(cls: ClassDef) -> None:
    """Choose the role that a transfer writes inside the objects at the other end, if there is one."""
    if len(cls.roles) != 2 or cls.identified:
        return
    first, second = cls.roles.values()
    role, host = (second, first) if first.cardinality.many else (first, second)
    # Where a 1:1 association's second class lies in another topic, the manual embeds in the first; ili2c does not.
    target = host.targets[0].cls
    role.embedded = not role.cardinality.many and target is not None and target.parent is cls.parent


def _check_access(parser: Parser, cls: ClassDef, role: Role) -> None:
    """A role is a member of the classes at the other ends, so its name must be free there."""
    for source in classes_opposite(role, cls):
        if source.parent is not cls.parent:
            continue
        if role.name in source.attributes or has_role(parser, source, role.name):
            detail = Text(
                "{owner} already has an attribute or a role called {name}.", owner=source.name, name=role.name
            )
            parser.report(rules.DUPLICATE_NAME, detail, parser.starts[role])
