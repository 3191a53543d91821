"""Mends a transfer as it was saved: in its own encoding, plain or packed."""

from __future__ import annotations

import codecs
import gzip
import shutil
from copy import copy
from pathlib import Path
from zipfile import ZipFile

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding
from lbkconv.formats.xtf.names import names_for
from lbkconv.formats.xtf.packing import DAMAGE, Zip
from lbkconv.formats.xtf.stream import encoding_of
from lbkconv.interlis.model.schema import Schema
from lbkconv.tasks.fixing.changes import Change
from lbkconv.tasks.fixing.xtf.elements import pieces_after
from lbkconv.tasks.fixing.xtf.transfer import mend_transfer
from lbkconv.text import Text

_GZIP = b"\x1f\x8b"
_ZIP = b"PK\x03\x04"
_GZIP_TIME = slice(4, 8)


def mend_xtf(source: Path, target: Path, findings: list[Finding], schema: Schema) -> list[Change]:
    """Write the file with the findings' mends to `target`."""
    with open(source, "rb") as stream:
        start = stream.read(10)
    try:
        if start.startswith(_ZIP):
            return _mend_zip(source, target, findings, schema)
        if not start.startswith(_GZIP):
            data, changes = _mended(source.read_bytes(), source, findings, schema)
            target.write_bytes(data)
            return changes
        data, changes = _mended(gzip.decompress(source.read_bytes()), source, findings, schema)
    except DAMAGE as error:
        text = Text("{path} is damaged or cut off ({cause}): copy it again.", path=source, cause=error)
        raise LbkconvError(text) from None
    target.write_bytes(gzip.compress(data, 6, mtime=int.from_bytes(start[_GZIP_TIME], "little")))
    return changes


def _mend_zip(source: Path, target: Path, findings: list[Finding], schema: Schema) -> list[Change]:
    """Pack all members again, in their order and with their dates."""
    with open(source, "rb") as file:
        archive = Zip(source, file)
        transfers = archive.transfers()
        paths = {}
        for name in transfers:
            paths[archive.members[name].header_offset] = str(source) if len(transfers) == 1 else f"{source}/{name}"
    changes: list[Change] = []
    with ZipFile(source) as old, ZipFile(target, "w") as new:
        new.comment = old.comment
        for member in old.infolist():
            path = paths.get(member.header_offset)
            own = [finding for finding in findings if finding.file == path]
            if own:
                data, made = _mended(old.read(member), source, own, schema)
                new.writestr(copy(member), data)
                changes += made
            else:
                with old.open(member) as content, new.open(copy(member), "w") as packed:
                    shutil.copyfileobj(content, packed)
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
    version = next(iter(schema.models.values())).ili_version
    edits, changes = mend_transfer(text, findings, names_for(version)(schema))
    if not encoding.startswith("utf"):
        edits = [edit._replace(new=_within(encoding, edit.new)) for edit in edits]
    return "".join(pieces_after(text, edits)).encode(encoding, on_error), changes


def _with_byte_order(encoding: str, data: bytes) -> str:
    """The codec that reads a byte-order mark as a character, and so writes it back."""
    if encoding in ("utf-16", "utf-32"):
        return encoding + ("-le" if data.startswith(codecs.BOM_UTF16_LE) else "-be")
    return encoding


def _within(encoding: str, text: str) -> str:
    """The text with references in place of the characters that the encoding lacks."""
    return text.encode(encoding, "xmlcharrefreplace").decode(encoding)
