"""Names of inputs that are no paths: URLs, and `ilidata:` with the id of a dataset in a repository."""

from __future__ import annotations

ILIDATA = "ilidata:"


def is_url(name: object) -> bool:
    return isinstance(name, str) and name.lower().startswith(("http://", "https://"))


def is_address(name: object) -> bool:
    """Only a string can be one: a Path is always a path.

    >>> is_address("ilidata:ch.example.codes"), is_address("https://example.org/a.xtf"), is_address("a.xtf")
    (True, True, False)
    """
    return is_url(name) or (isinstance(name, str) and name.startswith(ILIDATA))
