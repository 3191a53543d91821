"""The plain route: one object's tree to the cells of its row. It reads every form, and says what it cannot read."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import Any

from lbkconv.findings import Finding, Place, Rule
from lbkconv.formats.xtf import rules
from lbkconv.formats.xtf.markup import inner_xml
from lbkconv.formats.xtf.names import Member, Names, local, namespace
from lbkconv.formats.xtf.plain.nodes import Mark, Node
from lbkconv.formats.xtf.plain.shapes import ELEMENTS, ShapeReader, Unreadable, Unsupported
from lbkconv.formats.xtf.plain.strictness import blackbox_faults, markup_faults
from lbkconv.interlis.dataset.dataset import Basket
from lbkconv.interlis.dataset.geometry import kind_of
from lbkconv.interlis.dataset.index import fits
from lbkconv.interlis.dataset.table import BID, LINE_ATTRIBUTES, LINK, ORDER_POS, TID, UNREADABLE, Record, element_class
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import BlackboxType, CoordType, LineType, OidType, ReferenceType, StructureType
from lbkconv.interlis.model.xml_names import NS_23
from lbkconv.text import Text, did_you_mean, quote

Cells = dict[str, Any]
CONSISTENCIES = ("COMPLETE", "INCOMPLETE", "INCONSISTENT", "ADAPTED")
OBJECT_PROPERTIES = {"BID": (), "OPERATION": ("INSERT", "UPDATE", "DELETE"), "CONSISTENCY": CONSISTENCIES}
"""The XML attributes of an object beside its TID, and their values. Each has the column `@NAME`."""
_NS_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_MOST_SIBLINGS = 300


class ObjectReader:
    def __init__(self, names: Names, basket: Basket, faults: list[Finding]) -> None:
        self._names = names
        self._faults = faults
        self._excerpt = basket.properties.get("CONSISTENCY") == "INCOMPLETE"
        self._known_models = Schema([basket.topic.model]).models.keys() | {"INTERLIS"}
        self._place = Place(basket.source.path)
        self._is_24 = names.version == "2.4"
        self._tid, self._ref = names.xml_attribute("TID"), names.xml_attribute("REF")
        self._order_pos = names.xml_attribute("ORDER_POS")
        self._reference_parts = (self._ref, *(names.xml_attribute(suffix[1:]) for suffix in (BID, ORDER_POS)))
        self._blackboxes: list[Node] = []
        self._hints: dict[tuple[ClassDef, str], Text | str] = {}

    def read(self, node: Node, cls: ClassDef) -> Cells:
        tid = node.attributes.get(self._tid)
        self._place = Place(self._place.file, node.line, tid or None, cls.qualified_name)
        self._blackboxes = []
        cells = self._members(node, cls, "")
        cells[TID] = tid
        if tid == "" and not cls.identified:
            problem = Text("A link of {name} has no TID, not even an empty one: remove it.", name=cls.name)
            self._report(rules.ENCODING, node, "", problem=problem, hint="")
        if len(node.attributes) > (tid is not None):
            self._properties(node, cells)
        return cells

    def markup_faults(self, marks: list[Mark]) -> Iterator[Finding]:
        """What ilivalidator stops at in the object that was read last."""
        if marks:
            yield from markup_faults(marks, self._names.version, self._place, set(self._blackboxes))
        if self._is_24 and self._blackboxes:
            yield from blackbox_faults(self._blackboxes, self._place)

    def _report(self, rule: Rule, node: Node, path: str, **values: object) -> None:
        self._faults.append(rule.at(self._place._replace(line=node.line, attribute=path or None), **values))

    def _irregular(self, node: Node, path: str, problem: Text) -> None:
        self._report(rules.LENIENCY, node, path, problem=problem)

    def _only(self, node: Node, path: str, *known: str) -> None:
        for problem in foreign_attributes(node, known):
            self._irregular(node, path, problem)

    def _stray(self, node: Node, path: str, *, is_role: bool = False) -> None:
        """Text beside the elements of a value. ilivalidator passes over it only at the start of a 2.4 attribute."""
        if text := node.all_text().strip(" \t\n"):
            tolerated = self._is_24 and not is_role and text == node.text.strip(" \t\n")
            self._report(rules.LENIENCY if tolerated else rules.STRUCTURE, node, path, problem=_no_part(text, path))

    def _properties(self, node: Node, cells: Cells) -> None:
        spelt = {self._names.xml_attribute(name): name for name in OBJECT_PROPERTIES}
        self._only(node, "", self._tid, *spelt)
        for key, name in spelt.items():
            if value := node.attributes.get(key):
                cells[f"@{name}"] = value
                if (allowed := OBJECT_PROPERTIES[name]) and value not in allowed:
                    self._report(rules.STRUCTURE, node, "", problem=not_one_of(name, value, allowed))
                elif self._is_24 and (name == "BID" or value in ("INCONSISTENT", "ADAPTED")):
                    problem = Text(
                        "INTERLIS 2.4 has no {name}={value} on an object.", name=local(key), value=quote(value)
                    )
                    self._report(rules.STRUCTURE, node, "", problem=problem)

    def _members(self, node: Node, cls: ClassDef, prefix: str) -> Cells:
        cells: Cells = {}
        members, key = self._names.members(cls), self._names.key
        latest, latest_name, in_order = -1, "", True
        for child in node.children:
            rank, member = members.get(key(child.name), (-1, None))
            if member is None:
                self._unknown(child, node, cls, prefix, cells)
                continue
            path = prefix + member.name
            if rank >= latest:
                latest, latest_name = rank, member.name
            elif in_order:
                in_order = False
                self._report(rules.ORDER, child, path, name=member.name, after=latest_name)
            try:
                self._member(child, member, path, cells)
            except Unreadable as error:
                self._report(rules.ENCODING, error.node, path, problem=error.problem, hint=error.hint)
                cells[member.name + UNREADABLE] = inner_xml(error.node, namespace(child.name)) or "?"
            except Unsupported as error:
                self._report(rules.NOT_READ, child, path, name=path, what=error.what)
                cells[member.name + UNREADABLE] = inner_xml(child, namespace(child.name))
        if text := node.all_text().strip(" \t\n"):
            problem = Text("The text {text} stands between the attributes.", text=quote(text))
            self._report(rules.STRUCTURE, node, prefix[:-1], problem=problem)
        return cells

    def _unknown(self, node: Node, parent: Node, cls: ClassDef, prefix: str, cells: Cells) -> None:
        name = local(node.name)
        if not (self._is_24 or node.text or node.children or node.attributes):
            problem = Text("{cls} has no attribute {name}; the element is empty.", cls=cls.name, name=name)
            self._irregular(node, prefix + name, problem)
            return
        hint = self._hint(cls, name)
        if isinstance(hint, Text) and (meant := self._names.schema.members(cls).get(str(hint.values.get("name")))):
            spelt = self._names.key(self._names.member(meant))
            if any(self._names.key(sibling.name) == spelt for sibling in parent.children[:_MOST_SIBLINGS]):
                hint = ""
            else:
                # The attribute that was meant is not reported as missing on top of this.
                cells[meant.name + UNREADABLE] = "?"
        self._report(rules.UNKNOWN_ATTRIBUTE, node, prefix + name, cls=cls.name, name=name, hint=hint)

    def _hint(self, cls: ClassDef, name: str) -> Text | str:
        hints = self._hints
        if (cls, name) not in hints:
            members = self._names.schema.members(cls)
            if name in members:
                uri = namespace(self._names.member(members[name]))
                hints[cls, name] = Text("{name} belongs in the namespace {uri}.", name=name, uri=uri)
            else:
                # Looking for a near name is slow, and a file of ever new names must not stall on it.
                hints[cls, name] = did_you_mean(name, members) if len(hints) < 1000 else ""
        return hints[cls, name]

    def _member(self, node: Node, member: Member, path: str, cells: Cells) -> None:
        if isinstance(member, Role):
            self._reference(node, member, path, cells)
        elif isinstance(member.type, StructureType):
            self._plain_tag(node, path)
            if member.name in cells and member.collection and not self._is_24:
                self._irregular(node, path, Text("{name} stands twice: put all its elements into one.", name=path))
            elements = cells.setdefault(member.name, [])
            elements += self._structures(node, member.type.structure, member.type.restrictions, path)
        elif member.collection:
            element: Cells = {}
            self._value(node, member, path, element)
            if element:
                cells.setdefault(member.name, []).append(Record(element_class(member), element))
        else:
            self._value(node, member, path, cells)

    def _value(self, node: Node, attribute: Attribute, path: str, cells: Cells) -> None:
        declared = attribute.type
        if isinstance(declared, ReferenceType):
            self._reference(node, attribute, path, cells)
            return
        if node.attributes:
            self._plain_tag(node, path, *("OID",) * isinstance(declared, OidType))
        if isinstance(declared, CoordType | LineType):
            value: object = self._geometry(node, attribute.name, declared, path, cells)
        elif isinstance(declared, BlackboxType):
            value = self._blackbox(node, declared, path)
        elif isinstance(declared, OidType) and "OID" in node.attributes:
            value = node.attributes["OID"]
            if text := self._text(node, path).strip():
                self._report(rules.STRUCTURE, node, path, problem=_no_part(text, path))
        else:
            value = self._text(node, path)
            if value and isinstance(declared, OidType) and not self._is_24:
                self._irregular(node, path, Text("Write it as {example}.", example=f'<{attribute.name} OID="…"/>'))
        if value:
            self._store(node, attribute.name, value, path, cells)

    def _store(self, node: Node, name: str, value: object, path: str, cells: Cells) -> None:
        if name in cells:
            raise Unreadable(node, Text("{name} stands twice, but takes one value.", name=path))
        cells[name] = value

    def _plain_tag(self, node: Node, path: str, *known: str) -> None:
        if self._ref in node.attributes:
            raise Unreadable(node, Text("{name} is written as a reference, but is not one.", name=path))
        self._only(node, path, *known)

    def _text(self, node: Node, path: str) -> str:
        if node.children:
            found = local(node.children[0].name)
            raise Unreadable(node, Text("{name} holds <{found}>, but takes a plain value.", name=path, found=found))
        return node.text

    def _blackbox(self, node: Node, declared: BlackboxType, path: str) -> str:
        wrapper = "XMLBLBOX" if declared.kind == "XML" else "BINBLBOX"
        if not self._is_24 and len(node.children) == 1 and local(node.children[0].name) == wrapper:
            self._stray(node, path)
            node = node.children[0]
        elif not self._is_24 and any(local(child.name) == wrapper for child in node.children):
            raise Unreadable(node, Text("{name} must hold one <{expected}>.", name=path, expected=wrapper))
        elif not self._is_24 and (node.text or node.children):
            self._irregular(node, path, Text("The value of {name} belongs in a <{tag}>.", name=path, tag=wrapper))
        if declared.kind == "BINARY":
            return self._text(node, path)
        self._blackboxes.append(node)
        return inner_xml(node, None if self._is_24 else NS_23)

    def _geometry(self, node: Node, name: str, declared: CoordType | LineType, path: str, cells: Cells) -> object:
        if not node.children and not node.text:
            return None
        if len(node.children) != 1:
            expected = local(self._names.geometry("MULTI" * declared.multi + ELEMENTS[kind_of(declared)]))
            raise Unreadable(node, Text("{name} must hold one <{expected}>.", name=path, expected=expected))
        reader = ShapeReader(self._names, path, declared, self._excerpt)
        shape = reader.read(node.children[0])
        self._stray(node, path)
        for element, problem in reader.irregular[:1]:
            self._irregular(element, path, problem)
        if isinstance(declared, LineType) and any(reader.line_attributes):
            lines = [
                self._structures(n, declared.line_attributes, (), path) if n else [] for n in reader.line_attributes
            ]
            cells[name + LINE_ATTRIBUTES] = [elements[0] if elements else None for elements in lines]
        return shape

    def _reference(self, node: Node, member: Member, path: str, cells: Cells) -> None:
        target = node.attributes.get(self._ref)
        if not target:
            self._no_target(node, member, path)
            return
        if len(node.attributes) > 1:
            self._only(node, path, *self._reference_parts)
        self._store(node, member.name, target, path, cells)
        for suffix in (BID, ORDER_POS):
            if value := node.attributes.get(self._names.xml_attribute(suffix[1:])):
                cells[member.name + suffix] = value
        if isinstance(member, Role) and node.attributes.get(self._order_pos) == "":
            problem = Text("The ORDER_POS of {name} is empty: fill it in or leave it out.", name=path)
            self._report(rules.ENCODING, node, path, problem=problem, hint="")
        if node.children and isinstance(member, Role) and member.embedded:
            cells[member.name + LINK] = [self._link(node, member.association, path)]
        elif node.children:
            self._text(node, path)
        self._stray(node, path, is_role=isinstance(member, Role))

    def _no_target(self, node: Node, member: Member, path: str) -> None:
        """An empty element is undefined. An empty REF passes in ilivalidator as a target outside the transfer."""
        given, is_role = self._ref in node.attributes, isinstance(member, Role)
        external = member.external if isinstance(member, Role) else getattr(member.type, "external", False)
        tolerated = (external and not member.cardinality.min) if given else not (self._is_24 and is_role)
        if node.children or node.text.strip() or not tolerated:
            example = f'<{member.name} {"ili:ref" if self._is_24 else "REF"}="…"/>'
            problem = Text("{name} is a reference, but names no target.", name=path)
            raise Unreadable(node, problem, Text("Write it as {example}.", example=example))
        if given:
            self._irregular(node, path, Text("The reference {name} is empty: fill it in or leave it out.", name=path))
        else:
            self._only(node, path)

    def _link(self, node: Node, association: ClassDef, path: str) -> Record:
        """The attributes of an embedded link. The role says what they are, even if their element is misnamed."""
        if len(node.children) > 1:
            raise Unreadable(node, Text("{name} must hold one <{expected}>.", name=path, expected=association.name))
        (child,) = node.children
        named = self._names.classes.get(self._names.key(child.name))
        if named is None or not fits(named, list(association.lineage())[-1]):
            expected = local(self._names.cls(association))
            problem = Text("The value of {name} belongs in a <{tag}>.", name=path, tag=expected)
            # ilivalidator refuses an unknown name, but for the <REF> that its own library writes.
            if named is None and (self._is_24 or local(child.name) != "REF"):
                raise Unreadable(child, problem)
            self._irregular(child, path, problem)
            named = association
        self._only(child, path)
        return Record(named, self._members(child, named, path + "."))

    def _structures(
        self, node: Node, declared: ClassDef | None, restrictions: tuple[ClassDef, ...], path: str
    ) -> list[Record]:
        expected = local(self._names.cls(declared)) if declared else "…"
        if node.text and not node.children:
            problem = Text("{name} is {value}, but takes a structure.", name=path, value=quote(node.text))
            raise Unreadable(node, problem, Text("Write it as {example}.", example=f"<{expected}>…</{expected}>"))
        self._stray(node, path)
        elements = []
        for child in node.children:
            cls = self._names.classes.get(self._names.key(child.name))
            if cls is None or not self._may_hold(cls, declared, restrictions):
                problem = Text(
                    "{name} holds <{found}>, which is not allowed there.", name=path, found=local(child.name)
                )
                raise Unreadable(child, problem, self._allowed(declared, restrictions))
            if child.attributes.get(self._tid):
                raise Unreadable(child, Text("An element of {name} has a TID, but structures have none.", name=path))
            self._only(child, path, self._tid)
            elements.append(Record(cls, self._members(child, cls, path + ".")))
        return elements

    def _may_hold(self, cls: ClassDef, declared: ClassDef | None, restrictions: tuple[ClassDef, ...]) -> bool:
        """An extension counts only if the basket's model knows it."""
        if cls.abstract or cls.kind == "class":
            return False
        if declared and not self._is_24 and not cls.extends(declared):
            return False  # in 2.3, a translation has elements of its own
        return (cls is declared and not restrictions) or (
            fits(cls, declared, restrictions) and cls.model.name in self._known_models
        )

    def _allowed(self, declared: ClassDef | None, restrictions: tuple[ClassDef, ...]) -> Text | str:
        classes = self._names.schema.classes.values()
        allowed = [c for c in classes if self._may_hold(c, declared, restrictions)]
        if declared is None or not allowed:
            return ""
        return Text("It takes {names}.", names=", ".join(f"<{local(self._names.cls(cls))}>" for cls in allowed[:5]))


def foreign_attributes(node: Node, known: Container[str]) -> Iterator[Text]:
    """XML attributes that mean nothing in a transfer, though their values may mean something to the sender."""
    for name, value in node.attributes.items():
        if name not in known and namespace(name) != _NS_XSI:
            yield Text(
                "<{element}> has {name}={value}, which means nothing there: check its spelling and prefix.",
                element=local(node.name),
                name=local(name),
                value=quote(value),
            )


def _no_part(text: str, path: str) -> Text:
    return Text("The text {text} stands in {name}, but is no part of its value.", text=quote(text), name=path)


def not_one_of(name: str, value: str, allowed: tuple[str, ...]) -> Text:
    return Text("{name} is {value}; allowed: {allowed}.", name=name, value=quote(value), allowed=", ".join(allowed))
