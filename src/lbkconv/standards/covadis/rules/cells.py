"""Codes, identifier formats, and the rules that hold within one row."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Rule, by_object
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.mends import NewValue
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.mends import fitting_mend
from lbkconv.standards.covadis.rules.delivery import ClassRows, combinations
from lbkconv.text import Text, listing, quote

CODE = Rule(
    "covadis.code",
    ERROR,
    "A value is not in its code list",
    "{column} is {value}, but the codes are {codes}. {hint}",
    "Codes are texts: their leading zeros and their case count.",
    "Use one of the listed codes.",
    identity=by_object("codes", "column", "value"),
)
FORMAT = Rule(
    "covadis.format",
    ERROR,
    "An identifier or a year has the wrong form",
    "{column} is {value}, which does not have the prescribed form, as in {example}.",
    "Section B.1.2 gives the forms: six digits for a railway line, DDDSNNNN for a road, XRRAGYYYYYYY for an "
    "authority, four capitals for an airport, and LD or LN with a level for an isophone. A reference point is "
    "number+metres, and a year has four digits.",
    "Write the value as in the example.",
    identity=by_object("column", "example", "value"),
)
EMPTY = Rule(
    "covadis.empty",
    WARNING,
    "A value that is usually given is empty",
    "{column} is empty, and the standard probably means it to be filled.",
    "The standard marks mandatory columns in bold type, which is not certain for every table. Where a value is "
    "certainly mandatory, an empty cell is an error.",
    "Fill in the value if you know it.",
    identity=by_object("column"),
)
DECREE_DATE = Rule(
    "covadis.decree-date",
    ERROR,
    "An adopted document has no date",
    "DATEARRETE is empty, but ETATDOC is {state} (adopted).",
    "A map or a plan that is adopted needs the date of the order that adopted it (sections B.3.7 and B.3.13).",
    "Enter the date, or set ETATDOC to 01 for a draft.",
    identity=by_object("state"),
)
PERIOD = Rule(
    "covadis.period",
    ERROR,
    "A period ends before it begins",
    "{end} is {last}, which is before {start} ({first}).",
    "VALIDEFIN cannot precede VALIDEDEB. A black spot that is cleared before it was found gets a warning.",
    "Correct one of the two, or leave the end empty.",
    identity=by_object("end", "first", "last", "start"),
)
ISOPHONE = Rule(
    "covadis.isophone",
    ERROR,
    "An isophone code contradicts its row",
    "ISOPHONE is {code}, but {column} is {value}.",
    "The code's two letters give the index (LD for Lden, LN for Ln), and the rest gives the level.",
    "Correct the code, or the column that disagrees with it.",
    identity=by_object("code", "column", "value"),
)
_PERIODS = (("VALIDEDEB", "VALIDEFIN", ERROR), ("IDENTIFIE", "RESORBE", WARNING))


def check(rows: ClassRows) -> Iterator[Finding]:
    for name, attribute in rows.cls.attributes.items():
        about = definitions.meta(attribute)
        if "codes" in about:
            yield from _codes(rows, attribute)
        if "pattern" in about:
            for value, at in _values(rows.sound(name), unless=well_formed(rows, name)):
                yield from rows.report(FORMAT, at, name, column=name, value=quote(value), example=about["example"])
        if "expected" in about or (name == definitions.GEOMETRY and not attribute.mandatory):
            empty = rows.empty(name)
            if "refers" in about:
                # A key of 0 is MapInfo's empty cell.
                empty |= rows.sound(name).defined & ~rows.keyed(name)
            yield from rows.report(EMPTY, np.flatnonzero(empty), name, column=name)
    yield from _decree_date(rows)
    yield from _periods(rows)
    if rows.role == "curves":
        yield from _isophones(rows)


def well_formed(rows: ClassRows, name: str) -> TextColumn:
    """A column with only the values that fit its type and its pattern."""
    pattern = re.compile(definitions.meta(rows.cls.attributes[name]).get("pattern", ".*"))
    return rows.sound(name).rewrite(lambda value: value if pattern.fullmatch(value) else None)


def _values(column: TextColumn, *, unless: TextColumn) -> Iterator[tuple[str, Ints]]:
    """The values in the rows where `unless` has none."""
    bad = np.flatnonzero(column.defined & ~unless.defined)
    for (value,), at in combinations(column.take(bad)):
        yield value or "", bad[at]


def _codes(rows: ClassRows, attribute: Attribute) -> Iterator[Finding]:
    name = attribute.name
    codes = list(dict.fromkeys(each["code"] for each in definitions.codes_of(attribute) if "tolerated" not in each))
    for value, at in _values(rows.sound(name), unless=rows.meaning(name)):
        meant = _meant_code(value, codes)
        hint = Text("Did you mean {name}?", name=meant) if meant else ""
        column = name.upper()
        findings = rows.report(CODE, at, column, column=column, value=quote(value), codes=listing(codes, 20), hint=hint)
        for row, finding in zip(at.tolist(), findings, strict=True):
            yield finding.with_mend(_code_mend(rows, row, name, value, meant)) if meant else finding


def _meant_code(value: str, codes: list[str]) -> str | None:
    """The one code from which only blanks, case or a leading zero set the value apart."""
    written = value.strip()
    alike = [code for code in codes if written and code.upper() in (written.upper(), written.zfill(2))]
    return alike[0] if len(alike) == 1 else None


def _code_mend(rows: ClassRows, row: int, name: str, value: str, code: str) -> NewValue | None:
    source = rows.scope.dataset.baskets[rows.table.parent[row]].source
    if not isinstance(source, definitions.TableSource):
        return NewValue(True, value, code)
    # A column of numbers cannot hold a leading zero.
    field = source.fields[name]
    return fitting_mend(value, code, field) if field.type == "text" else None


def _decree_date(rows: ClassRows) -> Iterator[Finding]:
    if "ETATDOC" in rows.cls.attributes:
        states = definitions.codes_of(rows.cls.attributes["ETATDOC"])
        adopted = next(each["code"] for each in states if each["name"] == "adopted")
        undated = rows.holds("ETATDOC", adopted) & rows.empty("DATEARRETE")
        yield from rows.report(DECREE_DATE, np.flatnonzero(undated), "DATEARRETE", state=adopted)


def _periods(rows: ClassRows) -> Iterator[Finding]:
    for start, end, severity in _PERIODS:
        if end not in rows.cls.attributes:
            continue
        for (first, last), at in combinations(well_formed(rows, start), well_formed(rows, end)):
            # Years and ISO dates sort as texts.
            if first and last and last < first:
                for finding in rows.report(PERIOD, at, end, start=start, end=end, first=first, last=last):
                    yield finding if severity == ERROR else finding._replace(severity=WARNING)


def _isophones(rows: ClassRows) -> Iterator[Finding]:
    """Check a code such as LD55 against the index and the level in its row."""
    letters = {each["code"]: each.get("isophone") for each in definitions.codes_of(rows.cls.attributes["INDICETYPE"])}
    levels = rows.sound("INDICE")
    # MapInfo stores an empty level as 0.
    is_empty = rows.stored_as("tab", "mif") & (levels.numbers() == 0)
    levels = levels.take(np.where(is_empty, -1, np.arange(len(rows))))
    for (code, index, level), at in combinations(well_formed(rows, "ISOPHONE"), rows.meaning("INDICETYPE"), levels):
        if not code:
            continue
        if index and letters[index] not in (None, code[:2]):
            yield from rows.report(ISOPHONE, at, "ISOPHONE", code=code, column="INDICETYPE", value=index)
        # LD00 stands for the whole range from -2 to +2.
        tolerance = 2 if code.endswith("00") else 0
        if level and abs(float(level) - int(code[2:])) > tolerance:
            yield from rows.report(ISOPHONE, at, "ISOPHONE", code=code, column="INDICE", value=level)
