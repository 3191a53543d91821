"""The job that mends a delivery."""

from __future__ import annotations

from pathlib import Path

from lbkconv.api.fix import fix
from lbkconv.web.worker.checking import checked
from lbkconv.web.worker.workplace import Answer, Workplace, free_path

_SHOWN_CHANGES = 1000
_MARK = "-mended"


def mend(work: Workplace) -> Answer:
    """Write the mended copy, and give the answer MENDED."""
    source = work.delivery[0]
    output = _output_for(source)
    unsafe = work.order.options.get("unsafe") is True
    fixed = fix(source, output, unsafe=unsafe, catalogs=work.catalogs, modeldirs=work.modeldirs)
    work.notes += fixed.notes
    work.keep(output)
    return {
        # The map needs the data, which `fix` does not give.
        **checked(work, [output]),
        "download": work.offer(output),
        "change_count": len(fixed.changes),
        "changes": [change._asdict() for change in fixed.changes[:_SHOWN_CHANGES]],
    }


def _output_for(source: Path) -> Path:
    stem, dot, suffixes = source.name.partition(".")
    return free_path(stem.removesuffix(_MARK), _MARK + dot + suffixes)
