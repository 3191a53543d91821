"""ilivalidator's meta configuration: a file that stands for options on the command line."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from urllib.parse import unquote, urljoin

from lbkconv.addresses import is_address, is_url
from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding, Place
from lbkconv.interlis.checks.context import Options
from lbkconv.interlis.checks.settings import UNUSED
from lbkconv.project.ilivalidator import BASKET_KEYS, BOOLEANS, META_SECTIONS, Keys, unknown_entry, with_baskets
from lbkconv.project.ini import entries, names_in
from lbkconv.text import Plural, Text

_MOST_FILES = 50
_BASE = "baseConfig"
_REFERENCE_DATA = "ch.interlis.referenceData"
_SHARED_CONFIG = "org.interlis2.validator.config"
_NOTHING = "NULL"
"""As a value, it takes back what a base says."""

_SWITCHES = (
    "allObjectsAccessible",
    "disableAreaValidation",
    "disableConstraintValidation",
    "forceTypeValidation",
    "multiplicityOff",
    "simpleBoundary",
    # These two concern INTERLIS 1 only.
    "allowItfAreaHoles",
    "skipPolygonBuilding",
)
_KEYS: dict[str, Keys] = {
    "CONFIGURATION": dict.fromkeys((_BASE, _REFERENCE_DATA, _SHARED_CONFIG), ()),
    "ch.ehi.ilivalidator": {
        **dict.fromkeys(("models", "config", *BASKET_KEYS), ()),
        **dict.fromkeys(_SWITCHES, BOOLEANS),
    },
}


@dataclass
class MetaConfig:
    """A meta configuration and its bases. For each key, the first of them that has it counts."""

    names: list[str] = field(default_factory=list)
    """The files that were read."""
    values: dict[str, str] = field(default_factory=dict)
    files: dict[str, list[str]] = field(default_factory=dict)
    """For the keys that name files: paths that are usable from the working folder, or addresses."""
    unused: list[Finding] = field(default_factory=list)

    @property
    def configs(self) -> list[str]:
        return list(dict.fromkeys([*self.files.get(_SHARED_CONFIG, []), *self.files.get("config", [])]))

    @property
    def refdata(self) -> list[str]:
        return self.files.get(_REFERENCE_DATA, [])

    @property
    def models(self) -> tuple[str, ...]:
        return names_in(self.values.get("models", ""))

    def beneath(self, options: Options) -> Options:
        """The options of the command line, with this configuration's where they say nothing."""
        on = {key for key in _SWITCHES if self.values.get(key) == "true"}
        return replace(
            with_baskets(options, self.values),
            all_objects_accessible=options.all_objects_accessible or "allObjectsAccessible" in on,
            area_topology=options.area_topology and "disableAreaValidation" not in on,
            constraints=options.constraints and "disableConstraintValidation" not in on,
            force_types=options.force_types or "forceTypeValidation" in on,
            multiplicity="off" if "multiplicityOff" in on else options.multiplicity,
            simple_boundary=options.simple_boundary or "simpleBoundary" in on,
        )


def read_meta_config(name: str, text_of: Callable[[str], str]) -> MetaConfig:
    """Read the file, then its bases in their order, then theirs. `text_of` reads a path or an address."""
    meta = MetaConfig()
    waiting = deque([name])
    while waiting:
        current = waiting.popleft()
        if current in meta.names:
            continue
        if len(meta.names) == _MOST_FILES:
            raise LbkconvError(
                Plural(
                    "{path} has more than {count} base configuration.",
                    "{path} has more than {count} base configurations.",
                    path=name,
                    count=_MOST_FILES,
                )
            )
        meta.names.append(current)
        for key, value in _values(current, text_of(current), meta.unused).items():
            if key == _BASE:
                waiting += _files(value, current)
            elif key in (_REFERENCE_DATA, _SHARED_CONFIG, "config"):
                meta.files.setdefault(key, _files(value, current))
            else:
                meta.values.setdefault(key, value)
    return meta


def _values(name: str, text: str, unused: list[Finding]) -> dict[str, str]:
    """What one file says. Its other sections are for other programs, such as ili2db."""
    found = list(entries(name, text, only=META_SECTIONS))
    if not found:
        problem = Text("Nothing stands under [CONFIGURATION] or [ch.ehi.ilivalidator]. Is this a file for --config?")
        unused.append(UNUSED.at(Place(name), problem=problem))
    values = {}
    for line, section, key, value in found:
        is_taken_back = value == _NOTHING
        if key in _KEYS[section]:
            values[key] = "" if is_taken_back else value
        mistake = None if is_taken_back else unknown_entry(key, value, _KEYS[section])
        if mistake:
            unused.append(UNUSED.at(Place(name, line), problem=mistake))
    return values


def _files(value: str, origin: str) -> list[str]:
    return [_located(name, origin) for name in names_in(value)]


def _located(name: str, origin: str) -> str:
    """The path or address for a name in the file `origin`.

    A relative path starts at the working folder. If nothing is there, it starts beside the file that names it.
    """
    if is_address(name):
        return name
    path = _without_scheme(name)
    if os.path.isabs(path) or os.path.exists(path):
        return os.path.normpath(path)
    if is_url(origin):
        return urljoin(origin, path)
    return os.path.normpath(os.path.join(os.path.dirname(origin), path))


def _without_scheme(name: str) -> str:
    """The path in a `file:` address, such as C:/a for file:///C:/a. A plain path stays as it is."""
    path = name.removeprefix("file:")
    if name.startswith("file:///"):
        path = unquote(name.removeprefix("file://"))
    has_drive = path[:1] == "/" and path[2:3] == ":"
    return path[1:] if has_drive else path
