"""urllib, put together so that one download keeps to its limits. It is loaded only when something is downloaded."""

from __future__ import annotations

import io
import time
import urllib.request as web
from http.client import HTTPConnection, HTTPResponse, HTTPSConnection
from socket import socket
from typing import Any

from lbkconv.version import __version__


class TooLarge(Exception):
    """The server has sent more bytes than are allowed."""


class Allowance:
    """What is left of one download's bytes and time. Headers count too, for a server can drag them out."""

    def __init__(self, most_bytes: int, most_seconds: float) -> None:
        self._bytes = most_bytes
        self._deadline = time.monotonic() + most_seconds

    def spend(self, size: int) -> None:
        self._bytes -= size
        if self._bytes < 0:
            raise TooLarge
        if time.monotonic() > self._deadline:
            raise TimeoutError


class _Metered(io.RawIOBase):
    """A connection's stream, which counts all that is read from it against the allowance."""

    def __init__(self, stream: io.BufferedReader, allowance: Allowance) -> None:
        self._stream = stream
        self._allowance = allowance

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = self._stream.read1(len(buffer))
        self._allowance.spend(len(piece))
        buffer[: len(piece)] = piece
        return len(piece)

    def close(self) -> None:
        self._stream.close()
        super().close()


class _Handler(web.HTTPHandler, web.HTTPSHandler):
    """Opens http and https, and meters the responses."""

    def __init__(self, allowance: Allowance) -> None:
        web.AbstractHTTPHandler.__init__(self)
        self._allowance = allowance

    def http_open(self, req: web.Request) -> HTTPResponse:
        return self._open(HTTPConnection, req)

    def https_open(self, req: web.Request) -> HTTPResponse:
        return self._open(HTTPSConnection, req)

    def _open(self, kind: type[HTTPConnection], request: web.Request) -> HTTPResponse:
        allowance = self._allowance

        class Response(HTTPResponse):
            def __init__(self, sock: socket, *arguments: Any, **options: Any) -> None:
                super().__init__(sock, *arguments, **options)
                self.fp = io.BufferedReader(_Metered(self.fp, allowance))

        def connection(host: str, **options: Any) -> HTTPConnection:
            made = kind(host, **options)
            made.response_class = Response
            return made

        return self.do_open(connection, request)


class _Redirects(web.HTTPRedirectHandler):
    def redirect_request(self, req: web.Request, fp: Any, *arguments: Any, **options: Any) -> web.Request | None:
        # urllib would first read the redirect's body into memory, at whatever length the server announces.
        fp.close()
        return super().redirect_request(req, fp, *arguments, **options)


def opener(allowance: Allowance) -> web.OpenerDirector:
    """An opener for http and https alone. urllib's default one would follow a redirect to ftp: as well."""
    made = web.OpenerDirector()
    proxies = {scheme: proxy for scheme, proxy in web.getproxies().items() if scheme in ("http", "https")}
    made.add_handler(web.ProxyHandler(proxies))
    made.add_handler(_Handler(allowance))
    made.add_handler(_Redirects())
    made.add_handler(web.UnknownHandler())
    made.add_handler(web.HTTPErrorProcessor())
    made.add_handler(web.HTTPDefaultErrorHandler())
    made.addheaders = [("User-Agent", f"lbkconv/{__version__}")]
    return made
