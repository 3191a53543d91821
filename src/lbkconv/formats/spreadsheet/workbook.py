"""The cells of Excel and OpenDocument workbooks, as text."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.formats import file_kinds
from lbkconv.formats.spreadsheet.merged import Merged, Rows
from lbkconv.formats.tabular.text_table import Number
from lbkconv.text import Text

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_SIGNATURES = (b"PK", b"\xd0\xcf\x11\xe0")
_MOST_BYTES = 512 << 20
_MOST_CELLS = 50_000_000
# The column letters and the row number of a cell that is not empty.
_CELL = re.compile(rb'<(?:\w+:)?c [^<>]{0,80}?r="([A-Z]{1,3})([0-9]{1,7})"[^<>]{0,200}(?<!/)>')
# The reader gives an empty cell for #DIV/0! and for a formula that was never calculated, and a default would hold.
# So these are made texts: an error in .xlsx, an uncalculated formula in .xlsx, and an error in .ods.
_FAILURES = (
    (re.compile(rb'(<(?:\w+:)?c [^<>]{0,200}?)\bt="e"'), rb'\1t="str"'),
    (
        re.compile(rb'<c (r="\w+"(?: s="\d+")?)(?: t="n")?><f>([^<]{0,9000})</f>(?:<v ?/>|<v></v>)?</c>'),
        rb'<c \1 t="str"><v>=\2</v></c>',
    ),
    (re.compile(rb'(?: office:string-value="")? calcext:value-type="error"'), b""),
)


class Worksheet(NamedTuple):
    rows: Rows
    merged: list[Merged]
    """Known only for .xlsx and .xls."""


def worksheets(path: Path) -> dict[str, Worksheet]:
    """Return the worksheets by name."""
    from python_calamine import CalamineError, CalamineWorkbook

    data = files.read_bytes(path, _MOST_BYTES)
    if data and not data.startswith(_SIGNATURES):
        raise LbkconvError(
            Text(
                "{path} is named as a workbook, but is {kind}: give it the extension of its format.",
                path=path,
                kind=file_kinds.describe(data) or Text("plain text, perhaps CSV"),
            )
        )
    try:
        if _too_large(data):
            raise LbkconvError(Text("{path} is too large for a workbook: save the table alone, as CSV.", path=path))
        book = CalamineWorkbook.from_filelike(io.BytesIO(_with_failures_as_text(data)))
        sheets = {}
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            corners = sheet.merged_cell_ranges or ()
            merged = [Merged(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in corners]
            sheets[name] = Worksheet(_filled_rows(sheet.to_python(skip_empty_area=False)), merged)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise LbkconvError(
            Text("{path} cannot be read as a workbook ({cause}): save it again, or as CSV.", path=path, cause=error)
        ) from None
    return sheets


def _filled_rows(rows: Iterable[Iterable[object]]) -> Rows:
    filled = []
    for line, row in enumerate(rows, 1):
        cells = [_text(cell) for cell in row]
        if any(cells):
            filled.append((line, cells))
    return filled


def _too_large(data: bytes) -> bool:
    """Whether reading the workbook could fill the memory."""
    if not data.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
            return True
        # The reader lays out the whole rectangle of a worksheet, so one stray value far out is enough.
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        return any(_cells_in_rectangle(archive.read(name)) > _MOST_CELLS for name in sheets)


def _cells_in_rectangle(sheet_xml: bytes) -> int:
    """Return the number of cells from A1 to the last column and row that hold a value."""
    addresses = _CELL.findall(sheet_xml)
    if not addresses:
        return 0
    columns = {letters for letters, _ in addresses}
    width = max(map(_column_number, columns))
    height = max(int(row) for _, row in addresses)
    return width * height


def _column_number(letters: bytes) -> int:
    """Return 1 for A, and 27 for AA."""
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number


def _with_failures_as_text(data: bytes) -> bytes:
    """Return a copy of the workbook in which errors and uncalculated formulas are texts."""
    if not data.startswith(b"PK"):
        return data
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as changed:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            if name.endswith(".xml"):
                for pattern, replacement in _FAILURES:
                    content = pattern.sub(replacement, content)
            changed.writestr(name, content)
    return copy.getvalue()


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, int | float):
        # A spreadsheet shows 15 digits. Any further ones are the noise of binary arithmetic.
        return Number(f"{cell:.15g}")
    if isinstance(cell, datetime):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell).strip()
