"""What every check is given. A check is a function from a Context to findings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lbkconv.findings import Place
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import Table
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.interlis.checks.own_lists import OwnLists
    from lbkconv.interlis.model.constraints import Constraint
    from lbkconv.interlis.model.definitions import ClassDef, Definition

ANY_TOPIC = "ANY"


@dataclass(frozen=True)
class Options:
    all_objects_accessible: bool = False
    constraints: bool = True
    area_topology: bool = True
    multiplicity: str = "on"
    """Like `geometry`: "on", "warning" or "off", wherever no setting of the attribute or role says otherwise."""
    geometry: str = "on"
    force_types: bool = False
    """Settings may relax multiplicities, and nothing else."""
    additional_models: tuple[str, ...] = ()
    """Their constraints bind, also those of views in topics that are not delivered."""
    settings: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """An ilivalidator configuration: by qualified name, the `ilivalid.` meta attributes without that prefix."""
    rounding: bool = True
    """Whether numbers and coordinates are rounded to the decimals of their type before they are judged."""
    simple_boundary: bool = False
    """Whether each boundary of a 2.3 surface must be one ring that does not touch itself, as it must in 2.4."""
    runtime_parameters: Mapping[str, str] = field(default_factory=dict)
    """The values of the models' PARAMETER definitions, by qualified name."""
    mandatory_baskets: tuple[str, ...] = ()
    """Like the next two: qualified names of topics, or ANY_TOPIC."""
    optional_baskets: tuple[str, ...] = ()
    banned_baskets: tuple[str, ...] = ()

    def setting(self, subject: Definition | Constraint, key: str) -> str | None:
        """The configuration's value, else the model's."""
        if self.force_types and key in ("type", "target", "check"):
            return None
        return self.settings.get(subject.qualified_name, {}).get(key) or subject.meta.get(f"ilivalid.{key}") or None


@dataclass
class ComparedData:
    """Reference data that a standard's check compares the delivery with. They are no part of its Dataset."""

    datasets: list[Dataset] = field(default_factory=list)
    """One for each file."""
    used: set[str] = field(default_factory=set)
    """A check adds the paths of the files that it has used."""


@dataclass(eq=False)
class Context:
    dataset: Dataset
    options: Options = field(default_factory=Options)
    own_lists: Sequence[OwnLists] = ()
    """The code lists that lbkconv ships for the standards of the data."""
    compared: ComparedData = field(default_factory=ComparedData)
    checked: dict[Text, None] = field(default_factory=dict)
    not_checked: dict[Text, None] = field(default_factory=dict)

    @cached_property
    def _roots(self) -> dict[Table, Scope]:
        return {table: Scope(self.dataset, table) for table in self.dataset.tables.values()}

    def scope(self, table: Table) -> Scope:
        """The scope of a table of objects."""
        return self._roots[table]

    @cached_property
    def scopes(self) -> list[Scope]:
        """Every table, the nested ones too."""
        return [scope for root in self._roots.values() for scope in root.walk()]

    def places(self, objects: Ints) -> list[Place]:
        """Where the objects with these numbers in the Dataset's index lie."""
        index = self.dataset.index
        tables = index.table_numbers(objects)
        places = [Place()] * len(objects)
        for at in set(tables.tolist()):
            chosen = np.flatnonzero(tables == at)
            found = self.scope(index.tables[at]).places(objects[chosen] - index.starts[at])
            for number, place in zip(chosen.tolist(), found, strict=True):
                places[number] = place
        return places

    @cached_property
    def unread_tids(self) -> set[str]:
        """Of the objects that the readers reported and left out."""
        return {fault.tid for fault in self.dataset.faults if fault.tid and self.dataset.index.find(fault.tid) < 0}

    @property
    def complete(self) -> bool:
        """Whether every file was read to its end. If not, checks that need all objects step aside."""
        return all(source.complete for source in self.dataset.sources)

    def own_lists_for(self, code_list: ClassDef) -> OwnLists | None:
        """The shipped lists that include this one, if there are any."""
        for lists in self.own_lists:
            if lists.covers(code_list.model):
                return lists
        return None

    def did(self, what: Text) -> None:
        """Name, in a few words, something that was checked, for the report's summary."""
        self.checked[what] = None

    def skipped(self, what: Text) -> None:
        """Name something that was left out by design or by an option. What we cannot check is a finding instead."""
        self.not_checked[what] = None
