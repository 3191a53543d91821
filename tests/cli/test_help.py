"""Every page of help, in every language."""

import re
from typing import get_type_hints

import pytest

from lbkconv.cli.command import Group
from lbkconv.cli.commands import COMMANDS, load
from lbkconv.cli.parsing import Signature
from lbkconv.text import LANGUAGES
from tests.support import run_cli


def runnable_commands():
    found = {}
    for name in COMMANDS:
        command = load(name)
        if isinstance(command, Group):
            found |= {f"{name} {sub}": subcommand.command for sub, subcommand in command.subcommands.items()}
        else:
            found[name] = command
    return found


RUNNABLE = runnable_commands()
PAGES = list(dict.fromkeys(["", *COMMANDS, *RUNNABLE]))
ENGLISH = re.compile(r"\b(the|default|required|Examples|Exit status|FILE|PATH|DIR|COMMAND)\b")


@pytest.mark.parametrize("page", PAGES)
def test_help_has_examples(page):
    status, out, _ = run_cli(*page.split(), "--help")
    assert status == 0
    assert f"Examples:\n  lbkconv {page}" in out
    assert "Exit status" in out


@pytest.mark.parametrize("lang", LANGUAGES)
@pytest.mark.parametrize("page", PAGES)
def test_help_fits_80_columns_and_is_translated(page, lang, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    out = run_cli(*page.split(), "--help", "--lang", lang).out
    lines = [line for line in out.splitlines() if not line.startswith("  lbkconv ")]
    assert [line for line in lines if len(line) > 80] == []
    assert bool(ENGLISH.search("\n".join(lines))) == (lang == "en")


@pytest.mark.parametrize("name", RUNNABLE)
def test_a_parameter_that_is_no_text_or_flag_has_a_parser(name):
    """Without one, the function would get the text as it was typed."""
    types = get_type_hints(RUNNABLE[name].run)
    for parameter in Signature(RUNNABLE[name]).parameters:
        assert parameter.parser or types[parameter.declared.name] in (str, str | None, list[str], bool)
