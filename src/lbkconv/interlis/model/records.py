"""Dataclasses that are quick to define: `dataclass` compiles an `__init__` for each, which every run would pay for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def record(*, kw_only: bool = False) -> Callable[[type[T]], type[T]]:
    """Make a dataclass whose instances compare by identity."""

    def decorate(cls: Any) -> Any:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` works one out from the signature
        dataclass(init=False, eq=False, repr=False, kw_only=kw_only)(cls)
        cls.__init__ = _initialiser(cls)
        if cls.__repr__ is object.__repr__:
            cls.__repr__ = lambda self: f"{type(self).__name__}({vars(self)})"
        return cls

    return decorate


def _initialiser(cls: Any) -> Callable[..., None]:
    """An `__init__` that does what that of a dataclass does, without compiling any code."""
    parts = fields(cls)
    names = {part.name for part in parts}
    positional = [part.name for part in parts if not part.kw_only]
    defaults = {part.name: part.default for part in parts if part.default is not MISSING}
    factories = [(part.name, part.default_factory) for part in parts if part.default_factory is not MISSING]

    def initialise(self: object, /, *arguments: object, **keywords: object) -> None:
        values = vars(self)
        values.update(defaults)
        for name, make in factories:
            values[name] = make()
        values.update(zip(positional, arguments, strict=False), **keywords)
        if len(arguments) > len(positional) or values.keys() != names:
            raise TypeError(f"{cls.__name__} takes {sorted(names)}")

    return initialise
