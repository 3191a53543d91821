"""Copying the models that a delivery needs, and writing a model's XML Schema."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, output_folder, read_bytes
from lbkconv.interlis.compiler.library import FaultyModel, ModelLibrary, ModelNotFound
from lbkconv.interlis.compiler.sources import MOST_BYTES, ModelFile
from lbkconv.interlis.model.definitions import Model
from lbkconv.tasks.named_models import model_named
from lbkconv.text import Text

_MODEL_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


def fetch_models(
    *wanted: StrPath, output: StrPath, modeldirs: Sequence[StrPath] = (), force: bool = False
) -> list[Path]:
    """Copy into the folder `output` every .ili file that the transfers, .ili files or model names need.

    Gives the paths of the copies. A file that is there already with the same content is left alone.
    """
    needed: dict[str, str] = {}  # the name of a model by the path of its file
    for item in wanted:
        # Deliveries may bring different models of one name, so each gets its own library.
        library = ModelLibrary(modeldirs)
        models = _models_of(item, library)
        for model in _with_dependencies(models, library, near=Path(item).parent):
            needed.setdefault(str(model.file), model.name)
    copies = _named_copies(needed)
    _write_changed(copies, output, force=force, inputs=[*wanted, *needed])
    return [Path(output, name) for name in sorted(copies)]


def write_xsd(model: StrPath, output: StrPath, *, modeldirs: Sequence[StrPath] = (), force: bool = False) -> list[Path]:
    """Write the XML Schema of a model, given by name or as an .ili file, and give the paths written.

    An INTERLIS 2.4 schema imports further files. They go beside `output`, and their names start with its name.
    """
    target = Path(output)
    if os.path.isdir(target):
        raise LbkconvError(Text("{path} is a folder: name a file for the output.", path=output))
    files = xsd_files(model, modeldirs=modeldirs, file_name=target.name)
    with output_folder(target.parent, force=force, inputs=[model]) as scratch:
        for name, data in files.items():
            (scratch / name).write_bytes(data)
    return [target.with_name(name) for name in files]


def xsd_files(model: StrPath, *, modeldirs: Sequence[StrPath] = (), file_name: str | None = None) -> dict[str, bytes]:
    """The schema, then those that it imports, by file name."""
    from lbkconv.interlis.compiler.xsd import schema_files

    models = _models_of(model, ModelLibrary(modeldirs))
    return schema_files(models, file_name or f"{models[-1].name}.xsd")


def _models_of(item: StrPath, library: ModelLibrary) -> list[Model]:
    """The models that an .ili file defines, that a name stands for, or that a transfer names."""
    name = os.fspath(item)
    if name.lower().endswith(".ili"):
        return library.load_file(item)
    if _MODEL_NAME.fullmatch(name) and not os.path.isfile(name):
        return [model_named(name, library)]
    from lbkconv.formats.xtf.header import named_models
    from lbkconv.tasks.reading import packed_transfers

    models = []
    for transfer in packed_transfers(item) or [name]:
        ili_version, entries = named_models(transfer)
        models += [library.load(entry.name, ili_version, near=Path(item).parent) for entry in entries]
    return models


def _with_dependencies(models: list[Model], library: ModelLibrary, near: Path) -> Iterator[Model]:
    """The models and all that they need, each once."""
    pending = list(models)
    seen: set[Model] = set()
    while pending:
        model = pending.pop()
        if model in seen or model.name == "INTERLIS":
            continue
        seen.add(model)
        yield model
        pending += model.imports
        if isinstance(model.translation_of, Model):
            pending.append(model.translation_of)
        # Other tools compile a file as a whole, so they need the imports of its other models too.
        for entry in ModelFile(str(model.file), library.text_of(model)).entries:
            with suppress(ModelNotFound, FaultyModel):
                pending.append(library.load(entry.name, model.ili_version, near=near))


def _named_copies(needed: dict[str, str]) -> dict[str, bytes]:
    """The content of each distinct file, by the name of its copy."""
    copies: dict[str, bytes] = {}
    for file, model_name in needed.items():
        data = read_bytes(file, MOST_BYTES)
        if data in copies.values():
            continue
        name = Path(file).name if file.lower().endswith(".ili") else f"{model_name}.ili"
        copies[_free_name(name, copies)] = data
    return copies


def _free_name(wanted: str, taken: Iterable[str]) -> str:
    """The wanted name, with a number if it is taken in any letter case."""
    lower_case = {name.lower() for name in taken}
    name = wanted
    number = 1
    while name.lower() in lower_case:
        number += 1
        name = f"{Path(wanted).stem}-{number}.ili"
    return name


def _write_changed(files: dict[str, bytes], folder: StrPath, *, force: bool, inputs: Sequence[StrPath]) -> None:
    with output_folder(folder, force=force, inputs=inputs) as scratch:
        for name, data in files.items():
            if not _holds(Path(folder, name), data):
                (scratch / name).write_bytes(data)


def _holds(path: Path, data: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
