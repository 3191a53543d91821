"""The one place that opens inputs and puts outputs in place."""

from __future__ import annotations

import codecs
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.text import Text

StrPath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SQLITE_START = b"SQLite format 3\0"
_SQLITE_JOURNALS = ("-wal", "-shm", "-journal")


def shipped(folder: str) -> Path:
    """The folder `models`, `codelists` or `qgis`: in the package when installed, else at the checkout's root."""
    package = Path(__file__).parent
    installed = package / "_shipped" / folder
    return installed if installed.is_dir() else package.parent.parent / folder


def cannot_read(path: StrPath, error: OSError) -> LbkconvError:
    """The error that tells the user why an input could not be opened."""
    if any(wildcard in os.fspath(path) for wildcard in "*?") and not os.path.lexists(path):
        return LbkconvError(Text("{pattern} does not exist: no file matches this pattern.", pattern=path))
    if isinstance(error, FileNotFoundError):
        return LbkconvError(Text("{path} does not exist: check the spelling of the path.", path=path))
    return LbkconvError(Text("{path} cannot be read: {cause}.", path=path, cause=error.strerror or error))


def read_bytes(path: StrPath, limit: int) -> bytes:
    """The whole file, refused if it has more than `limit` bytes."""
    try:
        with open(path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            # A pipe has no size, so only reading tells.
            data = b"" if size > limit else stream.read((size or limit) + 1)
    except OSError as error:
        raise cannot_read(path, error) from None
    if max(size, len(data)) > limit:
        raise LbkconvError(
            Text("{path} is larger than {limit} MB, the limit for this kind of file.", path=path, limit=limit >> 20)
        )
    return data


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if len(start) >= 4 and start[1] == start[3] == 0 and start[0] and start[2]:
        return "utf-16-le"
    if len(start) >= 4 and start[0] == start[2] == 0 and start[1] and start[3]:
        return "utf-16-be"
    return None


def decode(data: bytes) -> str:
    """Text as editors and spreadsheets save it: by its mark, else UTF-8, else the Western Windows code page."""
    encoding = marked_encoding(data) or "utf-8"
    on_error = "lbkconv-western" if encoding.startswith("utf-8") else "replace"
    return data.decode(encoding, on_error).lstrip("\ufeff")


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Read one byte that is no UTF-8 in the Western code page.

    Going byte by byte keeps one pasted character from garbling the accents of a UTF-8 file.
    """
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("lbkconv-western", _as_western)


def check_output(target: StrPath, *, force: bool, inputs: Iterable[StrPath] = ()) -> None:
    """Refuse to replace an input, or any file without `force`. Call it early, before long work."""
    if not os.path.exists(target):
        return
    if any(os.path.exists(source) and os.path.samefile(source, target) for source in inputs):
        raise LbkconvError(Text("{path} is also an input: choose another name for the output.", path=target))
    if os.path.isdir(target):
        raise LbkconvError(Text("{path} is a folder: name a file for the output.", path=target))
    if not force:
        raise _exists_already(target)


def _exists_already(path: StrPath) -> LbkconvError:
    return LbkconvError(Text("{path} exists already: choose another name, or add --force.", path=path))


@contextmanager
def output_file(target: StrPath, *, force: bool = False, inputs: Iterable[StrPath] = ()) -> Iterator[Path]:
    """Give a scratch path to write to; it becomes `target` only when the block ends without an error.

    Without `force`, that fails if `target` has appeared meanwhile: of two runs on one new output, one loses.
    """
    check_output(target, force=force, inputs=inputs)
    final = Path(target)
    with _scratch(final.parent, final) as scratch:
        new = scratch / final.name
        yield new
        _sync(new)
        moves = []
        for name in _journal_names(new):
            journal = final.with_name(name)
            if journal.exists():
                check_output(journal, force=force)
                moves.append((journal, scratch / name))
        moves.append((new, final))
        _move_all(moves, force=force)


@contextmanager
def output_folder(
    target: StrPath, *, force: bool = False, inputs: Iterable[StrPath] = (), obsolete: Iterable[str] = ()
) -> Iterator[Path]:
    """Give a scratch folder; its files go into `target` only when the block ends without an error.

    Other files in `target` stay, except those named in `obsolete`: what is left of an earlier delivery.
    """
    final = Path(os.path.abspath(target))
    if final.exists() and not final.is_dir():
        raise LbkconvError(Text("{path} is a file: name a folder for the output.", path=target))
    with _scratch(final if final.exists() else final.parent, final) as scratch:
        new = scratch / "new"
        new.mkdir()
        yield new
        names = sorted(path.relative_to(new) for path in new.rglob("*") if path.is_file())
        for name in names:
            _sync(new / name)
        if not final.exists() and _became(new, final):
            return
        journals: list[Path] = []
        for name in names:
            journals += [name.with_name(journal) for journal in _journal_names(new / name)]
        candidates = dict.fromkeys([*names, *journals, *map(Path, obsolete)])
        replaced = _existing(final, candidates)
        inputs = list(inputs)
        for name in replaced:
            check_output(Path(target, name), force=force, inputs=inputs)
        # The old files are moved aside, not deleted, so that a failure can bring them back.
        moves_out = [(final / name, scratch / "old" / name) for name in replaced]
        moves_in = [(new / name, final / name) for name in names]
        _move_all(moves_out + moves_in, force=force)


def _became(new: Path, final: Path) -> bool:
    """Rename the folder `new` to `final`. False if another run has made `final` first."""
    try:
        os.replace(new, final)
    except OSError:
        if not final.is_dir():
            raise
        return False
    return True


def _existing(folder: Path, names: Iterable[Path]) -> list[Path]:
    """The names that are in the folder. Where case does not count, two names for one file give it once."""
    found: dict[tuple[str, int], Path] = {}
    for name in names:
        if (folder / name).exists():
            inode = (folder / name).lstat().st_ino
            found.setdefault((str(name).lower(), inode), name)
    return list(found.values())


def _journal_names(new: Path) -> list[str]:
    """The names of the journals that must go if `new` is an SQLite database.

    SQLite would replay the journal of an earlier database of this name into the new one, and corrupt it.
    """
    with open(new, "rb") as stream:
        is_database = stream.read(len(_SQLITE_START)) == _SQLITE_START
    return [new.name + suffix for suffix in _SQLITE_JOURNALS] if is_database else []


def _move_all(moves: list[tuple[Path, Path]], *, force: bool) -> None:
    """Make every move, or take back those made."""
    try:
        for source, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            if force:
                os.replace(source, destination)
            else:
                _move_to_free_name(source, destination)
    except BaseException:
        for source, destination in reversed(moves):
            if destination.exists() and not source.exists():
                os.replace(destination, source)
        raise


def _move_to_free_name(source: Path, destination: Path) -> None:
    """Take the name and fill it in one step, which a look before a rename would not do."""
    try:
        os.link(source, destination)
    except FileExistsError:
        raise _exists_already(destination) from None
    except OSError:
        _move_without_link(source, destination)
    else:
        source.unlink()


def _move_without_link(source: Path, destination: Path) -> None:
    """Move to a free name on FAT and other drives without hard links: an empty file holds it for a moment."""
    try:
        destination.touch(exist_ok=False)
    except FileExistsError:
        raise _exists_already(destination) from None
    try:
        os.replace(source, destination)
    except OSError:
        destination.unlink()
        raise


@contextmanager
def _scratch(home: Path, output: Path) -> Iterator[Path]:
    """A hidden folder in `home`, on the file system of the output, so that moving out of it is one step."""
    scratch = home / f".lbkconv-{os.urandom(6).hex()}"
    try:
        scratch.mkdir(parents=True)
        yield scratch
    except OSError as error:
        cause = error.strerror or error
        raise LbkconvError(Text("{path} cannot be written: {cause}.", path=output, cause=cause)) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _sync(path: Path) -> None:
    # Some file systems report a full disk only here.
    with open(path, "rb+") as stream:
        os.fsync(stream.fileno())
