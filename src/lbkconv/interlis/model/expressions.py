"""Expression trees, as constraints and views use them."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING, Literal

from lbkconv.interlis.model.records import record

if TYPE_CHECKING:
    from lbkconv.interlis.model.definitions import Attribute, ClassDef, Function, Role, Unit
    from lbkconv.interlis.model.types import Type


@record()
class Expression:
    """The base of all nodes in an expression tree."""


@record()
class Constant(Expression):
    value: Decimal | str | None
    """A number (PI and LNBASE too) or a text; None is UNDEFINED."""
    unit: Unit | None = None


@record()
class EnumConstant(Expression):
    value: str
    """Dotted, without the `#`. `#true` and `#false` are enumeration constants too."""
    position: int | None = None
    """Its place among the `nodes` of the enumeration that it is compared with, if that is known."""


@record()
class ClassConstant(Expression):
    cls: ClassDef


@record()
class AttributeConstant(Expression):
    attribute: Attribute


@record()
class Parameter(Expression):
    """A run-time parameter, by qualified name."""

    name: str
    definition: Attribute | None = None


@record()
class Step:
    """One element of a path.

    - attribute: `attribute`, with `index` for one element of a list or one axis of a coordinate
    - role: from an object over `role` to the objects at that end; from a link object to its own end
    - link: from an object to the link objects of the association of `role` (written with a backslash)
    - base: the base of a view called `name`; in an inspection, that is the inspected element
    """

    kind: Literal["attribute", "role", "link", "base", "THIS", "THISAREA", "THATAREA", "PARENT", "AGGREGATES"]
    name: str = ""
    attribute: Attribute | None = None
    role: Role | None = None
    index: int | Literal["FIRST", "LAST"] | None = None


@record()
class Path(Expression):
    """The way from an object to a value or to other objects, such as `Track->Line->Number`."""

    steps: tuple[Step, ...]
    type: Type | None = None
    """What the last step leads to: an attribute's type, or an ObjectType."""
    many: bool = False
    """Some step may lead to several values or objects."""

    def __str__(self) -> str:
        return "->".join(step.name or step.kind for step in self.steps)


@record()
class AllObjects(Expression):
    """ALL as a function argument: the objects that a set constraint covers, or those of `cls`."""

    cls: ClassDef | None = None
    restrictions: tuple[ClassDef, ...] = ()


@record()
class Call(Expression):
    function: Function
    arguments: tuple[Expression, ...]


@record()
class Not(Expression):
    operand: Expression


@record()
class Defined(Expression):
    operand: Expression


@record()
class Logical(Expression):
    operator: Literal["AND", "OR", "=>"]
    operands: tuple[Expression, ...]


@record()
class Comparison(Expression):
    operator: Literal["==", "!=", "<", "<=", ">", ">="]
    left: Expression
    right: Expression


@record()
class Arithmetic(Expression):
    operator: Literal["+", "-", "*", "/"]
    left: Expression
    right: Expression


@record()
class Inspection(Expression):
    """An inspection used as a value: the elements of `view`, or only those below `of`."""

    view: ClassDef
    of: Path | None = None
