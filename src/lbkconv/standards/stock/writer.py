"""Sheets as JSON and CSV."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

from lbkconv.formats.spreadsheet.csv_text import csv_text
from lbkconv.interlis.dataset.table import Table
from lbkconv.interlis.model.definitions import Attribute
from lbkconv.interlis.model.numbers import NUMBER
from lbkconv.interlis.model.types import BooleanType, NumericType

VERSION = 1


def plain_sheets(table: Table) -> list[dict[str, Any]]:
    """Each sheet with JSON's types. A value that does not fit its type stays a text."""
    sheets = []
    for record in table.records():
        sheet = {}
        for name, attribute in table.cls.attributes.items():
            if name in record.cells:
                sheet[name] = _typed(attribute, record.cells[name])
        sheets.append(sheet)
    return sheets


def _typed(attribute: Attribute, cell: str) -> object:
    if isinstance(attribute.type, BooleanType):
        return {"true": True, "false": False}.get(cell, cell)
    if isinstance(attribute.type, NumericType) and NUMBER.fullmatch(cell):
        number = float(cell)
        if math.isfinite(number):
            return int(number) if number.is_integer() else number
    return cell


def sheets_document(sheets: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    return {"version": VERSION, "sheets": [dict(sheet) for sheet in sheets]}


def as_json(table: Table) -> str:
    return json.dumps(sheets_document(plain_sheets(table)), indent=2, ensure_ascii=False) + "\n"


def as_csv(table: Table) -> str:
    names = list(table.cls.attributes)
    return csv_text(names, zip(*(table.text(name).to_list() for name in names), strict=True))
