"""Cell formats that show a number with leading zeros, which the cell does not store."""

from __future__ import annotations

import html
import re
import zipfile
from pathlib import Path

from lbkconv.formats.file_kinds import zip_damage

_PARTS_WITH_FORMATS = ("xl/styles.xml", "styles.xml", "content.xml")
_XLSX_FORMAT = re.compile(rb'<(?:\w+:)?numFmt [^<>]{0,200}?formatCode="([^"]{0,2000})"')
_ODS_DIGITS = re.compile(rb'<number:number [^<>]{0,400}?min-integer-digits="([0-9]{1,2})"')
# In an Excel format: a text in quotes, an escaped character, a colour or a condition.
_NO_DIGITS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


def padded_width(path: Path) -> int:
    """Return the most digits to which a format of an .xlsx or .ods workbook fills whole numbers; else 0."""
    widths = [0]
    try:
        with zipfile.ZipFile(path) as archive:
            for name in set(_PARTS_WITH_FORMATS).intersection(archive.namelist()):
                content = archive.read(name)
                widths += map(int, _ODS_DIGITS.findall(content))
                widths += [_least_digits(code.decode(errors="replace")) for code in _XLSX_FORMAT.findall(content)]
    except zip_damage():
        return 0
    return max(widths)


def _least_digits(format_code: str) -> int:
    """Return how many digits an Excel format shows at least before the decimal point."""
    bare = _NO_DIGITS.sub("", html.unescape(format_code))
    whole_part = re.split("[.;Ee/]", bare)[0]
    return whole_part.count("0")
