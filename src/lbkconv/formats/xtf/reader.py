"""Reads a transfer into a Dataset."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Literal
from xml.parsers.expat import errors

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Place
from lbkconv.formats.xtf import rules, stream
from lbkconv.formats.xtf.fast.cores import usable_cores
from lbkconv.formats.xtf.fast.cuts import recut
from lbkconv.formats.xtf.fast.feeder import Feeder
from lbkconv.formats.xtf.plain.nodes import BrokenXml, NodeParser
from lbkconv.formats.xtf.sniffing import looks_like_transfer
from lbkconv.formats.xtf.stream import Damaged, Progress, ZipMember, chunks
from lbkconv.formats.xtf.transfer import Transfer
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset, Source
from lbkconv.text import Text, quote

_BYTES_PER_WORKER = 64 << 20
_MOST_WORKERS = 7
_SHOWN_BYTES = 30
"""So much is quoted on either side of broken XML."""
_CUT_OFF = {
    errors.codes[name]
    for name in (
        errors.XML_ERROR_NO_ELEMENTS,
        errors.XML_ERROR_UNCLOSED_TOKEN,
        errors.XML_ERROR_PARTIAL_CHAR,
        errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


def read_xtf(
    path: StrPath,
    library: ModelLibrary,
    *,
    purpose: Literal["data", "catalog", "shipped"] = "data",
    jobs: int = 1,
    progress: Progress | None = None,
    fast: bool = True,
    models: Sequence[str] = (),
    member: ZipMember | None = None,
) -> Dataset:
    """The transfer as a Dataset. What cannot be read is in its `faults`.

    Without `fast`, every object takes the plain route. With `models`, those are used, and the header may name
    others that are not to be had. A `member` saves opening the ZIP again that the path leads into.
    """
    transfer = Transfer(Source(str(path), "xtf", purpose, is_mendable=True), library, models)
    parser = NodeParser(str(path), transfer)
    try:
        content = _checked_start(path, chunks(path, progress, member))
        feeder = Feeder(parser, transfer)
        if fast:
            content = recut(content)
        workers = _workers(path, jobs) if fast else 0
        if workers:
            # Importing multiprocessing would slow the start for small files.
            from lbkconv.formats.xtf.fast.workers import feed_in_parallel

            feed_in_parallel(content, feeder, transfer, workers)
        else:
            feed = feeder.feed if fast else parser.feed
            for chunk in content:
                feed(chunk)
        parser.feed(b"", final=True)
        if not parser.declared:
            problem = Text("The file should start with {example}.", example='<?xml version="1.0" encoding="UTF-8"?>')
            transfer.faults.append(rules.HEADER.at(Place(str(path), 1), problem=problem))
    except BrokenXml as error:
        _stop(transfer, parser, error.line, error.column, _problem(path, error))
    except Damaged as error:
        _stop(transfer, parser, None, None, Text("The archive is damaged or cut off ({cause}).", cause=error))
    transfer.source.indented = parser.spans_lines
    return transfer.dataset()


def _workers(path: StrPath, jobs: int) -> int:
    """How many processes to start beside this one. With `jobs` 0, only as many as repay their start."""
    size = os.path.getsize(path) if os.path.isfile(path) else 0
    if jobs:
        return min(jobs - 1, size // stream.CHUNK, _MOST_WORKERS)
    wanted = min(size // _BYTES_PER_WORKER, _MOST_WORKERS)
    return min(wanted, usable_cores() - 1) if wanted else 0


def _checked_start(path: StrPath, content: Iterator[bytes]) -> Iterator[bytes]:
    """The same chunks, unless the first shows that the file is no transfer."""
    first = next(content, b"")
    start = first.lstrip()
    if start.startswith(b"SCNT"):
        raise LbkconvError(Text("{path} is INTERLIS 1 (ITF), which is not supported: export it as XTF.", path=path))
    if not start:
        raise LbkconvError(Text("{path} is empty: export or copy it again.", path=path))
    if not start.startswith(b"<") and not looks_like_transfer(start[:1000]):
        raise LbkconvError(
            Text("{path} is not an INTERLIS transfer (XTF), nor another format lbkconv reads.", path=path)
        )
    yield first
    yield from content


def _stop(transfer: Transfer, parser: NodeParser, line: int | None, column: int | None, problem: Text) -> None:
    """Report that reading has stopped here, in the object that is open."""
    transfer.source.complete = False
    node = parser.open_element
    tid = node.attributes.get(transfer.names.xml_attribute("TID")) if node else None
    transfer.faults.append(rules.SYNTAX.at(Place(transfer.source.path, line, tid, column=column), problem=problem))


def _problem(path: StrPath, error: BrokenXml) -> Text:
    """A sentence on the likely cause of the broken XML."""
    if error.code in _CUT_OFF:
        return Text("The file ends before the transfer does: it was cut off.")
    before, after = _around(path, error.offset)
    try:
        after[:8].decode()
    except UnicodeDecodeError as undecodable:
        if undecodable.start == 0:
            return Text("The file is not in the encoding that it declares: save it as UTF-8.")
    near = quote((before + after).decode(errors="ignore"))
    since_last_entity = before[-12:].rpartition(b";")[2]
    if b"&" in since_last_entity or after.startswith(b"&"):
        return Text("The XML is broken near {near}: write & as &amp;, and other characters as they are.", near=near)
    if error.code == errors.codes[errors.XML_ERROR_TAG_MISMATCH]:
        return Text("The XML is broken near {near}: this end tag does not match the open element.", near=near)
    return Text("The XML is broken near {near}: {cause}.", near=near, cause=errors.messages[error.code])


def _around(path: StrPath, offset: int) -> tuple[bytes, bytes]:
    """The bytes of the line just before the offset, and those from it on."""
    window = b""
    window_start = 0
    with suppress(Damaged):
        for chunk in chunks(path):
            kept = window[-2 * _SHOWN_BYTES :]
            window_start += len(window) - len(kept)
            window = kept + chunk
            if window_start + len(window) >= offset + _SHOWN_BYTES:
                break
    at = offset - window_start
    before = window[max(0, at - _SHOWN_BYTES) : at]
    after = window[at : at + _SHOWN_BYTES]
    return before.rpartition(b"\n")[2].lstrip(), after.partition(b"\n")[0]
