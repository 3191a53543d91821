"""ilivalidator's configuration file. What ilivalidator passes over has no effect here either, but is named."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from lbkconv.findings import Finding, Place
from lbkconv.interlis.checks.context import Options
from lbkconv.interlis.checks.settings import LEVEL_KEYS, LEVELS, UNUSED, misspelt
from lbkconv.project.ini import IniEntry, entries, names_in, refused
from lbkconv.text import Text, did_you_mean, quote

META_SECTIONS = ("CONFIGURATION", "ch.ehi.ilivalidator")
"""The sections that concern validation in a meta configuration."""
BOOLEANS = ("true", "false")
BASKET_KEYS = ("mandatoryBaskets", "optionalBaskets", "bannedBaskets")

Keys = Mapping[str, tuple[str, ...]]
"""The values that each key knows, in their exact spelling. An empty tuple stands for any text."""

_ON_OFF = ("on", "off", "error")
_PARAMETERS: Keys = {
    "additionalModels": (),
    "allObjectsAccessible": BOOLEANS,
    # The manual says "true", but ilivalidator acts on "on" alone.
    "allowOnlyMultiplicityReduction": ("on", "off", "false"),
    "areaOverlapValidation": _ON_OFF,
    "constraintValidation": _ON_OFF,
    "defaultGeometryTypeValidation": LEVELS,
    "disableRounding": BOOLEANS,
    "multiplicity": LEVELS,
    "simpleBoundary": BOOLEANS,
    "validation": _ON_OFF,
    **dict.fromkeys(BASKET_KEYS, ()),
    # These two add or drop remarks in ilivalidator's log, and change no verdict.
    "disableAreAreasMessages": BOOLEANS,
    "verifyModelVersion": BOOLEANS,
}
_SETTINGS: Keys = {
    **dict.fromkeys(LEVEL_KEYS, LEVELS),
    **dict.fromkeys(("msg", "keymsg", "requiredIn", "name"), ()),
}


class Configured(NamedTuple):
    """What a configuration file makes of the options, and the findings for its settings without effect."""

    options: Options
    validates: bool
    """False if nothing but the form of the file is to be checked."""
    unused: list[Finding]


def with_configuration(options: Options, path: str, text: str) -> Configured:
    """The options with what the file says. An option that is set already wins over the section PARAMETER."""
    settings = {name: dict(values) for name, values in options.settings.items()}
    parameters: dict[str, str] = {}
    unused = []
    for entry in entries(path, text):
        if entry.section in META_SECTIONS:
            raise refused(path, entry.line, Text("This is a meta configuration: give it with --metaConfig."))
        problem = _problem(entry)
        if problem:
            unused.append(UNUSED.at(Place(path, entry.line), problem=problem))
        # A misspelt level still takes the place of the model's own, and counts as "on".
        if entry.section == "PARAMETER":
            parameters[entry.key] = entry.value
        elif "." in entry.section:
            settings.setdefault(entry.section, {})[entry.key] = entry.value
    options = _with_parameters(replace(options, settings=settings), parameters)
    return Configured(options, validates=parameters.get("validation") != "off", unused=unused)


def with_baskets(options: Options, given: Mapping[str, str]) -> Options:
    """The options with the topics that `given` has under BASKET_KEYS, unless they name some already."""
    return replace(
        options,
        mandatory_baskets=options.mandatory_baskets or names_in(given.get("mandatoryBaskets", "")),
        optional_baskets=options.optional_baskets or names_in(given.get("optionalBaskets", "")),
        banned_baskets=options.banned_baskets or names_in(given.get("bannedBaskets", "")),
    )


def unknown_entry(key: str, value: str, known: Keys) -> Text | None:
    """What is wrong with a key or its value, if anything."""
    if key not in known:
        return Text("There is no key {name}. {hint}", name=quote(key), hint=did_you_mean(key, known))
    return misspelt(key, value, known[key]) if known[key] else None


def _problem(entry: IniEntry) -> Text | None:
    if entry.section == "PARAMETER":
        return unknown_entry(entry.key, entry.value, _PARAMETERS)
    if "." not in entry.section:
        name = quote(entry.section)
        return Text("The section {name} is not supported: write PARAMETER, or a qualified name.", name=name)
    if entry.key.startswith(("msg_", "keymsg_")):
        return None
    return unknown_entry(entry.key, entry.value, _SETTINGS)


def _with_parameters(options: Options, given: Mapping[str, str]) -> Options:
    """The options with the section PARAMETER applied to those that still have their default."""

    def level(present: str, key: str) -> str:
        if present == "on" and given.get(key) in ("warning", "off"):
            return given[key]
        return present

    return replace(
        with_baskets(options, given),
        additional_models=(*options.additional_models, *names_in(given.get("additionalModels", ""))),
        all_objects_accessible=options.all_objects_accessible or given.get("allObjectsAccessible") == "true",
        area_topology=options.area_topology and given.get("areaOverlapValidation") != "off",
        constraints=options.constraints and given.get("constraintValidation") != "off",
        force_types=options.force_types or given.get("allowOnlyMultiplicityReduction") == "on",
        geometry=level(options.geometry, "defaultGeometryTypeValidation"),
        multiplicity=level(options.multiplicity, "multiplicity"),
        rounding=options.rounding and given.get("disableRounding") != "true",
        simple_boundary=options.simple_boundary or given.get("simpleBoundary") == "true",
    )
