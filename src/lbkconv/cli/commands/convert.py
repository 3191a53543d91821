"""`lbkconv convert`"""

import os
from typing import Annotated

from typer import Argument, Option

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.notices import tell_findings
from lbkconv.cli.options import (
    Catalogs,
    Force,
    Language,
    ModelDirs,
)
from lbkconv.cli.progress import shown_progress
from lbkconv.cli.usage import OneOf
from lbkconv.cli.wildcards import input_files
from lbkconv.tasks.registry import output_names
from lbkconv.text import Text

EXAMPLES = (
    "lbkconv convert register.xtf -o register.gpkg --catalog codes.xml",
    "lbkconv convert register.gpkg -o edited.xtf",
    "lbkconv convert register-lv03.xtf -o register-lv95.xtf --frame LV95",
    "lbkconv convert register.xtf -o tables --to csv",
)


def run(
    paths: Annotated[
        list[str], Argument(metavar="PATH", callback=input_files), Help(Text("files or folders, read as one delivery"))
    ],
    *,
    output: Annotated[
        str, Option("-o", "--output", metavar="OUT"), Help(Text("a file; for shp, tab, mif and csv, a folder"))
    ],
    to: Annotated[
        str | None,
        Option("--to", metavar="FORMAT", parser=OneOf(output_names())),
        Help(Text("the format (default: by the name after -o)")),
    ] = None,
    frame: Annotated[
        str | None, Option("--frame", parser=OneOf(["LV95", "LV03"])), Help(Text("move the data to this Swiss frame"))
    ] = None,
    layout: Annotated[
        str | None,
        Option("--layout", parser=OneOf(["0.3", "published"])),
        Help(Text("put COVADIS maps and zones in this layout")),
    ] = None,
    series_catalog: Annotated[
        bool, Option("--series-catalog"), Help(Text("turn rolling-stock sheets into Swiss series catalogue items"))
    ] = False,
    force: Force = False,
    modeldirs: ModelDirs,
    catalogs: Catalogs,
    lang: Language = "en",
) -> int:
    from lbkconv.api.convert import convert
    from lbkconv.api.writing import NotWhole

    try:
        with shown_progress(paths, lang):
            report = convert(
                *paths,
                output=output,
                to=to,
                frame=frame,
                layout=layout,
                series_catalog=series_catalog,
                modeldirs=modeldirs,
                catalogs=catalogs,
                force=force,
                lang=lang,
            )
    except NotWhole as error:
        console.complain(error, lang)
        return console.DATA_HAS_ERRORS
    tell_findings(report.findings, lang)
    if os.path.isdir(output):
        console.say(Text("Wrote the folder {path}.", path=output), lang)
    else:
        console.say(Text("Wrote {path}.", path=output), lang)
    return console.DONE


COMMAND = Command(run, EXAMPLES)
