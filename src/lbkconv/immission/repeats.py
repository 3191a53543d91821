"""A fault that very many objects share has one cause, and is told once."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from lbkconv.findings import Finding, with_remark
from lbkconv.interlis.dataset.arrays import Bools, Ints
from lbkconv.text import Text

_NEARLY_ALL = 0.9
_MANY = 10


def is_nearly_all(count: int, total: int) -> bool:
    return count >= max(2, _NEARLY_ALL * total)


def told_once(findings: Iterable[Finding], total: int) -> list[Finding]:
    """Return the findings, one per faulty object; or only the first, if nearly all of `total` objects are faulty."""
    found = list(findings)
    if not is_nearly_all(len(found), total):
        return found
    first = min(found, key=lambda finding: (finding.file or "", finding.line or 0))
    remark = Text("This holds for {count} of {total} such objects, so it is told once.", count=len(found), total=total)
    return [with_remark(first, remark)]


def counts_to_tell(faulty: Bools, *causes: Ints) -> Ints:
    """Return, per row, for how many rows its finding stands; 0 if it gets none.

    Where many faulty rows agree in all `causes`, the first stands for them all. Other faulty rows stand for themselves.
    """
    rows = np.flatnonzero(faulty)
    keys = np.stack([cause[rows] for cause in causes], axis=1)
    _, firsts, groups, sizes = np.unique(keys, axis=0, return_index=True, return_inverse=True, return_counts=True)
    is_large = sizes >= _MANY
    counts = np.zeros(len(faulty), np.int64)
    counts[rows[~is_large[groups.ravel()]]] = 1
    counts[rows[firsts[is_large]]] = sizes[is_large]
    return counts
