"""`lbkconv emission`"""

from typing import Annotated

from typer import Argument, Option

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.notices import tell_findings
from lbkconv.cli.options import Force, Language, PerHour, PerPeriod, Sheets
from lbkconv.cli.wildcards import input_file
from lbkconv.text import Text

EXAMPLES = (
    "lbkconv emission N_FERROVIAIRE_TRONCON_L.shp --traffic N_FERROVIAIRE_TRAFIC.dbf -o emission.gpkg",
    "lbkconv emission sections.csv --traffic traffic.xlsx --per-hour --bands -o emission.xlsx",
)


def run(
    sections: Annotated[
        str,
        Argument(metavar="SECTIONS", parser=input_file),
        Help(Text("the network: a shapefile, MapInfo, GeoPackage or table")),
    ],
    *,
    traffic: Annotated[
        str,
        Option("--traffic", metavar="TABLE", parser=input_file),
        Help(
            Text(
                "IDTRONCON, ENGMOTEUR, VMAX, TDIURNE, TSOIR, TNUIT, "
                "or IDSECTION, TRAINTYPE, TRAINSPD, TDAY, TEVENING, TNIGHT"
            )
        ),
    ],
    output: Annotated[str, Option("-o", "--output", metavar="OUT"), Help(Text("a .gpkg, .shp, .csv or .xlsx file"))],
    per_hour: PerHour = False,
    per_period: PerPeriod = False,
    bands: Annotated[bool, Option("--bands"), Help(Text("also write 24 bands for each period and height"))] = False,
    sheets: Sheets,
    force: Force = False,
    lang: Language = "en",
) -> int:
    from lbkconv.api.emission import emission

    report = emission(
        sections,
        traffic,
        output,
        sheets=sheets,
        per_hour=per_hour,
        per_period=per_period,
        bands=bands,
        force=force,
        lang=lang,
    )
    tell_findings(report.findings, lang)
    for remark in report.checked:
        console.say(remark, lang)
    return console.DONE if report.valid else console.DATA_HAS_ERRORS


COMMAND = Command(run, EXAMPLES)
