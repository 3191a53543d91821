"""`lbkconv model`"""

from typing import Annotated

from typer import Argument, Option

from lbkconv.cli import console
from lbkconv.cli.command import Command, Group, Help, Subcommand
from lbkconv.cli.options import (
    Force,
    Language,
    ModelDirs,
)
from lbkconv.cli.reporting import (
    AllFindings,
    FurtherReports,
    ReplaceReports,
    ReportFile,
    ReportFormat,
    emit_report,
    report_outputs,
)
from lbkconv.cli.usage import refuse_split_path
from lbkconv.cli.wildcards import input_file, input_files
from lbkconv.findings import Finding, Report
from lbkconv.text import Text


def check(
    paths: Annotated[list[str], Argument(metavar="ILI", callback=input_files), Help(Text("the .ili files"))],
    *,
    modeldirs: ModelDirs,
    format: ReportFormat = None,
    output: ReportFile = None,
    further_reports: FurtherReports,
    all_findings: AllFindings = False,
    force: ReplaceReports = False,
    lang: Language = "en",
) -> int:
    from lbkconv.api.validation import check_model

    refuse_split_path(paths)
    reports = [check_model(path, modeldirs=modeldirs) for path in dict.fromkeys(paths)]
    findings: list[Finding] = []
    for report in reports:
        findings += report.findings
    files = tuple(file for report in reports for file in report.files)
    # Files that import the same faulty model all report its faults.
    distinct_findings = tuple(dict.fromkeys(findings))
    merged = Report(distinct_findings, files, reports[0].checked)
    wanted = report_outputs(format=format, path=output, further=further_reports, force=force)
    return emit_report(wanted, merged, None, lang, everything=all_findings)


def fetch(
    wanted: Annotated[
        list[str],
        Argument(metavar="XTF|MODEL", callback=input_files),
        Help(Text("a transfer, an .ili file or a model's name")),
    ],
    *,
    output: Annotated[str, Option("-o", "--output", metavar="DIR"), Help(Text("the folder for the .ili files"))],
    force: Force = False,
    modeldirs: ModelDirs,
    lang: Language = "en",
) -> int:
    from lbkconv.api.models import fetch_models

    for path in fetch_models(*wanted, output=output, modeldirs=modeldirs, force=force):
        console.say(Text("Fetched {path}.", path=path), lang)
    console.say(Text("To use these models, add --modeldir {path}", path=output), lang)
    return console.DONE


def xsd(
    model: Annotated[str, Argument(metavar="MODEL", parser=input_file), Help(Text("a model's name or an .ili file"))],
    *,
    output: Annotated[
        str | None, Option("-o", "--output", metavar="FILE"), Help(Text("the schema file (default: standard output)"))
    ] = None,
    force: Force = False,
    modeldirs: ModelDirs,
    lang: Language = "en",
) -> int:
    from lbkconv.api.models import write_xsd, xsd_files

    if output:
        for path in write_xsd(model, output, modeldirs=modeldirs, force=force):
            console.say(Text("Wrote {path}.", path=path), lang)
        return console.DONE
    schema, *imported = xsd_files(model, modeldirs=modeldirs).values()
    console.show_data(schema.decode("utf-8"))
    if imported:
        console.tell(Text("This schema imports further files: add -o FILE to have them all written.").render(lang))
    return console.DONE


_CHECK = Command(check, ("lbkconv model check MyModel.ili",))
_FETCH = Command(fetch, ("lbkconv model fetch delivery.xtf --modeldir https://models.geo.admin.ch -o models",))
_XSD = Command(xsd, ("lbkconv model xsd MyModel.ili -o MyModel.xsd",))
COMMAND = Group(
    {
        "check": Subcommand(Text("Compile .ili files and report their faults."), _CHECK),
        "fetch": Subcommand(Text("Copy all the models that a delivery needs into one folder."), _FETCH),
        "xsd": Subcommand(Text("Write the XML Schema of a model's transfers."), _XSD),
    }
)
