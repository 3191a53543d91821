"""`lbkconv template`"""

from typing import Annotated

from typer import Argument, Option

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.options import Catalogs, Force, Language, ModelDirs
from lbkconv.cli.wildcards import input_file
from lbkconv.text import Text

EXAMPLES = (
    "lbkconv template railway -o register.xlsx --catalog codes.xml",
    "lbkconv template MyModel.ili -o empty.gpkg",
)


def run(
    model: Annotated[
        str,
        Argument(metavar="MODEL", parser=input_file),
        Help(Text("a model's name, an .ili file, or `railway` for the railway noise register")),
    ],
    *,
    output: Annotated[
        str, Option("-o", "--output", metavar="OUT"), Help(Text("an .xlsx file for Excel, or a .gpkg file for QGIS"))
    ],
    force: Force = False,
    modeldirs: ModelDirs,
    catalogs: Catalogs,
    lang: Language = "en",
) -> int:
    from lbkconv.api.template import template

    report = template(model, output, catalogs=catalogs, modeldirs=modeldirs, force=force, lang=lang)
    for remark in report.checked:
        console.say(remark, lang)
    return console.DONE


COMMAND = Command(run, EXAMPLES)
