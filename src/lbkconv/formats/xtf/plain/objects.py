"""The plain route: one object's tree to the cells of its row. It reads every form, and says what it cannot read."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import Any

from lbkconv.findings import Finding, Mend, Place, Rule
from lbkconv.formats.xtf import rules
from lbkconv.formats.xtf.markup import inner_xml
from lbkconv.formats.xtf.names import ELEMENTS, OBJECT_PROPERTIES, ElementNames, Member, local, meant_element, namespace
from lbkconv.formats.xtf.plain.hints import MOST_HINTS, MemberHints
from lbkconv.formats.xtf.plain.nodes import Mark, Node
from lbkconv.formats.xtf.plain.shapes import ShapeReader, Unreadable, UnsupportedForm
from lbkconv.formats.xtf.plain.strictness import blackbox_faults, markup_faults
from lbkconv.interlis.dataset.dataset import Basket
from lbkconv.interlis.dataset.geometry import kind_of
from lbkconv.interlis.dataset.index import fits
from lbkconv.interlis.dataset.mends import ModelOrder, NewStructureName
from lbkconv.interlis.dataset.table import BID, LINE_ATTRIBUTES, LINK, ORDER_POS, TID, UNREADABLE, Record, element_class
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import BlackboxType, CoordType, LineType, OidType, ReferenceType, StructureType
from lbkconv.interlis.model.xml_names import NS_23
from lbkconv.text import Text, quote

Cells = dict[str, Any]
"""The values of one row, by the key of their column."""

_NS_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_MOST_SIBLINGS = 300
_SORTING = ModelOrder(safe=True)


class ObjectReader:
    """Reads the objects of one basket, and adds what is wrong with them to `faults`.

    In its methods, `path` names an attribute for findings (`address.street`), and `cells` is the row being filled.
    """

    def __init__(self, names: ElementNames, basket: Basket, faults: list[Finding]) -> None:
        self._names = names
        self._faults = faults
        self._excerpt = basket.properties.get("CONSISTENCY") == "INCOMPLETE"
        self.known_models = Schema([basket.topic.model]).models.keys() | {"INTERLIS"}
        self._place = Place(basket.source.path)
        self._is_24 = names.version == "2.4"
        self._tid = names.xml_attribute("TID")
        self._ref = names.xml_attribute("REF")
        self._bid = names.xml_attribute("BID")
        self._order_pos = names.xml_attribute("ORDER_POS")
        self._reference_parts = (self._ref, self._bid, self._order_pos)
        self._blackboxes: list[Node] = []
        self._member_hints = MemberHints(names)
        self._structure_mends: dict[object, Mend | None] = {}

    def read(self, node: Node, cls: ClassDef) -> Cells:
        """The row of one object."""
        tid = node.attributes.get(self._tid)
        self._place = Place(self._place.file, node.line, tid or None, cls.qualified_name)
        self._blackboxes = []
        cells = self._members(node, cls, "")
        cells[TID] = tid
        if tid == "" and not cls.identified:
            problem = Text("A link of {name} has no TID, not even an empty one: remove it.", name=cls.name)
            self._report(rules.ENCODING, node, "", problem=problem, hint="")
        tid_count = 0 if tid is None else 1
        if len(node.attributes) > tid_count:
            self._properties(node, cells)
        return cells

    def markup_faults(self, marks: list[Mark]) -> Iterator[Finding]:
        """What ilivalidator stops at in the object that was read last."""
        if marks:
            yield from markup_faults(marks, self._names.version, self._place, set(self._blackboxes))
        if self._is_24 and self._blackboxes:
            yield from blackbox_faults(self._blackboxes, self._place)

    def _report(self, rule: Rule, node: Node, path: str, mend: Mend | None = None, **values: object) -> None:
        finding = rule.at(self._place._replace(line=node.line, attribute=path or None), **values)
        self._faults.append(finding.with_mend(mend))

    def _irregular(self, node: Node, path: str, problem: Text) -> None:
        """Report what can be read, though it is not written as the standard says."""
        self._report(rules.LENIENCY, node, path, problem=problem)

    def _report_foreign_attributes(self, node: Node, path: str, *known: str) -> None:
        """Report the XML attributes other than the known ones."""
        for problem in foreign_attributes(node, known):
            self._irregular(node, path, problem)

    def _report_stray_text(self, node: Node, path: str, *, is_role: bool = False) -> None:
        """Report text beside the elements of a value."""
        text = node.all_text().strip(" \t\n")
        if not text:
            return
        # ilivalidator passes over it only at the start of a 2.4 attribute.
        tolerated = self._is_24 and not is_role and text == node.text.strip(" \t\n")
        rule = rules.LENIENCY if tolerated else rules.STRUCTURE
        self._report(rule, node, path, problem=_no_part(text, path))

    def _properties(self, node: Node, cells: Cells) -> None:
        """Read the object's XML attributes beside its TID."""
        spelt = {self._names.xml_attribute(name): name for name in OBJECT_PROPERTIES}
        self._report_foreign_attributes(node, "", self._tid, *spelt)
        for key, name in spelt.items():
            value = node.attributes.get(key)
            if not value:
                continue
            cells[f"@{name}"] = value
            allowed = OBJECT_PROPERTIES[name]
            if allowed and value not in allowed:
                self._report(rules.STRUCTURE, node, "", problem=not_one_of(name, value, allowed))
            elif self._is_24 and (name == "BID" or value in ("INCONSISTENT", "ADAPTED")):
                problem = Text("INTERLIS 2.4 has no {name}={value} on an object.", name=local(key), value=quote(value))
                self._report(rules.STRUCTURE, node, "", problem=problem)

    def _members(self, node: Node, cls: ClassDef, prefix: str) -> Cells:
        """The cells of an object or a structure element. `prefix` is its path and a dot, or empty."""
        cells: Cells = {}
        members = self._names.members(cls)
        key = self._names.key
        latest_rank = -1
        latest_name = ""
        in_order = True  # only the first element out of order is reported
        for child in node.children:
            rank, member = members.get(key(child.name), (-1, None))
            if member is None:
                self._unknown(child, node, cls, prefix, cells)
                continue
            path = prefix + member.name
            if rank >= latest_rank:
                latest_rank = rank
                latest_name = member.name
            elif in_order:
                in_order = False
                self._report(rules.ORDER, child, path, _SORTING, name=member.name, after=latest_name)
            try:
                self._member(child, member, path, cells)
            except Unreadable as error:
                self._report(rules.ENCODING, error.node, path, error.mend, problem=error.problem, hint=error.hint)
                cells[member.name + UNREADABLE] = inner_xml(error.node, namespace(child.name)) or "?"
            except UnsupportedForm as error:
                self._report(rules.NOT_READ, child, path, name=path, what=error.what)
                cells[member.name + UNREADABLE] = inner_xml(child, namespace(child.name))
        if text := node.all_text().strip(" \t\n"):
            problem = Text("The text {text} stands between the attributes.", text=quote(text))
            self._report(rules.STRUCTURE, node, prefix.removesuffix("."), problem=problem)
        return cells

    def _unknown(self, node: Node, parent: Node, cls: ClassDef, prefix: str, cells: Cells) -> None:
        """Report an element that is no member of the class."""
        name = local(node.name)
        if not (self._is_24 or node.text or node.children or node.attributes):
            problem = Text("{cls} has no attribute {name}; the element is empty.", cls=cls.name, name=name)
            self._irregular(node, prefix + name, problem)
            return
        hint, mend = self._member_hints.hint(cls, node.name)
        meant = None
        if isinstance(hint, Text):
            meant = self._names.schema.members(cls).get(str(hint.values.get("name")))
        if meant:
            spelt = self._names.key(self._names.member(meant))
            if any(self._names.key(sibling.name) == spelt for sibling in parent.children[:_MOST_SIBLINGS]):
                hint, mend = "", None  # the object has that attribute already
            else:
                # The attribute that was meant is not reported as missing on top of this.
                cells[meant.name + UNREADABLE] = "?"
        self._report(rules.UNKNOWN_ATTRIBUTE, node, prefix + name, mend, cls=cls.name, name=name, hint=hint)

    def _member(self, node: Node, member: Member, path: str, cells: Cells) -> None:
        if isinstance(member, Role):
            self._reference(node, member, path, cells)
        elif isinstance(member.type, StructureType):
            self._check_value_tag(node, path)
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
        """Read one value of an attribute that is no structure."""
        declared = attribute.type
        if isinstance(declared, ReferenceType):
            self._reference(node, attribute, path, cells)
            return
        if node.attributes:
            known = ["OID"] if isinstance(declared, OidType) else []
            self._check_value_tag(node, path, *known)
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

    def _check_value_tag(self, node: Node, path: str, *known: str) -> None:
        """Check the XML attributes of a value that is no reference."""
        if self._ref in node.attributes:
            raise Unreadable(node, Text("{name} is written as a reference, but is not one.", name=path))
        self._report_foreign_attributes(node, path, *known)

    def _text(self, node: Node, path: str) -> str:
        if node.children:
            found = local(node.children[0].name)
            raise Unreadable(node, Text("{name} holds <{found}>, but takes a plain value.", name=path, found=found))
        return node.text

    def _blackbox(self, node: Node, declared: BlackboxType, path: str) -> str:
        """The content of a blackbox as text. In 2.3, it stands in a wrapper element."""
        wrapper = "XMLBLBOX" if declared.kind == "XML" else "BINBLBOX"
        if not self._is_24 and len(node.children) == 1 and local(node.children[0].name) == wrapper:
            self._report_stray_text(node, path)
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
        """The attribute's shape, or None. The attributes of its lines go into `cells`."""
        if not node.children and not node.text:
            return None
        if len(node.children) != 1:
            single = ELEMENTS[kind_of(declared)]
            expected = local(self._names.geometry(f"MULTI{single}" if declared.multi else single))
            raise Unreadable(node, Text("{name} must hold one <{expected}>.", name=path, expected=expected))
        reader = ShapeReader(self._names, path, declared, self._excerpt)
        shape = reader.read(node.children[0])
        self._report_stray_text(node, path)
        if reader.irregular:
            element, problem = reader.irregular[0]  # one finding per value is enough
            self._irregular(element, path, problem)
        if isinstance(declared, LineType) and any(reader.line_attributes):
            per_line: list[Record | None] = []
            for wrapper in reader.line_attributes:
                records = self._structures(wrapper, declared.line_attributes, (), path) if wrapper else []
                per_line.append(records[0] if records else None)
            cells[name + LINE_ATTRIBUTES] = per_line
        return shape

    def _reference(self, node: Node, member: Member, path: str, cells: Cells) -> None:
        target = node.attributes.get(self._ref)
        if not target:
            self._no_target(node, member, path)
            return
        if len(node.attributes) > 1:
            self._report_foreign_attributes(node, path, *self._reference_parts)
        self._store(node, member.name, target, path, cells)
        for suffix, xml_attribute in ((BID, self._bid), (ORDER_POS, self._order_pos)):
            value = node.attributes.get(xml_attribute)
            if value:
                cells[member.name + suffix] = value
        if isinstance(member, Role) and node.attributes.get(self._order_pos) == "":
            problem = Text("The ORDER_POS of {name} is empty: fill it in or leave it out.", name=path)
            self._report(rules.ENCODING, node, path, problem=problem, hint="")
        if node.children and isinstance(member, Role) and member.embedded:
            cells[member.name + LINK] = [self._link(node, member.association, path)]
        elif node.children:
            self._text(node, path)  # refuses the children
        self._report_stray_text(node, path, is_role=isinstance(member, Role))

    def _no_target(self, node: Node, member: Member, path: str) -> None:
        """Judge a reference without a target.

        An empty element is undefined. An empty REF passes in ilivalidator as a target outside the transfer.
        """
        given = self._ref in node.attributes
        is_role = isinstance(member, Role)
        external = member.external if isinstance(member, Role) else getattr(member.type, "external", False)
        may_be_external = external and not member.cardinality.min
        may_be_empty = not (self._is_24 and is_role)
        tolerated = may_be_external if given else may_be_empty
        if node.children or node.text.strip() or not tolerated:
            example = f'<{member.name} {"ili:ref" if self._is_24 else "REF"}="…"/>'
            problem = Text("{name} is a reference, but names no target.", name=path)
            raise Unreadable(node, problem, Text("Write it as {example}.", example=example))
        if given:
            self._irregular(node, path, Text("The reference {name} is empty: fill it in or leave it out.", name=path))
        else:
            self._report_foreign_attributes(node, path)

    def _link(self, node: Node, association: ClassDef, path: str) -> Record:
        """The attributes of an embedded link. The role says what they are, even if their element is misnamed."""
        if len(node.children) > 1:
            raise Unreadable(node, Text("{name} must hold one <{expected}>.", name=path, expected=association.name))
        (child,) = node.children
        named = self._names.classes.get(self._names.key(child.name))
        base_association = list(association.lineage())[-1]
        if named is None or not fits(named, base_association):
            expected = local(self._names.cls(association))
            problem = Text("The value of {name} belongs in a <{tag}>.", name=path, tag=expected)
            # ilivalidator refuses an unknown name, but for the <REF> that its own library writes.
            if named is None and (self._is_24 or local(child.name) != "REF"):
                raise Unreadable(child, problem)
            self._irregular(child, path, problem)
            named = association
        self._report_foreign_attributes(child, path)
        return Record(named, self._members(child, named, path + "."))

    def _structures(
        self, node: Node, declared: ClassDef | None, restrictions: tuple[ClassDef, ...], path: str
    ) -> list[Record]:
        """The elements of a structure attribute. `declared` is None for ANYSTRUCTURE."""
        expected = local(self._names.cls(declared)) if declared else "…"
        if node.text and not node.children:
            problem = Text("{name} is {value}, but takes a structure.", name=path, value=quote(node.text))
            raise Unreadable(node, problem, Text("Write it as {example}.", example=f"<{expected}>…</{expected}>"))
        self._report_stray_text(node, path)
        elements = []
        for child in node.children:
            cls = self._names.classes.get(self._names.key(child.name))
            if cls is None or not self._may_hold(cls, declared, restrictions):
                problem = Text(
                    "{name} holds <{found}>, which is not allowed there.", name=path, found=local(child.name)
                )
                mend = self._structure_mend(child, declared, restrictions) if cls is None else None
                raise Unreadable(child, problem, self._allowed(declared, restrictions), mend)
            if child.attributes.get(self._tid):
                raise Unreadable(child, Text("An element of {name} has a TID, but structures have none.", name=path))
            self._report_foreign_attributes(child, path, self._tid)
            elements.append(Record(cls, self._members(child, cls, path + ".")))
        return elements

    def _structure_mend(self, node: Node, declared: ClassDef | None, restrictions: tuple[ClassDef, ...]) -> Mend | None:
        """The mend for an element whose name is nearly that of a structure which may stand there."""
        key = (node.name, declared, restrictions)
        if key not in self._structure_mends and len(self._structure_mends) < MOST_HINTS:
            classes = self._names.schema.classes.values()
            allowed = [self._names.cls(cls) for cls in classes if self._may_hold(cls, declared, restrictions)]
            meant = meant_element(node.name, allowed, self._names)
            mend = NewStructureName(meant[1], local(node.name), local(meant[0])) if meant else None
            self._structure_mends[key] = mend
        return self._structure_mends.get(key)

    def _may_hold(self, cls: ClassDef, declared: ClassDef | None, restrictions: tuple[ClassDef, ...]) -> bool:
        """Whether an element of `cls` may stand in an attribute that is declared so."""
        if cls.abstract or cls.kind == "class":
            return False
        if declared and not self._is_24 and not cls.extends(declared):
            return False  # in 2.3, a translation has elements of its own
        if cls is declared and not restrictions:
            return True
        # An extension counts only if the basket's model knows it.
        return fits(cls, declared, restrictions) and cls.model.name in self.known_models

    def _allowed(self, declared: ClassDef | None, restrictions: tuple[ClassDef, ...]) -> Text | str:
        """A sentence that names some of the structures that the attribute may hold, or nothing."""
        classes = self._names.schema.classes.values()
        allowed = [cls for cls in classes if self._may_hold(cls, declared, restrictions)]
        if declared is None or not allowed:
            return ""
        tags = [f"<{local(self._names.cls(cls))}>" for cls in allowed[:5]]
        return Text("It takes {names}.", names=", ".join(tags))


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
