"""The sheets of a template: the help, one for each class, a description of all columns, and the pick lists."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from lbkconv.formats.spreadsheet.sheets import Cell, Sheet, SheetColumn, SheetNames, plain_columns
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.definitions import ClassDef, Model
from lbkconv.tasks.named_models import object_classes
from lbkconv.tasks.template.fields import TemplateField, fields_of
from lbkconv.tasks.template.pick_lists import LISTS_SHEET, PickLists
from lbkconv.tasks.template.values import Entry, entry_for, system_hint
from lbkconv.text import Text, listing

HELP_SHEET = "_help"
_COLUMNS_SHEET = "_columns"
_TID_ENTRY = Entry(Text("The identifier. If empty, one is made; give one if other rows refer to this row."), width=16)


class Template(NamedTuple):
    sheets: list[Sheet]
    remarks: list[Text]
    """What the workbook lacks."""


def sheet_names(blank: Dataset) -> dict[ClassDef, str]:
    """Return the name of each class's sheet: the class's own, or `<topic>_<class>` if two classes share that."""
    classes: list[ClassDef] = []
    for basket in blank.without_catalogs().baskets:
        classes += [cls for cls in object_classes(basket.topic) if cls not in classes]
    uses = Counter(cls.name.lower() for cls in classes)
    names = SheetNames()
    found = {}
    for cls in classes:
        is_shared = uses[cls.name.lower()] > 1
        found[cls] = names.claim(f"{cls.parent.name}_{cls.name}" if is_shared and cls.parent else cls.name)
    return found


def template_for(model: Model, blank: Dataset, import_command: str, lang: str) -> Template:
    """Return the sheets for a delivery without objects. Its catalogues give the pick lists."""
    names = sheet_names(blank)
    pick_lists = PickLists(blank, names, lang)
    class_sheets = []
    descriptions: list[list[Cell]] = []
    left_out = []
    for cls, name in names.items():
        found = fields_of(cls, blank.schema)
        columns = [_column(field, pick_lists, lang) for field in found.fields]
        class_sheets.append(Sheet(name, columns))
        descriptions += [[name, column.title, column.hint] for column in columns]
        left_out += [f"{cls.name}.{member}" for member in found.left_out]

    remarks = _remarks(left_out, pick_lists.unknown)
    titles = [title.render(lang) for title in (Text("Sheet"), Text("Column"), Text("What to enter"))]
    sheets = [
        _help_sheet(model, import_command, remarks, lang),
        *class_sheets,
        Sheet(_COLUMNS_SHEET, plain_columns(titles), descriptions),
        pick_lists.sheet(),
    ]
    return Template(sheets, remarks)


def _column(field: TemplateField, pick_lists: PickLists, lang: str) -> SheetColumn:
    entry = _TID_ENTRY if field.name == "TID" else pick_lists.entry_for(field) or entry_for(field.declared)
    sentences = [entry.hint, system_hint(field.point or field.declared)]
    if field.mandatory:
        sentences.append(Text("Mandatory."))
    elif field.mandatory_in:
        sentences.append(Text("Mandatory if anything of {name} is given.", name=field.mandatory_in))
    return SheetColumn(
        field.title,
        number_format=entry.number_format,
        allows=entry.allows,
        hint=" ".join(sentence.render(lang) for sentence in sentences if sentence),
        is_highlighted=field.mandatory,
        least_width=entry.width,
    )


def _remarks(left_out: list[str], unknown_lists: list[str]) -> list[Text]:
    remarks = []
    if left_out:
        remarks.append(
            Text(
                "A row cannot hold these attributes, so they have no column: {names}. A .gpkg template has them.",
                names=listing(left_out, len(left_out)),
            )
        )
    if unknown_lists:
        remarks.append(
            Text("There is no pick list for {names}: give their file with --catalog.", names=listing(unknown_lists))
        )
    return remarks


def _help_sheet(model: Model, import_command: str, remarks: list[Text], lang: str) -> Sheet:
    topics = [
        (
            Text("Sheets"),
            Text("Each class has a sheet. Enter one object per row, from row 2 on. Sheets may stay empty."),
        ),
        (
            Text("Headers"),
            Text(
                "Leave row 1 as it is. * marks a mandatory column, and the unit stands in brackets. "
                "Select a cell to see what it takes, or look at the sheet {name}.",
                name=_COLUMNS_SHEET,
            ),
        ),
        (
            Text("Lists"),
            Text(
                "Pick codes from a cell's list; the sheet {name} holds them. To link two rows, "
                "give one a TID, and enter that in the other.",
                name=LISTS_SHEET,
            ),
        ),
        (
            Text("Geometry"),
            Text(
                "A point has a column for each coordinate: x is east, y is north, z is the height. "
                "Lines and surfaces are text (WKT), as a GIS exports it."
            ),
        ),
        (Text("Pasting"), Text("Paste values only, so that lists and formats stay. The import checks every value.")),
        (Text("Next step"), Text("Save the file, then run: {command}", command=import_command)),
    ]
    topics += [(Text("Remark"), remark) for remark in remarks]
    rows = [[label.render(lang), text.render(lang)] for label, text in topics]
    return Sheet(HELP_SHEET, plain_columns([Text("Model").render(lang), model.name]), rows, is_prose=True)
