"""A proxy that is named by host and port, as ilivalidator takes it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

from lbkconv.errors import LbkconvError
from lbkconv.text import Text

_VARIABLES = ("http_proxy", "https_proxy")
"""urllib reads these, and prefers them to their upper-case twins."""


@contextmanager
def through_proxy(host: str | None, port: str | None) -> Iterator[None]:
    """Send this process's downloads through the proxy until the block ends. NO_PROXY still holds."""
    address = _address(host or "", port)
    before = {name: os.environ.get(name) for name in _VARIABLES}
    os.environ.update(dict.fromkeys(_VARIABLES, address))
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _address(host: str, port: str | None) -> str:
    """The URL of the proxy. The host may come with or without a scheme."""
    address = host if "://" in host else f"http://{host}"
    address = address.rstrip("/")
    if port:
        address += f":{port}"
    try:
        parts = urlsplit(address)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.path
    except ValueError:
        usable = False
    if not usable:
        raise LbkconvError(Text("Name the proxy as in --proxy proxy.example.org --proxyPort 8080."))
    return address
