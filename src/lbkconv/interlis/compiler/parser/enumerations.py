"""Enumeration trees and their extension.

A node is known by its dotted name, such as `a.b`, and the root by "". An extension starts from a copy of its base's
tree and adds nodes to it.
"""

from __future__ import annotations

from typing import Literal

from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.parser.cursor import MOST_NESTING
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.model.types import EnumType, Type
from lbkconv.text import Text


class _Tree:
    """An enumeration under construction, starting from its base."""

    def __init__(self, base: EnumType) -> None:
        self.base = base
        self.children: dict[str, list[str]] = {"": []}
        self.closed = set(base.closed)
        self.meta = dict(base.value_meta)
        self.outline: list[tuple[int, Literal["element", "FINAL"]]] = []
        for node in base.nodes:
            self.add(node)
        self.inherited = frozenset(base.nodes)

    def add(self, node: str) -> None:
        parent = node.rpartition(".")[0]
        self.children[parent].append(node)
        self.children[node] = []

    def nodes(self) -> tuple[str, ...]:
        """All nodes but the root, each before its children."""
        found = []
        waiting = [""]
        while waiting:
            node = waiting.pop()
            found.append(node)
            waiting += reversed(self.children[node])
        return tuple(found[1:])


def _depth(node: str) -> int:
    return node.count(".") + 1 if node else 0


def enumeration(parser: Parser, base: Type | None) -> EnumType:
    """Read an enumeration, such as `(a, b (c, d)) ORDERED`, and merge it into that of `base`."""
    tree = _Tree(base if isinstance(base, EnumType) else EnumType())
    _elements(parser, tree, "")
    order = parser.accept_any("ORDERED", "CIRCULAR")
    nodes = tree.nodes()
    parser.spend(len(tree.base.nodes))
    return EnumType(
        nodes=nodes,
        values=tuple(node for node in nodes if not tree.children[node]),
        ordered=bool(order) or tree.base.ordered,
        circular=order == "CIRCULAR" or tree.base.circular,
        value_meta=tree.meta,
        closed=frozenset(tree.closed),
        base=base if isinstance(base, EnumType) else None,
        outline=tuple(tree.outline),
    )


def _elements(parser: Parser, tree: _Tree, parent: str) -> None:
    """Read the list in brackets below the node `parent`."""
    parser.expect("(")
    if parser.accept("FINAL"):
        tree.closed.add(parent)
        tree.outline.append((_depth(parent) + 1, "FINAL"))
    else:
        parser.several(lambda: _element(parser, tree, parent))
        if parser.accept(":"):
            parser.expect("FINAL")
            tree.closed.add(parent)
            # In a translation, ili2c overlooks a FINAL that ends an inner list.
            if not parent:
                tree.outline.append((1, "FINAL"))
    if not parser.accept(")"):
        parser.unexpected('"," | ")"')


def _element(parser: Parser, tree: _Tree, parent: str) -> None:
    """Read one name of a list, and the list below it if there is one."""
    start = parser.index
    written = ".".join(parser.several(parser.name, "."))
    node = f"{parent}.{written}" if parent else written
    above = node.rpartition(".")[0]
    if node.count(".") >= MOST_NESTING:
        parser.refuse(Text("brackets nest more than {limit} deep", limit=MOST_NESTING))
    if above != parent and node not in tree.inherited:
        detail = Text("A dotted name must name an inherited element, and {name} is none.", name=node)
        parser.fail(rules.UNKNOWN_NAME, detail, start)
    refines_inherited = node in tree.inherited and parser.word == "("
    if node in tree.children and not refines_inherited:
        parser.report(rules.DUPLICATE_NAME, Text("The enumeration already has the element {name}.", name=node), start)
    elif node not in tree.children:
        if above in tree.base.closed:
            detail = Text("{name} cannot be added: the base closes this list with FINAL.", name=node)
            parser.report(rules.EXTENSION, detail, start)
        tree.add(node)
    # A dotted name, a.b, is short for a (b).
    tree.outline += [(depth + 1, "element") for depth in range(_depth(parent), _depth(node))]
    meta = parser.tokens.meta(start)
    if meta:
        tree.meta[node] = meta
    if parser.word == "(":
        with parser.nested():
            _elements(parser, tree, node)


def all_of(parser: Parser, base: Type | None) -> EnumType:
    """Read `ALL OF domain`, whose values are the inner nodes as well as the leaves."""
    parser.expect("ALL", "OF")
    at = parser.index
    domain = parser.domain()
    tree = domain.type
    if not isinstance(tree, EnumType):
        parser.fail(rules.DEFINITION, Text("ALL OF needs an enumeration, and {name} is none.", name=domain.name), at)
    return EnumType(
        nodes=tree.nodes,
        values=tree.nodes,
        ordered=tree.ordered,
        circular=tree.circular,
        value_meta=tree.value_meta,
        closed=tree.closed,
        all_of=domain,
        base=tree,
    )
