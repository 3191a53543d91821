"""The usual conversions by one word each, for a face that offers buttons in place of options."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Report
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.standards.covadis.definitions import NATIONAL
from lbkconv.standards.railway.register import registers
from lbkconv.text import Text, quote

ENDINGS = {"covadis": "-covadis", "gpkg": ".gpkg", "xtf": ".xtf", "LV95": "-LV95.xtf", "LV03": "-LV03.xtf"}
"""Each conversion, and how the name of its result ends. COVADIS tables are a folder."""
_OTHER_FRAME = {"LV95": "LV03", "LV03": "LV95"}


def conversions_for(dataset: Dataset) -> list[str]:
    """The conversions that suit the data."""
    data = dataset.without_catalogs()
    models = {basket.topic.model.name for basket in data.baskets}
    if not models:
        return []
    suitable = ["gpkg", "xtf"]
    if registers(dataset):
        suitable.insert(0, "covadis")
    # An extension has the frame of the register that it extends.
    names = [*models, *(register.model.name for register in registers(dataset))]
    for frame, other in _OTHER_FRAME.items():
        if any(frame in name for name in names):
            suitable.append(other)
    return suitable


def convert_to(
    conversion: str,
    paths: Sequence[Path],
    output: Path,
    *,
    department: str = "",
    modeldirs: Sequence[StrPath] = (),
    catalogs: Sequence[StrPath] = (),
    lang: str = "en",
) -> Report:
    """Do one of the conversions. If errors in the data stand in the way, the Report has them, and nothing is written.

    COVADIS tables that have a companion become the register that they came from, when XTF is asked for.
    """
    from lbkconv.api.convert import convert
    from lbkconv.api.covadis import covadis_to_xtf, xtf_to_covadis
    from lbkconv.api.writing import NotWhole

    if conversion not in ENDINGS:
        raise LbkconvError(Text("{value} is no conversion that the page offers.", value=quote(conversion)))
    if conversion == "covadis":
        department = department or NATIONAL
        return xtf_to_covadis(*paths, output=output, department=department, modeldirs=modeldirs, catalogs=catalogs)
    if conversion == "xtf" and _has_companion(paths):
        return covadis_to_xtf(paths[0], output=output, modeldirs=modeldirs, catalogs=catalogs)
    frame = conversion if conversion in _OTHER_FRAME else None
    try:
        return convert(*paths, output=output, frame=frame, modeldirs=modeldirs, catalogs=catalogs, lang=lang)
    except NotWhole as error:
        if not error.findings:
            raise
        return Report(tuple(error.findings))


def _has_companion(paths: Sequence[Path]) -> bool:
    from lbkconv.tasks.exchange import companion

    if len(paths) != 1 or not (paths[0].is_dir() or paths[0].suffix.lower() == ".zip"):
        return False
    with companion.located(paths[0]) as file:
        return file is not None
