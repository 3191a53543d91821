"""Slips on the command line. Each becomes one sentence, in the user's language, that says what to type instead."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import takewhile

from lbkconv.errors import LbkconvError
from lbkconv.text import LANGUAGES, Text, did_you_mean, listing, quote

HELP_OPTIONS = ("-h", "--help")
END_OF_OPTIONS = "--"
_NEGATIVE_NUMBER = re.compile(r"-[\d.,]+")
_MOST_PIECES = 10


class Slip(LbkconvError):
    """A command line that cannot be understood."""

    def pointing_to(self, command: str) -> LbkconvError:
        """The same error, followed by where to find the command's help."""
        return LbkconvError(Text("{problem} See `{command} --help`.", problem=self.text, command=command))


class OneOf:
    """The `parser` of an option that has fixed choices. It gives the choice as it is spelt here."""

    def __init__(self, choices: Iterable[str]) -> None:
        self.choices = tuple(choices)

    def __call__(self, typed: str) -> str:
        for choice in self.choices:
            if choice.lower() == typed.lower():
                return choice
        raise ValueError(typed)

    def slip(self, name: Text | str, typed: str) -> Slip:
        """The error for a value that is none of the choices."""
        text = Text(
            "{key} is {value}; allowed: {allowed}. {hint}",
            key=name,
            value=quote(typed),
            allowed=listing(self.choices, len(self.choices)),
            hint=did_you_mean(typed, self.choices),
        )
        return Slip(text)


def no_such_option(name: str, known: Iterable[str]) -> Slip:
    return Slip(Text("There is no option {name}. {hint}", name=name, hint=did_you_mean(name, known)))


def still_required(names: Text | str) -> Slip:
    return Slip(Text("Still required: {names}.", names=names))


def is_option(word: str) -> bool:
    """Whether a word names an option. `-`, a negative number and a phrase that starts with a dash are values."""
    name = word.partition("=")[0]
    if not name.startswith("-") or name == "-" or " " in name:
        return False
    return not _NEGATIVE_NUMBER.fullmatch(word)


def before_end_of_options(words: Sequence[str]) -> list[str]:
    return list(takewhile(lambda word: word != END_OF_OPTIONS, words))


def asks_for_help(words: Sequence[str]) -> bool:
    return any(word in HELP_OPTIONS for word in before_end_of_options(words))


def take_language(words: Sequence[str], default: str) -> tuple[str, list[str]]:
    """The language, and the words without `--lang`.

    It is read first, so that it may stand anywhere and holds for help and for a slip in the other words.
    """
    languages = OneOf(LANGUAGES)
    lang = default
    pending = before_end_of_options(words)
    after_options = words[len(pending) :]
    others = []
    while pending:
        word = pending.pop(0)
        name, equals, value = word.partition("=")
        if name != "--lang":
            others.append(word)
            continue
        if not equals:
            value = _take_value(name, pending)
        try:
            lang = languages(value)
        except ValueError:
            raise languages.slip(name, value).pointing_to("lbkconv") from None
    return lang, [*others, *after_options]


def checked_words(words: Sequence[str], takes_value: Mapping[str, bool], foreign: Collection[str]) -> list[str]:
    """The words as typer's parser is to get them, without the `foreign` options. Raises a Slip for a faulty option.

    Left alone, that parser would speak English, read `-o --force` as a file named "--force", and `-o=a` as "=a".
    """
    pending = before_end_of_options(words)
    after_options = words[len(pending) + 1 :]
    options = []
    arguments = []
    while pending:
        word = pending.pop(0)
        name, value = _name_and_value(word, takes_value)
        if name not in takes_value and not is_option(word):
            arguments.append(word)
        elif name in foreign:
            continue
        elif name not in takes_value:
            raise no_such_option(name, [*takes_value, *HELP_OPTIONS])
        elif takes_value[name]:
            options += [name, _take_value(name, pending) if value is None else value]
        elif value is None:
            options.append(name)
        else:
            raise Slip(Text("{name} takes no value: leave out the = and what follows it.", name=name))
    return [*options, END_OF_OPTIONS, *arguments, *after_options]


def _name_and_value(word: str, known: Collection[str]) -> tuple[str, str | None]:
    """The two parts of `--output=a`, `-o=a` or `-oa`. The value is None if the word has none."""
    name, equals, value = word.partition("=")
    short_name = word[:2]
    if name not in known and short_name in known:
        return short_name, word[2:]
    return name, value if equals else None


def _take_value(name: str, pending: list[str]) -> str:
    if not pending or is_option(pending[0]):
        raise Slip(Text("{name} needs a value after it.", name=name))
    return pending.pop(0)


def refuse_split_path(typed: Sequence[str]) -> None:
    """Raise an error if several of the paths are the pieces of one that has spaces."""
    for start, name in enumerate(typed):
        if os.path.exists(name):
            continue
        last_end = min(start + _MOST_PIECES, len(typed))
        for end in range(start + 2, last_end + 1):
            whole = " ".join(typed[start:end])
            if os.path.exists(whole):
                raise LbkconvError(Text('Put a path with spaces in quotes: "{path}".', path=whole))
