"""`lbkconv-app`: the page by double-click. It has no console, so it prints nothing."""

from __future__ import annotations

import signal
from contextlib import suppress

from lbkconv.web.server import Server
from lbkconv.web.settings import Settings


def main() -> None:
    """Serve until the page's button quits, or until the page has been closed for as long as results are kept."""
    # Being terminated then unwinds like Ctrl-C, so that the jobs are deleted.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    settings = Settings()
    server = Server(settings, idle_seconds=settings.limits.keep_seconds)
    server.open_browser()
    with suppress(KeyboardInterrupt):
        server.run()
