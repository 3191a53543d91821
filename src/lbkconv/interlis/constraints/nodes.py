"""One number, a node, for every object, structure element and link that an expression can reach.

Each table gets a run of numbers, so a set of things from many tables is one array of integers. `Graph.split` takes
such an array apart again, and that is how nearly every step works: split by table, read whole columns, merge.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from lbkconv.findings import Place
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.constraints.values import Value, groups
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, offsets
from lbkconv.interlis.dataset.index import TableLinks
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.interlis.dataset.table import LINK, Column, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.translations import original

Member = TypeVar("Member", Attribute, Role)


def root(member: Member) -> Member:
    """The first definition of an attribute or role, behind all extensions and translations."""
    member = original(member)
    return root(member.base) if member.base else member


def is_a(cls: ClassDef, other: ClassDef) -> bool:
    """Whether the class is `other` or derives from it, in any language."""
    cls = original(cls)
    return cls is original(other) or (cls.base is not None and is_a(cls.base, other))


def counterpart(members: dict[str, Member], member: Member) -> Member | None:
    """The attribute or role as a class that extends or translates its owner has it."""
    first = root(member)
    for own in members.values():
        if root(own) is first:
            return own
    return members.get(member.name)


def join(parts: list[Ints]) -> Ints:
    """The arrays one after the other, also if there are none."""
    return np.concatenate(parts) if parts else np.zeros(0, np.int64)


class LinkSet(NamedTuple):
    """The links of an association."""

    nodes: Ints
    ends: dict[Role, Ints]
    """For the root of each role, the node at that end of each link; -1 if there is none."""


class Graph:
    """Objects keep the numbers of the dataset's index, and other tables get theirs when first reached.

    An object that is referred to but not in the data has a number below -1.
    """

    def __init__(self, context: Context) -> None:
        self.context = context
        self.dataset = context.dataset
        self.index = context.dataset.index
        self.scopes: list[Scope] = []
        self._starts = [0]
        self._start_of: dict[Table, int] = {}
        self.bases: dict[Table, dict[str, Value]] = {}
        """For the computed table of a view: what its rows are made of, by base name."""
        self._absent: dict[str, int] = {}
        self._elements: dict[tuple[Table, str], tuple[Ints, Ints]] = {}
        self._links: dict[ClassDef, LinkSet] = {}
        self._link_ends: dict[Table, dict[Role, Ints]] = {}
        for table in self.index.tables:
            self.nodes(context.scope(table))

    def nodes(self, scope: Scope) -> Ints:
        """The node of each row of a table."""
        if scope.table not in self._start_of:
            self._start_of[scope.table] = self._starts[-1]
            self._starts.append(self._starts[-1] + len(scope.table))
            self.scopes.append(scope)
        return self._start_of[scope.table] + np.arange(len(scope.table))

    def split(self, nodes: Ints) -> Iterator[tuple[Scope, Ints, Ints]]:
        """Yield each table that holds some of the nodes, their positions among the given ones, and their rows in it."""
        table_numbers = np.searchsorted(self._starts, nodes, "right") - 1
        for number, at in groups(table_numbers):
            if number >= 0:
                yield self.scopes[number], at, nodes[at] - self._starts[number]

    def instances(self, cls: ClassDef) -> Ints:
        """The objects, links or structure elements of the class and its extensions."""
        if cls.kind == "association":
            return self.links(cls).nodes
        scopes = self.context.scopes if cls.kind == "structure" else self.scopes[: len(self.index.tables)]
        return join([self.nodes(scope) for scope in scopes if is_a(scope.table.cls, cls)])

    def of_class(self, nodes: Ints, cls: ClassDef) -> Bools:
        """For each node, whether it is of the class or of an extension of it."""
        result = np.zeros(len(nodes), bool)
        for scope, at, _ in self.split(nodes):
            result[at] = is_a(scope.table.cls, cls)
        return result

    def elements(self, scope: Scope, key: str) -> tuple[Ints, Ints]:
        """The elements of a nested column in order, and where those of each row start."""
        if (scope.table, key) not in self._elements:
            column = scope.table.nested(key)
            nodes = join([self.nodes(Scope(self.dataset, table, scope, key)) for table in column.tables])
            parents = join([table.parent for table in column.tables])
            positions = join([table.position for table in column.tables])
            order = np.lexsort((positions, parents))
            self._elements[scope.table, key] = nodes[order], offsets(column.counts())
        return self._elements[scope.table, key]

    def parents(self, nodes: Ints) -> Ints:
        """For each structure element, the node that holds it; -1 for an object."""
        result = np.full(len(nodes), -1)
        for scope, at, rows in self.split(nodes):
            if scope.outer:
                result[at] = self.nodes(scope.outer)[scope.table.parent[rows]]
        return result

    def targets(self, references: TextColumn) -> Ints:
        """Per row, the node referred to; -1 if the reference is undefined."""
        found = self.index.resolve(references).astype(np.int64)
        missing = np.flatnonzero((found < 0) & references.defined)
        if len(missing):
            found[missing] = references.take(missing).map(self._absent_node, -1, int)
        return found

    def _absent_node(self, tid: str) -> int:
        """The node of an object that is not in the data: -2 for the first one met, -3 for the next, and so on."""
        return self._absent.setdefault(tid, -2 - len(self._absent))

    def links(self, association: ClassDef) -> LinkSet:
        """The links of an association, in all its translations."""
        association = original(association)
        if association not in self._links:
            self._links[association] = self._all_links(association)
        return self._links[association]

    def _all_links(self, association: ClassDef) -> LinkSet:
        variants = [other for other in self.dataset.schema.associations if original(other) is association]
        by_table: dict[Table, LinkSet] = {}
        for variant in variants:
            for links in self.index.links(variant):
                by_table.setdefault(links.table, self._link_set(variant, links))
        parts = by_table.values()
        ends = {}
        for role in map(root, association.roles.values()):
            ends[role] = join([part.ends[role] for part in parts])
        return LinkSet(join([part.nodes for part in parts]), ends)

    def _link_set(self, association: ClassDef, links: TableLinks) -> LinkSet:
        """The links that one table holds: as its rows, or embedded in its objects."""
        scope = self.context.scope(links.table)
        embedded = next((role for role in association.roles.values() if role.embedded), None)
        ends = {}
        for name, role in association.roles.items():
            if embedded is None or role is embedded:
                ends[root(role)] = self.targets(links.table.text(name))[links.rows]
            else:
                ends[root(role)] = self.nodes(scope)[links.rows]
        if embedded:
            table = _embedded_link_table(association, links, embedded)
            scope = Scope(self.dataset, table, scope, embedded.name)
            self._link_ends[table] = ends
        return LinkSet(self.nodes(scope), ends)

    def own_end(self, table: Table, role: Role) -> Ints:
        """For each link of the table, the node at one of its ends."""
        if table in self._link_ends and root(role) in self._link_ends[table]:
            return self._link_ends[table][root(role)]
        return self.targets(table.text(role.name))

    def anchors(self, nodes: Ints) -> Ints:
        """The nodes that stand in a file: for a view's row, the first one that it is made of."""
        result = nodes.copy()
        if not self.bases:
            return result
        for scope, at, rows in self.split(nodes):
            if scope.table in self.bases:
                first_base = next(iter(self.bases[scope.table].values()))
                result[at] = self.anchors(first_base.items[rows])
        return result

    def one_per_object(self, nodes: Ints) -> Ints:
        """The positions of the nodes to report: a join repeats an object in many rows, of which the first will do."""
        anchors = self.anchors(nodes)
        repeated = anchors != nodes
        _, first_rows = np.unique(anchors, return_index=True)
        repeated[first_rows] = False
        return np.flatnonzero(~repeated)

    def locate(self, nodes: Ints) -> tuple[Ints, Ints]:
        """For each node, the basket and the order within the file of the object that holds it."""
        baskets = np.zeros(len(nodes), np.int64)
        positions = np.zeros(len(nodes), np.int64)
        for scope, at, rows in self.split(self.anchors(nodes)):
            objects = scope.object_rows(rows)
            baskets[at] = scope.root.table.parent[objects]
            positions[at] = scope.root.table.position[objects]
        return baskets, positions

    def baskets(self, nodes: Ints) -> Ints:
        """For each node, the number of its basket."""
        baskets, _ = self.locate(nodes)
        return baskets

    @cached_property
    def _unjudged(self) -> Bools:
        return np.array([not basket.source.is_judged for basket in self.dataset.baskets], bool)

    def to_check(self, nodes: Ints) -> Ints:
        """The nodes without those of our own code lists and of reference data."""
        if not self._unjudged.any():
            return nodes
        return nodes[~self._unjudged[self.baskets(nodes)]]

    def places(self, nodes: Ints, name: str | None = None, positions: Floats | None = None) -> list[Place]:
        """For each node, the place of a finding on it, or on its attribute `name`."""
        result = [Place()] * len(nodes)
        for scope, at, rows in self.split(self.anchors(nodes)):
            found = scope.places(rows, name, None if positions is None else positions[at])
            for number, place in zip(at.tolist(), found, strict=True):
                result[number] = place
        return result

    def tids(self, nodes: Ints) -> list[str | None]:
        """The TID of each node. It is None for what has none, such as a structure element."""
        absent = list(self._absent)
        result = [absent[-2 - node] if node < -1 else None for node in nodes.tolist()]
        for scope, at, rows in self.split(nodes):
            column = scope.table.tid
            for number, row in zip(at.tolist(), rows.tolist(), strict=True):
                result[number] = column[row]
        return result


def _embedded_link_table(association: ClassDef, links: TableLinks, embedded: Role) -> Table:
    """A table with a row for each embedded link. The data have a nested row only for a link with attributes."""
    nested = links.table.nested(embedded.name + LINK)
    columns: dict[str, Column] = {}
    for child in nested.tables:
        for key in child.columns:
            column = nested.first(key)
            if column is not None:
                columns[key] = column.take(links.rows)
    zeros = np.zeros(len(links.rows), np.int8)
    return Table(association, links.rows, zeros, zeros, columns)
