"""The one way to parse a user's JSON, so that no value is lost on the way."""

from __future__ import annotations

import json
from typing import Any

from lbkconv.text import quote


class DuplicateKey(ValueError):
    """An object has a key twice. Python's own parser would keep the last value and say nothing."""

    def __init__(self, key: str) -> None:
        super().__init__(f"2 × {quote(key)}")
        self.key = key


def parse_json(text: str, *, numbers_as_text: bool = False) -> Any:
    """Return the document. Raises DuplicateKey or json.JSONDecodeError, both of which are ValueErrors.

    With `numbers_as_text`, numbers keep their spelling:

    >>> parse_json('{"level": 65.30}', numbers_as_text=True)
    {'level': '65.30'}
    """
    if not numbers_as_text:
        return json.loads(text, object_pairs_hook=_members)

    # Equal numbers share one string, which saves much memory in a large file.
    spellings: dict[str, str] = {}

    def shared(number: str) -> str:
        return spellings.setdefault(number, number)

    return json.loads(text, parse_float=shared, parse_int=shared, parse_constant=str, object_pairs_hook=_members)


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise DuplicateKey(key)
            seen.add(key)
    return members
