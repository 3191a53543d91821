"""One number, a node, for every object, structure element and link that an expression can reach."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from lbkconv.findings import Place
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.constraints.values import Value, groups
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, offsets
from lbkconv.interlis.dataset.index import Links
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
    return next((own for own in members.values() if root(own) is first), None) or members.get(member.name)


def join(parts: list[Ints]) -> Ints:
    return np.concatenate(parts) if parts else np.zeros(0, np.int64)


class LinkSet(NamedTuple):
    nodes: Ints
    ends: dict[Role, Ints]
    """Per role's root and link, the node at that end; -1 if there is none."""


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
        if scope.table not in self._start_of:
            self._start_of[scope.table] = self._starts[-1]
            self._starts.append(self._starts[-1] + len(scope.table))
            self.scopes.append(scope)
        return self._start_of[scope.table] + np.arange(len(scope.table))

    def split(self, nodes: Ints) -> Iterator[tuple[Scope, Ints, Ints]]:
        """Per table: the positions of its nodes among the given ones, and their rows in it."""
        for number, at in groups(np.searchsorted(self._starts, nodes, "right") - 1):
            if number >= 0:
                yield self.scopes[number], at, nodes[at] - self._starts[number]

    def instances(self, cls: ClassDef) -> Ints:
        """The objects, links or structure elements of the class and its extensions."""
        if cls.kind == "association":
            return self.links(cls).nodes
        scopes = self.context.scopes if cls.kind == "structure" else self.scopes[: len(self.index.tables)]
        return join([self.nodes(scope) for scope in scopes if is_a(scope.table.cls, cls)])

    def of_class(self, nodes: Ints, cls: ClassDef) -> Bools:
        result = np.zeros(len(nodes), bool)
        for scope, at, _ in self.split(nodes):
            result[at] = is_a(scope.table.cls, cls)
        return result

    def elements(self, scope: Scope, key: str) -> tuple[Ints, Ints]:
        """The elements of a nested column in order, and where those of each row start."""
        if (scope.table, key) not in self._elements:
            column = scope.table.nested(key)
            nodes = join([self.nodes(Scope(self.dataset, table, scope, key)) for table in column.tables])
            order = np.lexsort((join([t.position for t in column.tables]), join([t.parent for t in column.tables])))
            self._elements[scope.table, key] = nodes[order], offsets(column.counts())
        return self._elements[scope.table, key]

    def parents(self, nodes: Ints) -> Ints:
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
            absent = self._absent
            found[missing] = references.take(missing).map(lambda tid: absent.setdefault(tid, -2 - len(absent)), -1, int)
        return found

    def links(self, association: ClassDef) -> LinkSet:
        association = original(association)
        if association not in self._links:
            variants = [other for other in self.dataset.schema.associations if original(other) is association]
            found: dict[Table, LinkSet] = {}
            for variant in variants:
                for links in self.index.links(variant):
                    found.setdefault(links.table, self._link_set(variant, links))
            roles = [root(role) for role in association.roles.values()]
            ends = {role: join([part.ends[role] for part in found.values()]) for role in roles}
            self._links[association] = LinkSet(join([part.nodes for part in found.values()]), ends)
        return self._links[association]

    def _link_set(self, association: ClassDef, links: Links) -> LinkSet:
        table, scope = links.table, self.context.scope(links.table)
        embedded = next((role for role in association.roles.values() if role.embedded), None)
        ends = {
            root(role): self.targets(table.text(name))[links.rows]
            if embedded in (None, role)
            else self.nodes(scope)[links.rows]
            for name, role in association.roles.items()
        }
        if embedded:
            # Such a link has a nested row only if it has attributes, so the links get a table of their own.
            nested = table.nested(embedded.name + LINK)
            found = {key: nested.first(key) for child in nested.tables for key in child.columns}
            columns: dict[str, Column] = {key: c.take(links.rows) for key, c in found.items() if c is not None}
            zeros = np.zeros(len(links.rows), np.int8)
            scope = Scope(self.dataset, Table(association, links.rows, zeros, zeros, columns), scope, embedded.name)
            self._link_ends[scope.table] = ends
        return LinkSet(self.nodes(scope), ends)

    def own_end(self, table: Table, role: Role) -> Ints:
        """For each link of the table, the node at one of its ends."""
        if table in self._link_ends and root(role) in self._link_ends[table]:
            return self._link_ends[table][root(role)]
        return self.targets(table.text(role.name))

    def anchors(self, nodes: Ints) -> Ints:
        """The nodes that stand in a file: for a view's row, the first one that it is made of."""
        result = nodes.copy()
        for scope, at, rows in self.split(nodes) if self.bases else ():
            if scope.table in self.bases:
                result[at] = self.anchors(next(iter(self.bases[scope.table].values())).items[rows])
        return result

    def one_per_object(self, nodes: Ints) -> Ints:
        """The positions of the nodes to report: a join repeats an object in many rows, of which the first will do."""
        anchors = self.anchors(nodes)
        repeated = anchors != nodes
        repeated[np.unique(anchors, return_index=True)[1]] = False
        return np.flatnonzero(~repeated)

    def locate(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Per node, the basket and the order within the file of the object that holds it."""
        baskets, positions = np.zeros(len(nodes), np.int64), np.zeros(len(nodes), np.int64)
        for scope, at, rows in self.split(self.anchors(nodes)):
            objects = scope.object_rows(rows)
            baskets[at], positions[at] = scope.root.table.parent[objects], scope.root.table.position[objects]
        return baskets, positions

    @cached_property
    def _unjudged(self) -> Bools:
        return np.array([not basket.source.is_judged for basket in self.dataset.baskets], bool)

    def to_check(self, nodes: Ints) -> Ints:
        """All but those of our own code lists and of reference data."""
        return nodes[~self._unjudged[self.locate(nodes)[0]]] if self._unjudged.any() else nodes

    def places(self, nodes: Ints, name: str | None = None, positions: Floats | None = None) -> list[Place]:
        result = [Place()] * len(nodes)
        for scope, at, rows in self.split(self.anchors(nodes)):
            found = scope.places(rows, name, None if positions is None else positions[at])
            for number, place in zip(at.tolist(), found, strict=True):
                result[number] = place
        return result

    def tids(self, nodes: Ints) -> list[str | None]:
        """None for what has no TID, such as a structure element."""
        absent = list(self._absent)
        result = [absent[-2 - node] if node < -1 else None for node in nodes.tolist()]
        for scope, at, rows in self.split(nodes):
            column = scope.table.tid
            for number, row in zip(at.tolist(), rows.tolist(), strict=True):
                result[number] = column[row]
        return result
