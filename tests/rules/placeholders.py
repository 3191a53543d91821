"""The placeholders of the Texts that may be nested in a finding, where their names decide the fingerprint.

Any Text of the engine may end up there, such as that of an error which becomes a `{cause}`. Most are reached by no
scenario, so they are read from the source. `placeholders.tsv` has a line for each: the names, and the template.
Only the names are compared, so a Text may be reworded, be moved, or get a `{hint}`.

After adding or deleting a Text, run `python -m tests.rules.placeholders`. If a Text that stays has other names than
before, first make sure that no finding holds it, or that its values sort as before (see `reports.identity`).
"""

import ast
from collections import Counter
from pathlib import Path
from string import Formatter
from typing import NamedTuple

from lbkconv.reports.identity import ADVICE
from lbkconv.tasks.registry import all_rules
from tests.translations import PACKAGE

PINNED = Path(__file__).with_suffix(".tsv")
_ONLY_SHOWING = ("cli", "reports", "web")
"""Packages that show findings and make none."""


class Sentence(NamedTuple):
    names: str
    template: str


def _sentence(templates, keywords=()):
    names = {name for template in templates for _, name, _, _ in Formatter().parse(template) if name}
    counted = sorted((names | set(keywords)) - ADVICE)
    return Sentence(" ".join(counted) or "-", " ".join(" | ".join(templates).split()))


def sentences_in(source):
    """One for each call of Text or Plural."""
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("Text", "Plural"):
            templates = [template for argument in call.args for template in _literals(argument)]
            keywords = [keyword.arg for keyword in call.keywords if keyword.arg]
            yield _sentence(templates, keywords)


def _literals(node):
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) else []


def current():
    # The summary of a habit is known by the names in its rule's message too.
    found = [_sentence([rule.message]) for rule in all_rules().values() if rule.habit is not None]
    for path in PACKAGE.rglob("*.py"):
        if path.relative_to(PACKAGE).parts[0] not in _ONLY_SHOWING:
            found += sentences_in(path.read_text(encoding="utf-8"))
    return found


def pinned():
    return [Sentence(*line.split("\t")) for line in PINNED.read_text(encoding="utf-8").splitlines()]


def changes(before, after):
    """Lines that show the Texts whose names were lost (-) or are new (+). Mere rewording gives none."""
    lost = Counter(sentence.names for sentence in before)
    lost.subtract(sentence.names for sentence in after)
    lines = [f"- {names}: {template}" for names, template in Counter(before) - Counter(after) if lost[names] > 0]
    lines += [f"+ {names}: {template}" for names, template in Counter(after) - Counter(before) if lost[names] < 0]
    return lines


if __name__ == "__main__":
    sentences = current()
    print("\n".join(changes(pinned(), sentences)))
    lines = sorted(f"{names}\t{template or '-'}\n" for names, template in sentences)
    PINNED.write_text("".join(lines), encoding="utf-8", newline="\n")
