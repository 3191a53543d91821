"""Sentences for users, kept as template and values so that they can be shown in any language."""

from __future__ import annotations

import copy
import operator
import re
from collections.abc import Iterable, Mapping
from typing import Self, SupportsIndex

from lbkconv.locales import TRANSLATED, catalogue

LANGUAGES = ("en", *TRANSLATED)
_SHOWN_CHARACTERS = 80
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_REWORDED: dict[str, Text] = {}


class Text:
    """An English template and its named values, which may be Texts themselves.

    Write the template as a literal in the call: that is how the translation test finds it.

    >>> str(Text("{name} is missing.", name="km_to"))
    'km_to is missing.'
    """

    __slots__ = ("template", "values")

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def render(self, lang: str = "en") -> str:
        """The sentence in a language. It is stripped, because an empty hint at its end leaves a space."""
        values = {}
        for name, value in self.values.items():
            values[name] = value.render(lang) if isinstance(value, Text) else value
        reworded = _REWORDED.get(self.template)
        template = self._template_in(lang) if reworded is None else reworded._template_in(lang)
        return template.format_map(values).strip()

    def with_values(self, **values: object) -> Self:
        """The same sentence with some of its values replaced."""
        changed = copy.copy(self)
        changed.values = self.values | values
        return changed

    def _template_in(self, lang: str) -> str:
        # To gettext, the empty text stands for the catalogue's header.
        return catalogue(lang).gettext(self.template) if self.template else ""

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"Text({self.render()!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and self.render() == other.render()

    def __hash__(self) -> int:
        return hash(self.render())


class Plural(Text):
    """A Text whose wording depends on its value `count`, by the rule of each language.

    >>> str(Plural("{count} object", "{count} objects", count=2))
    '2 objects'
    """

    __slots__ = ("count", "plural")

    def __init__(self, singular: str, plural: str, /, *, count: SupportsIndex, **values: object) -> None:
        super().__init__(singular, count=count, **values)
        self.plural = plural
        self.count = operator.index(count)

    def _template_in(self, lang: str) -> str:
        return catalogue(lang).ngettext(self.template, self.plural, self.count)


def reword(wording: Mapping[str, Text]) -> None:
    """From now on, this process renders each of these templates in the words of another Text, with its own values."""
    _REWORDED.update(wording)


def printable(value: str) -> str:
    """Spell out line breaks and control characters, so that a user's text cannot steer a terminal or a log."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], value)


def quote(value: str) -> str:
    """A user's value as a message shows it: in quotes, on one line, and cut if long."""
    shown = value if len(value) <= _SHOWN_CHARACTERS else value[: _SHOWN_CHARACTERS - 1] + "…"
    return f'"{printable(shown)}"'


def listing(names: Iterable[str], most: int = 12) -> str:
    """The names with commas between them, cut after the first `most`."""
    names = list(names)
    return ", ".join(names[:most]) + (", …" if len(names) > most else "")


def did_you_mean(name: str, known: Iterable[str]) -> Text | str:
    """A sentence that suggests the nearest known name, or nothing."""
    from difflib import get_close_matches

    by_lower = {candidate.lower(): candidate for candidate in known}
    typed = name.lower()[:200]
    close = get_close_matches(typed, by_lower, n=1, cutoff=0.7)
    if not close and len(typed) > 2:
        # The name may be cut short: take the shortest that starts with it.
        close = sorted((key for key in by_lower if key.startswith(typed)), key=len)
    if not close:
        return ""
    return Text("Did you mean {name}?", name=by_lower[close[0]])
