"""`lbkconv explain`"""

from __future__ import annotations

import argparse

from lbkconv.cli import common

EXAMPLES = """\
lbkconv explain
lbkconv explain value.range
lbkconv explain rail
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rule", nargs="?", metavar="RULE", help="a rule's id or family; without one, all are listed")


def run(args: argparse.Namespace) -> int:
    from lbkconv.reports.rules import explanation, overview
    from lbkconv.tasks.registry import all_rules
    from lbkconv.tasks.selection import rules_for

    lang, rules = common.language(args), all_rules()
    if args.rule:
        common.show("\n".join(explanation(rules[rule_id], lang) for rule_id in rules_for(args.rule)))
    else:
        common.show(overview(rules.values(), lang))
    return common.DONE
