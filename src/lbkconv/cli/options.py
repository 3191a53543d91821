"""The options that several commands have, and readers for options' values."""

from collections.abc import Iterable
from typing import Annotated

from typer import Option

from lbkconv.cli.command import Help
from lbkconv.cli.help_pages import GENERAL, LANGUAGE_HELP
from lbkconv.cli.usage import OneOf
from lbkconv.cli.wildcards import input_files
from lbkconv.errors import LbkconvError
from lbkconv.text import LANGUAGES, Text, quote


def split_values(values: Iterable[str], separator: str) -> list[str]:
    """The items of an option that may be repeated, and may also hold several at once."""
    items = []
    for value in values:
        items += [item.strip() for item in value.split(separator)]
    return [item for item in items if item]


def semicolon_list(value: list[str]) -> list[str]:
    return split_values(value, ";")


def comma_list(value: list[str]) -> list[str]:
    return split_values(value, ",")


def assignments(settings: Iterable[str]) -> dict[str, str]:
    """The values of --set, by attribute."""
    values = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals:
            raise LbkconvError(Text("--set {value} has no value: write ATTRIBUTE=VALUE.", value=quote(setting)))
        values[name] = value
    return values


def whole_number(typed: str) -> int:
    if not (typed.isascii() and typed.isdigit()):
        raise ValueError(Text("Give a whole number from 0 up."))
    return int(typed)


def number(typed: str) -> float:
    try:
        return float(typed.replace(",", "."))
    except ValueError:
        raise ValueError(Text("Give a number without a unit, such as 120 or 62.5.")) from None


def rule_ids() -> list[str]:
    from lbkconv.tasks.registry import all_rules

    return list(all_rules())


MODELS = Text("Models and code lists:")

Language = Annotated[str, Option("--lang", parser=OneOf(LANGUAGES)), Help(LANGUAGE_HELP, GENERAL)]
"""Every command has it. It is never missing: the locale's language stands in."""
ModelDirs = Annotated[
    list[str],
    Option("--modeldir", metavar="DIR", default_factory=list, callback=semicolon_list),
    Help(Text("a folder or repository URL with INTERLIS models; repeat it, or separate several with ;"), MODELS),
]
Catalogs = Annotated[
    list[str],
    Option("--catalog", metavar="FILE", default_factory=list, callback=input_files),
    Help(Text("an XTF file, URL or ilidata:ID with the code lists that the data refer to"), MODELS),
]
Sheets = Annotated[
    list[str],
    Option("--sheets", metavar="FILE", default_factory=list, callback=input_files),
    Help(Text("rolling-stock sheets of your own; repeat it for more")),
]
Force = Annotated[bool, Option("--force"), Help(Text("replace output that exists already"))]
TextOrJson = Annotated[
    str, Option("--format", parser=OneOf(["text", "json"])), Help(Text("the format (default: {name})", name="text"))
]
PerHour = Annotated[bool, Option("--per-hour"), Help(Text("counts are trains per hour, not per period"))]
PerPeriod = Annotated[bool, Option("--per-period"), Help(Text("counts are trains per period (the default)"))]
