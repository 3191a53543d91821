"""Finds every template that users may read. `python -m tests.translations de` prints those that lack a translation."""

import ast
import json
import sys
from pathlib import Path
from string import Formatter

import lbkconv
from lbkconv.tasks.registry import all_rules
from lbkconv.text import translations

PACKAGE = Path(lbkconv.__file__).parent


def _calls(tree, name):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Call) and getattr(node.func, "id", "") == name]


def _literals(node):
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _trees():
    for path in sorted(PACKAGE.rglob("*.py")):
        yield path.relative_to(PACKAGE).as_posix(), ast.parse(path.read_text(encoding="utf-8"))


def templates():
    """Each template that has words, with the module in which it first stands."""
    found = {}
    for module, tree in _trees():
        texts = [text for call in _calls(tree, "Text") for text in _literals(call.args[0])]
        for call in _calls(tree, "Rule"):
            rule = all_rules()[ast.literal_eval(call.args[0] if call.args else call.keywords[0].value)]
            texts += [rule.title, rule.message, rule.explanation, rule.fix]
        for text in texts:
            if any(character.isalpha() for literal, *_ in _pieces(text) for character in literal):
                found.setdefault(text, module)
    return found


def hidden_templates():
    """Calls of Text whose template is neither a literal nor one of a rule's."""
    return [
        f"{module}:{call.lineno}"
        for module, tree in _trees()
        for call in _calls(tree, "Text")
        if not _literals(call.args[0])
        and getattr(call.args[0], "attr", "") not in ("title", "message", "explanation", "fix", "template")
    ]


def _pieces(template):
    return list(Formatter().parse(template))


def placeholders(template):
    return {(name, spec) for _, name, spec, _ in _pieces(template) if name is not None}


if __name__ == "__main__":
    last = None
    for template, module in templates().items():
        if template not in translations(sys.argv[1]):
            print(
                f"\n# {module}\n" if module != last else "", json.dumps(template, ensure_ascii=False), ' = ""', sep=""
            )
            last = module
