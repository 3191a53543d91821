"""Answers the shell when the user presses Tab. Where nothing is offered, the shell completes file names."""

from collections.abc import Sequence

from lbkconv.cli import commands
from lbkconv.cli.command import Group
from lbkconv.cli.console import DONE, show_data
from lbkconv.cli.parsing import CommandParameter, Signature
from lbkconv.text import LANGUAGES


def show_offers(before: Sequence[str], current: str) -> int:
    """Print the words that could stand under the cursor, one on each line."""
    # bash makes three words of `--format=json`. The other shells make one, and replace it whole.
    words = [word for word in before if word != "="]
    prefix = ""
    if current == "=":
        current = ""
    elif current.startswith("--") and "=" in current:
        option, _, current = current.partition("=")
        words.append(option)
        prefix = f"{option}="
    offers = _offers(words, wants_option=current.startswith("-"))
    show_data(f"{prefix}{offer}\n" for offer in offers if offer.startswith(current))
    return DONE


def _offers(words: list[str], *, wants_option: bool) -> Sequence[str]:
    if words[-1:] == ["--lang"]:
        return LANGUAGES
    names = [word for word in words if not word.startswith("-") and word not in ("help", *LANGUAGES)]
    if not names:
        return ["--help", "--lang", "--version"] if wants_option else list(commands.COMMANDS)
    if names[0] not in commands.COMMANDS:
        return []
    command = commands.load(names[0])
    if isinstance(command, Group):
        if len(names) < 2 or names[1] not in command.subcommands:
            return ["--help", "--lang"] if wants_option else list(command.subcommands)
        command = command.subcommands[names[1]].command
    return _offers_of(Signature(command).parameters, previous=words[-1], wants_option=wants_option)


def _offers_of(parameters: list[CommandParameter], *, previous: str, wants_option: bool) -> Sequence[str]:
    option_names = ["--help"]
    for parameter in parameters:
        if previous in parameter.option_names and parameter.takes_value:
            return _values(parameter)
        option_names += parameter.option_names
    if wants_option:
        return option_names
    arguments = [parameter for parameter in parameters if not parameter.option_names]
    return _values(arguments[0]) if arguments else []


def _values(parameter: CommandParameter) -> Sequence[str]:
    if parameter.help.suggest:
        return parameter.help.suggest()
    return parameter.choices
