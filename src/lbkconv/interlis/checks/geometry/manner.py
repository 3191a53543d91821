"""What the options and the model's settings change in how one geometry attribute is judged."""

from __future__ import annotations

from typing import NamedTuple

from lbkconv.interlis.checks.context import Options
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.model.definitions import Attribute


class Manner(NamedTuple):
    rounding: bool = True
    """Coordinates are first rounded to the decimals of their domain."""
    simple_rings: bool = False
    """Each boundary must be one ring that does not touch itself."""
    relaxed: bool = False
    """The value's own errors are switched off or lowered, so they must not keep it out of the checks of topology."""


def manner_of(options: Options, scope: Scope, attribute: Attribute) -> Manner:
    return Manner(
        rounding=options.rounding,
        simple_rings=options.simple_boundary or scope.root.table.cls.model.ili_version != "2.3",
        relaxed=_is_relaxed(options, scope, attribute),
    )


def _is_relaxed(options: Options, scope: Scope, attribute: Attribute) -> bool:
    """The setting may stand on the attribute, on a structure attribute around it, or on all geometry."""
    if options.force_types:
        return False
    if options.geometry != "on" or options.setting(attribute, "type") == "off":
        return True
    while scope.outer:
        holder = scope.outer.table.cls.attributes.get(scope.key)
        if holder and options.setting(holder, "type") == "off":
            return True
        scope = scope.outer
    return False
