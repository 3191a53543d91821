"""`lbkconv import`"""

import os
from typing import Annotated

from typer import Argument, Option

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.notices import tell_findings
from lbkconv.cli.options import Catalogs, Force, Language, ModelDirs, assignments
from lbkconv.cli.progress import shown_progress
from lbkconv.cli.usage import OneOf
from lbkconv.cli.wildcards import input_file, input_files
from lbkconv.errors import LbkconvError
from lbkconv.findings import ERROR
from lbkconv.tasks.registry import output_names
from lbkconv.text import Plural, Text

EXAMPLES = (
    "lbkconv import points.xlsx walls.shp --write-mapping mapping.toml",
    "lbkconv import --mapping mapping.toml --catalog codes.xml -o register.xtf",
    "lbkconv import railwayemission.shp --set data_owner=SBB -o register.xtf",
    "lbkconv import filled.xlsx --model MyModel.ili -o delivery.xtf",
)


def run(
    tables: Annotated[
        list[str],
        Argument(metavar="TABLE", default_factory=list, callback=input_files),
        Help(Text("CSV, workbooks, shapefiles, MapInfo, GeoJSON, GeoPackages, or a folder of them")),
    ],
    *,
    output: Annotated[
        str | None, Option("-o", "--output", metavar="OUT"), Help(Text("a file; for shp, tab, mif and csv, a folder"))
    ] = None,
    to: Annotated[
        str | None,
        Option("--to", metavar="FORMAT", parser=OneOf(output_names())),
        Help(Text("the format (default: by the name after -o)")),
    ] = None,
    mapping: Annotated[
        str | None,
        Option("--mapping", metavar="FILE", parser=input_file),
        Help(Text("a TOML file that says which column fills which attribute")),
    ] = None,
    write_mapping: Annotated[
        str | None,
        Option("--write-mapping", metavar="FILE"),
        Help(Text("write a draft of the mapping, with the guesses and what is missing")),
    ] = None,
    model: Annotated[
        str | None,
        Option("--model", metavar="NAME"),
        Help(Text("a model's name or an .ili file (default: the mapping's or template's, else the railway register)")),
    ] = None,
    settings: Annotated[
        list[str],
        Option("--set", metavar="[CLASS.]ATTRIBUTE=VALUE", default_factory=list),
        Help(Text("one value for every row; repeat it for more")),
    ],
    sender: Annotated[
        str | None, Option("--sender", metavar="TEXT"), Help(Text("who delivers, for the transfer's header"))
    ] = None,
    ignore_errors: Annotated[
        bool, Option("--ignore-errors"), Help(Text("write the delivery even if it is not valid"))
    ] = False,
    force: Force = False,
    modeldirs: ModelDirs,
    catalogs: Catalogs,
    lang: Language = "en",
) -> int:
    if not output and not write_mapping:
        raise LbkconvError(Text("Name the delivery with -o, or a draft of the mapping with --write-mapping."))
    from lbkconv.api.importing import import_tables

    # The tables that a mapping names mostly lie beside it.
    inputs = [*tables, os.path.dirname(mapping) or os.curdir] if mapping else tables
    with shown_progress(inputs, lang):
        report = import_tables(
            *tables,
            output=output or None,
            mapping=mapping,
            write_mapping=write_mapping or None,
            model=model,
            catalogs=catalogs,
            values=assignments(settings),
            sender=sender,
            modeldirs=modeldirs,
            to=to,
            ignore_errors=ignore_errors,
            force=force,
            lang=lang,
        )
    tell_findings(report.findings, lang)
    for sentence in report.checked:
        console.say(sentence, lang)
    if report.valid:
        return console.DONE
    if not ignore_errors:
        refusal = Plural(
            "{path} was not written: correct the {count} error above.",
            "{path} was not written: correct the {count} errors above.",
            count=report.count(ERROR),
            path=output,
        )
        console.complain(refusal, lang)
    return console.DATA_HAS_ERRORS


COMMAND = Command(run, EXAMPLES)
