"""Unpacks an uploaded ZIP of tables, for the import, which reads only plain files."""

from __future__ import annotations

import lzma
import shutil
import zipfile
import zlib
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.text import Text
from lbkconv.web.settings import Limits
from lbkconv.web.uploads import safe_path

_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_UTF8_NAME = 0x800


def unpack_in_place(path: Path, scratch: Path, limits: Limits) -> None:
    """Replace the ZIP by a folder of the same name. Members become plain files, by the rules for an upload."""
    folder = scratch / "unpacked"
    try:
        folder.mkdir()
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            # zipfile gives no more bytes than a member declares.
            if len(members) > limits.files or sum(member.file_size for member in members) > limits.upload_bytes:
                text = Text(
                    "{path} holds more than {files} files or {limit} MB: use the command line.",
                    path=path,
                    files=limits.files,
                    limit=limits.upload_bytes >> 20,
                )
                raise LbkconvError(text)
            for member in members:
                target = folder / safe_path(_name_of(member))
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as packed, target.open("xb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or error
        text = Text("{path} cannot be unpacked: {cause}. Pack it again, without a password.", path=path, cause=cause)
        raise LbkconvError(text) from None
    path.unlink()
    folder.rename(path)


def _name_of(member: zipfile.ZipInfo) -> str:
    """Some tools write names in UTF-8 without saying so, and zipfile then takes them for code page 437."""
    if member.flag_bits & _UTF8_NAME:
        return member.filename
    try:
        return member.filename.encode("cp437").decode()
    except UnicodeError:
        return member.filename
