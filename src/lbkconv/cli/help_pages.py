"""The pages of --help, in the user's language. They are plain text, so nothing in them is taken as markup."""

from __future__ import annotations

import re
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from lbkconv.cli.command import Group
from lbkconv.cli.commands import COMMANDS
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.cli.parsing import CommandParameter

GENERAL = Text("General options:")
LANGUAGE_HELP = Text("the language of messages and help (default: the locale's)")
_ARGUMENTS = Text("Arguments:")
_OPTIONS = Text("Options:")
_EXIT_STATUS = Text("Exit status: 0 done and no errors, 1 the data has errors, 2 could not run.")
_PLACEHOLDERS = {
    "ATTRIBUTE": Text("ATTRIBUTE"),
    "COMMAND": Text("COMMAND"),
    "DIR": Text("DIR"),
    "FILE": Text("FILE"),
    "HOST": Text("HOST"),
    "MODEL": Text("MODEL"),
    "NAME": Text("NAME"),
    "NAMES": Text("NAMES"),
    "NEW": Text("NEW"),
    "OLD": Text("OLD"),
    "OPTIONS": Text("OPTIONS"),
    "OUT": Text("OUT"),
    "PATH": Text("PATH"),
    "RULE": Text("RULE"),
    "SECTIONS": Text("SECTIONS"),
    "TABLE": Text("TABLE"),
    "TITLE": Text("TITLE"),
    "VALUE": Text("VALUE"),
}
_NARROWEST_PAGE = 50
_WIDEST_PAGE = 110
_WIDEST_TERM = 24
_INDENT = "  "


def placeholder(name: str) -> Text | str:
    """A word such as FILE, which stands for what the user types. Some, such as XTF, are the same in every language."""
    return _PLACEHOLDERS.get(name, name)


class HelpRow(NamedTuple):
    topic: Text
    term: str
    description: Sequence[Text | str]


_HELP_ROW = HelpRow(GENERAL, "-h, --help", [Text("show this help")])
_LANGUAGE_ROW = HelpRow(GENERAL, "--lang en|de|fr", [LANGUAGE_HELP])


class HelpPage(NamedTuple):
    usage: str
    summary: Text
    rows: Sequence[HelpRow]
    examples: Sequence[str]

    def render(self, lang: str, *, colour: bool) -> str:
        """The page as wide as the terminal, with the topics in the order of their first rows."""
        width = shutil.get_terminal_size().columns - 1
        width = max(_NARROWEST_PAGE, min(width, _WIDEST_PAGE))
        terms = [_translated(row.term, lang) for row in self.rows]
        term_width = max(len(term) for term in terms if len(term) <= _WIDEST_TERM)

        sections: dict[Text, list[str]] = {}
        for term, row in zip(terms, self.rows, strict=True):
            description = " ".join(_rendered(part, lang) for part in row.description)
            sections.setdefault(row.topic, []).extend(_row_lines(term, description, term_width, width))
        # An example is never wrapped, so that it can be copied.
        sections[Text("Examples:")] = [_INDENT + example for example in self.examples]

        lines = [f"{_heading(Text('Usage:'), lang, colour)} {_translated(self.usage, lang)}", ""]
        lines += _wrapped(self.summary.render(lang), width)
        for topic, section in sections.items():
            lines += ["", _heading(topic, lang, colour), *section]
        lines += ["", *_wrapped(_EXIT_STATUS.render(lang), width)]
        return "\n".join(lines)


def main_page() -> HelpPage:
    rows = [HelpRow(listed.topic, name, [listed.summary]) for name, listed in COMMANDS.items()]
    rows += [_LANGUAGE_ROW, HelpRow(GENERAL, "--version", [Text("show the version")]), _HELP_ROW]
    examples = (
        "lbkconv validate register.xtf",
        "lbkconv explain value.range",
        "lbkconv xtf-to-covadis register.xtf -o covadis",
        "lbkconv validate --help",
    )
    return HelpPage("lbkconv COMMAND [OPTIONS]", Text("Validate and convert railway noise data."), rows, examples)


def group_page(title: str, summary: Text, group: Group) -> HelpPage:
    rows = []
    examples: list[str] = []
    for name, subcommand in group.subcommands.items():
        rows.append(HelpRow(Text("Commands:"), name, [subcommand.summary]))
        examples += subcommand.command.examples
    return HelpPage(f"{title} COMMAND [OPTIONS]", summary, [*rows, _LANGUAGE_ROW, _HELP_ROW], examples)


def command_page(
    title: str, summary: Text, parameters: Iterable[CommandParameter], examples: Sequence[str]
) -> HelpPage:
    usage = [title]
    rows = []
    for parameter in parameters:
        row = _option_row(parameter) if parameter.option_names else _argument_row(parameter)
        rows.append(row)
        if parameter.option_names and parameter.declared.required:
            usage.append(f"{parameter.option_names[0]} {parameter.declared.metavar}")
        elif not parameter.option_names:
            usage.append(row.term if parameter.declared.required else f"[{row.term}]")
    usage.append("[OPTIONS]")
    return HelpPage(" ".join(usage), summary, [*rows, _HELP_ROW], examples)


def _argument_row(parameter: CommandParameter) -> HelpRow:
    term = parameter.declared.metavar or ""
    if parameter.declared.nargs != 1:
        term += "..."
    return HelpRow(_ARGUMENTS, term, _description(parameter))


def _option_row(parameter: CommandParameter) -> HelpRow:
    term = ", ".join(parameter.option_names)
    if parameter.takes_value:
        term += " " + (parameter.declared.metavar or "|".join(parameter.choices))
    description = _description(parameter)
    if parameter.declared.required:
        description.append(Text("[required]"))
    return HelpRow(parameter.help.topic or _OPTIONS, term, description)


def _description(parameter: CommandParameter) -> list[Text | str]:
    """The parameter's help, and its choices unless they stand in place of a placeholder."""
    description: list[Text | str] = [parameter.help.text]
    if parameter.choices and parameter.declared.metavar:
        description.append(f"[{', '.join(parameter.choices)}]")
    return description


def _row_lines(term: str, description: str, term_width: int, width: int) -> list[str]:
    """A term with its description beside it, or below it if the term is long."""
    margin = len(_INDENT) + term_width + 2
    lines = [" " * margin + line for line in _wrapped(description, width - margin)]
    if len(term) > term_width:
        return [_INDENT + term, *lines]
    lines[0] = (_INDENT + term).ljust(margin) + lines[0].lstrip()
    return lines


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)


def _heading(text: Text, lang: str, colour: bool) -> str:
    return f"\x1b[1m{text.render(lang)}\x1b[0m" if colour else text.render(lang)


def _translated(term: str, lang: str) -> str:
    """The term with its placeholders in the user's language."""
    return re.sub(r"\b[A-Z]+\b", lambda word: _rendered(placeholder(word[0]), lang), term)


def _rendered(text: Text | str, lang: str) -> str:
    return text.render(lang) if isinstance(text, Text) else text
