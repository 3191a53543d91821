"""A generated delivery as XTF. It shares no code with lbkconv's writer."""

from random import Random
from xml.sax.saxutils import escape, quoteattr

from lbkconv.interlis.model import types
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.xml_names import element_uses, model_namespace, unique_name
from tests.generator.objects import Geometry, Item, Reference

LAYOUTS = ("object per line", "indented", "one line")
LIBERTIES = ("single quotes", "blanks in tags", "any order", "comments", "CDATA", "coded digits")
SENDER, COMMENT = "generator & Co", "Made <up>"


def spell(delivery, seed):
    """The text of a transfer. The seed chooses the layout, the prefixes, the escapes and the liberties of XML."""
    speller = _Speller23 if delivery.model.ili_version == "2.3" else _Speller24
    return speller(delivery, seed).transfer()


class _Speller23:
    def __init__(self, delivery, seed):
        self.delivery = delivery
        self.random = Random(f"{delivery.model.name} {seed}")
        layout = LAYOUTS[seed % len(LAYOUTS)]
        self.between_objects = "" if layout == "one line" else "\n"
        self.between_elements = "\n  " if layout == "indented" else ""
        self.short_tags = self.random.random() < 0.5
        self.liberties = {liberty for liberty in LIBERTIES if self.random.random() < 0.3}

    def takes(self, liberty):
        """A file that has a liberty takes it in half the places."""
        return liberty in self.liberties and self.random.random() < 0.5

    def blanks(self):
        return self.random.choice([" ", "\t", "\n  "]) if self.takes("blanks in tags") else ""

    def gap(self):
        return self.between_elements + ("<!-- a, <b> & é - -->" if self.takes("comments") else "")

    def transfer(self):
        model = self.delivery.model
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3">\n'
            f'<HEADERSECTION SENDER={quoteattr(SENDER)} VERSION="2.3"><MODELS>'
            f'<MODEL NAME="{model.name}" VERSION={quoteattr(model.version)} URI={quoteattr(model.uri)}/>'
            f"</MODELS><COMMENT>{escape(COMMENT)}</COMMENT></HEADERSECTION>\n"
            f"<DATASECTION>\n{self.baskets()}</DATASECTION>\n</TRANSFER>\n"
        )

    def definition_tag(self, definition):
        return definition.qualified_name

    def member_tag(self, member):
        return member.name

    def geometry_tag(self, name):
        return name

    def xml_attribute(self, name, value):
        if value is None:
            return ""
        quoted = quoteattr(str(value))
        if self.takes("single quotes") and "'" not in quoted:
            quoted = f"'{quoted[1:-1]}'"
        return f" {self.blanks()}{name}{self.blanks()}={self.blanks()}{quoted}"

    def element(self, tag, children, attributes=""):
        if not children and self.short_tags:
            return f"<{tag}{attributes}{self.blanks()}/>"
        content = "".join(self.gap() + child for child in children) + (self.gap() if children else "")
        return self.around(tag, content, attributes)

    def around(self, tag, content, attributes=""):
        return f"<{tag}{attributes}{self.blanks()}>{content}</{tag}{self.blanks()}>"

    def baskets(self):
        lines = []
        for basket in self.delivery.baskets:
            tag = self.definition_tag(basket.topic)
            pairs = [f"{generic.qualified_name}={domain.qualified_name}" for generic, domain in basket.domains.items()]
            attributes = self.xml_attribute("BID", basket.bid) + self.xml_attribute("DOMAINS", " ".join(pairs) or None)
            lines += [f"<{tag}{attributes}>", *map(self.item, basket.items), f"</{tag}>"]
        return self.between_objects.join(lines)

    def item(self, item):
        members = self.delivery.schema.members(item.cls)
        children = []
        for name, found in item.members.items():
            children += self.member(members[name], found)
        return self.element(self.definition_tag(item.cls), children, self.xml_attribute("TID", item.tid))

    def member(self, member, found):
        """In 2.3, one element holds all structures of a list."""
        if isinstance(found[0], Item):
            return [self.element(self.member_tag(member), [self.item(each) for each in found])]
        return [self.value(member, each) for each in found]

    def value(self, member, value):
        tag = self.member_tag(member)
        if isinstance(value, Item):
            return self.element(tag, [self.item(value)])
        if isinstance(value, Reference):
            given = {"REF": value.tid, "BID": value.bid, "ORDER_POS": value.order}
            attributes = [self.xml_attribute(name, each) for name, each in given.items()]
            if self.takes("any order"):
                self.random.shuffle(attributes)
            return self.element(tag, [self.item(value.link)] if value.link else [], "".join(attributes))
        if isinstance(value, Geometry):
            return self.element(tag, [self.geometry(member.type, value)])
        if isinstance(member.type, types.OidType):
            return self.oid(tag, value)
        if isinstance(member.type, types.BlackboxType):
            return self.blackbox(tag, member.type.kind, value)
        return self.around(tag, self.characters(value))

    def oid(self, tag, value):
        return self.element(tag, [], self.xml_attribute("OID", value))

    def blackbox(self, tag, kind, value):
        wrapper = "XMLBLBOX" if kind == "XML" else "BINBLBOX"
        return self.element(tag, [f"<{wrapper}>{value}</{wrapper}>"])

    def characters(self, value):
        """Now and then in a spelling that only an XML parser reads."""
        chance = self.random.random()
        if (chance < 0.005 or self.takes("CDATA")) and "]]>" not in value and "\r" not in value:
            cut = self.random.choice([0, len(value) // 2])
            return f"{escape(value[:cut])}<![CDATA[{value[cut:]}]]>"
        if chance < 0.01:
            return "".join(f"&#x{ord(character):X};" for character in value)
        if chance < 0.3:
            return escape(value, {"\r": "&#13;", "\n": "&#10;", '"': "&quot;", "'": "&apos;"})
        return escape(value, {"\r": "&#13;"})

    def coordinate(self, number):
        if self.takes("CDATA"):
            return f"<![CDATA[{number}]]>"
        return str(number).replace("1", "&#49;") if self.takes("coded digits") else number

    def geometry(self, declared, geometry):
        line_attributes = iter(geometry.line_attributes)
        if isinstance(declared, types.CoordType):
            name = "COORD"
            parts = [self.vertex(part[0][0][0]) for part in geometry.shape]
        elif declared.kind == "POLYLINE":
            name = "POLYLINE"
            parts = [self.line(part[0][0], line_attributes) for part in geometry.shape]
        else:
            name = "SURFACE"
            parts = [self.surface(part, line_attributes) for part in geometry.shape]
        return self.element(self.geometry_tag(f"MULTI{name}"), parts) if declared.multi else parts[0]

    def ring_name(self, number):
        return "BOUNDARY"

    def surface(self, rings, line_attributes):
        boundaries = []
        for number, ring in enumerate(rings):
            lines = [self.line(line, line_attributes) for line in ring]
            boundaries.append(self.element(self.geometry_tag(self.ring_name(number)), lines))
        return self.element(self.geometry_tag("SURFACE"), boundaries)

    def line(self, vertices, line_attributes):
        children = [self.vertex(vertex) for vertex in vertices]
        if structure := next(line_attributes, None):
            children.insert(0, self.element("LINEATTR", [self.item(structure)]))
        return self.element(self.geometry_tag("POLYLINE"), children)

    def vertex(self, vertex):
        numbers = [*zip(("C1", "C2", "C3"), vertex.position, strict=False)]
        numbers += zip(("A1", "A2", "R"), vertex.via, strict=False)
        children = [self.around(self.geometry_tag(name), self.coordinate(value)) for name, value in numbers]
        return self.element(self.geometry_tag("ARC" if vertex.via else "COORD"), children)


class _Speller24(_Speller23):
    def __init__(self, delivery, seed):
        super().__init__(delivery, seed)
        self.liberties.discard("coded digits")  # in 2.4, ilivalidator 1.13 misreads such a coordinate
        self.uses = element_uses(delivery.schema)
        self.prefixes = {
            "http://www.interlis.ch/xtf/2.4/INTERLIS": "ili",
            "http://www.interlis.ch/geometry/1.0": "geom",
        }
        if seed % 2 == 0:
            self.prefixes[model_namespace(delivery.model)] = ""
        for number, model in enumerate(delivery.schema.models.values()):
            self.prefixes.setdefault(model_namespace(model), f"m{number}")

    def transfer(self):
        declarations = ""
        for uri, prefix in self.prefixes.items():
            declarations += f" xmlns:{prefix}={quoteattr(uri)}" if prefix else f" xmlns={quoteattr(uri)}"
        return (
            f'<?xml version="1.0" encoding="UTF-8"?>\n<ili:transfer{declarations}>\n<ili:headersection>'
            f"<ili:models><ili:model>{self.delivery.model.name}</ili:model></ili:models>"
            f"<ili:sender>{escape(SENDER)}</ili:sender><ili:comment>{escape(COMMENT)}</ili:comment>"
            f"</ili:headersection>\n<ili:datasection>\n{self.baskets()}</ili:datasection>\n</ili:transfer>\n"
        )

    def _tag(self, model, name):
        prefix = self.prefixes[model_namespace(model)]
        return f"{prefix}:{name}" if prefix else name

    def definition_tag(self, definition):
        definition = original(definition)
        return self._tag(definition.model, unique_name(definition, self.uses))

    def member_tag(self, member):
        """An extended attribute stays in the namespace of the model that first declared it."""
        while member.base:
            member = member.base
        return self._tag(member.model, original(member).name)

    def geometry_tag(self, name):
        return f"geom:{name.lower()}"

    def xml_attribute(self, name, value):
        return super().xml_attribute(f"ili:{name.lower()}", value)

    def member(self, member, found):
        return [self.value(member, each) for each in found]

    def oid(self, tag, value):
        return f"<{tag}>{value}</{tag}>"

    def blackbox(self, tag, kind, value):
        return f"<{tag}>{value}</{tag}>"

    def ring_name(self, number):
        return "INTERIOR" if number else "EXTERIOR"
