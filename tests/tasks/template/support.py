"""Reading and filling in a template as a user would: a workbook with openpyxl, a GeoPackage with GDAL."""

import openpyxl
import pytest
from lxml import etree
from shapely import LineString, Point
from shapely.geometry import mapping

TREES = """
STRUCTURE Note = text: MANDATORY TEXT*20; page: 1 .. 99; END Note;
CLASS Owner = name: MANDATORY TEXT*10; END Owner;
CLASS Plant (ABSTRACT) = planted: FORMAT INTERLIS.XMLDate "1900-01-01" .. "2099-12-31"; END Plant;
CLASS Tree EXTENDS Plant =
    kind: MANDATORY (oak, fir (silver, red));
    height: 0.0 .. 99.9 [INTERLIS.m];
    serial: 0 .. 999999999999999999;
    protected: BOOLEAN;
    place: Point;
    note: Note;
    history: BAG OF Note;
END Tree;
CLASS Path = axis: MANDATORY POLYLINE WITH (STRAIGHTS) VERTEX Point; END Path;
ASSOCIATION Owns = owner -- {1} Owner; tree -- {0..*} Tree; END Owns;
ASSOCIATION Shades = shading -- {0..*} Tree; path -- {0..*} Path; END Shades;
"""
POINT = "DOMAIN Point = COORD 2460000.0 .. 2870000.0, 1045000.0 .. 1310000.0;"


def letter(sheet, name):
    return next(cell.column_letter for cell in sheet[1] if cell.value.split()[0] == name)


def rule(sheet, name):
    return next(rule for rule in sheet.data_validations.dataValidation if f"{letter(sheet, name)}2" in rule.sqref)


def choices(sheet, name):
    source, cells = rule(sheet, name).formula1.split("!")
    return [cell.value for (cell,) in sheet.parent[source.strip("'")][cells]]


class Code(str):
    """The code of an item, which a user finds in a list."""


def fill(path, objects, catalog=None):
    """Enter the objects, which are given by class as lists of values by column name."""
    if path.suffix == ".xlsx":
        _fill_workbook(path, objects)
    else:
        _fill_geopackage(path, objects, catalog)


def _fill_workbook(path, objects):
    book = openpyxl.load_workbook(path)
    for class_name, rows in objects.items():
        sheet = book[class_name]
        for number, row in enumerate(rows, 2):
            for name, value in row.items():
                for column, cell in _cells(sheet, name, value).items():
                    sheet[f"{letter(sheet, column)}{number}"] = cell
    book.save(path)


def _cells(sheet, name, value):
    if isinstance(value, Point):
        return {f"{name}.{axis}": number for axis, number in zip("xyz", value.coords[0], strict=False)}
    if isinstance(value, LineString):
        return {name: value.wkt}
    if isinstance(value, bool):
        yes, no = choices(sheet, name)
        return {name: yes if value else no}
    if isinstance(value, Code):
        return {name: min((choice for choice in choices(sheet, name) if choice.startswith(value)), key=len)}
    return {name: value}


def _fill_geopackage(path, objects, catalog):
    fiona = pytest.importorskip("fiona")
    for class_name, rows in objects.items():
        with fiona.open(path, "a", layer=class_name) as layer:
            for row in rows:
                geometry = None
                properties = dict.fromkeys(layer.schema["properties"])
                for name, value in row.items():
                    if isinstance(value, Point | LineString):
                        geometry = mapping(value)
                        continue
                    column = name.replace(".", "_")
                    properties[column] = _id_of(value, catalog) if isinstance(value, Code) else value
                    if layer.schema["properties"][column] == "float":
                        properties[column] = float(value)
                layer.write({"geometry": geometry, "properties": properties})


def _id_of(code, catalog):
    """What the form stores when the item is picked."""
    (tid,) = etree.parse(catalog).xpath("//*[*[local-name() = 'Code'] = $code]/@TID", code=str(code))
    return str(tid)


def values_in(path):
    """By TID, the texts and references of each object of a transfer in order, with the names of their elements."""
    found = {}
    for basket in etree.parse(path).find("{*}DATASECTION"):
        for element in basket:
            leaves = [leaf for leaf in element.iterdescendants() if not len(leaf)]
            values = [(etree.QName(leaf).localname, leaf.get("REF") or leaf.text) for leaf in leaves]
            found[element.get("TID")] = values
    return found
