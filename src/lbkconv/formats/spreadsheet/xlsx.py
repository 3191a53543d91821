"""The one writer of workbooks. Numbers are numbers, and a text is never a formula, a link or markup.

Nothing is lost to Excel's limits: rows that don't fit go on in a further sheet, and a text that is too long for a
cell stands whole, in pieces, on a sheet of its own.
"""

from __future__ import annotations

import math
import tempfile
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain, islice
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.format import Format
from xlsxwriter.utility import xl_range_abs
from xlsxwriter.worksheet import Worksheet

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.formats.spreadsheet.sheets import (
    MOST_ROWS,
    Cell,
    CellLimits,
    PickList,
    Sheet,
    SheetColumn,
    SheetNames,
    plain_columns,
)
from lbkconv.text import Text

_MOST_COLUMNS = 16_384
_LONGEST_CELL = 32_767
# Excel counts in UTF-16, where a character may take two places.
_SAFE_LENGTH = 16_000
_LONGEST_HINT = 255
_LONGEST_HINT_TITLE = 32
_MEASURED_ROWS = 500
_WIDEST_COLUMN = 120
_WIDEST_PROSE = 75
_LINE_HEIGHT = 15
_HIGHEST_ROW = 409
_ROOM_FOR_FILTER_BUTTON = 4
# The same content gives the same bytes, whenever it is written.
_NO_TIME = datetime(1980, 1, 1)
_HEADER_LOOK = {"bold": True, "bg_color": "#E3E8EE", "bottom": 1, "align": "left"}
_HIGHLIGHT = {"bg_color": "#FFE699"}


