"""The constraints of a model: MANDATORY, UNIQUE, EXISTENCE, SET and plausibility.

Errors are what ilivalidator rejects. Where it leaves out what the reference manual asks for, a violation is a warning.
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
    if not any(cls.constraints for cls in schema.classes.values()) and not any(
        domain.constraints for domain in schema.domains.values()
    ):
        return
    if not context.options.constraints:
        context.skipped(Text("constraints (switched off)"))
        return
    from lbkconv.interlis.constraints.runner import check_constraints

    yield from check_constraints(context)
