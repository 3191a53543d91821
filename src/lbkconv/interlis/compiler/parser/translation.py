"""Pairs each definition of a translated model with its original, and checks that only names differ."""

from __future__ import annotations

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.compiler.parser.translation_fields import differing_fields
from lbkconv.interlis.model.constraints import UniqueConstraint
from lbkconv.interlis.model.definitions import ClassDef, Container, Declaration, Definition, Topic
from lbkconv.interlis.model.types import BlackboxType, EnumType, EnumValueType, ObjectType
from lbkconv.text import Text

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
_Pair = tuple[Definition, Definition]
"""A translated definition and its original."""


def check_translation(parser: Parser) -> None:
    """Link the definitions of the model just read to their originals, and report where they differ."""
    assert parser.model.translation_of
    pairs: list[_Pair] = []
    _pair(parser, parser.model, parser.model.translation_of, pairs)
    if parser.findings:
        return
    for translated, original in pairs:
        _compare(parser, translated, original)


def _compare(parser: Parser, translated: Definition, original: Definition) -> None:
    if isinstance(translated.parent, Declaration) and translated.name != original.name:
        detail = Text(
            "A metadata object keeps its name in a translation: write {original}, not {name}.",
            original=original.name,
            name=translated.name,
        )
        parser.formality(rules.TRANSLATION, detail, _start(parser, translated))
    differing = set(differing_fields(translated, original))
    if not differing:
        return
    detail = Text(
        "{name} differs from its original {original}, line {line}, in more than names.",
        name=translated.name,
        original=original.qualified_name,
        line=original.line,
    )
    if differing <= _UNCHECKED_BY_ILI2C or _is_for_drawing(translated):
        parser.warn(rules.TRANSLATION, detail, _start(parser, translated))
    else:
        parser.formality(rules.TRANSLATION, detail, _start(parser, translated))


def _is_for_drawing(definition: Definition) -> bool:
    """Whether a definition is a graphic or the parameter of a class, which ili2c does not compare."""
    owner = definition.parent
    if isinstance(owner, ClassDef):
        return definition in owner.parameters.values()
    return isinstance(definition, Declaration) and isinstance(owner, Topic) and isinstance(definition.subject, ClassDef)


def _start(parser: Parser, definition: Definition) -> int:
    """The first token of a definition, or of its parent if it has no text, like an attribute copied by ALL OF."""
    while definition not in parser.starts and definition.parent:
        definition = definition.parent
    return parser.starts[definition]


def _pair(parser: Parser, translated: Definition, original: Definition, pairs: list[_Pair]) -> None:
    """Add two definitions to `pairs`, and then their members, which correspond by position."""
    translated.translation_of = original
    pairs.append((translated, original))
    ours = _parts(translated)
    theirs = _parts(original)
    if [type(part) for part in ours] != [type(part) for part in theirs]:
        detail = Text(
            "{name} must have the same kinds of definitions as {original}, in the same order: it has {count}, "
            "the original {wanted}.",
            name=translated.name,
            original=original.qualified_name,
            count=len(ours),
            wanted=len(theirs),
        )
        parser.report(rules.TRANSLATION, detail, _start(parser, translated))
        return
    for part, other in zip(ours, theirs, strict=True):
        _pair(parser, part, other, pairs)


def _parts(owner: Definition) -> list[Definition]:
    """The definitions directly inside `owner`, without inherited ones."""
    parts: list[Definition] = []
    if isinstance(owner, Container):
        parts += owner.definitions.values()
    elif isinstance(owner, ClassDef):
        parts += [*owner.roles.values(), *owner.attributes.values(), *owner.parameters.values()]
    elif isinstance(owner, Declaration):
        parts += owner.members.values()
    return [part for part in parts if part.parent is owner]
