"""A ZIP of transfers, read like the same files unpacked."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePath, PurePosixPath

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, cannot_read, decode
from lbkconv.findings import NOTE, Place, Rule, by_object
from lbkconv.formats.requests import ReadRequest
from lbkconv.formats.xtf.packing import DAMAGE, Zip, check_size
from lbkconv.formats.xtf.reader import read_xtf
from lbkconv.formats.xtf.stream import Progress
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.compiler.sources import MOST_BYTES
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.text import Text, listing

NOT_USED = Rule(
    "zip.not-used",
    NOTE,
    title="A ZIP holds files that were not used",
    message="These files in the ZIP were not used: {items}.",
    explanation="Of a ZIP with transfers, lbkconv reads every transfer, and the models that they need unless "
    "--modeldir has them. Nothing else in it is checked or converted.",
    fix="If one of these files is part of the data, unpack it and name it.",
    identity=by_object(),
    unchecked=True,
)
_MOST_NAMES = 50


def transfers_in(path: StrPath, is_claimed: Callable[[Sequence[PurePath]], bool]) -> list[str]:
    """The paths of the transfers in a ZIP.

    A damaged ZIP has none, and neither has one whose members `is_claimed` takes for a delivery of another format.
    """
    try:
        with _opened(path) as archive:
            if is_claimed([PurePosixPath(name) for name in archive.members]):
                return []
            return _paths(path, archive.transfers())
    except DAMAGE:
        return []


def read_zip(
    path: StrPath, library: ModelLibrary, *, progress: Progress | None = None, jobs: int = 1, models: Sequence[str] = ()
) -> Dataset:
    """All transfers of a ZIP for which `transfers_in` gives something, with a note on the files that were not used."""
    with _opened(path) as archive:
        _offer_models(archive, library)
        names = archive.transfers()
        parts = []
        for name, shown in zip(names, _paths(path, names), strict=True):
            member = (archive, name)
            parts.append(read_xtf(shown, library, jobs=jobs, progress=progress, models=models, member=member))
    dataset = Dataset.merge(parts)
    model_files = {model.file for model in dataset.schema.models.values()}
    others = sorted(set(archive.members) - set(names))
    unused = [name for name in others if f"{path}/{name}" not in model_files]
    if unused:
        dataset.faults.append(NOT_USED.at(Place(str(path)), items=listing(unused, _MOST_NAMES)))
    return dataset


def with_packed_transfers(tables: Dataset, path: StrPath, request: ReadRequest) -> Dataset:
    """The tables that were read from a ZIP, together with the transfers that lie beside them."""
    with _opened(path) as archive:
        names, _ = archive.transfers_by_purpose()
        if not names:
            return tables
        check_size(path, sum(archive.members[name].file_size for name in names))
        _offer_models(archive, request.library)
        transfers = []
        for name in names:
            transfer = read_xtf(
                f"{path}/{name}",
                request.library,
                jobs=request.jobs,
                progress=request.progress,
                models=request.models,
                member=(archive, name),
            )
            # A copy of the tables as a transfer would clash with them in every key. It stays named as not read.
            if tables.tables.keys().isdisjoint(transfer.tables):
                transfers.append(transfer)
    read_files = {source.path for transfer in transfers for source in transfer.sources}
    tables.faults[:] = [fault for fault in tables.faults if fault.file not in read_files]
    return Dataset.merge([tables, *transfers])


def unused_members(dataset: Dataset) -> list[Text]:
    """For the commands that give no report: a line for each ZIP of which some files were not used."""
    notes = [fault for fault in dataset.faults if fault.rule == NOT_USED.id]
    return [Text("{path}: {message}", path=note.file, message=note.text) for note in notes]


@contextmanager
def _opened(path: StrPath) -> Iterator[Zip]:
    try:
        with open(path, "rb") as file:
            yield Zip(path, file)
    except OSError as error:
        raise cannot_read(path, error) from None


def _paths(path: StrPath, names: list[str]) -> list[str]:
    """The paths that findings show. A single transfer goes by that of its ZIP, which baselines know it by."""
    if len(names) == 1:
        return [str(path)]
    return [f"{path}/{name}" for name in names]


def _offer_models(archive: Zip, library: ModelLibrary) -> None:
    """Give the library the ZIP's .ili files. One that is too large for a model is left out, as it is in a folder."""
    sizes = {}
    for name, member in archive.members.items():
        if PurePosixPath(name).suffix.lower() == ".ili" and member.file_size <= MOST_BYTES:
            sizes[name] = member.file_size
    check_size(archive.path, sum(sizes.values()))
    for name in sizes:
        try:
            with archive.open(name) as stream:
                library.add_text(f"{archive.path}/{name}", decode(stream.read()))
        except DAMAGE as error:
            text = Text(
                "{path} cannot be unpacked: {cause}. Pack it again, without a password.", path=archive.path, cause=error
            )
            raise LbkconvError(text) from None
