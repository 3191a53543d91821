"""`lbkconv covadis-to-xtf`"""

from typing import Annotated

from typer import Argument, Option

from lbkconv.cli.command import Command, Help
from lbkconv.cli.notices import finish
from lbkconv.cli.options import Catalogs, Force, Language, ModelDirs, PerHour, PerPeriod, assignments
from lbkconv.cli.progress import shown_progress
from lbkconv.cli.usage import OneOf
from lbkconv.cli.wildcards import input_file
from lbkconv.text import Text

EXAMPLES = (
    "lbkconv covadis-to-xtf covadis -o register.xtf",
    "lbkconv covadis-to-xtf covadis -o register-lv03.xtf --frame LV03",
    "lbkconv covadis-to-xtf arcs -o new.xtf --traffic traffic.csv --set kml_oid=ch14uvag00090001 --set data_owner=SNCF",
)


def run(
    path: Annotated[
        str,
        Argument(metavar="DIR", parser=input_file),
        Help(Text("the folder or ZIP with the tables, and their companion if any")),
    ],
    *,
    output: Annotated[str, Option("-o", "--output", metavar="XTF"), Help(Text("the register to write"))],
    frame: Annotated[
        str | None,
        Option("--frame", parser=OneOf(["LV95", "LV03"])),
        Help(Text("the frame (default: the companion's, else LV95)")),
    ] = None,
    traffic: Annotated[
        str | None,
        Option("--traffic", metavar="TABLE", parser=input_file),
        Help(Text("compute the levels from this table of trains, by CNOSSOS-EU")),
    ] = None,
    per_hour: PerHour = False,
    per_period: PerPeriod = False,
    settings: Annotated[
        list[str],
        Option("--set", metavar="ATTRIBUTE=VALUE", default_factory=list),
        Help(Text("a Swiss value for the rows that no companion knows; repeat it for more")),
    ],
    ignore_errors: Annotated[
        bool, Option("--ignore-errors"), Help(Text("write the register even if it is not valid"))
    ] = False,
    force: Force = False,
    modeldirs: ModelDirs,
    catalogs: Catalogs,
    lang: Language = "en",
) -> int:
    from lbkconv.api.covadis import covadis_to_xtf

    with shown_progress([path], lang):
        report = covadis_to_xtf(
            path,
            output=output,
            values=assignments(settings),
            frame=frame,
            traffic=traffic,
            per_hour=per_hour,
            per_period=per_period,
            ignore_errors=ignore_errors,
            modeldirs=modeldirs,
            catalogs=catalogs,
            force=force,
        )
    return finish(report, Text("Nothing was written: correct the errors above."), lang)


COMMAND = Command(run, EXAMPLES)
