"""From what a user gives (tables, a mapping, values) to the feeds of one import."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.formats.gis.parts import FORMAT_OF, parts_beside
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.tasks.importing.feeds import Feed, apply_settings, feed_for, match_by_name
from lbkconv.tasks.importing.guessing import guess_columns, guess_table
from lbkconv.tasks.importing.mapping import ImportMapping
from lbkconv.tasks.importing.names import known_names
from lbkconv.tasks.importing.sources import Sources, SourceTable, table_files
from lbkconv.tasks.importing.target import Target
from lbkconv.tasks.importing.templates import model_of_template, offer_stored_models
from lbkconv.text import Text

DEFAULT_MODEL = "railway"


@dataclass
class Plan:
    target: Target
    mapping: ImportMapping
    """The one that was given, and an entry for each further table."""
    feeds: list[Feed]
    tables: list[SourceTable]
    """All tables of all files, used or not."""
    sources: list[SourceTable | None]
    """The table of each of the mapping's entries."""

    @property
    def inputs(self) -> list[Path]:
        """The files that were read."""
        paths = list(dict.fromkeys(table.path for table in self.tables))
        beside = [part for path in paths if path.suffix.lower() in FORMAT_OF for part in parts_beside(path).values()]
        return paths + beside

    @property
    def unplaced(self) -> list[SourceTable]:
        """The tables that fill no class."""
        used = {feed.table for feed in self.feeds}
        return [table for table in self.tables if table not in used]


def plan_import(
    paths: Sequence[StrPath] = (),
    mapping: ImportMapping | None = None,
    *,
    model: StrPath | None = None,
    settings: Mapping[str, str] | None = None,
    catalogs: Sequence[StrPath] = (),
    modeldirs: Sequence[StrPath] = (),
    guess_empty: bool = False,
) -> Plan:
    """Read the tables and place them: by the mapping, and those of `paths` that it does not name by their names.

    With `guess_empty`, the columns are also guessed for each entry that names a class and nothing more.
    Raises LbkconvError if a file cannot be read, or if the mapping names something that is not there.
    """
    mapping = replace(mapping, tables=list(mapping.tables)) if mapping else ImportMapping()
    files = table_files(paths)
    if not files and not mapping.tables:
        raise LbkconvError(Text("No table was given: name at least one, or a mapping with --mapping."))
    target = _target(model, mapping, files, catalogs, modeldirs)
    sources = Sources(known_names(target) | _named_columns(mapping))

    tables: list[SourceTable | None] = []
    for number, entry in enumerate(mapping.tables):
        place = _place(mapping, number)
        tables.append(sources.table(mapping.folder / entry.source, entry.layer, place) if entry.source else None)
    mapped_files = {table.path for table in tables if table}
    for path in files:
        for table in sources.tables(path):
            if table not in tables and table.path not in mapped_files:
                tables.append(table)
                mapping.tables.append(guess_table(table, target, mapping.folder))

    feeds = []
    mapped_classes = {entry.class_name for entry in mapping.tables}
    for number, (entry, source) in enumerate(zip(mapping.tables, tables, strict=True)):
        if entry.class_name:
            if guess_empty and source and not entry.columns and not entry.values:
                receiver = target.find_receiver(entry.class_name)
                if receiver:
                    guess_columns(entry, source, receiver, target)
            place = _place(mapping, number)
            receiver = target.receiver_named(entry.class_name, place, mapped_classes)
            feeds.append(feed_for(entry, source, receiver, place, mapping.name))
    apply_settings(feeds, settings or {}, target)
    for feed in feeds:
        match_by_name(feed, feeds)
    every_table = [table for opened in sources.opened.values() for table in opened]
    return Plan(target, mapping, feeds, every_table, tables)


def _target(
    model: StrPath | None,
    mapping: ImportMapping,
    files: list[Path],
    catalogs: Sequence[StrPath],
    modeldirs: Sequence[StrPath],
) -> Target:
    """Return the model that the user names, else the mapping, else a template. The mapping then names it."""
    # Like a transfer, a table finds its model beside it.
    folders = dict.fromkeys([mapping.folder, *(path.parent for path in files)])
    library = ModelLibrary([*modeldirs, *(folder for folder in folders if _holds_models(folder))])
    offer_stored_models(files, library)
    if model is None and mapping.model and mapping.model.lower().endswith(".ili"):
        model = mapping.folder / mapping.model
    target = Target(model or mapping.model or model_of_template(files) or DEFAULT_MODEL, library, catalogs)
    mapping.model = target.model.name
    return target


def _holds_models(folder: Path) -> bool:
    return folder != Path() and any(folder.glob("*.ili"))


def _named_columns(mapping: ImportMapping) -> set[str]:
    names: set[str] = set()
    for entry in mapping.tables:
        for column in entry.columns.values():
            names.update([column] if isinstance(column, str) else column)
    return {name for name in names if len(name) > 1}


def _place(mapping: ImportMapping, number: int) -> str:
    return f"{mapping.name}, [[table]] {number + 1}"
