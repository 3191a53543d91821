"""`lbkconv xtf-to-covadis`"""

from typing import Annotated

from typer import Argument, Option

from lbkconv.cli.command import Command, Help
from lbkconv.cli.notices import finish
from lbkconv.cli.options import Catalogs, Force, Language, ModelDirs
from lbkconv.cli.progress import shown_progress
from lbkconv.cli.usage import OneOf
from lbkconv.cli.wildcards import input_files
from lbkconv.text import Text

EXAMPLES = (
    "lbkconv xtf-to-covadis register.xtf -o covadis",
    "lbkconv xtf-to-covadis register.xtf -o covadis --catalog codes.xml --to tab --department 074",
    "lbkconv xtf-to-covadis emission.xtf immission.xtf -o covadis --estimate",
)


def run(
    paths: Annotated[list[str], Argument(metavar="XTF", callback=input_files), Help(Text("the files of one register"))],
    *,
    output: Annotated[str, Option("-o", "--output", metavar="DIR"), Help(Text("the folder for the tables"))],
    to: Annotated[
        str, Option("--to", parser=OneOf(["shp", "tab", "mif"])), Help(Text("the format (default: {name})", name="shp"))
    ] = "shp",
    department: Annotated[
        str,
        Option("--department", metavar="ddd"),
        Help(Text("the department, which ends the file names (default: 000)")),
    ] = "000",
    crs: Annotated[
        str | None,
        Option("--crs", metavar="CRS"),
        Help(Text("the reference system (default: the department's legal one, mostly EPSG:2154)")),
    ] = None,
    estimate: Annotated[
        bool, Option("--estimate"), Help(Text("add estimated black spots and draft maps of type B"))
    ] = False,
    ignore_errors: Annotated[bool, Option("--ignore-errors"), Help(Text("convert a register that has errors"))] = False,
    force: Force = False,
    modeldirs: ModelDirs,
    catalogs: Catalogs,
    lang: Language = "en",
) -> int:
    from lbkconv.api.covadis import ExchangeOptions, convert_register

    options = ExchangeOptions(
        output=output,
        to=to,
        department=department,
        crs=crs,
        estimate=estimate,
        ignore_errors=ignore_errors,
        modeldirs=modeldirs,
        catalogs=catalogs,
        force=force,
    )
    with shown_progress(paths, lang):
        report = convert_register(paths, options)
    if ignore_errors:
        return finish(report, Text("Nothing was written, because the input cannot be read to its end."), lang)
    return finish(report, Text("Nothing was written: correct the errors, or add --ignore-errors."), lang)


COMMAND = Command(run, EXAMPLES)
