"""Finds models by name and compiles each one once."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Finding
from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.lexer import END_OF_FILE
from lbkconv.interlis.compiler.parser import models
from lbkconv.interlis.compiler.parser.cursor import Abandon, TooManyFaults
from lbkconv.interlis.compiler.parser.scope import Parser
from lbkconv.interlis.compiler.predefined import predefined_model
from lbkconv.interlis.compiler.search import ModelSearch
from lbkconv.interlis.compiler.sources import MOST_BYTES, OLD_VERSIONS, VERSIONS, ModelFile, ModelInFile
from lbkconv.interlis.model.definitions import Model, Origin
from lbkconv.text import Text, did_you_mean, listing, printable

MOST_IMPORT_DEPTH = 30
PUBLIC_REPOSITORY = "https://models.interlis.ch"
"""It links to the federal and cantonal repositories. Only the user ever makes lbkconv go there."""


class ModelNotFound(LbkconvError):
    """No place has a model of that name."""


class FaultyModel(LbkconvError):
    """A model that is needed has faults."""

    def __init__(self, text: Text, findings: Sequence[Finding] = ()) -> None:
        super().__init__(text)
        self.findings = findings


class ModelLibrary:
    """The compiled models of one run. `ModelSearch` says where their texts come from.

    A name stands for one model in a library, so definitions compare by identity.
    """

    def __init__(self, modeldirs: Sequence[StrPath] = ()) -> None:
        self.modeldirs = tuple(os.fspath(location) for location in modeldirs)
        self._search = ModelSearch(self.modeldirs)
        self._models: dict[tuple[str, str], Model] = {}
        self._depths: dict[Model, int] = {}
        """The length of the longest chain of imports below each model."""
        self._compiling: list[str] = []
        """The models being compiled, each waiting for the next, which it imports."""
        self.formalities: list[Finding] = []
        """The faults, in the models compiled so far, that do not stand in the way of using them."""

    def add_text(self, file_name: str, text: str) -> None:
        """Offer the models in .ili text that is held in memory."""
        if len(text) > MOST_BYTES:
            limit = MOST_BYTES >> 20
            raise LbkconvError(
                Text("{path} is larger than {limit} MB, the limit for this kind of file.", path=file_name, limit=limit)
            )
        self._search.texts.append(ModelFile(file_name, text.lstrip("\ufeff"), Origin("embedded", file_name)))

    def borrow_models(self, models: Iterable[Model]) -> None:
        """Offer the texts of another library's models, for the names that no other place has."""
        by_file = {model.file: ModelFile(model.file, model.file_text, model.origin) for model in models if model.file}
        self._search.borrowed_texts += by_file.values()

    def borrow_folder(self, folder: StrPath) -> None:
        """Offer the models in a folder, for the names that no other place has."""
        self._search.borrowed_folders.append(os.fspath(folder))

    def text_of(self, model: Model) -> str:
        """The whole text of `model.file`, also where that was never a file on disk."""
        return model.file_text

    def has(self, name: str, ili_version: str = "2.3", *, near: StrPath | None = None) -> bool:
        """Whether some place has a model of this name. It is not compiled for that."""
        if name == "INTERLIS" or (name, ili_version) in self._models:
            return True
        return self._search.find(name, ili_version, near) is not None

    def compiled(self) -> list[Model]:
        """The models compiled so far, each after its imports."""
        return list(self._models.values())

    def load(self, name: str, ili_version: str = "2.3", *, near: StrPath | None = None) -> Model:
        """The compiled model of that name, from the first place that has it."""
        if ili_version not in VERSIONS:
            raise unsupported(name, ili_version)
        if name == "INTERLIS":
            return predefined_model(ili_version)
        if (name, ili_version) in self._models:
            return self._models[name, ili_version]
        entry = self._search.find(name, ili_version, near)
        if entry is None:
            raise self._not_found(name, ili_version, near)
        return self.compile(entry, near)

    def load_file(self, path: StrPath) -> list[Model]:
        """The models that an .ili file defines."""
        source = ModelFile.read(path)
        if source.ili_version and source.ili_version not in VERSIONS:
            raise unsupported(source.file, source.ili_version)
        if not (source.ili_version and source.entries):
            raise LbkconvError(Text("{path} holds no INTERLIS model.", path=path))
        return [self.compile(entry, Path(path).parent) for entry in source.entries]

    def compile(self, entry: ModelInFile, near: StrPath | None = None) -> Model:
        """Compile this very model; from now on its name stands for it."""
        source = entry.source
        ili_version = source.ili_version
        assert ili_version in VERSIONS
        findings: list[Finding] = []
        parser = Parser(source.tokens, entry.start, ili_version, findings)

        def importer(parser: Parser, name: str) -> Model:
            return self._import(parser, name, entry, near)

        self._compiling.append(entry.name)
        try:
            models.model(parser, predefined_model(ili_version), importer)
            if parser.word not in (END_OF_FILE, "MODEL", "CONTRACTED", *models.MODEL_KINDS):
                parser.unexpected(Text("another MODEL or the end of the file"))
        except (Abandon, TooManyFaults):
            assert findings
        finally:
            self._compiling.pop()
        self.formalities += parser.formalities
        if findings:
            raise _faulty(entry.name, findings)
        self._models[entry.name, ili_version] = parser.model
        parser.model.file_text = source.text
        parser.model.origin = source.origin
        return parser.model

    def _import(self, parser: Parser, name: str, importer: ModelInFile, near: StrPath | None) -> Model:
        """The compiled model `name`, which the model being read imports or translates."""
        if name in self._compiling:
            circle = " -> ".join([*self._compiling[self._compiling.index(name) :], name])
            detail = Text("Models cannot import in a circle: {circle}.", circle=circle)
            parser.fail(rules.DEPENDENCY, detail, parser.index - 1)
        if len(self._compiling) >= MOST_IMPORT_DEPTH:
            parser.refuse(Text("imports nest more than {limit} deep", limit=MOST_IMPORT_DEPTH))
        imported = self._beside_or_elsewhere(parser, name, importer, near)
        # An import that was compiled earlier does not show in `_compiling`, however deep it is.
        depth = max(self._depths.get(parser.model, 0), self._depths.get(imported, 0) + 1)
        self._depths[parser.model] = depth
        if depth > MOST_IMPORT_DEPTH:
            parser.refuse(Text("imports nest more than {limit} deep", limit=MOST_IMPORT_DEPTH))
        return imported

    def _beside_or_elsewhere(self, parser: Parser, name: str, importer: ModelInFile, near: StrPath | None) -> Model:
        """The model from the importer's own file, if that has it, or else from the usual places."""
        ili_version = parser.model.ili_version
        beside = importer.source.find(name)
        if beside and beside[0].start > importer.start:
            detail = Text("The model {name} must come first in this file.", name=name)
            parser.formality(rules.UNKNOWN_NAME, detail, parser.index - 1)
        if beside and (name, ili_version) not in self._models:
            return self.compile(beside[0], near)
        return self.load(name, ili_version, near=near)

    def _not_found(self, name: str, ili_version: str, near: StrPath | None) -> LbkconvError:
        """The error for a missing model, with the likeliest reason."""
        sources = self._search.local_sources(near)
        other = next((source for source in sources if source.find(name)), None)
        hint: Text | str
        if other and other.ili_version in OLD_VERSIONS:
            return unsupported(other.file, other.ili_version)
        skipped = self._search.skipped()
        if skipped:
            hint = Text("It may be at {places}, which could not be searched.", places=listing(skipped, 3))
        elif other and other.ili_version == ili_version:
            hint = Text("{file} has it, but ilimodels.xml does not list that file as the one to use.", file=other.file)
        elif other:
            hint = Text(
                "{file} has that name, but does not start with INTERLIS {version};",
                file=other.file,
                version=ili_version,
            )
        else:
            known: list[str] = []
            for source in sources:
                known += sorted(source.mentioned - {""})
            hint = did_you_mean(name, known)
        text = Text(
            "The INTERLIS {version} model {name} was not found: name its folder or repository with --modeldir. "
            "If it is published, --modeldir {url} fetches it. {hint}",
            url=PUBLIC_REPOSITORY,
            version=ili_version,
            name=printable(name[:255]),
            hint=hint,
        )
        return ModelNotFound(text)


def unsupported(what: str, ili_version: str) -> LbkconvError:
    """The error for a file or model in a version of INTERLIS that is not read."""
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
