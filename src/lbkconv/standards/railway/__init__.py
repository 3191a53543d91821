"""The Swiss railway noise register."""

from __future__ import annotations

from collections.abc import Iterable
from types import ModuleType
from typing import TYPE_CHECKING

from lbkconv.standards import ImportHelp, Standard

if TYPE_CHECKING:
    from lbkconv.findings import Finding
    from lbkconv.formats.flat.labels import Labels
    from lbkconv.formats.flat.layers import FlatLayer
    from lbkconv.interlis.checks.context import Context
    from lbkconv.interlis.checks.own_lists import OwnLists
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.interlis.dataset.dataset import Dataset
    from lbkconv.interlis.dataset.table import Table
    from lbkconv.reports.html.portrayal import Look, Portrayal


def _rule_modules() -> list[ModuleType]:
    from lbkconv.standards.railway import upgrade
    from lbkconv.standards.railway.rules import (
        barriers,
        classes,
        decrees,
        emission,
        exposure,
        inputs,
        kilometres,
        network,
        parts,
        points,
        traffic,
        zones,
    )

    within = [barriers, classes, decrees, emission, exposure, inputs, kilometres, parts, points, traffic]
    return [*within, network, zones, upgrade]


def _check(context: Context) -> Iterable[Finding]:
    from lbkconv.standards.railway.rules import check

    return check(context)


def _layer_styles(layer: FlatLayer, labels: Labels) -> Iterable[tuple[str, str]]:
    from lbkconv.standards.railway.styles import styles_for

    return styles_for(layer, labels)


def _painter(portrayal: Portrayal, table: Table) -> list[Look] | None:
    from lbkconv.standards.railway.map_looks import looks

    return looks(portrayal, table)


def _code_lists() -> OwnLists:
    from lbkconv.standards.railway.own_lists import OWN_LISTS

    return OWN_LISTS


def _upgrade(dataset: Dataset, library: ModelLibrary) -> tuple[Dataset, list[Finding]]:
    from lbkconv.standards.railway.upgrade import upgrade_with_note

    return upgrade_with_note(dataset, library)


def _import_help() -> ImportHelp:
    from lbkconv.standards.railway.importing import IMPORT_HELP

    return IMPORT_HELP


RAILWAY = Standard(
    model_prefix="NoisePollutionRegisterForRailway",
    rule_modules=_rule_modules,
    check=_check,
    layer_styles=_layer_styles,
    painter=_painter,
    code_lists=_code_lists,
    upgrade=_upgrade,
    import_help=_import_help,
    reference_models=("Schienennetz_", "Laermempfindlichkeitsstufen_"),
    short_names=(("railway", "NoisePollutionRegisterForRailwayInfrastructure_LV95_V1_3"),),
)
