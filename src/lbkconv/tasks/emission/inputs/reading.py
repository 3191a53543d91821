"""Reads the input tables of a delivery from its files."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from lbkconv.errors import LbkconvError
from lbkconv.findings import CheckedFile, Finding, Place
from lbkconv.formats.tabular.reading import NOT_READ, tables_in
from lbkconv.formats.tabular.text_table import StoredTable, TextTable
from lbkconv.standards.covadis.tables.delivery import TableFile, main_file, table_files
from lbkconv.tasks.emission import columns
from lbkconv.tasks.emission.inputs import kinds
from lbkconv.tasks.emission.inputs.kinds import Kind
from lbkconv.tasks.emission.inputs.rules import UNUSABLE
from lbkconv.tasks.emission.inputs.search import kind_of_damaged
from lbkconv.text import Text, quote

_KNOWN = [*kinds.MARKS, *columns.all_names(columns.OF_SECTIONS), *columns.all_names(columns.OF_TRAFFIC)]


@dataclass
class InputTables:
    """The tables of one delivery by kind, and what there is to say about them."""

    tables: dict[Kind, list[TextTable]] = field(default_factory=lambda: {kind: [] for kind in kinds.KINDS})
    files: list[CheckedFile] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    unusable: set[Kind] = field(default_factory=set)
    """The kinds of which a table could not be read."""

    def is_whole(self, kind: Kind) -> bool:
        """Whether tables of this kind were given, and all were read. Only then does a missing row prove anything."""
        return bool(self.tables[kind]) and kind not in self.unusable

    @contextmanager
    def reporting_failure(self, path: str, kind: Kind | None) -> Iterator[None]:
        """Turn an LbkconvError in the block into a finding, so that the other tables are still checked."""
        try:
            yield
        except LbkconvError as error:
            cause = error.text
            if isinstance(cause, Text) and "path" in cause.values:
                cause = cause.with_values(path=path)  # not that of an unpacked copy
            self.findings.append(UNUSABLE.at(Place(path), cause=cause))
            if kind:
                self.unusable.add(kind)


def read_tables(paths: Sequence[Path]) -> InputTables:
    """Read the files and ZIPs. A table that is named by several of its parts is read once."""
    inputs = InputTables()
    by_real_path = {main_file(path).resolve(): main_file(path) for path in paths}
    for path in by_real_path.values():
        with table_files(path) as files:
            for file in files:
                _read_file(file, inputs)
    return inputs


def _read_file(file: TableFile, inputs: InputTables) -> None:
    stored: list[StoredTable] = []
    if file.format == "unread":
        inputs.findings.append(_not_read(file.shown, PurePosixPath(file.shown).name))
        return
    with inputs.reporting_failure(file.shown, kind_of_damaged(file.path, file.name)):
        stored = tables_in(file.path, _KNOWN)
        if not any(table.header for table in stored):
            raise LbkconvError(Text("{path} is empty: a table needs a header and rows.", path=file.shown))

    rows = []
    for table in stored:
        kind = _kind_of(file, table, stored)
        if kind is None:
            inputs.findings.append(_not_read(file.shown, table.name or PurePosixPath(file.shown).name))
        elif table.header:
            with inputs.reporting_failure(file.shown, kind):
                cells = table.read(False, None).text_table
                purpose = Text("the table {name}", name=kind.names[0])
                inputs.tables[kind].append(replace(cells, path=file.shown, purpose=purpose, name_in_file=table.name))
                rows.append(len(cells))
    if rows:
        inputs.files.append(CheckedFile(file.shown, stored[0].format, objects=sum(rows)))


def _kind_of(file: TableFile, table: StoredTable, all_in_file: list[StoredTable]) -> Kind | None:
    """A worksheet or layer goes by its own name, and by its file's if it is alone; or else by its columns."""
    named = kinds.by_name(table.name or "")
    if named is None and len(all_in_file) == 1:
        named = kinds.by_name(file.name)
    return named or kinds.by_columns(table.name or file.name, table.header)


def _not_read(path: str, name: str) -> Finding:
    cause = Text("it is none of the railway input tables that lbkconv reads")
    return NOT_READ.at(Place(path), name=quote(name), cause=cause)
