"""Writes the rows of a table as XML.

It works column by column: each column gives a list with one text per row, and the lists are then joined across.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from math import isnan
from xml.parsers import expat

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.formats.xtf.markup import escape, escape_attribute
from lbkconv.formats.xtf.names import ELEMENTS, OBJECT_PROPERTIES, ElementNames, Member, local, namespace
from lbkconv.interlis.dataset.arrays import Floats, Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.table import BID, LINE_ATTRIBUTES, LINK, ORDER_POS, UNREADABLE, NestedColumn, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, Role
from lbkconv.interlis.model.types import BlackboxType, CoordType, LineType, OidType, ReferenceType, StructureType
from lbkconv.interlis.model.xml_names import NOT_IN_XML, NS_23, NS_24, NS_GEOMETRY, model_namespace
from lbkconv.text import Text, quote

_CONTROL_BYTES = bytes(byte for byte in range(0x20) if byte not in b"\t\n\r")


def check_characters(xml: str) -> str:
    """The XML as it is, unless it has a character that XML forbids."""
    # Most texts are Latin-1, whose bytes are checked several times as fast as the pattern can search.
    latin = xml.encode("latin-1", "ignore")
    if len(latin.translate(None, _CONTROL_BYTES)) == len(xml):
        return xml
    if found := NOT_IN_XML.search(xml):
        near = quote(xml[max(0, found.start() - 30) : found.end() + 10])
        raise LbkconvError(Text("XML cannot hold the control character in {near}: remove it.", near=near))
    return xml


def _joined(pieces: list[str], offsets: Ints) -> list[str]:
    """The pieces from each offset to the next as one text."""
    return ["".join(pieces[start:end]) for start, end in pairwise(offsets.tolist())]


def _joined_across(columns: list[list[str]]) -> list[str]:
    """The texts of each row as one. An empty list stands for a column that the table lacks."""
    present = [column for column in columns if column]
    return list(map("".join, zip(*present, strict=True)))


def _wrapped(tag: str, contents: list[str]) -> list[str]:
    """Each content in the tag. An empty one stays empty."""
    return [f"<{tag}>{content}</{tag}>" if content else "" for content in contents]


def _mapped(column: TextColumn, function: Callable[[str], str]) -> list[str]:
    result: list[str] = column.map(function, "").tolist()
    return result


def _prefixes_24(names: ElementNames) -> dict[str, str]:
    """The prefix of each namespace. A model's is its name, where XML allows that."""
    prefixes = {NS_24: "ili", NS_GEOMETRY: "geom"}
    for model in names.schema.models.values():
        taken = model.name in prefixes.values() or model.name.lower().startswith("xml")
        prefixes.setdefault(model_namespace(model), f"_{model.name}" if taken else model.name)
    return prefixes


