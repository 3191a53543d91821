"""`lbkconv completion`"""

from __future__ import annotations

import argparse
from typing import Any

from lbkconv.cli import COMMANDS, add_command, common

EXAMPLES = """\
lbkconv completion bash > ~/.local/share/bash-completion/completions/lbkconv
lbkconv completion zsh > ~/.zfunc/_lbkconv
lbkconv completion fish > ~/.config/fish/completions/lbkconv.fish
lbkconv completion powershell | Out-String | Invoke-Expression
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish", "powershell"), help="the shell that is to complete")


def run(args: argparse.Namespace) -> int:
    import shtab

    from lbkconv.tasks.registry import all_rules

    parser = argparse.ArgumentParser(prog="lbkconv")
    parser.add_argument("--version", action="store_true", help="show the version")
    commands = parser.add_subparsers(dest="command")
    for name, summary in COMMANDS.items():
        add_command(commands.add_parser(name, help=summary, description=summary), name)
    _offer_values(parser, shtab.FILE, list(all_rules()))
    common.show_data(shtab.complete(parser, args.shell) + "\n")
    return common.DONE


def _offer_values(parser: argparse.ArgumentParser, files: object, rules: list[str]) -> None:
    action: Any
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for subcommand in action.choices.values():
                _offer_values(subcommand, files, rules)
        elif action.metavar == "RULE":
            action.choices = rules
        elif action.nargs != 0 and not action.choices:
            action.complete = files
