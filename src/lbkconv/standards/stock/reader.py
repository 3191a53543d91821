"""Sheets in any of their three forms to a Dataset."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding, Place
from lbkconv.formats.json.strict import parse_json
from lbkconv.formats.tabular.reading import passed_over, read_text_table
from lbkconv.formats.tabular.text_table import fold, key, yes_or_no
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Basket, Dataset, ModelEntry, Source
from lbkconv.interlis.dataset.table import TID, Table
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.interlis.model.numbers import NUMBER
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import BooleanType, NumericType
from lbkconv.standards.stock import MODEL, MOST_BYTES, SHEET
from lbkconv.standards.stock.document import DocumentReader
from lbkconv.standards.stock.entry import UNKNOWN_ROW, UNREADABLE, WrittenSheet
from lbkconv.standards.stock.spectra import titles_of
from lbkconv.standards.stock.writer import VERSION
from lbkconv.text import Text, did_you_mean, quote

_SheetsAndFaults = tuple[list[WrittenSheet], list[Finding]]


def read_sheets(path: Path, library: ModelLibrary) -> Dataset:
    """The sheets of a JSON file, a text or a table, by the file's suffix. What is unreadable becomes faults."""
    model = library.load(MODEL, "2.3")
    schema = Schema([model])
    sheet = schema.classes[SHEET]
    reader = {".json": _from_json, ".txt": _from_text, ".md": _from_text}.get(path.suffix.lower(), _from_table)
    entries, faults = reader(path, sheet)
    if not entries and not faults:
        faults.append(UNREADABLE.at(Place(str(path)), problem=Text("The file holds no sheet.")))
    source = Source(str(path), "sncf", models=(ModelEntry(model.name, model.version, model.uri),))
    assert sheet.topic
    dataset = Dataset(schema, [source], [Basket(sheet.topic, f"stock.{_slug(path.name)}", source)], faults=faults)
    if entries:
        rows = []
        for entry in entries:
            rows.append({name: _tidy(sheet.attributes[name], cell) for name, cell in entry.cells.items()})
        _identify(rows)
        lines = np.array([entry.line for entry in entries])
        dataset.tables[SHEET] = replace(Table.from_cells(sheet, rows), line=lines)
    return dataset


def _slug(text: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", fold(text)))[:80].strip("-")


def _identify(rows: list[dict[str, str]]) -> None:
    """Give each row a TID from its title, so that it stays the same when sheets are added or moved."""
    counts: dict[str, int] = {}
    for row in rows:
        slug = _slug(row.get("title", "")) or "untitled"
        counts[slug] = counts.get(slug, 0) + 1
        row[TID] = f"sheet.{slug}" + (f".{counts[slug]}" if counts[slug] > 1 else "")


def _tidy(attribute: Attribute, cell: str) -> str:
    """The value as INTERLIS spells it. What is wrong stays as written, for the checks to quote."""
    cell = " ".join(cell.split())
    if cell in ("-", "–", "—"):
        return ""
    if isinstance(attribute.type, NumericType):
        spelled = re.sub(r"(?<=\d) (?=\d{3}\b)", "", cell).replace(",", ".")
        return spelled if NUMBER.fullmatch(spelled) else cell
    if isinstance(attribute.type, BooleanType):
        answer = yes_or_no(cell)
        return cell if answer is None else str(answer).lower()
    if "table" in attribute.meta:
        return {key(title): title for title in titles_of(attribute.name)}.get(key(cell), cell)
    return cell


def _from_text(path: Path, sheet: ClassDef) -> _SheetsAndFaults:
    text = files.decode(files.read_bytes(path, MOST_BYTES))
    # Spreadsheets save their tables as .txt too.
    if _has_table_header(text, sheet):
        return _from_table(path, sheet)
    reader = DocumentReader(str(path), sheet)
    reader.read(text)
    return reader.entries, reader.faults


def _has_table_header(text: str, sheet: ClassDef) -> bool:
    """Whether one of the first lines names over half of the attributes."""
    names = [key(name) for attribute in sheet.attributes.values() for name in _names(attribute)]
    for line in text.splitlines()[:50]:
        folded = key(line[:2000])
        named = [name for name in names if name in folded]
        if len(named) > len(sheet.attributes) / 2:
            return True
    return False


def _names(attribute: Attribute) -> tuple[str, str]:
    return attribute.name, attribute.meta["label"]


def _from_table(path: Path, sheet: ClassDef) -> _SheetsAndFaults:
    """One sheet for each row. A column is headed by its attribute's name or label."""
    known = [name for attribute in sheet.attributes.values() for name in _names(attribute)]
    table = read_text_table(path, known, Text("a table of rolling-stock sheets"))
    table.require(*_names(sheet.attributes["title"]))
    entries = [WrittenSheet(line) for line in table.lines.tolist()]
    used = set()
    for attribute in sheet.attributes.values():
        names = _names(attribute)
        used.add(table.find(*names))
        column = table.numeric(*names) if isinstance(attribute.type, NumericType) else table.text(*names)
        for entry, cell in zip(entries, column.to_list(), strict=True):
            if cell:
                entry.cells[attribute.name] = cell
    faults = list(passed_over(table))
    for at, title in enumerate(table.header):
        if at not in used:
            faults.append(UNKNOWN_ROW.at(Place(str(path)), name=quote(title), hint=did_you_mean(title, known)))
    return entries, faults


def _from_json(path: Path, sheet: ClassDef) -> _SheetsAndFaults:
    text = files.decode(files.read_bytes(path, MOST_BYTES))
    try:
        document = parse_json(text, numbers_as_text=True)
        json.dumps(document, ensure_ascii=False).encode()  # half a surrogate pair is no character
    except (ValueError, RecursionError) as error:
        problem = Text("This is not well-formed JSON: {cause}.", cause=getattr(error, "msg", error))
        return [], [UNREADABLE.at(Place(str(path), getattr(error, "lineno", None)), problem=problem)]
    sheets = document.get("sheets") if isinstance(document, dict) else None
    if not isinstance(sheets, list) or not all(isinstance(item, dict) for item in sheets):
        problem = Text('The JSON should be an object with a list of objects under "sheets".')
        return [], [UNREADABLE.at(Place(str(path)), problem=problem)]
    if str(document.get("version", VERSION)).removesuffix(".0") != str(VERSION):
        version = quote(str(document["version"]))
        raise LbkconvError(Text("{path} has sheets in version {found}: update lbkconv.", path=path, found=version))
    entries, faults = [], []
    for number, item in enumerate(sheets, 1):
        entries.append(WrittenSheet(number))
        for name, value in item.items():
            place = Place(str(path), number, attribute=name)
            if name not in sheet.attributes:
                faults.append(UNKNOWN_ROW.at(place, name=quote(name), hint=did_you_mean(name, sheet.attributes)))
            elif isinstance(value, list | dict):
                faults.append(UNREADABLE.at(place, problem=Text("{name} should be a single value.", name=name)))
            elif value is not None:
                entries[-1].cells[name] = value if isinstance(value, str) else json.dumps(value)
    return entries, faults
