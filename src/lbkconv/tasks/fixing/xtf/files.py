"""Mends a transfer as it was saved: in its own encoding, plain or packed."""

from __future__ import annotations

import codecs
import gzip
from pathlib import Path
from zipfile import ZipFile, ZipInfo

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding
from lbkconv.formats.xtf.names import names_for
from lbkconv.formats.xtf.packing import DAMAGE, Zip, gzip_chunks
from lbkconv.formats.xtf.stream import CHUNK, encoding_of
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.schema import Schema
from lbkconv.tasks.fixing.archives import repack
from lbkconv.tasks.fixing.changes import Applied, Change
from lbkconv.tasks.fixing.xtf.elements import pieces_after, root_name
from lbkconv.tasks.fixing.xtf.transfer import mend_transfer
from lbkconv.text import Text

GZIP_LEVEL = 6
"""As the program gzip has it. Python's own default takes much longer."""
_GZIP = b"\x1f\x8b"
_ZIP = b"PK\x03\x04"
_GZIP_TIME = slice(4, 8)


def mend_xtf(source: Path, target: Path, findings: list[Finding], dataset: Dataset) -> Applied:
    """Write the file with the findings' mends to `target`."""
    with open(source, "rb") as stream:
        start = stream.read(10)
    if start.startswith(_ZIP):
        return Applied(_mend_zip(source, target, findings, dataset.schema), [])
    if start.startswith(_GZIP):
        data, changes = _mended(unpacked(source), source, findings, dataset.schema)
        data = gzip.compress(data, GZIP_LEVEL, mtime=int.from_bytes(start[_GZIP_TIME], "little"))
    else:
        data, changes = _mended(source.read_bytes(), source, findings, dataset.schema)
    target.write_bytes(data)
    return Applied(changes, [])


def unpacked(path: Path) -> bytes:
    """The content of a gzip file."""
    try:
        with open(path, "rb") as file:
            return b"".join(gzip_chunks(path, file, CHUNK, None))
    except DAMAGE as error:
        text = Text("{path} is damaged or cut off ({cause}): copy it again.", path=path, cause=error)
        raise LbkconvError(text) from None


def _mend_zip(source: Path, target: Path, findings: list[Finding], schema: Schema) -> list[Change]:
    with open(source, "rb") as file:
        archive = Zip(source, file)
        transfers = archive.transfers()
    # Findings name the only transfer of a ZIP by the ZIP itself.
    paths = {archive.members[name].filename: (f"{source}/{name}", str(source)) for name in transfers}
    changes: list[Change] = []

    def new_content(packed: ZipFile, member: ZipInfo) -> bytes | None:
        own = [finding for finding in findings if finding.file in paths.get(member.filename, ())]
        if not own:
            return None
        data, made = _mended(packed.read(member), source, own, schema)
        changes.extend(made)
        return data

    repack(source, target, new_content)
    return changes


def _mended(data: bytes, path: Path, findings: list[Finding], schema: Schema) -> tuple[bytes, list[Change]]:
    encoding = _with_byte_order(encoding_of(path, data[:1000]), data)
    # Bytes that are no characters pass through as they are.
    on_error = "surrogatepass" if encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"
    try:
        text = data.decode(encoding, on_error)
        comes_back = encoding == "utf-8" or text.encode(encoding, on_error) == data
    except UnicodeError:
        comes_back = False
    if not comes_back:
        raise LbkconvError(
            Text("{path} cannot be written again as it is in {name}: save it as UTF-8.", path=path, name=encoding)
        )
    del data
    edits, changes = mend_transfer(text, findings, names_for(_version_of(text))(schema))
    if not encoding.startswith("utf"):
        edits = [edit._replace(new=_within(encoding, edit.new)) for edit in edits]
    return "".join(pieces_after(text, edits)).encode(encoding, on_error), changes


def _version_of(text: str) -> str:
    """INTERLIS 2.3 has its root element in upper case. The models do not tell: a ZIP may hold both versions."""
    return "2.3" if root_name(text) == "TRANSFER" else "2.4"


def _with_byte_order(encoding: str, data: bytes) -> str:
    """The codec that reads a byte-order mark as a character, and so writes it back."""
    if encoding in ("utf-16", "utf-32"):
        return encoding + ("-le" if data.startswith(codecs.BOM_UTF16_LE) else "-be")
    return encoding


def _within(encoding: str, text: str) -> str:
    """The text with references in place of the characters that the encoding lacks."""
    return text.encode(encoding, "xmlcharrefreplace").decode(encoding)
