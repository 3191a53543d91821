"""Finds the command that the first words name, and runs it or shows its help."""

import os
import sys

from lbkconv.cli import commands, help_pages
from lbkconv.cli.command import Command, Group
from lbkconv.cli.console import COULD_NOT_RUN, DONE, colours, show
from lbkconv.cli.usage import HELP_OPTIONS, OneOf, Slip, asks_for_help, is_option, no_such_option, still_required
from lbkconv.errors import LbkconvError
from lbkconv.text import Text, did_you_mean, quote
from lbkconv.version import __version__


def dispatch(words: list[str], lang: str) -> int:
    """Do what the words ask for, and give the exit status."""
    if words[:1] == ["help"]:
        words = [*words[1:], "--help"]
    if not words or is_option(words[0]):
        return _without_command(words, lang)
    name, *rest = words
    if name not in commands.COMMANDS:
        raise _no_such_command(name)
    command = commands.load(name)
    summary = commands.COMMANDS[name].summary
    if isinstance(command, Group):
        return _run_group(f"lbkconv {name}", summary, command, rest, lang)
    return _run_command(f"lbkconv {name}", summary, command, rest, lang)


def _without_command(words: list[str], lang: str) -> int:
    if not words:
        print(help_pages.main_page().render(lang, colour=False), file=sys.stderr)
        return COULD_NOT_RUN
    if asks_for_help(words):
        show(help_pages.main_page().render(lang, colour=colours()))
    elif "--version" in words:
        show(f"lbkconv {__version__}")
    else:
        raise no_such_option(words[0], ["--version", "--lang", *HELP_OPTIONS]).pointing_to("lbkconv")
    return DONE


def _no_such_command(name: str) -> LbkconvError:
    if os.path.isfile(name):
        hint: Text | str = Text('To check it, run: lbkconv validate "{path}"', path=name)
    else:
        hint = did_you_mean(name, commands.COMMANDS) or Text("`lbkconv --help` lists the commands.")
    return LbkconvError(Text("There is no command {name}. {hint}", name=quote(name), hint=hint))


def _run_group(title: str, summary: Text, group: Group, words: list[str], lang: str) -> int:
    if words and words[0] in group.subcommands:
        name, *rest = words
        subcommand = group.subcommands[name]
        return _run_command(f"{title} {name}", subcommand.summary, subcommand.command, rest, lang)
    if asks_for_help(words):
        show(help_pages.group_page(title, summary, group).render(lang, colour=colours()))
        return DONE
    if not words or is_option(words[0]):
        raise still_required("|".join(group.subcommands)).pointing_to(title)
    raise OneOf(group.subcommands).slip(help_pages.placeholder("COMMAND"), words[0]).pointing_to(title)


def _run_command(title: str, summary: Text, command: Command, words: list[str], lang: str) -> int:
    from lbkconv.cli.parsing import Signature  # `lbkconv --help` and --version do without typer

    signature = Signature(command)
    if asks_for_help(words):
        page = help_pages.command_page(title, summary, signature.parameters, command.examples)
        show(page.render(lang, colour=colours()))
        return DONE
    try:
        context = signature.parse([f"--lang={lang}", *words])
    except Slip as slip:
        raise slip.pointing_to(title) from None
    return signature.invoke(context)