class Elements:
    """Spells elements for one schema. A method that returns a list gives one text per row, empty for no value."""

    def __init__(self, names: ElementNames) -> None:
        self.names = names
        self._is_24 = names.version == "2.4"
        self.prefixes = _prefixes_24(names) if self._is_24 else {NS_23: ""}

    def tag(self, name: str) -> str:
        prefix = self.prefixes.get(namespace(name), "ili")
        return f"{prefix}:{local(name)}" if prefix else local(name)

    def xml_attribute(self, name: str, value: str) -> str:
        spelt = f"ili:{name.lower()}" if self._is_24 else name
        return f' {spelt}="{escape_attribute(value)}"'

    @staticmethod
    def fragment(xml: str, name: str) -> str:
        """XML kept as text may have been edited since it was read, and must not break out of its element."""
        try:
            expat.ParserCreate(namespace_separator=" ").Parse(f"<x>{xml}</x>", True)
        except (expat.ExpatError, UnicodeError):
            raise LbkconvError(Text("{name} is {value}, which is not XML.", name=name, value=quote(xml))) from None
        return xml

    def rows(self, table: Table) -> list[str]:
        tag = self.tag(self.names.cls(table.cls))
        size = len(table)
        parts = [[f"<{tag}"] * size]
        parts += [self._xml_attributes(table, f"@{name}", name) for name in ("TID", *OBJECT_PROPERTIES)]
        parts.append([">"] * size)
        for member in self.names.schema.members(table.cls).values():
            if table.defined(member.name + UNREADABLE).any():
                raise LbkconvError(Text("{name} was not read whole, so it cannot be written.", name=member.name))
            if member.name in table.columns:
                parts.append(self._member(table, member))
        parts.append([f"</{tag}>"] * size)
        return _joined_across(parts)

    def _xml_attributes(self, table: Table, key: str, name: str) -> list[str]:
        """The column `key` as the XML attribute `name`; an empty list if the table lacks it."""
        if key not in table.columns:
            return []
        return _mapped(table.text(key), lambda value: self.xml_attribute(name, value))

    def _member(self, table: Table, member: Member) -> list[str]:
        tag = self.tag(self.names.member(member))
        if isinstance(member, Role):
            return self._references(table, member.name, tag)
        if isinstance(member.type, StructureType):
            if self._is_24:
                return self._nested(table.nested(member.name), lambda child: _wrapped(tag, self.rows(child)))
            return _wrapped(tag, self._nested(table.nested(member.name), self.rows))
        if member.collection:
            return self._nested(table.nested(member.name), lambda child: self._values(child, member, tag))
        return self._values(table, member, tag)

    def _nested(self, column: NestedColumn, write: Callable[[Table], list[str]]) -> list[str]:
        if not column.tables:
            return [""] * len(column)
        pieces = [piece for child in column.tables for piece in write(child)]
        parents = np.concatenate([child.parent for child in column.tables])
        positions = np.concatenate([child.position for child in column.tables])
        # The elements lie in one table per structure, so they are first put in order by row and position.
        order = np.lexsort((positions, parents))
        offsets = np.searchsorted(parents[order], range(len(column) + 1))
        return _joined([pieces[at] for at in order.tolist()], offsets)

    def _references(self, table: Table, name: str, tag: str) -> list[str]:
        targets = self._xml_attributes(table, name, "REF")
        bids = self._xml_attributes(table, name + BID, "BID")
        positions = self._xml_attributes(table, name + ORDER_POS, "ORDER_POS")
        attributes = _joined_across([targets, bids, positions])
        links = self._nested(table.nested(name + LINK), self.rows)
        result = []
        for target, written, link in zip(targets, attributes, links, strict=True):
            if not target:
                result.append("")
            elif link:
                result.append(f"<{tag}{written}>{link}</{tag}>")
            else:
                result.append(f"<{tag}{written}/>")
        return result

    def _values(self, table: Table, attribute: Attribute, tag: str) -> list[str]:
        declared = attribute.type
        name = attribute.name
        if name not in table.columns:
            return [""] * len(table)
        if isinstance(declared, ReferenceType):
            return self._references(table, name, tag)
        if isinstance(declared, CoordType | LineType):
            return _wrapped(tag, self._geometries(table.geometry(name), declared, table.nested(name + LINE_ATTRIBUTES)))
        if isinstance(declared, OidType) and not self._is_24:
            return _mapped(table.text(name), lambda value: f'<{tag} OID="{escape_attribute(value)}"/>')
        if not isinstance(declared, BlackboxType):
            return _mapped(table.text(name), lambda value: f"<{tag}>{escape(value)}</{tag}>")
        is_xml = declared.kind == "XML"
        contents = _mapped(table.text(name), lambda value: self.fragment(value, name) if is_xml else escape(value))
        if not self._is_24:
            contents = _wrapped("XMLBLBOX" if is_xml else "BINBLBOX", contents)
        return _wrapped(tag, contents)

    def _geometry_tag(self, name: str) -> str:
        return self.tag(self.names.geometry(name))

    def _geometries(
        self, column: GeometryColumn, declared: CoordType | LineType, line_attributes: NestedColumn
    ) -> list[str]:
        """The geometry elements. `pieces` goes up level by level: lines, rings, parts, values."""
        parts, rings, lines, vertices = column.offsets
        pieces = _joined(self._vertices(column, declared), vertices)
        if column.kind != "point":
            polyline = self._geometry_tag("POLYLINE")
            for child in line_attributes.tables:
                numbers = lines[rings[parts[child.parent]]] + child.position
                for number, xml in zip(numbers.tolist(), self.rows(child), strict=True):
                    pieces[number] = f"<LINEATTR>{xml}</LINEATTR>{pieces[number]}"
            pieces = [f"<{polyline}>{piece}</{polyline}>" for piece in pieces]
        pieces = _joined(pieces, lines)
        if column.kind == "surface":
            outer = self._geometry_tag("EXTERIOR" if self._is_24 else "BOUNDARY")
            inner = self._geometry_tag("INTERIOR" if self._is_24 else "BOUNDARY")
            firsts = set(rings.tolist())
            tags = (outer if number in firsts else inner for number in range(len(pieces)))
            pieces = [f"<{tag}>{piece}</{tag}>" for tag, piece in zip(tags, pieces, strict=True)]
        pieces = _joined(pieces, rings)
        if column.kind == "surface":
            pieces = _wrapped(self._geometry_tag("SURFACE"), pieces)
        multi = self._geometry_tag("MULTI" + ELEMENTS[column.kind])
        values = _joined(pieces, parts)
        for row, count in enumerate(column.parts.tolist()):
            if count > 1 or (count and declared.multi):
                values[row] = f"<{multi}>{values[row]}</{multi}>"
        return values

    def _vertices(self, column: GeometryColumn, declared: CoordType | LineType) -> list[str]:
        """One COORD or ARC per vertex of the column."""
        vertex = declared if isinstance(declared, CoordType) else declared.vertex
        decimals = [axis.decimals for axis in vertex.axes] if vertex else []
        while len(decimals) < 3:
            decimals.append(3)  # millimetres, for an axis that the domain lacks
        c1 = self._numbers("C1", column.xyz[:, 0], decimals[0])
        c2 = self._numbers("C2", column.xyz[:, 1], decimals[1])
        c3 = self._numbers("C3", column.xyz[:, 2], decimals[2])
        positions = _joined_across([c1, c2, c3])
        coord = self._geometry_tag("COORD")
        result = [f"<{coord}>{position}</{coord}>" for position in positions]

        a1 = self._numbers("A1", column.via[:, 0], decimals[0])
        a2 = self._numbers("A2", column.via[:, 1], decimals[1])
        radius = self._numbers("R", column.via[:, 2], decimals[0])
        arc = self._geometry_tag("ARC")
        for at, via in zip(column.arcs.tolist(), _joined_across([a1, a2, radius]), strict=True):
            result[at] = f"<{arc}>{positions[at]}{via}</{arc}>"
        return result

    def _numbers(self, name: str, values: Floats, decimals: int) -> list[str]:
        """An element per value: with the domain's decimals where that is exact, else with as many as it needs."""
        tag = self._geometry_tag(name)
        decimals = min(max(decimals, 0), 17)
        result = []
        for value in values.tolist():
            if isnan(value):
                result.append("")
                continue
            text = f"{value:.{decimals}f}"
            if float(text) != value:
                text = np.format_float_positional(value, trim="-")
            result.append(f"<{tag}>{text}</{tag}>")
        return result
