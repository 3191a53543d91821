"""A slip on the command line becomes one sentence, in the user's language, that says what to type instead."""

from __future__ import annotations

import argparse
import os
import re
import sys
from collections.abc import Iterator, Sequence
from typing import NoReturn

from lbkconv.cli.common import show
from lbkconv.errors import LbkconvError
from lbkconv.text import Text, did_you_mean, listing, quote


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise LbkconvError(Text("{problem} See `{command} --help`.", problem=self._problem(message), command=self.prog))

    def _problem(self, message: str) -> Text | str:
        """argparse hands over nothing but its English sentence."""
        if found := re.match(r"unrecognized arguments: (?:.* )??(--[\w-]+)", message):
            hint = did_you_mean(found[1], _options(self))
            return Text("There is no option {name}. {hint}", name=found[1], hint=hint)
        if found := re.match(r"unrecognized arguments: ([^-].*)", message):
            return Text("{value} is not expected here. Put a path with spaces in quotes.", value=quote(found[1]))
        if found := re.match(r"the following arguments are required: (.*)", message):
            if found[1] == "-o/--output":
                return Text("Say where to write the result: add -o and a name.")
            return Text("Still required: {names}.", names=found[1])
        if found := re.match(r"argument (\S+): expected one argument", message):
            return Text("{name} needs a value after it.", name=found[1])
        if found := re.match(r"argument (\S+): invalid choice: '(.*)' \(choose from (.*)\)", message):
            allowed = found[3].replace("'", "").split(", ")
            return Text(
                "{key} is {value}; allowed: {allowed}. {hint}",
                key=found[1],
                value=quote(found[2]),
                allowed=listing(allowed, len(allowed)),
                hint=did_you_mean(found[2], allowed),
            )
        return f"{message}."

    def _print_message(self, message: str, file: object = None) -> None:
        """Help and the version survive a closed pipe too."""
        if file is sys.stdout:
            show(message)
        else:
            sys.stderr.write(message)


def _options(parser: argparse.ArgumentParser) -> Iterator[str]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for subcommand in action.choices.values():
                yield from _options(subcommand)
        elif action.help != argparse.SUPPRESS:
            yield from action.option_strings


def named_paths(typed: Sequence[str]) -> list[str]:
    """The paths, unless several of them are the pieces of one that has spaces."""
    for start, name in enumerate(typed):
        if os.path.exists(name):
            continue
        for end in range(start + 2, min(start + 10, len(typed)) + 1):
            if os.path.exists(whole := " ".join(typed[start:end])):
                raise LbkconvError(Text('Put a path with spaces in quotes: "{path}".', path=whole))
    return list(typed)
