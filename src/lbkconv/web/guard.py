"""Keeps other web sites from using the server through a visitor's browser, and adds the security headers."""

from __future__ import annotations

import ipaddress
import time
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lbkconv.text import Text
from lbkconv.web.refusals import Refusal

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_loopback(host: str) -> bool:
    """Whether the name or address can only mean this computer."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Guard:
    """Wraps the application. With `loopback_only`, a request must also name this computer as its Host.

    That stops a site which points its own name at 127.0.0.1. A shared server cannot know its names, so there the
    proxy must check them.
    """

    def __init__(self, app: ASGIApp, *, loopback_only: bool) -> None:
        self._app = app
        self._loopback_only = loopback_only
        self.last_request = time.monotonic()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self._app
        if scope["type"] == "http":
            request = HTTPConnection(scope)
            if self._is_own_host(request.headers) and self._is_own_origin(request.headers):
                self.last_request = time.monotonic()
            else:
                text = Text("The request comes from another site, or names another host than this server.")
                app = Refusal(403, "forbidden", text).answer(request)
        await app(scope, receive, send_with_headers)

    def _is_own_host(self, headers: Headers) -> bool:
        if not self._loopback_only:
            return True
        host = headers.get("host", "")
        try:
            address = urlsplit("//" + host)
        except ValueError:
            return False
        return "@" not in host and address.netloc == host and is_loopback(address.hostname or "")

    def _is_own_origin(self, headers: Headers) -> bool:
        origin = headers.get("origin")
        if origin is None:
            return True  # a script, or a browser that only reads
        # No page can set this header. It holds even where a proxy has rewritten Host.
        if headers.get("sec-fetch-site") == "same-origin" and "x-forwarded-for" in headers:
            return True
        own_hosts = [headers.get("host", "")]
        if not self._loopback_only:
            own_hosts += headers.get("x-forwarded-host", "").split(",")
        origin_host = origin.partition("://")[2].lower()
        return bool(origin_host) and origin_host in [host.strip().lower() for host in own_hosts]
