"""The French COVADIS standard "Bruit dans l'Environnement"."""

from __future__ import annotations

from collections.abc import Iterable
from types import ModuleType
from typing import TYPE_CHECKING

from lbkconv.standards import Standard
from lbkconv.standards.covadis.formats import FORMATS

if TYPE_CHECKING:
    from lbkconv.findings import Finding
    from lbkconv.formats.flat.labels import Labels
    from lbkconv.formats.flat.layers import FlatLayer
    from lbkconv.interlis.checks.context import Context
    from lbkconv.interlis.dataset.dataset import Dataset
    from lbkconv.interlis.dataset.table import Table
    from lbkconv.interlis.model.definitions import Attribute, ClassDef
    from lbkconv.reports.html.portrayal import Look, Portrayal


def _rule_modules() -> list[ModuleType]:
    from lbkconv.standards.covadis.layout import rows
    from lbkconv.standards.covadis.rules import (
        cells,
        documents,
        files,
        geometry,
        keys,
        limits,
        maps,
        measures,
        network,
        plausibility,
    )
    from lbkconv.standards.covadis.tables import rules, writer

    return [cells, documents, files, geometry, keys, limits, maps, measures, network, plausibility, rows, rules, writer]


def _check(context: Context) -> Iterable[Finding]:
    from lbkconv.standards.covadis.rules import check

    return check(context)


def _allows(dataset: Dataset, finding: Finding) -> bool:
    from lbkconv.interlis.checks.characters import FORBIDDEN
    from lbkconv.standards.covadis.definitions import TableSource
    from lbkconv.standards.covadis.rules.dates import is_allowed

    if finding.rule == FORBIDDEN.id:
        # The standard asks for tables, which need never become XML.
        return any(isinstance(source, TableSource) and source.path == finding.file for source in dataset.sources)
    return is_allowed(dataset, finding)


def _layer_styles(layer: FlatLayer, labels: Labels) -> Iterable[tuple[str, str]]:
    from lbkconv.standards.covadis.styles import layer_styles

    return layer_styles(layer)


def _code_choices(attribute: Attribute) -> dict[str, str]:
    from lbkconv.standards.covadis.styles import code_choices

    return code_choices(attribute)


def _painter(portrayal: Portrayal, table: Table) -> list[Look] | None:
    from lbkconv.standards.covadis.map_looks import looks

    return looks(portrayal, table)


def _implied_system(dataset: Dataset, basket: int) -> str | None:
    """XTF names no system, so COVADIS geometry in it is taken to be in the legal one of its department."""
    from lbkconv.standards.covadis import definitions

    department = definitions.department_in(definitions.basket_name(dataset.baskets[basket]))
    for cls in definitions.classes_in(dataset, basket):
        if definitions.geometry_kind(cls):
            return definitions.legal_systems(cls, department)[0]
    return None


def _is_gis_class(cls: ClassDef) -> bool:
    from lbkconv.standards.covadis.definitions import layout_of

    return layout_of(cls) is not None


COVADIS = Standard(
    model_prefix="COVADIS",
    rule_modules=_rule_modules,
    check=_check,
    allows=_allows,
    formats=FORMATS,
    layer_styles=_layer_styles,
    code_choices=_code_choices,
    painter=_painter,
    implied_system=_implied_system,
    is_gis_class=_is_gis_class,
)
