"""`lbkconv qgis-plugin`"""

from typing import Annotated

from typer import Option

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.options import Force, Language
from lbkconv.text import Text

EXAMPLES = ("lbkconv qgis-plugin -o lbkconv.zip",)


def run(
    *,
    output: Annotated[str, Option("-o", "--output", metavar="FILE"), Help(Text("the .zip file to write"))],
    force: Force = False,
    lang: Language = "en",
) -> int:
    from lbkconv.api.qgis_plugin import write_qgis_plugin

    write_qgis_plugin(output, force=force)
    console.say(Text("Wrote {path}.", path=output), lang)
    console.say(Text("In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP."), lang)
    return console.DONE


COMMAND = Command(run, EXAMPLES)
