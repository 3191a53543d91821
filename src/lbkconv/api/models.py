"""Copying the models that a delivery needs, and writing a model's XML Schema."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, output_folder, read_bytes
from lbkconv.interlis.compiler.library import FaultyModel, ModelLibrary, ModelNotFound
from lbkconv.interlis.compiler.sources import MOST_BYTES, ModelFile
from lbkconv.interlis.model.definitions import Model
from lbkconv.text import Text

_MODEL_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


def fetch_models(
    *wanted: StrPath, output: StrPath, modeldirs: Sequence[StrPath] = (), force: bool = False
) -> list[Path]:
    """Copy into the folder `output` every .ili file that the transfers, .ili files or model names need.

    Gives the paths of the copies. A file that is there already with the same content is left alone.
    """
    needed: dict[str, str] = {}
    for item in wanted:
        # Deliveries may bring different models of one name, so each gets its own library.
        library = ModelLibrary(modeldirs)
        for model in _with_dependencies(_models_of(item, library), library, Path(item).parent):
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
    name = os.fspath(item)
    if name.lower().endswith(".ili"):
        return library.load_file(item)
    if _MODEL_NAME.fullmatch(name) and not os.path.isfile(name):
        ili_version = next((version for version in ("2.3", "2.4") if library.has(name, version, near=".")), "2.3")
        return [library.load(name, ili_version, near=".")]
    from lbkconv.formats.xtf.header import named_models
    from lbkconv.tasks.reading import packed_transfers

    models = []
    for transfer in packed_transfers(item) or [name]:
        ili_version, entries = named_models(transfer)
        models += [library.load(entry.name, ili_version, near=Path(item).parent) for entry in entries]
    return models


def _with_dependencies(models: list[Model], library: ModelLibrary, near: Path) -> Iterator[Model]:
    seen: set[Model] = set()
    while models:
        model = models.pop()
        if model in seen or model.name == "INTERLIS":
            continue
        seen.add(model)
        yield model
        models += model.imports
        if isinstance(model.translation_of, Model):
            models.append(model.translation_of)
        # Other tools compile a file as a whole, so they need the imports of its other models too.
        for entry in ModelFile(str(model.file), library.text_of(model)).entries:
            with suppress(ModelNotFound, FaultyModel):
                models.append(library.load(entry.name, model.ili_version, near=near))


def _named_copies(needed: dict[str, str]) -> dict[str, bytes]:
    """Each file keeps its name unless another has it, in any letter case."""
    copies: dict[str, bytes] = {}
    for file, model_name in needed.items():
        data = read_bytes(file, MOST_BYTES)
        if data not in copies.values():
            own = Path(file).name if file.lower().endswith(".ili") else f"{model_name}.ili"
            names = (own, *(f"{Path(own).stem}-{number}.ili" for number in range(2, len(copies) + 2)))
            taken = {name.lower() for name in copies}
            copies[next(name for name in names if name.lower() not in taken)] = data
    return copies


def _write_changed(files: dict[str, bytes], folder: StrPath, *, force: bool, inputs: Sequence[StrPath]) -> None:
    with output_folder(folder, force=force, inputs=inputs) as scratch:
        for name, data in files.items():
            there = Path(folder, name)
            if not (there.is_file() and there.stat().st_size == len(data) and there.read_bytes() == data):
                (scratch / name).write_bytes(data)
