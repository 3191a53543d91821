"""Pairs each definition of a translated model with its original, and checks that only names differ."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.constraints import UniqueConstraint
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Container, Declaration, Definition, Function, Topic
from lbkconv.interlis.model.expressions import EnumConstant, Path
from lbkconv.interlis.model.translations import original as origin
from lbkconv.interlis.model.types import BlackboxType, EnumType, EnumValueType, LineType, ObjectType
from lbkconv.text import Text

# Names, what follows from other fields, and the parts that are paired and compared by themselves.
_FREE = frozenset(
    """name short_name parent owner line meta translation_of source language uri version xmlns file origin predefined
    contexts classes domains units functions topics definitions attributes roles parameters members holder value_meta
    oid basket_oid states_oid states_basket_oid vertex extends file_text""".split()  # noqa: SIM905
)

_FREE_IN = {(Path, "type"), (EnumConstant, "value"), (EnumType, "base")}
_UNCHECKED_BY_ILI2C = {
    (BlackboxType, "kind"),
    # It compares enumerations by their outlines, and not what they come to with their bases.
    (EnumType, "nodes"),
    (EnumType, "values"),
    (EnumType, "closed"),
    (EnumValueType, "tree"),
    (ObjectType, "many"),
    (UniqueConstraint, "per_basket"),
}
_Field = tuple[type, str]


def check_translation(parser: Parser) -> None:
    assert parser.model.translation_of
    pairs: list[tuple[Definition, Definition]] = []
    _pair(parser, parser.model, parser.model.translation_of, pairs)
    for new, original in pairs if not parser.findings else ():
        if isinstance(new.parent, Declaration) and new.name != original.name:
            detail = Text(
                "A metadata object keeps its name in a translation: write {original}, not {name}.",
                original=original.name,
                name=new.name,
            )
            parser.formality(rules.TRANSLATION, detail, _start(parser, new))
        if differing := set(_differing_fields(new, original)):
            detail = Text(
                "{name} differs from its original {original}, line {line}, in more than names.",
                name=new.name,
                original=original.qualified_name,
                line=original.line,
            )
            tolerated = differing <= _UNCHECKED_BY_ILI2C or _is_for_drawing(new)
            (parser.warn if tolerated else parser.formality)(rules.TRANSLATION, detail, _start(parser, new))


def _is_for_drawing(definition: Definition) -> bool:
    """A graphic or the parameter of a class, which ili2c does not compare."""
    owner = definition.parent
    if isinstance(owner, ClassDef):
        return definition in owner.parameters.values()
    return isinstance(definition, Declaration) and isinstance(owner, Topic) and isinstance(definition.subject, ClassDef)


def _start(parser: Parser, definition: Definition) -> int:
    return (
        parser.starts[definition]
        if definition in parser.starts or not definition.parent
        else _start(parser, definition.parent)
    )


def _pair(parser: Parser, new: Definition, original: Definition, pairs: list[tuple[Definition, Definition]]) -> None:
    new.translation_of = original
    pairs.append((new, original))
    ours, theirs = _parts(new), _parts(original)
    if list(map(type, ours)) != list(map(type, theirs)):
        detail = Text(
            "{name} must have the same kinds of definitions as {original}, in the same order: it has {count}, "
            "the original {wanted}.",
            name=new.name,
            original=original.qualified_name,
            count=len(ours),
            wanted=len(theirs),
        )
        parser.report(rules.TRANSLATION, detail, _start(parser, new))
        return
    for part, other in zip(ours, theirs, strict=True):
        _pair(parser, part, other, pairs)


def _parts(owner: Definition) -> list[Definition]:
    parts: list[Definition] = []
    if isinstance(owner, Container):
        parts += owner.definitions.values()
    elif isinstance(owner, ClassDef):
        parts += [*owner.roles.values(), *owner.attributes.values(), *owner.parameters.values()]
    elif isinstance(owner, Declaration):
        parts += owner.members.values()
    return [part for part in parts if part.parent is owner]


def _value(owner: Any, name: str) -> object:
    """A field, without the names in it."""
    value = getattr(owner, name)
    if name in ("type", "domain") and isinstance(owner, Attribute):
        # BOOLEAN and INTERLIS.BOOLEAN are the same; any other domain is compared where it is defined.
        named = owner.domain is not None and owner.domain.model.predefined is not None
        return value if named == (name == "domain") else None
    if name == "collection":
        return value == "LIST"  # a BAG shows in the cardinality
    if name in ("imports", "depends_on"):
        return sorted({origin(other).qualified_name for other in value})
    if isinstance(owner, EnumType) and name in ("nodes", "values"):
        return [node.count(".") for node in value]
    if isinstance(owner, EnumType) and name == "closed":
        return [node in value for node in ("", *owner.nodes)]
    if isinstance(owner, LineType) and name == "forms":
        return sorted(form for form in value if "." not in form)
    if isinstance(owner, Function) and name == "explanation":
        return value is None
    return None if (type(owner), name) in _FREE_IN else value


def _differences(new: Any, original: Any, where: _Field) -> Iterator[_Field]:
    """The fields, at any depth, in which two values differ. Definitions that they only name are not entered."""
    if type(new) is not type(original):
        yield where
    elif isinstance(new, ClassDef) and new.name == "INSPECTION":
        yield from _differences(new.view, original.view, where)
    elif isinstance(new, Definition):
        if origin(new) is not origin(original):
            yield where
    elif isinstance(new, tuple | list) and len(new) == len(original):
        for ours, theirs in zip(new, original, strict=True):
            yield from _differences(ours, theirs, where)
    elif is_dataclass(new):
        yield from _differing_fields(new, original)
    elif new != original:
        yield where


def _differing_fields(new: Any, original: Any) -> Iterator[_Field]:
    for name in (field.name for field in fields(new) if field.name not in _FREE):
        yield from _differences(_value(new, name), _value(original, name), (type(new), name))
