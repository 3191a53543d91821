"""What the checks are told of the code lists that lbkconv ships for a standard, under identifiers of its own."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

if TYPE_CHECKING:
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.interlis.dataset.dataset import Basket, Dataset
    from lbkconv.interlis.model.definitions import ClassDef, Model


class CodeItem(Protocol):
    """An item of a code list, ours or the user's."""

    @property
    def tid(self) -> str: ...

    @property
    def label(self) -> str: ...

    @property
    def words(self) -> Sequence[str]:
        """All its texts and its code, from which its meaning is told."""

    @property
    def basket(self) -> Basket: ...


class OwnLists(NamedTuple):
    prefix: str
    """The start of each of our identifiers."""
    covers: Callable[[Model], bool]
    """Whether we ship the lists of this model."""
    read: Callable[[Model, ModelLibrary], Dataset]
    """Gives all our lists of a model that we cover."""
    add_to: Callable[[Dataset, ModelLibrary], Dataset]
    """Gives the Dataset with our lists, if it refers to items of theirs."""
    items: Callable[[Dataset, ClassDef], Sequence[CodeItem]]
    """Gives the items of one list in all the Dataset's catalogues."""
    counterpart: Callable[[ClassDef, Sequence[str], Mapping[str, Sequence[str]]], str | None]
    """Takes a list, an item's words, and other items' words by identifier. Gives the one that means the same."""
    named_by: Callable[[ClassDef, str, Mapping[str, Sequence[str]]], str | None]
    """Likewise for a text that a user wrote in place of an identifier. It gives an item only if there is no doubt."""
