"""The list of standards and the list of formats. All that is general reaches them through this module.

It loads no reader, writer or check, and no numpy.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from lbkconv.findings import Rule
from lbkconv.formats import Format, ManyFiles
from lbkconv.formats.flat.format import CSV, MAPINFO_MIF, MAPINFO_TAB, SHAPEFILES
from lbkconv.formats.gpkg.format import GEOPACKAGE
from lbkconv.formats.ili2gpkg.format import ILI2GPKG
from lbkconv.formats.json.format import JSON
from lbkconv.formats.xtf.format import GZIPPED_XTF, ITF, XTF, ZIPPED_XTF
from lbkconv.standards import Standard
from lbkconv.standards.covadis import COVADIS
from lbkconv.standards.railway import RAILWAY
from lbkconv.standards.road import ROAD
from lbkconv.standards.stock import ROLLING_STOCK
from lbkconv.tasks.emission.inputs import RAIL_INPUTS

if TYPE_CHECKING:
    from lbkconv.interlis.model.schema import Schema

STANDARDS: list[Standard] = [RAILWAY, ROAD, ROLLING_STOCK, COVADIS]
"""Their formats are asked in this order. COVADIS takes any table, so it stays last."""

FORMATS: list[Format] = [
    XTF,
    GZIPPED_XTF,
    ZIPPED_XTF,
    ITF,
    ILI2GPKG,
    GEOPACKAGE,
    SHAPEFILES,
    MAPINFO_TAB,
    MAPINFO_MIF,
    JSON,
    CSV,
    RAIL_INPUTS,
]
"""The formats for data of any model, or of none. They are asked before those of the standards."""


def standards_for(schema: Schema) -> list[Standard]:
    """The standards whose models the schema holds or extends."""
    return [standard for standard in STANDARDS if standard.is_for(schema)]


def standards_of_model(name: str) -> list[Standard]:
    return [standard for standard in STANDARDS if standard.is_for_model(name)]


def all_formats() -> list[Format]:
    """The general formats and the standards' own, in the order in which they are asked."""
    formats = list(FORMATS)
    for standard in STANDARDS:
        formats += standard.formats
    return sorted(formats, key=lambda format: format.is_last_resort)


def formats_of_many_files() -> list[ManyFiles]:
    return [format.many_files for format in all_formats() if format.many_files]


def written_formats() -> list[Format]:
    """The formats that can be written, the general ones first and as they are listed."""
    own = [format for standard in STANDARDS for format in standard.formats]
    return [format for format in (*FORMATS, *own) if format.write]


def output_names() -> list[str]:
    """The choices of --to."""
    return list(dict.fromkeys(format.name for format in written_formats()))


def all_rules() -> dict[str, Rule]:
    """Every rule by its id, in order. This loads the code of all standards."""
    from lbkconv.tasks.general_rules import RULE_MODULES

    modules = list(RULE_MODULES)
    for standard in STANDARDS:
        modules += standard.rule_modules()
    rules = {}
    for module in modules:
        for value in vars(module).values():
            if isinstance(value, Rule):
                rules[value.id] = value
    return dict(sorted(rules.items()))


def matches(rule_id: str, selector: str) -> bool:
    """Whether the selector names the rule: by its id, by its family (`ref`, `ref.` or `ref.*`), or as `*`."""
    if selector in (rule_id, "*"):
        return True
    family = selector.rstrip("*").rstrip(".")
    return rule_id.startswith(family + ".")
