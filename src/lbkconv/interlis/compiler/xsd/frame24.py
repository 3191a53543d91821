"""What all INTERLIS 2.4 transfers share: the frame around the baskets, and geometry."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lbkconv.interlis.compiler.xsd.nodes import Node, anything, attribute, choice, element, node, one_of, record, ref
from lbkconv.interlis.compiler.xsd.values import identifier


def frame(baskets: Iterable[str]) -> Iterator[Node]:
    """The elements and attributes of the namespace `ili`, for a transfer that may hold these baskets."""
    header = record(
        element("models", record(element("model", "xsd:token", 1, None))),
        element("sender", "xsd:string", 0),
        element("comment", "xsd:string", 0),
    )
    data = record(choice(map(ref, baskets), 0, None))
    yield element("transfer", record(element("headersection", header), element("datasection", data)))
    yield element("extensions", record(anything(check="lax")))
    yield element("delete", record(anything(), attributes=[node("attribute", ref="ili:tid")]))
    for name in ("tid", "bid", "ref"):
        yield attribute(name, identifier())
    for name in ("startstate", "endstate", "domains"):
        yield attribute(name)
    yield attribute("order_pos", "xsd:positiveInteger")
    yield attribute("operation", one_of("INSERT", "UPDATE", "DELETE"))
    yield attribute("kind", one_of("FULL", "UPDATE", "INITIAL"))
    yield attribute("consistency", one_of("COMPLETE", "INCOMPLETE"))


def geometry() -> Iterator[Node]:
    """The elements of the namespace `geom`."""

    def numbers(**mandatory: bool) -> Node:
        elements = [element(name, "xsd:double", least=1 if needed else 0) for name, needed in mandatory.items()]
        return record(*elements)

    def ring() -> Node:
        return record(ref("polyline", 1, None))

    yield element("coord", numbers(c1=True, c2=False, c3=False))
    yield element("arc", numbers(c1=True, c2=True, c3=False, a1=True, a2=True, r=False))
    custom_form = anything(1, 1, check="strict", namespace="##other")
    yield element("polyline", record(ref("coord"), choice([ref("coord"), ref("arc"), custom_form], 1, None)))
    yield element("surface", record(element("exterior", ring()), element("interior", ring(), 0, None)))
    for part in ("coord", "polyline", "surface"):
        yield element(f"multi{part}", record(ref(part, 1, None)))
