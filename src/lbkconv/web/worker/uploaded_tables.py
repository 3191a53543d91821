"""The tables of an upload, and a mapping that can name nothing but those."""

from __future__ import annotations

import os
import re
import unicodedata
from dataclasses import replace
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.formats.gis.parts import FORMAT_OF
from lbkconv.interlis.compiler.sources import ModelFile
from lbkconv.project.loose_files import files_below
from lbkconv.tasks.importing.mapping import ImportMapping, from_document, read_mapping
from lbkconv.tasks.importing.sources import TABLE_SUFFIXES
from lbkconv.text import Text, listing, quote
from lbkconv.web.worker.unpacking import unpack_in_place
from lbkconv.web.worker.workplace import Workplace

MAPPING_NAME = "mapping.toml"
_TABLES = (*TABLE_SUFFIXES, ".dbf")
_TABLES_IF_LOOSE = (".txt", ".json")
"""In a folder, such files are mostly something else."""


class UploadedTables:
    """`folder` is the one that all `tables` have in common. The sources of `mapping` start there."""

    def __init__(self, work: Workplace) -> None:
        for path in work.uploaded_paths:
            if path.suffix.lower() == ".zip" and path.is_file():
                unpack_in_place(path, work.folder.scratch, work.settings.limits)
        catalogs = work.upload.catalogs
        self._files = [file for file in files_below(work.uploaded_paths) if file not in catalogs]
        self.tables = [file for file in self._files if _is_table(file)]
        if not self.tables:
            raise LbkconvError(
                Text("There is no table among the files: add CSV, Excel, shapefile, MapInfo, GeoJSON or GeoPackage.")
            )
        self.folder = Path(os.path.commonpath([table.parent for table in self.tables]))
        self.mapping = self._held_to_upload(self._given_mapping(work.order.options.get("mapping")))

    def notes(self) -> list[Text]:
        """A sentence on the files that have no part in the import, if there are any."""
        used = {*self.tables, *(self.folder / entry.source for entry in self.mapping.tables if entry.source)}
        helping = (*FORMAT_OF, ".toml", ".ili")
        others = [str(file) for file in self._files if file not in used and file.suffix.lower() not in helping]
        return [Text("These files are no tables, and were not used: {paths}.", paths=listing(others))] if others else []

    def _given_mapping(self, document: object) -> ImportMapping:
        """The request's mapping, else the uploaded one, else an empty one."""
        if isinstance(document, dict):
            return from_document(document, folder=self.folder, name=MAPPING_NAME)
        if document is not None:
            raise LbkconvError(Text("The request must be a JSON object."))
        found = [file for file in self._files if file.suffix.lower() == ".toml" and file.name != "lbkconv.toml"]
        if len(found) > 1:
            raise LbkconvError(Text("There are several mappings ({paths}): keep one.", paths=listing(map(str, found))))
        return read_mapping(found[0]) if found else ImportMapping(folder=self.folder, name=MAPPING_NAME)

    def _held_to_upload(self, mapping: ImportMapping) -> ImportMapping:
        """The mapping with each of its paths replaced by that of an uploaded file."""
        tables = []
        for entry in mapping.tables:
            tables.append(replace(entry, source=self._source(entry.source, mapping) if entry.source else None))
        model = mapping.model or self._uploaded_model()
        if mapping.model and mapping.model.lower().endswith(".ili"):
            model = self._source(mapping.model, mapping)
        return replace(mapping, model=model, tables=tables, folder=self.folder)

    def _source(self, name: str, mapping: ImportMapping) -> str:
        """The uploaded file that a mapping means. It is looked up, so its path is never opened as it is written.

        Dropped files lose their folders, so a file of the same name will do.
        """
        steps = re.split(r"[/\\]", name)
        as_written = os.path.normpath(mapping.folder.joinpath(*steps))
        fitting = [file for file in self._files if str(file) == as_written]
        fitting = fitting or [file for file in self._files if _plain(file.name) == _plain(steps[-1])]
        if len(fitting) != 1:
            text = Text(
                "{path} names {name}: add exactly one file of that name to the tables.",
                path=mapping.name,
                name=quote(name),
            )
            raise LbkconvError(text)
        return self._from_folder(fitting[0])

    def _uploaded_model(self) -> str | None:
        """Of the uploaded .ili files, the one whose models no other mentions."""
        models = [ModelFile.read(file) for file in self._files if file.suffix.lower() == ".ili"]
        topmost = []
        for model in models:
            words_of_others = {word for other in models if other is not model for word in other.tokens.words}
            if words_of_others.isdisjoint(entry.name for entry in model.entries):
                topmost.append(model.file)
        if len(topmost) > 1:
            text = Text("There are several models ({paths}): keep the one to deliver in.", paths=listing(topmost))
            raise LbkconvError(text)
        return self._from_folder(Path(topmost[0])) if topmost else None

    def _from_folder(self, file: Path) -> str:
        return Path(os.path.relpath(file, self.folder)).as_posix()


def _is_table(file: Path) -> bool:
    suffix = file.suffix.lower()
    return suffix in _TABLES or (suffix in _TABLES_IF_LOOSE and file.parent == Path())


def _plain(name: str) -> str:
    """Systems differ in the case of names, and in how they spell accents."""
    return unicodedata.normalize("NFC", name).casefold()
