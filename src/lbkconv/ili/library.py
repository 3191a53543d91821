"""Finds models by name and compiles each one once."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Finding
from lbkconv.ili import rules
from lbkconv.ili.parser import models
from lbkconv.ili.parser.cursor import Abandon, TooManyFaults
from lbkconv.ili.parser.scope import Parser
from lbkconv.ili.predefined import predefined_model
from lbkconv.ili.sources import MOST_BYTES, VERSIONS, Entry, Folder, Source
from lbkconv.model.definitions import Model
from lbkconv.text import Text, did_you_mean, printable

if TYPE_CHECKING:
    from lbkconv.ili.repository import Repository

MOST_IMPORT_DEPTH = 30


class ModelNotFound(LbkconvError):
    def __init__(self, text: Text, name: str = "") -> None:
        super().__init__(text)
        self.name = name


class FaultyModel(LbkconvError):
    """A model that is needed has faults."""

    def __init__(self, text: Text, findings: Sequence[Finding] = ()) -> None:
        super().__init__(text)
        self.findings = findings


class ModelLibrary:
    """Searches `modeldirs`, the texts added, the folder `near` the data, and then the shipped models.

    A name stands for one model in a library, so definitions compare by identity.
    """

    def __init__(self, modeldirs: Sequence[StrPath] = ()) -> None:
        self.modeldirs = tuple(os.fspath(location) for location in modeldirs)
        for location in self.modeldirs:
            if not _is_url(location) and not os.path.isdir(location):
                raise LbkconvError(Text("The model folder {path} does not exist: check --modeldir.", path=location))
        self._folders: dict[str, Folder] = {}
        self._shipped = Folder(files.shipped("models"), deep=True)
        self._repositories: dict[str, Repository] = {}
        self._texts: list[Source] = []
        self._models: dict[tuple[str, str], Model] = {}
        self._sources: dict[Model, Source] = {}
        self._depths: dict[Model, int] = {}
        self._compiling: list[str] = []
        self.formalities: list[Finding] = []
        """The faults, in the models compiled so far, that do not stand in the way of using them."""

    def add_text(self, file_name: str, text: str) -> None:
        """Offer the models in .ili text that is held in memory."""
        if len(text) > MOST_BYTES:
            limit = MOST_BYTES >> 20
            raise LbkconvError(
                Text("{path} is larger than {limit} MB, the limit for this kind of file.", path=file_name, limit=limit)
            )
        self._texts.append(Source(file_name, text.lstrip("\ufeff")))

    def text_of(self, model: Model) -> str:
        """The whole text of `model.file`, also where that was never a file on disk."""
        return self._sources[model].text

    def has(self, name: str, ili_version: str = "2.3", *, near: StrPath | None = None) -> bool:
        return (
            name == "INTERLIS" or (name, ili_version) in self._models or bool(self._find(name, ili_version, None, near))
        )

    def load(
        self, name: str, ili_version: str = "2.3", *, version: str | None = None, near: StrPath | None = None
    ) -> Model:
        """The compiled model: of the wanted `version` if that is to be had, else the first found."""
        if ili_version not in VERSIONS:
            raise unsupported(name, ili_version)
        if name == "INTERLIS":
            return predefined_model(ili_version)
        if (name, ili_version) in self._models:
            return self._models[name, ili_version]
        entry = self._find(name, ili_version, version, near)
        if entry is None:
            raise self._not_found(name, ili_version, near)
        return self.compile(entry, near)

    def load_file(self, path: StrPath) -> list[Model]:
        """The models that an .ili file defines."""
        source = Source.read(path)
        if source.ili_version and source.ili_version not in VERSIONS:
            raise unsupported(source.file, source.ili_version)
        if not (source.ili_version and source.entries):
            raise LbkconvError(Text("{path} holds no INTERLIS model.", path=path))
        return [self.compile(entry, Path(path).parent) for entry in source.entries]

    def compile(self, entry: Entry, near: StrPath | None = None) -> Model:
        """Compile this very model; from now on its name stands for it."""
        source, ili_version = entry.source, entry.source.ili_version
        assert ili_version in VERSIONS
        findings: list[Finding] = []
        parser = Parser(source.tokens, entry.start, ili_version, findings)
        self._compiling.append(entry.name)
        try:
            models.model(parser, predefined_model(ili_version), lambda p, name: self._import(p, name, entry, near))
            if parser.word not in ("", "MODEL", "CONTRACTED", *models.MODEL_KINDS):
                parser.unexpected(Text("another MODEL or the end of the file"))
        except (Abandon, TooManyFaults):
            assert findings
        finally:
            self._compiling.pop()
        self.formalities += parser.formalities
        if findings:
            raise _faulty(entry.name, findings)
        self._models[entry.name, ili_version] = parser.model
        self._sources[parser.model] = source
        return parser.model

    def _import(self, p: Parser, name: str, importer: Entry, near: StrPath | None) -> Model:
        if name in self._compiling:
            circle = " -> ".join([*self._compiling[self._compiling.index(name) :], name])
            p.fail(rules.DEPENDENCY, Text("Models cannot import in a circle: {circle}.", circle=circle), p.index - 1)
        if len(self._compiling) >= MOST_IMPORT_DEPTH:
            p.refuse(Text("imports nest more than {limit} deep", limit=MOST_IMPORT_DEPTH))
        imported = self._beside_or_elsewhere(p, name, importer, near)
        depth = self._depths[p.model] = max(self._depths.get(p.model, 0), self._depths.get(imported, 0) + 1)
        if depth > MOST_IMPORT_DEPTH:
            p.refuse(Text("imports nest more than {limit} deep", limit=MOST_IMPORT_DEPTH))
        return imported

    def _beside_or_elsewhere(self, p: Parser, name: str, importer: Entry, near: StrPath | None) -> Model:
        ili_version = p.model.ili_version
        beside = importer.source.find(name)
        if beside and beside[0].start > importer.start:
            p.formality(
                rules.UNKNOWN_NAME, Text("The model {name} must come first in this file.", name=name), p.index - 1
            )
        if beside and (name, ili_version) not in self._models:
            return self.compile(beside[0], near)
        return self.load(name, ili_version, near=near)

    def _find(self, name: str, ili_version: str, version: str | None, near: StrPath | None) -> Entry | None:
        first = None
        for sources in self._places(near, (name, ili_version, version)):
            entries = [entry for source in sources for entry in source.find(name) if source.ili_version == ili_version]
            for entry in entries:
                if entry.version == version:
                    return entry
            first = first or max(entries, key=lambda entry: entry.version, default=None)
            if first and version is None:
                break
        return first

    def _places(
        self, near: StrPath | None, wanted: tuple[str, str, str | None] | None = None
    ) -> Iterator[list[Source]]:
        """The files of each place in search order. Repositories are asked only for a `wanted` model."""
        for location in self.modeldirs:
            if not _is_url(location):
                yield self._folder(location).sources
            if wanted and _is_repository(location) and (path := self._repository(location).find(*wanted)):
                yield [Source.read(path)]
        yield self._texts
        if near is not None:
            yield self._folder(os.fspath(near) or ".").sources
        yield self._shipped.named(wanted[0]) if wanted else self._shipped.sources

    def _folder(self, location: str) -> Folder:
        if location not in self._folders:
            self._folders[location] = Folder(Path(location))
        return self._folders[location]

    def _repository(self, location: str) -> Repository:
        from lbkconv.ili.repository import Repository

        if location not in self._repositories:
            self._repositories[location] = Repository(location)
        return self._repositories[location]

    def _not_found(self, name: str, ili_version: str, near: StrPath | None) -> LbkconvError:
        sources = [source for place in self._places(near) for source in place]
        other = next((source for source in sources if source.find(name)), None)
        hint: Text | str
        if other and other.ili_version in ("1", "2.1", "2.2"):
            return unsupported(other.file, other.ili_version)
        if other:
            hint = Text(
                "{file} has that name, but does not start with INTERLIS {version};",
                file=other.file,
                version=ili_version,
            )
        else:
            hint = did_you_mean(name, [known for source in sources for known in sorted(source.mentioned) if known])
        text = Text(
            "The INTERLIS {version} model {name} was not found: name its folder or repository with --modeldir, "
            "or copy it into a folder with `lbkconv model fetch`. {hint}",
            version=ili_version,
            name=printable(name[:255]),
            hint=hint,
        )
        return ModelNotFound(text, name)


def unsupported(what: str, ili_version: str) -> LbkconvError:
    return LbkconvError(
        Text(
            "{name} is INTERLIS {version}, which is not supported: lbkconv reads INTERLIS 2.3 and 2.4.",
            name=printable(what),
            version=printable(ili_version),
        )
    )


def _faulty(name: str, findings: list[Finding]) -> FaultyModel:
    first = findings[0]
    text = Text(
        "The model {name} has a fault in {file}, line {line}, column {column}: {fault} "
        "`lbkconv model check` lists all its faults.",
        name=printable(name[:255]),
        file=first.file,
        line=first.line,
        column=first.column,
        fault=first.text,
    )
    return FaultyModel(text, findings)


def _is_url(location: str) -> bool:
    return location.lower().startswith(("http://", "https://"))


def _is_repository(location: str) -> bool:
    return _is_url(location) or any(Path(location, index).is_file() for index in ("ilimodels.xml", "ilisite.xml"))
