"""All rules, wherever they are defined."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from pathlib import Path

from lbkconv.findings import RULES, Rule


@cache
def all_rules() -> dict[str, Rule]:
    """By id, in order. Each rule stands beside its code, so the modules that define one are found by their text."""
    package = Path(__file__).parent.parent
    for path in package.rglob("*.py"):
        if path != Path(__file__) and b" = Rule(" in path.read_bytes():
            parts = path.relative_to(package.parent).with_suffix("").parts
            import_module(".".join(parts).removesuffix(".__init__"))
    return dict(sorted(RULES.items()))


def matches(rule_id: str, selector: str) -> bool:
    """A selector is a rule's id or its family: `rail`, `rail.` or `rail.*`."""
    return selector in (rule_id, "*") or rule_id.startswith(selector.rstrip("*").rstrip(".") + ".")