def write_workbook(path: StrPath, sheets: Sequence[Sheet], lang: str = "en") -> None:
    """Write the sheets, whose names must come from `SheetNames` or be as harmless. Rows are not kept in memory."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, open(path, "wb") as stream:
        book = Workbook(stream, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        book.set_properties({"created": _NO_TIME})
        writer = _Writer(book, SheetNames(sheet.name for sheet in sheets), lang)
        for sheet in sheets:
            writer.add(sheet)
        writer.add_long_texts()
        try:
            book.close()
        except FileCreateError as error:
            # It wraps the OSError, which callers know how to word.
            raise error.args[0] from None


class _Writer:
    def __init__(self, book: Workbook, names: SheetNames, lang: str) -> None:
        self.book = book
        self.names = names
        self.lang = lang
        self.long_texts: list[str] = []
        self.long_texts_sheet = names.claim(Text("Long texts").render(lang))

    def add(self, sheet: Sheet) -> None:
        """Write a sheet, and further ones with the same header until all its rows have a place."""
        if len(sheet.columns) > _MOST_COLUMNS:
            raise LbkconvError(
                Text("A worksheet holds at most {most} columns: choose another format.", most=_MOST_COLUMNS)
            )
        rows = iter(sheet.rows)
        name = sheet.name
        while True:
            self._add_worksheet(name, sheet, islice(rows, MOST_ROWS - 1))
            next_row = next(rows, None)
            if next_row is None:
                return
            rows = chain([next_row], rows)
            name = self.names.claim(sheet.name)

    def add_long_texts(self) -> None:
        rows: list[list[Cell]] = []
        for number, text in enumerate(self.long_texts, 1):
            for start in range(0, len(text), _SAFE_LENGTH):
                rows.append([number, text[start : start + _SAFE_LENGTH]])
        if rows:
            titles = [Text("No.").render(self.lang), Text("Text, in pieces").render(self.lang)]
            self.add(Sheet(self.long_texts_sheet, plain_columns(titles), rows))

    def _add_worksheet(self, name: str, sheet: Sheet, rows: Iterator[Sequence[Cell]]) -> None:
        worksheet = self.book.add_worksheet(name)
        first_rows = list(islice(rows, _MEASURED_ROWS))
        widths = _widths(sheet, first_rows)
        for at, column in enumerate(sheet.columns):
            worksheet.set_column(at, at, widths[at], self._column_format(column, wraps=sheet.is_prose))
            header_look = _HEADER_LOOK | _HIGHLIGHT if column.is_highlighted else _HEADER_LOOK
            self._write_text(worksheet, 0, at, column.title, self.book.add_format(header_look))
            if column.allows or column.hint:
                worksheet.data_validation(1, at, MOST_ROWS - 1, at, _validation(column))

        last_row = 0
        for last_row, row in enumerate(chain(first_rows, rows), 1):
            if sheet.is_prose:
                # Not every program fits a row to its wrapped text.
                worksheet.set_row(last_row, _height(row, widths))
            self._write_row(worksheet, last_row, row)

        worksheet.freeze_panes(1, 0)
        if sheet.columns and not sheet.is_prose:
            worksheet.autofilter(0, 0, last_row, len(sheet.columns) - 1)
        worksheet.set_landscape()
        worksheet.repeat_rows(0)
        if sheet.is_prose:
            worksheet.fit_to_pages(1, 0)

    def _column_format(self, column: SheetColumn, *, wraps: bool) -> Format | None:
        look: dict[str, object] = {}
        if column.number_format:
            look["num_format"] = column.number_format
        if wraps:
            look |= {"text_wrap": True, "valign": "top", "align": "left"}
        return self.book.add_format(look) if look else None

    def _write_row(self, worksheet: Worksheet, row: int, cells: Sequence[Cell]) -> None:
        for at, cell in enumerate(cells):
            if cell is None or cell == "":
                continue
            if isinstance(cell, str) or not math.isfinite(cell):
                self._write_text(worksheet, row, at, str(cell))
            else:
                worksheet.write_number(row, at, cell)

    def _write_text(self, worksheet: Worksheet, row: int, at: int, text: str, look: Format | None = None) -> None:
        if not text.isascii():
            # A lone surrogate, as from a file's name, has no place in UTF-8.
            text = text.encode("utf-8", "backslashreplace").decode("utf-8")
        if len(text) > _SAFE_LENGTH and len(text.encode("utf-16-le")) // 2 > _LONGEST_CELL:
            text = self._set_aside(text)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup. In pieces, it is escaped.
            worksheet.write_rich_string(row, at, text[0], text[1], text[2:])
        else:
            worksheet.write_string(row, at, text, look)

    def _set_aside(self, text: str) -> str:
        """Keep a text for the sheet of long texts, and return its start after a word on where it is."""
        self.long_texts.append(text)
        notice = Text(
            "[Too long for a cell: see no. {number} on the sheet {sheet}.]",
            number=len(self.long_texts),
            sheet=self.long_texts_sheet,
        )
        return f"{notice.render(self.lang)} {text[:_SAFE_LENGTH]}…"


def _widths(sheet: Sheet, rows: Iterable[Sequence[Cell]]) -> list[int]:
    """Return the widths in characters that show the titles and the cells whole, within reason."""
    widths = [max(column.least_width, len(column.title) + _ROOM_FOR_FILTER_BUTTON) for column in sheet.columns]
    for row in rows:
        for at, cell in enumerate(row):
            widths[at] = max(widths[at], len(str(cell or "")) + 2)
    widest = _WIDEST_PROSE if sheet.is_prose else _WIDEST_COLUMN
    return [min(width, widest) for width in widths]


def _height(row: Sequence[Cell], widths: Sequence[int]) -> int:
    """Return the height in points that shows every line of the row's wrapped texts."""
    most_lines = 1
    for cell, width in zip(row, widths, strict=False):
        paragraphs = str(cell or "").splitlines()
        lines = sum(len(textwrap.wrap(paragraph, width)) for paragraph in paragraphs)
        most_lines = max(most_lines, lines)
    return min(most_lines * _LINE_HEIGHT + 3, _HIGHEST_ROW)


def _validation(column: SheetColumn) -> dict[str, Any]:
    """Return XlsxWriter's options for what the column allows, and for its hint."""
    options: dict[str, Any] = {"validate": "any"}
    allows = column.allows
    if isinstance(allows, PickList):
        # A list spelled out in the rule may have 255 characters at most, and no commas.
        cells = xl_range_abs(1, allows.column, allows.length, allows.column)
        options = {"validate": "list", "source": f"='{allows.sheet}'!{cells}"}
        options["error_type"] = "stop" if allows.is_closed else "warning"
    elif isinstance(allows, CellLimits):
        options = {"validate": allows.of, "criteria": "between", "minimum": allows.least, "maximum": allows.most}
    if column.hint:
        options["input_title"] = options["error_title"] = _cut(column.title, _LONGEST_HINT_TITLE)
        options["input_message"] = options["error_message"] = _cut(column.hint, _LONGEST_HINT)
    return options


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"
