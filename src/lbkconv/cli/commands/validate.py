"""`lbkconv validate`"""

from typing import Annotated

from typer import Argument, Context, Option

from lbkconv.cli import ilivalidator
from lbkconv.cli.command import Command, Help
from lbkconv.cli.help_pages import GENERAL
from lbkconv.cli.logs import failure_logged, log_outputs
from lbkconv.cli.nearest_config import nearest_config
from lbkconv.cli.options import (
    MODELS,
    Catalogs,
    Language,
    ModelDirs,
    comma_list,
    rule_ids,
    split_values,
    whole_number,
)
from lbkconv.cli.progress import shown_progress
from lbkconv.cli.reporting import (
    AllFindings,
    FurtherReports,
    ReplaceReports,
    ReportFile,
    ReportFormat,
    check_outputs,
    emit_report,
    need_data,
    report_outputs,
)
from lbkconv.cli.usage import refuse_split_path
from lbkconv.cli.wildcards import input_files
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.text import Text

EXAMPLES = (
    "lbkconv validate register.xtf --catalog codes.xml",
    "lbkconv validate delivery.xtf --modeldir models --report report.html",
    "lbkconv validate . --format github --report junit=tests.xml",
    "lbkconv validate . --baseline known.json --update-baseline",
)
_CHECKS = Text("What is checked:")
_REPOSITORY = Text("In a data repository:")

Paths = Annotated[
    list[str],
    Argument(metavar="PATH", callback=input_files),
    Help(Text("files, URLs or ilidata:ID, checked together; or folders, in which each delivery is checked by itself")),
]
RefData = Annotated[
    list[str],
    Option("--refdata", metavar="FILE", default_factory=list, callback=input_files),
    Help(Text("data that may be referred to, and are not checked; repeat it, or separate several with ;"), MODELS),
]
AllObjects = Annotated[
    bool,
    Option("--all-objects-accessible"),
    Help(Text("the files are all there is: check EXTERNAL references and EXISTENCE constraints too"), _CHECKS),
]
Strict = Annotated[bool, Option("--strict"), Help(Text("fail on warnings too"), _CHECKS)]
Select = Annotated[
    list[str],
    Option("--select", metavar="RULE", default_factory=list, callback=comma_list),
    Help(Text("only this rule or family"), _CHECKS, suggest=rule_ids),
]
Ignore = Annotated[
    list[str],
    Option("--ignore", metavar="RULE", default_factory=list, callback=comma_list),
    Help(Text("not this rule or family"), _CHECKS, suggest=rule_ids),
]
Configs = Annotated[
    list[str],
    Option("--config", metavar="FILE", default_factory=list),
    Help(Text("an lbkconv.toml (default: the nearest one), or an ilivalidator configuration"), _REPOSITORY),
]
NoConfig = Annotated[bool, Option("--no-config"), Help(Text("do not look for an lbkconv.toml"), _REPOSITORY)]
BaselineFile = Annotated[
    str | None,
    Option("--baseline", metavar="FILE"),
    Help(Text("fail only on findings that are not in this file"), _REPOSITORY),
]
UpdateBaseline = Annotated[
    bool, Option("--update-baseline"), Help(Text("write the present findings to the baseline"), _REPOSITORY)
]
Separate = Annotated[
    bool,
    Option("--separate"),
    Help(Text("check each named file by itself, and pass over what is no delivery"), _REPOSITORY),
]
Jobs = Annotated[
    int,
    Option("--jobs", metavar="N", parser=whole_number),
    Help(Text("processes that read (default: by the cores)"), GENERAL),
]


def run(
    context: Context,
    paths: Paths,
    *,
    modeldirs: ModelDirs,
    catalogs: Catalogs,
    refdata: RefData,
    strict: Strict = False,
    select: Select,
    ignore: Ignore,
    all_objects: AllObjects = False,
    format: ReportFormat = None,
    output: ReportFile = None,
    further_reports: FurtherReports,
    all_findings: AllFindings = False,
    force: ReplaceReports = False,
    configs: Configs,
    no_config: NoConfig = False,
    baseline: BaselineFile = None,
    update_baseline: UpdateBaseline = False,
    separate: Separate = False,
    models: ilivalidator.Models,
    log: ilivalidator.Log = None,
    xtflog: ilivalidator.XtfLog = None,
    csvlog: ilivalidator.CsvLog = None,
    all_objects_accessible: ilivalidator.AllObjectsAccessible = False,
    disable_area: ilivalidator.DisableArea = False,
    disable_constraints: ilivalidator.DisableConstraints = False,
    multiplicity_off: ilivalidator.MultiplicityOff = False,
    force_types: ilivalidator.ForceTypes = False,
    simple_boundary: ilivalidator.SimpleBoundary = False,
    mandatory_baskets: ilivalidator.MandatoryBaskets,
    optional_baskets: ilivalidator.OptionalBaskets,
    banned_baskets: ilivalidator.BannedBaskets,
    runtime_params: ilivalidator.RuntimeParams,
    meta_config: ilivalidator.MetaConfig = None,
    proxy: ilivalidator.Proxy = None,
    proxy_port: ilivalidator.ProxyPort = None,
    verbose: ilivalidator.Verbose = False,
    jobs: Jobs = 0,
    lang: Language = "en",
) -> int:
    refdata = split_values(refdata, ";")
    inputs: list[StrPath] = [*paths, *catalogs, *configs, *refdata]
    logs = log_outputs(log=log, xtflog=xtflog, csvlog=csvlog, force=force)
    with failure_logged(logs, inputs, lang), ilivalidator.downloads_through(proxy, proxy_port):
        ilivalidator.answer_other_options(context.args, lang)
        refuse_split_path(paths)
        wanted = report_outputs(format=format, path=output, further=further_reports, force=force) + logs
        check_outputs(wanted, inputs)

        from lbkconv.api.validation import prepare
        from lbkconv.interlis.checks.context import Options
        from lbkconv.tasks.checking import CheckRequest

        options = Options(
            all_objects_accessible=all_objects or all_objects_accessible,
            constraints=not disable_constraints,
            area_topology=not disable_area,
            multiplicity="off" if multiplicity_off else "on",
            force_types=force_types,
            simple_boundary=simple_boundary,
            runtime_parameters=ilivalidator.runtime_parameters(runtime_params),
            mandatory_baskets=tuple(mandatory_baskets),
            optional_baskets=tuple(optional_baskets),
            banned_baskets=tuple(banned_baskets),
        )
        request = CheckRequest(
            paths=paths,
            modeldirs=modeldirs,
            catalogs=catalogs,
            options=options,
            strict=strict,
            select=tuple(select),
            ignore=tuple(ignore),
            jobs=jobs,
            models=tuple(models),
            configs=configs,
            nearest_config=None if no_config else nearest_config(paths[0]),
            meta_config=meta_config,
            refdata=tuple(refdata),
            baseline=baseline,
            update_baseline=update_baseline,
            separate=separate,
        )
        job = prepare(request)
        # Folders and configurations have led to further inputs, which no report may replace either.
        inputs += job.inputs
        check_outputs(wanted, inputs)
        with shown_progress(job.files, lang):
            dataset, report = job.run(keep_data=need_data(wanted))
        status = emit_report(wanted, report, dataset, lang, everything=all_findings or verbose)
    for finding in report.findings:
        if finding.rule == "file.not-checked":
            raise LbkconvError(Text("{path} was not checked. {cause}", path=finding.file, cause=finding.text))
    return status


COMMAND = Command(run, EXAMPLES, foreign_options=ilivalidator.OTHER_OPTIONS)
