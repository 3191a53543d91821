"""Checks a model file."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from lbkconv.files import StrPath
from lbkconv.findings import Finding
from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.lexer import END_OF_FILE
from lbkconv.interlis.compiler.library import FaultyModel, ModelLibrary, unsupported
from lbkconv.interlis.compiler.parser.cursor import MOST_FAULTS, Abandon, Cursor, TooManyFaults
from lbkconv.interlis.compiler.sources import OLD_VERSIONS, VERSIONS, ModelFile
from lbkconv.text import Text


def check_model_file(path: StrPath, library: ModelLibrary) -> list[Finding]:
    """The faults of the models in the file, and of those they import. A missing import is an LbkconvError."""
    source = ModelFile.read(path)
    if source.ili_version in OLD_VERSIONS:
        raise unsupported(source.file, source.ili_version)
    findings: list[Finding] = []
    earlier = len(library.formalities)
    with suppress(Abandon, TooManyFaults):
        _check(source, library, Path(path).parent, findings)
    findings += library.formalities[earlier:]
    return sorted(dict.fromkeys(findings), key=lambda found: (found.file or "", found.line or 0, found.column or 0))


def _check(source: ModelFile, library: ModelLibrary, near: Path, findings: list[Finding]) -> None:
    """Check the file's first line and compile each of its models, adding the faults to `findings`."""
    cursor = Cursor(source.tokens, 0, "2.3", findings)
    cursor.expect("INTERLIS")
    cursor.one_of(*VERSIONS)
    cursor.expect(";")
    model_follows = source.entries and source.entries[0].start == cursor.index
    if cursor.word != END_OF_FILE and not model_follows:
        cursor.unexpected('"MODEL"')
    names = set()
    for entry in source.entries:
        is_in_place = entry.start == cursor.index or source.tokens.words[entry.start - 1] == "."
        if findings and not is_in_place:
            continue  # the word MODEL astray inside a model that is already reported
        if entry.name in names:
            detail = Text("The file has two models called {name}.", name=entry.name)
            cursor.report(rules.DUPLICATE_NAME, detail, entry.start)
        names.add(entry.name)
        try:
            library.compile(entry, near)
        except FaultyModel as error:
            findings += error.findings
        if len(findings) >= MOST_FAULTS:
            return
