"""Listens on a port and serves until it is stopped."""

from __future__ import annotations

import asyncio
import errno
import mimetypes
import signal
import socket
import sys
import threading
import time
import webbrowser
from contextlib import suppress

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from lbkconv.errors import LbkconvError
from lbkconv.text import Text
from lbkconv.web.guard import Guard, is_loopback
from lbkconv.web.jobs import Jobs
from lbkconv.web.refusals import Refusal, not_found
from lbkconv.web.routes import Routes
from lbkconv.web.settings import Settings

USUAL_PORT = 8765
_LOOPBACK = "127.0.0.1"
_SWEEP_SECONDS = 30
_LAST_ANSWERS_SECONDS = 2


class Server:
    """The port is open as soon as this is made, so `url` can be shown before `run`.

    Without `host` the server is one person's, who may quit it from the page. Without `port` it takes the usual one, or
    any that is free. With `idle_seconds` it ends once no request has come for so long.
    """

    def __init__(
        self, settings: Settings, *, host: str | None = None, port: int | None = None, idle_seconds: float | None = None
    ) -> None:
        self._socket = _listen(host or _LOOPBACK, port)
        address, self.port = self._socket.getsockname()[:2]
        self.is_shared = not is_loopback(address)
        self.url = _url(address, self.port)
        self.jobs = Jobs(settings)
        self._idle_seconds = idle_seconds
        self._ended = threading.Event()

        # The registry of Windows may give these another type, and browsers then refuse them.
        mimetypes.add_type("text/javascript", ".js")
        mimetypes.add_type("text/css", ".css")
        routes = Routes(self.jobs, stop=None if host else self.stop)
        refused = dict.fromkeys((Refusal, HTTPException, ClientDisconnect), _answer_refusal)
        app = Starlette(routes=routes.table(), exception_handlers=refused)
        app.router.redirect_slashes = False  # a redirect would not know a proxy's prefix
        self._guard = Guard(_answering_at_exit(app), loopback_only=not self.is_shared)
        config = uvicorn.Config(
            self._guard,
            # uvicorn's own logging needs a console, and an access log would hold the ids of jobs.
            log_config=None,
            log_level="error",
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_LAST_ANSWERS_SECONDS,
        )
        self._uvicorn = uvicorn.Server(config)

    def open_browser(self) -> None:
        # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=(self.url,), daemon=True).start()

    def run(self) -> None:
        """Serve until `stop` or a signal. Then end the workers and delete all jobs."""
        if threading.current_thread() is threading.main_thread():
            self._stop_with_terminal()
        threading.Thread(target=self._keep_house, daemon=True).start()
        try:
            self._uvicorn.run(sockets=[self._socket])
        finally:
            self._ended.set()
            self._socket.close()
            self.jobs.close()

    def stop(self) -> None:
        self._uvicorn.should_exit = True

    def _stop_with_terminal(self) -> None:
        """Clean up when the terminal is closed. uvicorn handles the other signals, and nohup keeps its effect."""
        if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
            signal.signal(signal.SIGHUP, lambda number, frame: self.stop())

    def _keep_house(self) -> None:
        pause = min(_SWEEP_SECONDS, self.jobs.settings.limits.keep_seconds, self._idle_seconds or _SWEEP_SECONDS)
        while not self._ended.wait(pause):
            self.jobs.sweep()
            if self._idle_seconds and time.monotonic() - self._guard.last_request > self._idle_seconds:
                self.stop()


def _answering_at_exit(app: ASGIApp) -> ASGIApp:
    """Give an answer to the requests that are cancelled when the server stops. uvicorn would print a traceback."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await app(scope, receive, send)
        except asyncio.CancelledError:
            refusal = Refusal(503, "busy", Text("The server was stopped."))
            with suppress(RuntimeError):  # an answer was under way
                await refusal.answer(Request(scope))(scope, receive, send)

    return answer


async def _answer_refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, Refusal):
        return error.answer(request)
    answer = not_found().answer(request)
    if isinstance(error, HTTPException):
        answer.status_code = error.status_code
        answer.headers.update(error.headers or {})
    return answer


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, USUAL_PORT if port is None else port), family=family)
    except (OSError, OverflowError, TypeError) as error:
        # Windows answers "access denied" for the ports that it reserves.
        if port is None and getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
            return _listen(host, 0)
        text = Text(
            "The server cannot listen on {host}, port {port} ({cause}): choose another --host or --port.",
            host=host,
            port=USUAL_PORT if port is None else port,
            cause=str(getattr(error, "strerror", None) or error).partition(" (")[0],
        )
        raise LbkconvError(text) from None


def _url(address: str, port: int) -> str:
    """The address at which a browser on this computer finds the server."""
    address = {"0.0.0.0": _LOOPBACK, "::": "::1"}.get(address, address)
    return f"http://[{address}]:{port}/" if ":" in address else f"http://{address}:{port}/"
