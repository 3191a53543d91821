"""Shorthand for the elements of XML Schema."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from lxml import etree

XSD = "http://www.w3.org/2001/XMLSchema"
Node: TypeAlias = etree._Element
TypeUse: TypeAlias = Node | str
"""A type spelled out in place, or the name of one."""


def node(tag: str, /, *children: Node, **attributes: object) -> Node:
    """Any element of XML Schema. Attributes that are None are left out."""
    values = {name: str(value) for name, value in attributes.items() if value is not None}
    made = etree.Element(f"{{{XSD}}}{tag}", values)
    made.extend(children)
    return made


def occurs(least: int, most: int | None) -> dict[str, object]:
    """The attributes minOccurs and maxOccurs, without the default of 1. None for `most` is no limit."""
    attributes: dict[str, object] = {}
    if least != 1:
        attributes["minOccurs"] = least
    if most is None:
        attributes["maxOccurs"] = "unbounded"
    elif most != 1:
        attributes["maxOccurs"] = most
    return attributes


def element(name: str, content: TypeUse, least: int = 1, most: int | None = 1) -> Node:
    if isinstance(content, str):
        return node("element", name=name, type=content, **occurs(least, most))
    return node("element", content, name=name, **occurs(least, most))


def ref(name: str, least: int = 1, most: int | None = 1) -> Node:
    return node("element", ref=name, **occurs(least, most))


def attribute(name: str, content: TypeUse = "xsd:string", *, required: bool = False) -> Node:
    use = "required" if required else None
    if isinstance(content, str):
        return node("attribute", name=name, type=content, use=use)
    return node("attribute", content, name=name, use=use)


def choice(options: Iterable[Node], least: int = 1, most: int | None = 1) -> Node:
    return node("choice", *options, **occurs(least, most))


def anything(least: int = 0, most: int | None = None, *, check: str = "skip", namespace: str | None = None) -> Node:
    return node("any", namespace=namespace, processContents=check, **occurs(least, most))


def record(*particles: Node, attributes: Iterable[Node] = ()) -> Node:
    """A complex type whose children come in order."""
    # With no particle at all, the line break in an indented empty element would be refused.
    return node("complexType", node("sequence", *(particles or [node("sequence")])), *attributes)


def restricted(base: str, **facets: object) -> Node:
    """A simple type that narrows a built-in one. Facets that are None are left out."""
    limits = (node(facet, value=value) for facet, value in facets.items() if value is not None)
    return node("simpleType", node("restriction", *limits, base=f"xsd:{base}"))


def one_of(*values: str) -> Node:
    listed = (node("enumeration", value=value) for value in values)
    return node("simpleType", node("restriction", *listed, base="xsd:normalizedString"))


def named(name: str, definition: Node) -> Node:
    definition.set("name", name)
    return definition


def schema(namespace: str, prefixes: dict[str, str], content: Iterable[Node]) -> Node:
    """The root of a schema file. Unprefixed type names in it are in `namespace`."""
    declared: dict[str | None, str] = {None: namespace, "xsd": XSD}
    declared.update(prefixes.items())
    root = etree.Element(f"{{{XSD}}}schema", nsmap=declared)  # type: ignore[arg-type]
    root.set("targetNamespace", namespace)
    root.set("elementFormDefault", "qualified")
    root.set("attributeFormDefault", "unqualified")
    root.extend(content)
    return root


def serialise(root: Node) -> bytes:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
