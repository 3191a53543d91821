"""The kinds of mend that a finding may carry. The check that gives the finding chooses one; `tasks.fixing` applies it.

A mend says what to change, and its finding says where: in which object, and at which attribute. Two runs
must give equal findings, so a mend is not compared by the parts of a model that it holds: each run compiles its own.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from lbkconv.findings import Mend
from lbkconv.interlis.dataset.arrays import Floats
from lbkconv.interlis.dataset.geometry import Shape
from lbkconv.interlis.model.types import CoordType
from lbkconv.text import Text

ToLv95 = Callable[[Floats], Floats]
"""Takes rows of (east, north) from LV03 to LV95. It is handed in, because this layer knows no reference systems."""


@dataclass(frozen=True)
class Replacement(Mend):
    """One text in place of another."""

    old: str
    new: str


class NewValue(Replacement):
    """Replaces the attribute's value."""


class NewTarget(Replacement):
    """Replaces the identifier to which the attribute refers."""


class NewAttributeName(Replacement):
    """Renames the attribute."""


class NewStructureName(Replacement):
    """Renames the elements that the attribute holds."""


class NewClassName(Replacement):
    """Renames the object's class."""


class NewTopicName(Replacement):
    """Renames a basket's topic. Its finding has no object."""


class ModelOrder(Mend):
    """Sorts the attribute and its siblings into the order of the model."""


@dataclass(frozen=True)
class RespeltGeometry(Mend):
    """Writes a geometry's numbers and element names as they were meant."""

    vertex: CoordType | None = field(compare=False, repr=False)


class NewShape(Mend):
    """Changes the vertices of the attribute's geometry."""

    def apply(self, shape: Shape, to_lv95: ToLv95) -> Shape | None:
        """The mended shape, or None if this mend finds nothing to do in it."""
        raise NotImplementedError

    def describe(self, old: Shape, new: Shape) -> tuple[str, str, Text]:
        """What stood there, what stands there now, and a sentence on the change."""
        raise NotImplementedError
