"""Sheets in running text: a title, then rows of label and value, among prose and page headers.

Only rows can be recognised, by their labels, which the model gives in their printed order. Other lines are held back
until the next row comes. If that row starts a new sheet, the last of them was its title.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from lbkconv.findings import Finding, Place
from lbkconv.formats.tabular.text_table import fold, key
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.interlis.model.types import NumericType
from lbkconv.standards.stock.entry import MISSING_ROW, UNKNOWN_ROW, UNREADABLE, WrittenSheet
from lbkconv.text import Text, did_you_mean, quote

_LONGEST_ROW = 1000
# Page headers and numbers, rules, and the headings inside a sheet.
_FURNITURE = re.compile(
    r"[\W_]*$|(page\s*)?\d{1,3}(\s*(/|sur)\s*\d+)?$"
    r"|\W*(methode et donnees|en application de la directive|ministere de|parametres pour (le )?calcul)"
    r"|nombre de caisses\s+position"
)
_CONTENTS_ENTRY = re.compile(r"[A-Z][^\t]*\t\d{1,3}")
_TABLE = re.compile(r"table(?:au)?\s*(G)\W?(\d)\s*", re.IGNORECASE)


class DocumentReader:
    """Collects the sheets of one text in `entries`, and what could not be read in `faults`."""

    def __init__(self, path: str, sheet: ClassDef) -> None:
        self.path = path
        self.entries: list[WrittenSheet] = []
        self.faults: list[Finding] = []
        self._rows: dict[str, list[Attribute]] = {}
        for attribute in sheet.attributes.values():
            if attribute.name != "title":
                self._rows.setdefault(attribute.meta.get("row", attribute.meta["label"]), []).append(attribute)
        self._labels = list(self._rows)
        patterns = (_label_pattern(label, row[0]) for label, row in self._rows.items())
        self._pattern = re.compile("|".join(f"({pattern})" for pattern in patterns))
        # The rows of the current sheet so far, as indices into `_labels`.
        self._seen: list[int] = []
        # The lines since the last row, with their numbers.
        self._between: list[tuple[int, str]] = []
        # How many sheets the table of contents names.
        self._listed = 0

    def read(self, text: str) -> None:
        for number, line in _lines(text):
            # Folding letter by letter keeps the positions of the line as written.
            folded = "".join(fold(letter)[:1] or " " for letter in line)
            if _FURNITURE.match(folded):
                continue
            label = self._pattern.match(folded)
            if label and label.lastindex:
                self._row(number, label.lastindex - 1, line[label.end() :].strip())
            else:
                self._between.append((number, line))
        self._leave_out_stray_rows()
        self.faults += self._missing_rows()
        if self._listed > len(self.entries) > 0:
            problem = Text(
                "The contents list names {listed} sheets, but the text has {found}.",
                listed=self._listed,
                found=len(self.entries),
            )
            self.faults.append(UNREADABLE.at(Place(self.path, self.entries[-1].line), problem=problem))

    def _missing_rows(self) -> Iterator[Finding]:
        """Warn of absent optional rows. To the model a dash and a lost row are the same, so it cannot."""
        first_of_rows = [attributes[0] for attributes in self._rows.values()]
        optional = [each for each in first_of_rows if not each.mandatory and each.meta.get("printed") != "no"]
        for entry in self.entries:
            for attribute in optional:
                if attribute.name not in entry.cells:
                    place = Place(self.path, entry.line, attribute=attribute.name)
                    yield MISSING_ROW.at(place, label=quote(attribute.meta["label"]))

    def _row(self, number: int, label: int, value: str) -> None:
        """Enter the row on line `number` into its sheet. `label` is an index into `_labels`."""
        if self._starts_a_sheet(label):
            self._start(number)
        self._leave_out(self._between)
        self._between = []
        self._seen.append(label)
        attributes = self._rows[self._labels[label]]
        if len(attributes) == 1:
            values = [self._without_table(number, attributes[0], value)]
        elif value.count("\t") == len(attributes) - 1:
            values = value.split("\t")
        else:
            values = value.split()
        if len(values) != len(attributes):
            problem = Text("{value} should be {count} numbers.", value=quote(value), count=len(attributes))
            self.faults.append(UNREADABLE.at(Place(self.path, number), problem=problem))
        self.entries[-1].cells.update(zip((attribute.name for attribute in attributes), values, strict=False))

    def _starts_a_sheet(self, label: int) -> bool:
        """Whether this row is the first, comes again, or goes back in the order after what may be a title."""
        if not self.entries or label in self._seen:
            return True
        return bool(self._between) and label < self._seen[-1]

    def _leave_out_stray_rows(self) -> None:
        """Report the held lines that have cells. The rest is prose, as is all before the first sheet."""
        if self.entries:
            self._leave_out([(number, line) for number, line in self._between if "\t" in line])

    def _leave_out(self, lines: list[tuple[int, str]]) -> None:
        for line, text in lines:
            name = text.split("\t")[0]
            hint = did_you_mean(name, self._labels)
            self.faults.append(UNKNOWN_ROW.at(Place(self.path, line), name=quote(name), hint=hint))

    def _start(self, number: int) -> None:
        """Begin a sheet whose first row is on line `number`."""
        line, title = self._between.pop() if self._between else (number, "")
        # The table of contents stands right before the first title.
        while not self.entries and self._between:
            _, earlier = self._between.pop()
            if not _CONTENTS_ENTRY.fullmatch(earlier):
                break
            self._listed += 1
        self._leave_out_stray_rows()
        self.entries.append(WrittenSheet(line, {"title": title}))
        self._between = []
        self._seen = []

    def _without_table(self, number: int, attribute: Attribute, value: str) -> str:
        """The value without a leading "Tableau G-1". Citing the wrong table is reported."""
        cited = _TABLE.match(value)
        if "table" not in attribute.meta or not cited:
            return value
        if key(cited[1] + cited[2]) != key(attribute.meta["table"]):
            problem = Text(
                "The row {label} cites {cited}, but belongs to table {table}.",
                label=quote(attribute.meta["label"]),
                cited=quote(cited[0].strip()),
                table=attribute.meta["table"],
            )
            self.faults.append(UNREADABLE.at(Place(self.path, number, attribute=attribute.name), problem=problem))
        return value[cited.end() :]


def _label_pattern(label: str, attribute: Attribute) -> str:
    """A pattern for the label's words, a unit or formula in brackets, and a separator or the end of the line."""
    words = r"\W{1,3}".join(re.findall(r"\w+", fold(label)))
    # After a mere blank, the value tells a row from a sentence that starts with the same word.
    value = r"[-\d]" if isinstance(attribute.type, NumericType) else r"-|\w.{0,100}(?<![.,;])$"
    return rf"{words}(?: equivalentes)?(?: ?\([^\t]{{0,60}}?\)\s*:?|\s*:|\t|$| +(?={value}))"


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number, without Markdown's marks, and with tabs between its cells."""
    for number, line in enumerate(re.split(r"\r\n|\r|\n", unicodedata.normalize("NFC", text)), 1):
        cells = line[:_LONGEST_ROW].replace("**", "").replace("|", "\t").split("\t")
        yield number, "\t".join(" ".join(cell.split()) for cell in cells).strip().lstrip("# ")
