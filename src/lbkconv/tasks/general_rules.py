"""The modules that define rules and belong to no standard. A test fails if one is missing here."""

from lbkconv.formats import zipped
from lbkconv.formats.flat import rules as flat_rules
from lbkconv.formats.flat import surfaces as flat_surfaces
from lbkconv.formats.gpkg import rules as geopackage_rules
from lbkconv.formats.ili2gpkg import rules as ili2gpkg_rules
from lbkconv.formats.tabular import reading as table_reading
from lbkconv.formats.xtf import rules as xtf_rules
from lbkconv.interlis.checks import (
    associations,
    baskets,
    characters,
    codelists,
    formatted,
    identifiers,
    links,
    merging,
    model_names,
    presence,
    references,
    scalars,
    settings,
    stand_ins,
    switches,
)
from lbkconv.interlis.checks.geometry import areas, coordinates, generics, lines, segments, shared_arcs, surfaces
from lbkconv.interlis.compiler import rules as compiler_rules
from lbkconv.interlis.constraints import rules as constraint_rules
from lbkconv.interlis.dataset import rules as dataset_rules
from lbkconv.tasks import rules as task_rules
from lbkconv.tasks.emission import matching, traffic, unused
from lbkconv.tasks.emission.inputs import rules as input_rules
from lbkconv.tasks.exchange import rules as exchange_rules
from lbkconv.tasks.exchange import without_companion
from lbkconv.tasks.importing import rules as import_rules
from lbkconv.tasks.road import rules as road_rules

_OF_MODELS = (compiler_rules, model_names, settings, switches)
_OF_VALUES = (characters, dataset_rules, formatted, presence, scalars, constraint_rules)
_OF_OBJECTS = (associations, baskets, codelists, identifiers, links, merging, references, stand_ins)
_OF_GEOMETRY = (areas, coordinates, generics, lines, segments, shared_arcs, surfaces)
_OF_FORMATS = (flat_rules, flat_surfaces, geopackage_rules, ili2gpkg_rules, table_reading, xtf_rules, zipped)
_OF_TASKS = (task_rules, matching, traffic, unused, input_rules, exchange_rules, without_companion, road_rules)
_OF_IMPORT = (import_rules,)

RULE_MODULES = _OF_MODELS + _OF_VALUES + _OF_OBJECTS + _OF_GEOMETRY + _OF_FORMATS + _OF_TASKS + _OF_IMPORT
