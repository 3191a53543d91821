"""The boundary to typer, which builds a command from a function's signature, parses the words and calls it.

One step of typer's is left out: checking the values with pydantic, whose import alone takes longer than 0.1 s and whose
messages are English. So a value reaches its function as typed, unless its parameter has a `parser` or a `callback`.
An annotation other than `str`, `list[str]` and `bool` needs a `parser`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast, get_args, get_type_hints

import typer
from typer.core import TyperArgument, TyperCommand, TyperOption

from lbkconv.cli.command import Command, Help
from lbkconv.cli.help_pages import placeholder
from lbkconv.cli.usage import OneOf, Slip, before_end_of_options, checked_words, still_required
from lbkconv.text import Text, quote


class CommandParameter(NamedTuple):
    """An option or an argument: typer's view of it, and what else its annotation says."""

    declared: TyperOption | TyperArgument
    parser: Callable[[str], object] | None
    help: Help

    @property
    def option_names(self) -> list[str]:
        """The option's spellings. An argument has none."""
        return self.declared.opts if isinstance(self.declared, TyperOption) else []

    @property
    def takes_value(self) -> bool:
        return not (isinstance(self.declared, TyperOption) and self.declared.is_flag)

    @property
    def choices(self) -> tuple[str, ...]:
        return self.parser.choices if isinstance(self.parser, OneOf) else ()

    @property
    def label(self) -> Text | str:
        """What a message calls it."""
        if self.option_names:
            return self.option_names[-1]
        return placeholder(self.declared.metavar or "")


class Signature:
    """The parameters of one command, and the way from the user's words to a call of it."""

    def __init__(self, command: Command) -> None:
        app = typer.Typer(add_completion=False, rich_markup_mode=None)
        app.command(add_help_option=False)(command.run)
        self._command = cast(TyperCommand, typer.main.get_command(app))
        self._foreign_options = command.foreign_options
        annotations = get_type_hints(command.run, include_extras=True)
        self.parameters = []
        for declared in cast(list[TyperOption | TyperArgument], self._command.params):
            _, info, help = get_args(annotations[declared.name])
            self.parameters.append(CommandParameter(declared, info.parser, help))

    def parse(self, words: list[str]) -> typer.Context:
        """The context that holds the value of each parameter. Raises a Slip if the words do not fit."""
        takes_value = {}
        for parameter in self.parameters:
            for name in parameter.option_names:
                takes_value[name] = parameter.takes_value
        checked = checked_words(words, takes_value, self._foreign_options)

        context = typer.Context(self._command)
        given, surplus, _ = self._command.make_parser(context).parse_args(checked)
        for parameter in self.parameters:
            name = parameter.declared.name
            context.params[name] = _value(parameter, given.get(name), context)
        if surplus:
            value = quote(" ".join(surplus))
            raise Slip(Text("{value} is not expected here. Put a path with spaces in quotes.", value=value))
        names = [word.partition("=")[0] for word in before_end_of_options(words)]
        context.args = [name for name in self._foreign_options if name in names]
        return context

    def invoke(self, context: typer.Context) -> int:
        """Call the command's function, and give its exit status."""
        with context:
            return int(self._command.invoke(context))


def _value(parameter: CommandParameter, given: Any, context: typer.Context) -> object:
    declared = parameter.declared
    if given is None:
        if declared.required and "-o" in parameter.option_names:
            raise Slip(Text("Say where to write the result: add -o and a name."))
        if declared.required:
            raise still_required(parameter.label)
        return declared.get_default(context)
    if isinstance(given, list | tuple):
        value: object = [_parsed(parameter, typed) for typed in given]
    else:
        value = _parsed(parameter, given)
    if declared.callback:
        return declared.callback(context, declared, value)
    return value


def _parsed(parameter: CommandParameter, typed: str) -> object:
    """The value of one word. A parser refuses it with a ValueError, whose argument is the Text that says what fits."""
    if parameter.parser is None:
        return typed
    try:
        return parameter.parser(typed)
    except ValueError as error:
        if isinstance(parameter.parser, OneOf):
            raise parameter.parser.slip(parameter.label, typed) from None
        text = Text("{name} cannot be {value}. {hint}", name=parameter.label, value=quote(typed), hint=error.args[0])
        raise Slip(text) from None
