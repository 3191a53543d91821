"""The constraints of a model: MANDATORY, UNIQUE, EXISTENCE, SET and plausibility.

Errors are what ilivalidator rejects. Where it leaves out what the reference manual asks for, a violation is a warning.

To read the package, start with `values` (what an expression gives), `nodes` (how objects are numbered) and
`evaluator`. `runner` chooses the constraints, and hands each to `conditions`, `unique` or `existence`.
"""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import Finding
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.constraints import rules
from lbkconv.text import Text

__all__ = ["check", "rules"]


def check(context: Context) -> Iterator[Finding]:
    schema = context.dataset.schema
    in_classes = any(cls.constraints for cls in schema.classes.values())
    in_domains = any(domain.constraints for domain in schema.domains.values())
    if not in_classes and not in_domains:
        return
    if not context.options.constraints:
        context.skipped(Text("constraints (switched off)"))
        return
    # Loaded only here, so that models without constraints do not pay for the evaluator.
    from lbkconv.interlis.constraints.runner import check_constraints

    yield from check_constraints(context)
