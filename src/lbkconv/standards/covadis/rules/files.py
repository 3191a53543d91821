"""The names, columns, encodings and reference systems of the files."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import ERROR, NOTE, WARNING, Finding, Place, Rule, by_object
from lbkconv.formats.gis.fields import GisField
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.dataset import Source
from lbkconv.interlis.dataset.mends import NewAttributeName
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.hints import near_miss
from lbkconv.standards.covadis import definitions, source_columns
from lbkconv.standards.covadis.definitions import TableSource
from lbkconv.standards.covadis.rules.delivery import Delivery, graded
from lbkconv.text import Text, did_you_mean, listing, printable, quote

NAME = Rule(
    "covadis.name",
    ERROR,
    "A file is not named as the standard prescribes",
    "The table {name} should be named {expected}, where ddd is the department or region in three characters, "
    "such as 033, or 000 for a national file.",
    "Section C.1.2 fixes the name of each table. A name that differs only in case gets a warning.",
    "Rename all the files of the table.",
    identity=by_object("expected", "name"),
)
COLUMN = Rule(
    "covadis.column",
    ERROR,
    "A column is missing",
    "The column {column}, of type {type}, is missing. {hint}",
    "A table has all the columns of section C.1.3, even those that stay empty. Shapefiles keep ten characters of a "
    "name, so REFERENTIE stands for REFERENTIEL.",
    "Add the column, or rename the one that was meant.",
    identity=by_object("column", "type"),
)
EXTRA_COLUMN = Rule(
    "covadis.extra-column",
    WARNING,
    "A column is not part of the standard",
    "The column {column} is not part of the standard, and its values were not checked.",
    "Whoever loads the table into a database of the standard's layout will lose this column.",
    "Remove it before delivery, unless the receiver expects it.",
    identity=by_object("column"),
    unchecked=True,
)
COLUMN_TYPE = Rule(
    "covadis.column-type",
    ERROR,
    "A column has the wrong type",
    "{column} is stored as {found}, but the standard has {expected}.",
    "Section C.1.3 gives each column a type and a width. Another width, or another kind of number, is a warning.",
    "Change the column's type in a GIS, or write the table again with lbkconv convert.",
    identity=by_object("column", "expected", "found"),
)
ENCODING = Rule(
    "covadis.encoding",
    WARNING,
    "The encoding is not declared, or wrongly",
    "The texts are in {encoding} and were read so, but the table does not say that: a GIS may garble the accents.",
    "A shapefile names its encoding in a .cpg file, and a MapInfo table in its Charset clause. The standard "
    "recommends UTF-8 for shapefiles and Latin-1 for MapInfo.",
    "Put the name of the encoding into the .cpg file, or write the table again with lbkconv convert.",
    identity=by_object("encoding"),
)
CRS = Rule(
    "covadis.crs",
    ERROR,
    "The reference system is not the legal one",
    "The table is in {found}, but the legal system for {department} is {expected}.",
    "Section B.1.5 prescribes Lambert-93 on the mainland and a UTM zone in each overseas department. For a national "
    "file (000), or a name without a department, this is a warning.",
    "Reproject the table, or correct the department in its name.",
    identity=by_object("department", "expected", "found"),
)
NO_CRS = Rule(
    "covadis.no-crs",
    WARNING,
    "The reference system is not stated",
    "The table names no reference system, so that was not checked; it should be {expected}.",
    "A shapefile names its system in a .prj file, and a MapInfo table in its CoordSys clause.",
    "Add the missing .prj file, or assign the system in a GIS and save the table.",
    identity=by_object("expected"),
    unchecked=True,
)


def check(delivery: Delivery, context: Context) -> Iterator[Finding]:
    for cls, numbers in delivery.baskets.items():
        for number in numbers:
            source = delivery.dataset.baskets[number].source
            place = Place(source.path, class_name=cls.qualified_name)
            if isinstance(source, TableSource):
                yield from (graded(finding, cls) for finding in _stored(source, cls, place))
                kept = _source_columns(source, cls)
                if kept:
                    context.skipped(Text("the columns kept from the published layout ({names})", names=listing(kept)))
            # The reference systems are set by decree, so they bind the published layout too.
            yield from _crs(source, cls, place, delivery.department(number))


def _stored(source: TableSource, cls: ClassDef, place: Place) -> Iterator[Finding]:
    """Check a file's encoding, name and columns. The standard lays down only the content of code tables."""
    if source.mislabelled:
        yield ENCODING.at(place, encoding="Windows-1252" if source.encoding == "cp1252" else "UTF-8")
    if cls.meta.get("role") == "codes":
        return
    if not definitions.is_file_name(cls, source.name):
        finding = NAME.at(place, name=quote(source.name), expected=cls.meta["file"])
        only_case_differs = definitions.is_file_name(cls, source.name.upper())
        yield finding._replace(severity=WARNING) if only_case_differs else finding
    if source.complete:
        yield from _columns(source, cls, place)


