"""Parts of a regular expression that carry the slots of their groups with them.

The fast route must store all that it matches. So a value can get into a pattern only with its slot, and the elements
of a structure are matched and taken apart by one and the same piece. All other text in a piece is tags, white space
and comments.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from lbkconv.formats.xtf.fast.scan import Form, Slot, StructureSlot

# No XML name has a bracket, so each one in a piece belongs to a group.
_CAPTURING = re.compile(r"\((?!\?)")


class Piece(NamedTuple):
    """The source of a regular expression, and where the values of its groups go."""

    source: str
    slots: tuple[Slot, ...] = ()
    """One per group of the source, in their order."""

    def compiled(self) -> re.Pattern[bytes]:
        return re.compile(self.source.encode())


def sequence(*parts: Piece | str) -> Piece:
    """The parts one after the other. A string is a source without groups."""
    source = ""
    slots: tuple[Slot, ...] = ()
    for part in parts:
        piece = Piece(part) if isinstance(part, str) else part
        source += piece.source
        slots += piece.slots
    return Piece(source, slots)


def optional(part: Piece | str) -> Piece:
    # An empty alternative matches much faster than `?` on a group.
    return sequence("(?:", part, "|)")


def captured(source: str, slot: Slot) -> Piece:
    """One group, whose text goes to the slot."""
    return Piece(f"({source})", (slot,))


def structures(elements: dict[str, Piece], key: str, *, several: bool) -> Piece:
    """One or several elements, captured as a whole, because a repeated group keeps only its last match.

    `elements` has the piece for each structure that may stand there, by its qualified name.
    """
    without_groups = "|".join(_CAPTURING.sub("(?:", element.source) for element in elements.values())
    source = f"(?:{without_groups})+" if several else without_groups
    forms = tuple(Form(name, element.compiled(), element.slots) for name, element in elements.items())
    return captured(source, StructureSlot(key, forms))
