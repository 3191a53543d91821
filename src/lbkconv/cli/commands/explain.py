"""`lbkconv explain`"""

from typing import Annotated

from typer import Argument

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.options import (
    Language,
    rule_ids,
)
from lbkconv.text import Text

EXAMPLES = (
    "lbkconv explain",
    "lbkconv explain value.range",
    "lbkconv explain rail",
)


def run(
    rule: Annotated[
        str | None,
        Argument(metavar="RULE"),
        Help(Text("a rule's id or family; without one, all are listed"), suggest=rule_ids),
    ] = None,
    *,
    lang: Language = "en",
) -> int:
    from lbkconv.reports.rules import explanation, overview
    from lbkconv.tasks.registry import all_rules
    from lbkconv.tasks.selection import rules_for

    rules = all_rules()
    if rule:
        console.show("\n".join(explanation(rules[rule_id], lang) for rule_id in rules_for(rule)))
    else:
        console.show(overview(rules.values(), lang))
    return console.DONE


COMMAND = Command(run, EXAMPLES)
