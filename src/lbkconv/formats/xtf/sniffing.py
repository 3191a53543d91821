"""What the first bytes of a file say about it."""

from __future__ import annotations

import re

from lbkconv.files import marked_encoding

START = 1 << 16
"""So many bytes are looked at."""

_FRAME = re.compile(r"<(?:\w+:)?(?:transfers?[\s>]|headersection|datasection)", re.IGNORECASE)
_INDEX_OR_LOG = re.compile(
    r"<DATASECTION[^>]*>\s*(?><!--.*?-->\s*)*+<(?:IliRepository\d+|IliSite\d+|DatasetIdx\d+|IliVErrors)\.", re.S
)


def looks_like_transfer(start: bytes) -> bool:
    return _FRAME.search(_as_text(start)) is not None


def is_index_or_log(start: bytes) -> bool:
    """Whether the first basket is that of a repository's index or of a validator's log, which are no deliveries."""
    return _INDEX_OR_LOG.search(_as_text(start)) is not None


def _as_text(start: bytes) -> str:
    return start.decode(marked_encoding(start) or "latin-1", "replace")
