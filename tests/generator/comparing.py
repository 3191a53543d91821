"""Generated data, Datasets and XML as plain nested lists, and where two of those differ."""

from math import isnan

from lxml import etree

from lbkconv.interlis.dataset.table import Record, is_element_class
from tests.generator.objects import Geometry, Item, Reference

_AXES = {"c1", "c2", "c3", "a1", "a2", "r"}
_GEOMETRY_HOLDERS = {"coord", "arc"}


def first_difference(expected, found, path=""):
    """Where nested lists, tuples and dicts first differ, in words. None if they are equal."""
    if expected == found:
        return None
    if isinstance(expected, dict) and isinstance(found, dict):
        for key in {**expected, **found}:
            if difference := first_difference(expected.get(key), found.get(key), f"{path}/{key}"):
                return difference
    if isinstance(expected, list | tuple) and isinstance(found, list | tuple):
        if isinstance(expected, tuple) and expected and isinstance(expected[0], str):
            path += "/" + expected[0].rpartition("}")[2]
        for one, other in zip(expected, found, strict=False):
            if difference := first_difference(one, other, path):
                return difference
        path += f" ({len(expected)} against {len(found)} entries)"
    if isinstance(expected, str) and isinstance(found, str):
        unequal = (at for at, (one, other) in enumerate(zip(expected, found, strict=False)) if one != other)
        start = max(0, next(unequal, 0) - 250)
        expected, found = expected[start:], found[start:]
    return f"{path}: expected {expected!r:.400}, found {found!r:.400}"


def generated_objects(delivery):
    """What a Dataset must hold: per basket, its objects in the order of the file."""
    return [(basket.bid, [_generated_item(item) for item in basket.items]) for basket in delivery.baskets]


def _generated_item(item):
    cells = {"@TID": [item.tid]} if item.tid else {}
    for name, found in item.members.items():
        for value in found:
            for suffix, parts in _generated_value(value).items():
                if parts and parts != [None]:
                    cells.setdefault(name + suffix, []).extend(parts)
    return item.cls.qualified_name, cells


def _generated_value(value):
    """What the value adds to its own column, and to those beside it."""
    if isinstance(value, Item):
        return {"": [_generated_item(value)]}
    if isinstance(value, Reference):
        return {
            "": [value.tid],
            "@BID": [value.bid],
            "@ORDER_POS": [value.order and str(value.order)],
            "@link": [value.link and _generated_item(value.link)],
        }
    if isinstance(value, Geometry):
        shape = _each_vertex(value.shape, lambda vertex: [*map(float, vertex.position + vertex.via)])
        return {"": [shape], "@LINEATTR": [_generated_item(item) for item in value.line_attributes]}
    return {"": [value]}


def _each_vertex(shape, function):
    return [[[[function(vertex) for vertex in line] for line in ring] for ring in part] for part in shape]


def read_objects(dataset):
    """A Dataset in the form of `generated_objects`."""
    placed = [[] for _ in dataset.baskets]
    for table in dataset.tables.values():
        for basket, position, record in zip(table.parent, table.position, table.records(), strict=True):
            placed[basket].append((position, _read_record(record)))
    return [
        (basket.bid, [record for _, record in sorted(records, key=lambda pair: pair[0])])
        for basket, records in zip(dataset.baskets, placed, strict=True)
    ]


def _read_record(record):
    cells = {}
    for key, cell in record.cells.items():
        if isinstance(cell, str):
            cells[key] = [cell]
        elif not isinstance(cell[-1], Record):
            cells[key] = [_each_vertex(cell, lambda vertex: [number for number in vertex if not isnan(number)])]
        elif is_element_class(cell[-1].cls):
            for element in cell:
                for name, parts in _read_record(element)[1].items():
                    cells.setdefault(name, []).extend(parts)
        else:
            cells[key] = [element and _read_record(element) for element in cell]
    return record.cls.qualified_name, cells


def xml_content(path):
    """A file as lxml reads it, without what XML leaves open: prefixes, escapes and blanks between elements."""
    return _element(etree.parse(path, etree.XMLParser(remove_comments=True)).getroot(), "")


def _element(element, parent):
    name = etree.QName(element).localname.lower()
    if len(element):
        content = [_element(child, name) for child in element]
        texts = [element.text, *(child.tail for child in element)]
        content += [(number, text) for number, text in enumerate(texts) if text and text.strip()]
    elif name in _AXES and parent in _GEOMETRY_HOLDERS:
        content = float(element.text)
    else:
        content = element.text or ""
    return element.tag, dict(element.attrib), content
