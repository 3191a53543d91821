"""`lbkconv road`"""

from typing import Annotated

from typer import Argument, Option

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.notices import tell_findings
from lbkconv.cli.options import Force, Language
from lbkconv.cli.usage import OneOf
from lbkconv.cli.wildcards import input_file
from lbkconv.text import Text

EXAMPLES = (
    "lbkconv road receivers.csv",
    "lbkconv road receivers.xlsx -o levels.xlsx",
)
_TABLE = Text(
    "a CSV, XLSX or ODS table with one row per road and receiver. Traffic: n1_up, n1_down, n2_up, n2_down per hour, "
    "or tjm and road_type, or counts. Also v1_kmh and distance_m, and optionally v2_kmh, n_tram, k2, gradient_pct, "
    "surface_db, b0, b1, b2, do_closed_db, angle_deg, receiver, period, sensitivity; docs/acoustics.md has them all"
)


def run(
    table: Annotated[str, Argument(metavar="TABLE", parser=input_file), Help(_TABLE)],
    *,
    output: Annotated[
        str | None, Option("-o", "--output", metavar="OUT"), Help(Text("write to this file instead of standard output"))
    ] = None,
    format: Annotated[
        str | None,
        Option("--format", parser=OneOf(["text", "csv", "json", "xlsx"])),
        Help(Text("the report's format (default: by the name after -o, else text)")),
    ] = None,
    force: Force = False,
    lang: Language = "en",
) -> int:
    from lbkconv.api.road import road, road_text

    if output:
        report = road(table, output, format=format, force=force, lang=lang)
    elif format in ("csv", "json", "xlsx"):
        data, report = road_text(table, format, lang)
        console.show_data(data)
    else:
        text, report = road_text(table, "text", lang)
        console.show(text)
    tell_findings(report.findings, lang)
    # Standard output may hold the levels.
    for remark in report.checked:
        console.tell(remark.render(lang))
    return console.DONE if report.valid else console.DATA_HAS_ERRORS


COMMAND = Command(run, EXAMPLES)
