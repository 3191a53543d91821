"""Text as XML, and XML kept as text."""

from __future__ import annotations

from lbkconv.formats.xtf.names import local, namespace
from lbkconv.formats.xtf.plain.nodes import Node

_NS_XML = "http://www.w3.org/XML/1998/namespace"


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def escape_attribute(text: str) -> str:
    return escape(text).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")


def inner_xml(node: Node, default: str | None = None) -> str:
    """The content of an element, with the declarations that it needs where the default namespace is `default`."""
    return escape(node.text) + "".join(_outer_xml(child, default) + escape(child.tail) for child in node.children)


def _outer_xml(node: Node, default: str | None) -> str:
    """An element as XML. The file's prefixes are not known any more, so XML attributes get new ones."""
    uri = namespace(node.name)
    tag = local(node.name)
    attributes = [] if uri == default else [("xmlns", uri)]
    for number, (name, value) in enumerate(node.attributes.items()):
        if namespace(name) == _NS_XML:
            attributes.append((f"xml:{local(name)}", value))
        elif namespace(name):
            attributes += [(f"xmlns:a{number}", namespace(name)), (f"a{number}:{local(name)}", value)]
        else:
            attributes.append((name, value))
    written = "".join(f' {name}="{escape_attribute(value)}"' for name, value in attributes)
    return f"<{tag}{written}>{inner_xml(node, uri)}</{tag}>"
