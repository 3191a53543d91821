"""The .ili files that models come from, and the search for a model among them."""

from __future__ import annotations

import os
import re
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.interlis.compiler.lexer import Tokens, unquote
from lbkconv.interlis.compiler.parser.models import MODEL_KINDS
from lbkconv.interlis.model.definitions import Origin
from lbkconv.text import Text

MOST_BYTES = 8 << 20
MOST_MODELS = 500
VERSIONS = ("2.3", "2.4")
OLD_VERSIONS = ("1", "2.1", "2.2")
"""The versions of INTERLIS that are recognised only to say that they are not supported."""


class ModelInFile(NamedTuple):
    """Where a model starts in a file, and what its head says. It is not compiled yet."""

    source: ModelFile
    name: str
    version: str
    start: int
    """Its first token."""


class ModelFile:
    """The text of an .ili file. It is cut into tokens only when that is needed."""

    def __init__(self, file: str, text: str, origin: Origin | None = None) -> None:
        self.file = file
        self.text = text
        self.origin = origin or Origin("file", file)

    @classmethod
    def read(cls, path: files.StrPath, origin: Origin | None = None) -> ModelFile:
        return cls(os.fspath(path), files.decode(files.read_bytes(path, MOST_BYTES)), origin)

    @cached_property
    def tokens(self) -> Tokens:
        return Tokens(self.file, self.text)

    @cached_property
    def ili_version(self) -> str | None:
        """The version of INTERLIS that the file starts with, or None if it is no model file."""
        first, second = self.tokens.words[:2]
        if first == "TRANSFER":
            return "1"
        return second if first == "INTERLIS" else None

    @cached_property
    def entries(self) -> list[ModelInFile]:
        """The models in the file, found by the word MODEL alone."""
        words = self.tokens.words
        found = []
        indexes = [index for index, word in enumerate(words) if word == "MODEL"]
        if len(indexes) > MOST_MODELS:
            raise LbkconvError(
                Text("{file} passes a limit for models: it holds more than {limit}.", file=self.file, limit=MOST_MODELS)
            )
        for index in indexes:
            start = index
            if words[start - 1] in MODEL_KINDS:
                start -= 1
            if words[start - 1] == "CONTRACTED":
                start -= 1
            head = words[index : index + 12]
            version = unquote(head[head.index("VERSION") + 1]) if "VERSION" in head[:-1] else ""
            found.append(ModelInFile(self, name=words[index + 1], version=version, start=start))
        return found

    def find(self, name: str) -> list[ModelInFile]:
        """The models of this name in the file."""
        # Most files are ruled out without being cut into tokens.
        comment_may_hide_it = "" in self.mentioned and name in self.text
        if name not in self.mentioned and not comment_may_hide_it:
            return []
        return [entry for entry in self.entries if entry.name == name]

    @cached_property
    def mentioned(self) -> set[str]:
        """The words after MODEL, in comments too; "" where a comment follows instead."""
        return set(re.findall(r"MODEL(?=\s++(\w++)|\s*+(?:!!|/\*))", self.text))


class Folder:
    """The .ili files in a folder. One that cannot be read is passed over: it may have nothing to do with us."""

    def __init__(self, path: Path, *, shipped: bool = False) -> None:
        self.path = path
        self._shipped = shipped
        self._read: dict[str, ModelFile | None] = {}

    @cached_property
    def _files(self) -> list[str]:
        found = []
        for folder, subfolders, names in os.walk(self.path):
            # Only the shipped models are searched below the folder itself.
            subfolders[:] = sorted(name for name in subfolders if self._shipped and not name.startswith("."))
            found += [os.path.join(folder, name) for name in sorted(names) if name.lower().endswith(".ili")]
        return found

    @cached_property
    def sources(self) -> list[ModelFile]:
        return self._readable(self._files)

    def named(self, name: str) -> list[ModelFile]:
        """The files called `name`.ili. Where each is named after its model, the others need not be read."""
        paths = [path for path in self._files if path.endswith(f"{os.sep}{name}.ili")]
        return self._readable(paths)

    def _readable(self, paths: list[str]) -> list[ModelFile]:
        sources = [self._source(path) for path in paths]
        return [source for source in sources if source is not None]

    def _source(self, path: str) -> ModelFile | None:
        if path not in self._read:
            origin = Origin("shipped", Path(path).relative_to(self.path).as_posix()) if self._shipped else None
            try:
                self._read[path] = ModelFile.read(path, origin) if os.path.isfile(path) else None
            except LbkconvError:
                self._read[path] = None
        return self._read[path]
