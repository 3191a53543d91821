"""The header section: who sent the transfer, and of which models it is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Finding, Place, Rule
from lbkconv.formats.xtf import rules
from lbkconv.formats.xtf.markup import inner_xml
from lbkconv.formats.xtf.names import BASKET_DEPTH, OBJECT_DEPTH, ROOT_DEPTH, SECTION_DEPTH, local, namespace
from lbkconv.formats.xtf.plain.nodes import BrokenXml, Mark, Node, NodeParser, Prefixes
from lbkconv.formats.xtf.stream import Damaged, chunks
from lbkconv.interlis.dataset.dataset import ModelEntry
from lbkconv.interlis.model.xml_names import NS_23, NS_24
from lbkconv.text import Text, quote

Version = Literal["2.3", "2.4"]


@dataclass
class Header:
    """What a header section says, and what is wrong with it."""

    path: str
    models: dict[ModelEntry, int] = field(default_factory=dict)
    """With the line of each."""
    properties: dict[str, str] = field(default_factory=dict)
    faults: list[Finding] = field(default_factory=list)

    def report(self, node: Node, problem: Text, rule: Rule = rules.STRUCTURE) -> None:
        self.faults.append(rule.at(Place(self.path, node.line), problem=problem))

    def unexpected(self, node: Node) -> None:
        self.report(node, Text("The element {name} does not belong here in the header.", name=local(node.name)))


def version_of(root: Node, path: str) -> Version:
    """The INTERLIS version that the root element announces."""
    if namespace(root.name).startswith("http://www.interlis.ch/INTERLIS2.2"):
        raise LbkconvError(Text("{path} is INTERLIS 2.2, which is not supported: export it as 2.3 or 2.4.", path=path))
    if namespace(root.name) == NS_24:
        return "2.4"
    if namespace(root.name) == NS_23 or local(root.name) == "TRANSFER":
        return "2.3"
    raise LbkconvError(
        Text("{path} is XML, but not an INTERLIS transfer: it starts with <{name}>.", path=path, name=local(root.name))
    )


def read_header(node: Node, version: Version, path: str) -> Header:
    header = Header(path)
    if version == "2.3":
        _check_texts(node, header, with_text=("COMMENT",))
        _read_23(node, header)
    else:
        _check_texts(node, header, with_text=("model", "sender", "comment"))
        _read_24(node, header)
    return header


def _check_texts(node: Node, header: Header, with_text: tuple[str, ...]) -> None:
    """The elements named in `with_text` hold only text, and all others none."""
    name = local(node.name)
    if name not in with_text:
        if text := node.all_text().strip():
            header.report(node, Text("The text {text} does not belong in the header.", text=quote(text)))
        for child in node.children:
            _check_texts(child, header, with_text)
    elif node.children:
        problem = Text(
            "The header's <{name}> holds <{found}>, but takes only text: write < as &lt;.",
            name=name,
            found=local(node.children[0].name),
        )
        header.report(node.children[0], problem)


def _sections(node: Node, header: Header, known: tuple[str, ...]) -> Iterator[tuple[str, Node]]:
    """The known children with their names. It reports others, repeated ones, and `known[0]` if not first."""
    seen: list[str] = []
    for child in node.children:
        name = local(child.name)
        if name not in known or name in seen or (name == known[0] and seen):
            header.unexpected(child)
        if name in known:
            seen.append(name)
            yield name, child


def _entries(models: Node, header: Header, name: str) -> Iterator[Node]:
    """The children of the list of models that have this name. Others are reported."""
    if not models.children:
        header.report(models, Text("The header's list of models is empty."))
    for child in models.children:
        if local(child.name) == name:
            yield child
        else:
            header.unexpected(child)


def _read_23(node: Node, header: Header) -> None:
    if node.attributes.get("VERSION") != "2.3":
        header.report(node, Text('HEADERSECTION needs VERSION="2.3".'))
    if "SENDER" in node.attributes:
        header.properties["sender"] = node.attributes["SENDER"]
    else:
        header.report(node, Text('HEADERSECTION needs a SENDER, such as SENDER="my office".'))
    sections = list(_sections(node, header, ("MODELS", "ALIAS", "OIDSPACES", "COMMENT")))
    if all(name != "MODELS" for name, _ in sections):
        header.report(node, Text("The header names no models."), rules.HEADER)
    for name, child in sections:
        if name == "MODELS":
            for entry in _entries(child, header, "MODEL"):
                _read_model_23(entry, header)
            continue
        content = child.text if name == "COMMENT" else inner_xml(child, NS_23).strip()
        if content:
            header.properties[name.lower()] = content


def _read_model_23(node: Node, header: Header) -> None:
    for child in node.children:
        header.unexpected(child)
    name = node.attributes.get("NAME")
    version = node.attributes.get("VERSION")
    uri = node.attributes.get("URI")
    if not name:
        header.report(node, Text("A model in the header has no name."))
        return
    if version is None or uri is None:
        header.report(node, Text("The header gives {name} without VERSION or URI.", name=quote(name)), rules.HEADER)
    header.models[ModelEntry(name, version, uri)] = node.line


def _read_24(node: Node, header: Header) -> None:
    sections = list(_sections(node, header, ("models", "sender", "comment")))
    if all(name != "models" for name, _ in sections):
        header.report(node, Text("The header names no models."))
    for name, child in sections:
        if name == "models":
            for entry in _entries(child, header, "model"):
                if entry.text.strip():
                    header.models[ModelEntry(entry.text.strip())] = entry.line
                else:
                    header.report(entry, Text("A model in the header has no name."))
        elif child.text:
            header.properties[name] = child.text
        else:
            header.report(child, Text("The header's {name} is empty: fill it in or leave it out.", name=name))


class _Outline:
    """Collects the models of the header and of the baskets."""

    home = ""

    def __init__(self, path: str) -> None:
        self.path = path
        self.version: Version = "2.3"
        self.models: dict[str, ModelEntry] = {}

    def enter(self, node: Node, depth: int, prefixes: Prefixes) -> bool:
        if depth == ROOT_DEPTH:
            self.version = version_of(node, self.path)
        if depth == BASKET_DEPTH and self.version == "2.3":
            name = local(node.name).partition(".")[0]
            self.models.setdefault(name, ModelEntry(name))
        return depth < OBJECT_DEPTH and local(node.name).upper() != "HEADERSECTION"

    def whole(self, node: Node, depth: int, offset: int, marks: list[Mark]) -> None:
        if depth == SECTION_DEPTH:
            self.models = {entry.name: entry for entry in read_header(node, self.version, self.path).models}

    def outside(self, mark: Mark, depth: int) -> None:
        pass

    def leave(self, depth: int) -> None:
        pass

    def stray(self, text: str, line: int) -> None:
        pass


def named_models(path: StrPath) -> tuple[Version, list[ModelEntry]]:
    """A transfer's INTERLIS version, and the models that its header and its baskets name."""
    outline = _Outline(str(path))
    parser = NodeParser(str(path), outline)
    try:
        for chunk in chunks(path):
            parser.feed(chunk)
    except (BrokenXml, Damaged):
        pass  # the models named up to here are still the ones that validation needs
    if not outline.models:
        raise LbkconvError(Text("{path} is not an INTERLIS transfer that names a model.", path=path))
    return outline.version, list(outline.models.values())