def _columns(source: TableSource, cls: ClassDef, place: Place) -> Iterator[Finding]:
    extra = [printable(field.name) for key, field in source.fields.items() if key not in cls.attributes]
    # These are lbkconv's own doing, and the way back to the published layout needs them.
    extra = [name for name in extra if name not in _source_columns(source, cls)]
    # The published layout has changed its types over the years.
    types_bind = definitions.layout_of(cls) == "0.3" and source.has_column_types
    for name, attribute in definitions.columns_of(cls).items():
        wanted = definitions.field_of(attribute)
        found = source.fields.get(name)
        here = place._replace(attribute=wanted.name)
        if found is None:
            # GeoJSON declares no columns, so one without any value may leave no trace.
            may_be_all_empty = not attribute.mandatory or not source.fields
            if not (source.format == "geojson" and may_be_all_empty):
                meant = _misnamed(name, extra, cls)
                hint = did_you_mean(name, [meant] if meant else extra)
                mend = NewAttributeName(False, meant, wanted.name) if meant else None
                yield COLUMN.at(here, column=wanted.name, type=_type(wanted), hint=hint).with_mend(mend)
            continue
        # The standard counts characters, and a .dbf bytes. The length of each value is checked apart.
        wider_for_accents = name in source.widened and wanted.type == "text" and found.width > wanted.width
        if types_bind and not wider_for_accents and not _same_type(found, wanted):
            finding = COLUMN_TYPE.at(here, column=wanted.name, found=_type(found), expected=_type(wanted))
            yield finding._replace(severity=WARNING) if _serves(found, wanted) else finding
    for name in extra:
        yield EXTRA_COLUMN.at(place._replace(attribute=name), column=name)


def _source_columns(source: TableSource, cls: ClassDef) -> list[str]:
    """The extra columns of a table of version 0.3 that a conversion from the published layout adds."""
    if definitions.layout_of(cls) != "0.3":
        return []
    known = source_columns.BY_ROLE.get(cls.meta.get("role", ""), ())
    return [field.name for field in source.fields.values() if field.name.upper() in known]


def _misnamed(name: str, extra: list[str], cls: ClassDef) -> str | None:
    """The one extra column whose name is nearer to this than to any other of the table's."""
    slips = [each for each in extra if near_miss(each, definitions.columns_of(cls)) == name]
    return slips[0] if len(slips) == 1 else None


def _same_type(found: GisField, wanted: GisField) -> bool:
    return found.type == wanted.type and (not wanted.width or found[2:] == wanted[2:])


def _serves(found: GisField, wanted: GisField) -> bool:
    """Whether the column holds the same values. Several tools cannot write a logical column."""
    numbers = {found.type, wanted.type} == {"integer", "decimal"}
    return found.type == wanted.type or numbers or (wanted.type == "logical" and found.type in ("integer", "text"))


def _type(field: GisField) -> Text:
    if field.type == "decimal" and field.width:
        return Text("decimal ({width},{decimals})", width=field.width, decimals=field.decimals)
    return {
        "text": Text("text ({width})", width=field.width),
        "integer": Text("integer"),
        "decimal": Text("floating-point number"),
        "date": Text("date"),
        "logical": Text("logical"),
    }[field.type]


def _crs(source: Source, cls: ClassDef, place: Place, department: str | None) -> Iterator[Finding]:
    """Check a table's reference system against those that are legal in its department."""
    has_geometry = source.spatial if isinstance(source, TableSource) else bool(source.crs)
    if not definitions.geometry_kind(cls) or not has_geometry:
        return
    from lbkconv.geo.spellings import describe, same_projection

    legal = definitions.legal_systems(cls, department)
    if source.crs is None:
        yield NO_CRS.at(place, expected=describe(legal[0]))
    elif isinstance(source, TableSource) and source.crs_assumed:
        yield NO_CRS.at(place, expected=describe(legal[0]))._replace(severity=NOTE)
    elif source.crs not in legal and not any(same_projection(source.crs, code) for code in legal):
        known = department not in (None, definitions.NATIONAL)
        finding = CRS.at(
            place,
            found=printable(describe(source.crs)),
            department=Text("department {number}", number=department) if known else Text("mainland France"),
            expected=describe(legal[0]),
        )
        # Today's GeoJSON allows WGS 84 only.
        has_no_choice = source.format == "geojson" and source.crs == "EPSG:4326"
        yield finding if known and not has_no_choice else finding._replace(severity=WARNING)
