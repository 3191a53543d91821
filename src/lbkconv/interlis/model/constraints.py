"""Constraints, and how views are formed."""

from __future__ import annotations

from dataclasses import field
from decimal import Decimal
from typing import TYPE_CHECKING, Literal

from lbkconv.interlis.model.expressions import Expression, Path
from lbkconv.interlis.model.records import record

if TYPE_CHECKING:
    from lbkconv.interlis.model.definitions import Attribute, ClassDef, Definition


@record(kw_only=True)
class Constraint:
    name: str
    """The name given in the model, or Constraint1, Constraint2… by position in its owner."""
    owner: Definition
    source: str = ""
    """As written, on one line, for messages."""
    line: int = 0
    meta: dict[str, str] = field(default_factory=dict)

    @property
    def qualified_name(self) -> str:
        return f"{self.owner.qualified_name}.{self.name}"


@record(kw_only=True)
class MandatoryConstraint(Constraint):
    """A condition that each object must meet. On a domain, THIS stands for the value."""

    condition: Expression


@record(kw_only=True)
class PlausibilityConstraint(Constraint):
    """A condition that at least, or at most, a share of the objects must meet."""

    condition: Expression
    direction: Literal["<=", ">="]
    percent: Decimal


@record(kw_only=True)
class ExistenceConstraint(Constraint):
    """The value of `path` must also occur at one of the paths of other classes."""

    path: Path
    required_in: tuple[tuple[ClassDef, Path], ...]


@record(kw_only=True)
class UniqueConstraint(Constraint):
    """No two objects may have the same values for all the `paths`."""

    paths: tuple[Path, ...]
    where: Expression | None = None
    per_basket: bool = False
    local: Path | None = None
    """With (LOCAL), the structure attribute within which `paths` are unique."""


@record(kw_only=True)
class SetConstraint(Constraint):
    """A condition on all the objects together."""

    condition: Expression
    where: Expression | None = None
    per_basket: bool = False


@record()
class ViewBase:
    """A class that a view is formed from, under the name that the view's paths use."""

    name: str
    cls: ClassDef
    or_null: bool = False
    extends: str | None = None
    """With BASE … EXTENDED BY, the name of the base that this one narrows."""


@record(kw_only=True)
class ViewDefinition:
    """How a view is formed. Its attributes say in `derivation` where their values come from."""

    kind: Literal["projection", "join", "union", "aggregation", "inspection", "area inspection"]
    bases: tuple[ViewBase, ...]
    where: tuple[Expression, ...] = ()
    equal: tuple[Path, ...] = ()
    """The grouping of an aggregation; none stands for ALL."""
    inspected: tuple[Attribute, ...] = ()
    """The attributes that an inspection descends."""
    transient: bool = False
    element: ClassDef | None = None
    """The structure of the elements that an inspection yields."""
    extensions: tuple[ViewBase, ...] = ()
    all_of: tuple[int, ...] = ()
    """The positions of the bases whose attributes ALL OF takes over."""
