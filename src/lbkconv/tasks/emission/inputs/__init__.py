"""The input tables of the French railway noise maps, and NoiseModelling's pair, as something that `validate` checks.

Their standard was not found, so they have no model, and only values are judged. Trains are looked up in SNCF's sheets,
which is why this lies among the tasks. The `Format` record imports its code only when called.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv.formats import Delivery, Format, Grouping, ManyFiles

if TYPE_CHECKING:
    from lbkconv.findings import Report


def _recognises(path: Path) -> bool:
    from lbkconv.tasks.emission.inputs.search import holds_tables

    return holds_tables(path)


def _is_part(path: Path) -> bool:
    return path.suffix.lower() != ".zip" and _recognises(path)


def _group(folder: Path, files: list[Path], parts: list[Path], others: list[Delivery]) -> Grouping:
    from lbkconv.tasks.emission.inputs.search import deliveries

    return Grouping(deliveries(parts), strays=[])


def _check(paths: Sequence[Path], others: Sequence[Path]) -> Report:
    from lbkconv.tasks.emission.inputs.check import check_tables

    return check_tables(paths, others)


RAIL_INPUTS = Format(
    "rail-inputs",
    (".zip",),
    recognises=_recognises,
    is_delivery=_recognises,
    check=_check,
    many_files=ManyFiles(is_part=_is_part, main_file=lambda path: path, group=_group, claims_zip=lambda members: False),
    damage_rules=("traffic.table",),
)
