"""Columns to the XML of their rows."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise
from xml.parsers import expat

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.formats.xtf.markup import escape, escape_attribute
from lbkconv.formats.xtf.names import Member, Names, local, namespace
from lbkconv.formats.xtf.plain.objects import OBJECT_PROPERTIES
from lbkconv.formats.xtf.plain.shapes import ELEMENTS
from lbkconv.interlis.dataset.arrays import Floats, Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.table import BID, LINE_ATTRIBUTES, LINK, ORDER_POS, UNREADABLE, NestedColumn, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, Role
from lbkconv.interlis.model.types import BlackboxType, CoordType, LineType, OidType, ReferenceType, StructureType
from lbkconv.interlis.model.xml_names import NS_23, NS_24, NS_GEOMETRY, model_namespace
from lbkconv.text import Text, quote

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def check_characters(xml: str) -> str:
    if found := _FORBIDDEN.search(xml):
        near = quote(xml[max(0, found.start() - 30) : found.end() + 10])
        raise LbkconvError(Text("XML cannot hold the control character in {near}: remove it.", near=near))
    return xml


def _joined(pieces: list[str], offsets: Ints) -> list[str]:
    return ["".join(pieces[a:b]) for a, b in pairwise(offsets.tolist())]


def _wrapped(tag: str, contents: list[str]) -> list[str]:
    return [f"<{tag}>{content}</{tag}>" if content else "" for content in contents]


def _mapped(column: TextColumn, function: Callable[[str], str]) -> list[str]:
    result: list[str] = column.map(function, "").tolist()
    return result


class Elements:
    """Each method gives one text per row, empty where the row has no value."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self._is_24 = names.version == "2.4"
        self.prefixes = {NS_24: "ili", NS_GEOMETRY: "geom"} if self._is_24 else {NS_23: ""}
        for model in names.schema.models.values() if self._is_24 else ():
            taken = model.name in self.prefixes.values() or model.name.lower().startswith("xml")
            self.prefixes.setdefault(model_namespace(model), f"_{model.name}" if taken else model.name)

    def tag(self, name: str) -> str:
        prefix = self.prefixes.get(namespace(name), "ili")
        return f"{prefix}:{local(name)}" if prefix else local(name)

    def xml_attribute(self, name: str, value: str) -> str:
        return f' {f"ili:{name.lower()}" if self._is_24 else name}="{escape_attribute(value)}"'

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
        return list(map("".join, zip(*filter(None, parts), strict=True)))

    def _xml_attributes(self, table: Table, key: str, name: str) -> list[str]:
        return _mapped(table.text(key), lambda value: self.xml_attribute(name, value)) if key in table.columns else []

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
        order = np.lexsort((np.concatenate([child.position for child in column.tables]), parents))
        return _joined([pieces[at] for at in order.tolist()], np.searchsorted(parents[order], range(len(column) + 1)))

    def _references(self, table: Table, name: str, tag: str) -> list[str]:
        given = [self._xml_attributes(table, name + suffix, suffix[1:] or "REF") for suffix in ("", BID, ORDER_POS)]
        links = self._nested(table.nested(name + LINK), self.rows)
        return [
            "" if not attributes[0] else f"<{tag}{''.join(attributes)}" + (f">{link}</{tag}>" if link else "/>")
            for link, *attributes in zip(links, *filter(None, given), strict=True)
        ]

    def _values(self, table: Table, attribute: Attribute, tag: str) -> list[str]:
        declared, name = attribute.type, attribute.name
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
        return _wrapped(tag, contents if self._is_24 else _wrapped("XMLBLBOX" if is_xml else "BINBLBOX", contents))

    def _geometry_tag(self, name: str) -> str:
        return self.tag(self.names.geometry(name))

    def _geometries(self, column: GeometryColumn, declared: CoordType | LineType, extras: NestedColumn) -> list[str]:
        parts, rings, lines, vertices = column.offsets
        pieces = _joined(self._vertices(column, declared), vertices)
        if column.kind != "point":
            polyline = self._geometry_tag("POLYLINE")
            for child in extras.tables:
                numbers = lines[rings[parts[child.parent]]] + child.position
                for number, xml in zip(numbers.tolist(), self.rows(child), strict=True):
                    pieces[number] = f"<LINEATTR>{xml}</LINEATTR>{pieces[number]}"
            pieces = [f"<{polyline}>{piece}</{polyline}>" for piece in pieces]
        pieces = _joined(pieces, lines)
        if column.kind == "surface":
            outer, inner = map(self._geometry_tag, ("EXTERIOR", "INTERIOR") if self._is_24 else ("BOUNDARY",) * 2)
            firsts = set(rings.tolist())
            tags = (outer if number in firsts else inner for number in range(len(pieces)))
            pieces = [f"<{tag}>{piece}</{tag}>" for tag, piece in zip(tags, pieces, strict=True)]
        pieces = _joined(pieces, rings)
        if column.kind == "surface":
            pieces = _wrapped(self._geometry_tag("SURFACE"), pieces)
        multi = self._geometry_tag("MULTI" + ELEMENTS[column.kind])
        return [
            f"<{multi}>{piece}</{multi}>" if count > 1 or (count and declared.multi) else piece
            for piece, count in zip(_joined(pieces, parts), column.parts.tolist(), strict=True)
        ]

    def _vertices(self, column: GeometryColumn, declared: CoordType | LineType) -> list[str]:
        vertex = declared if isinstance(declared, CoordType) else declared.vertex
        decimals = [axis.decimals for axis in vertex.axes] if vertex else []
        decimals += [3] * (3 - len(decimals))
        axes = [self._numbers(f"C{n + 1}", column.xyz[:, n], decimals[n]) for n in range(3)]
        bodies = list(map("".join, zip(*axes, strict=True)))
        coord, arc = self._geometry_tag("COORD"), self._geometry_tag("ARC")
        result = [f"<{coord}>{body}</{coord}>" for body in bodies]
        via = [self._numbers(name, column.via[:, n], decimals[n % 2]) for n, name in enumerate(("A1", "A2", "R"))]
        for at, *extra in zip(column.arcs.tolist(), *via, strict=True):
            result[at] = f"<{arc}>{bodies[at]}{''.join(extra)}</{arc}>"
        return result

    def _numbers(self, name: str, values: Floats, decimals: int) -> list[str]:
        """With the domain's decimals where that is exact, else with as many as the value needs."""
        tag, decimals = self._geometry_tag(name), min(max(decimals, 0), 17)
        result = []
        for value in values.tolist():
            text = f"{value:.{decimals}f}"
            if value != value:
                result.append("")
            else:
                exact = text if float(text) == value else np.format_float_positional(value, trim="-")
                result.append(f"<{tag}>{exact}</{tag}>")
        return result
