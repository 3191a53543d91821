"""What a command's module declares.

A command is a function with typer's annotations, which gives the exit status. Each parameter also carries a `Help`,
because typer's own help is a plain string and cannot be translated.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from lbkconv.text import Text


class Help(NamedTuple):
    """What help says about a parameter."""

    text: Text
    topic: Text | None = None
    """The heading under which it stands, if not the general one."""
    suggest: Callable[[], list[str]] | None = None
    """Gives the values that the shell completes, if they are neither files nor fixed choices."""


class Command(NamedTuple):
    run: Callable[..., int]
    examples: tuple[str, ...]
    foreign_options: tuple[str, ...] = ()
    """Options of another tool, which help does not list. `run` finds those that were given in its context's `args`."""


class Subcommand(NamedTuple):
    summary: Text
    command: Command


class Group(NamedTuple):
    """A command that only leads to others, as `model` leads to `model check`."""

    subcommands: Mapping[str, Subcommand]
