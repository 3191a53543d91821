"""XML that lbkconv reads without loss, but at which ilivalidator stops."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from lbkconv.findings import Finding, Place
from lbkconv.formats.xtf import rules
from lbkconv.formats.xtf.names import local, namespace
from lbkconv.formats.xtf.plain.nodes import Mark, Node
from lbkconv.interlis.model.xml_names import NS_23, NS_24, NS_GEOMETRY
from lbkconv.text import Text, quote


def markup_faults(
    marks: Iterable[Mark], version: str, place: Place, blackboxes: Collection[Node] = ()
) -> Iterator[Finding]:
    """The findings for the marks of one object, of the header, or of the frame. A blackbox may hold any XML."""
    for mark in marks:
        if any(node in blackboxes for node in mark.path[:-1]):
            continue
        here = place._replace(line=mark.line)
        if place.class_name and len(mark.path) > 1:
            here = here._replace(attribute=local(mark.path[1].name))
        if mark.kind == "namespace":
            yield wrong_namespace(mark.path[-1], version, here)
        elif _stops_at(mark, version) and not (mark.kind == "comment" and mark.path[-1] in blackboxes):
            yield rules.MARKUP.at(here, problem=_legal_but_refused(_description(mark)))
        elif mark.kind == "instruction":
            problem = Text("A processing instruction is no part of a transfer, and some programs stop at it.")
            yield rules.LENIENCY.at(here, problem=problem)


def wrong_namespace(node: Node, version: str, place: Place) -> Finding:
    """The finding for an element outside the namespace of its transfer."""
    name = local(node.name)
    found = namespace(node.name)
    uri = NS_23 if version == "2.3" else NS_24
    if found:
        problem = Text(
            "<{name}> is in the namespace {found}, but belongs in {uri}.", name=name, found=quote(found), uri=uri
        )
    else:
        problem = Text('<{name}> has no namespace, but belongs in {uri}: look for xmlns="".', name=name, uri=uri)
    return rules.MARKUP.at(place, problem=problem)


def blackbox_faults(blackboxes: Iterable[Node], place: Place) -> Iterator[Finding]:
    """In 2.4, ilivalidator expects the end of an XML blackbox after its first element."""
    for node in blackboxes:
        if len(node.children) > 1 or any(child.tail.strip() for child in node.children):
            name = local(node.name)
            what = Text("The blackbox {name} goes on after its first element.", name=name)
            yield rules.MARKUP.at(place._replace(line=node.line, attribute=name), problem=_legal_but_refused(what))


def _stops_at(mark: Mark, version: str) -> bool:
    """Whether ilivalidator stops reading at this mark."""
    node = mark.path[-1] if mark.path else None
    if version == "2.4" and mark.kind in ("instruction", "doctype"):
        return True
    if node is None or node.children or not node.text.strip():
        return False
    # The mark stands in a value.
    if version == "2.3":
        return mark.kind in ("comment", "instruction")
    if namespace(node.name) == NS_GEOMETRY:
        return True
    return node.name == f"{NS_24} model" and mark.kind == "comment" and not mark.after_text


def _description(mark: Mark) -> Text:
    if mark.kind == "doctype":
        return Text("The file has a DOCTYPE.")
    if not mark.path:
        return Text("A processing instruction <?…?> stands outside the baskets.")
    name = local(mark.path[-1].name)
    if mark.kind == "instruction":
        return Text("A processing instruction <?…?> stands in <{name}>.", name=name)
    if mark.kind == "comment":
        return Text("A comment <!--…--> stands in the value of <{name}>.", name=name)
    return Text("A CDATA section splits the value of <{name}>.", name=name)


def _legal_but_refused(what: Text) -> Text:
    return Text("{what} That is legal XML, but ilivalidator stops at it.", what=what)
