"""What meta attributes and the configuration say about a constraint: its name, its message, its severity."""

from __future__ import annotations

from typing import Literal

from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.model.constraints import Constraint
from lbkconv.text import LANGUAGES

_PLAIN_KEYS = {"check": "category", "msg": "message"}


def setting(context: Context, constraint: Constraint, key: str) -> str | None:
    """The value of `check`, `name`, `msg` or `msg_de` and the like. Every setting is read here."""
    stem, bar, language = key.partition("_")
    plain = _PLAIN_KEYS.get(stem, stem) + bar + language
    options = context.options
    if key == "check" and options.force_types:
        return None
    by_name = options.settings.get(f"{constraint.owner.qualified_name}.{constraint.meta.get('name', '')}", {})
    return by_name.get(key) or options.setting(constraint, key) or constraint.meta.get(plain) or None


def level(context: Context, constraint: Constraint) -> Literal["on", "warning", "off"]:
    value = setting(context, constraint, "check")
    if value == "off":
        return "off"
    if value == "warning":
        return "warning"
    return "on"


def display_name(context: Context, constraint: Constraint) -> str:
    return f"{constraint.owner.name}.{setting(context, constraint, 'name') or constraint.name}"


def messages(context: Context, constraint: Constraint) -> dict[str, str]:
    """The model's own message for each of our languages; empty if it has none."""
    given = {language: setting(context, constraint, f"msg_{language}") for language in (*LANGUAGES, "it", "rm")}
    fallback = setting(context, constraint, "msg") or next(filter(None, given.values()), None)
    if not fallback:
        return {}
    return {language: given[language] or fallback for language in LANGUAGES}
