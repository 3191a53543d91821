"""`lbkconv serve`"""

from contextlib import suppress
from typing import Annotated

from typer import Option

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.options import Catalogs, Language, ModelDirs, whole_number
from lbkconv.text import Text

EXAMPLES = (
    "lbkconv serve",
    "lbkconv serve --catalog codes.xml --modeldir models",
    "lbkconv serve --host 0.0.0.0 --port 8080 --no-browser",
)


def run(
    *,
    port: Annotated[
        int | None,
        Option("--port", metavar="N", parser=whole_number),
        Help(Text("the port (default: 8765, or else a free one)")),
    ] = None,
    host: Annotated[
        str | None,
        Option("--host", metavar="ADDRESS"),
        Help(Text("listen on this address, for others behind your proxy (default: this computer only)")),
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser"), Help(Text("do not open the browser"))] = False,
    modeldirs: ModelDirs,
    catalogs: Catalogs,
    lang: Language = "en",
) -> int:
    from lbkconv.web.server import Server
    from lbkconv.web.settings import checked_settings

    server = Server(checked_settings(modeldirs, catalogs), host=host, port=port)
    with suppress(KeyboardInterrupt):
        console.say(Text("The page is at {url} (Ctrl-C stops it).", url=server.url), lang)
        if server.is_shared:
            console.say(Text("Other computers can reach it. It has no login and no TLS: leave these to a proxy."), lang)
        if not no_browser:
            server.open_browser()
        server.run()
    return console.DONE


COMMAND = Command(run, EXAMPLES)
