"""ilivalidator's options, which `validate` takes so that existing scripts go on working."""

from collections.abc import Collection, Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import Annotated

from typer import Option

from lbkconv.cli.command import Help
from lbkconv.cli.console import complain
from lbkconv.cli.options import semicolon_list
from lbkconv.errors import LbkconvError
from lbkconv.text import Text, quote

_TOPIC = Text("As in ilivalidator:")

Models = Annotated[
    list[str],
    Option("--models", metavar="NAMES", default_factory=list, callback=semicolon_list),
    Help(Text("the models, separated by ;"), _TOPIC),
]
Log = Annotated[str | None, Option("--log", metavar="FILE"), Help(Text("write or replace a log"), _TOPIC)]
XtfLog = Annotated[
    str | None, Option("--xtflog", metavar="FILE"), Help(Text("write or replace a log as XTF (IliVErrors)"), _TOPIC)
]
CsvLog = Annotated[str | None, Option("--csvlog", metavar="FILE"), Help(Text("write or replace a log as CSV"), _TOPIC)]
AllObjectsAccessible = Annotated[
    bool, Option("--allObjectsAccessible"), Help(Text("the same as {name}", name="--all-objects-accessible"), _TOPIC)
]
DisableArea = Annotated[bool, Option("--disableAreaValidation"), Help(Text("do not check AREA topology"), _TOPIC)]
DisableConstraints = Annotated[
    bool, Option("--disableConstraintValidation"), Help(Text("do not check constraints"), _TOPIC)
]
MultiplicityOff = Annotated[
    bool, Option("--multiplicityOff"), Help(Text("do not check MANDATORY and cardinalities"), _TOPIC)
]
ForceTypes = Annotated[
    bool, Option("--forceTypeValidation"), Help(Text("let settings relax multiplicities only"), _TOPIC)
]
SimpleBoundary = Annotated[
    bool, Option("--simpleBoundary"), Help(Text("each boundary must be one closed polyline"), _TOPIC)
]
MandatoryBaskets = Annotated[
    list[str],
    Option("--mandatoryBaskets", metavar="TOPICS", default_factory=list, callback=semicolon_list),
    Help(Text("the topics that the delivery must have, separated by ; or ANY"), _TOPIC),
]
OptionalBaskets = Annotated[
    list[str],
    Option("--optionalBaskets", metavar="TOPICS", default_factory=list, callback=semicolon_list),
    Help(Text("the topics that the delivery may have, separated by ; or ANY"), _TOPIC),
]
BannedBaskets = Annotated[
    list[str],
    Option("--bannedBaskets", metavar="TOPICS", default_factory=list, callback=semicolon_list),
    Help(Text("the topics that the delivery must not have, separated by ; or ANY"), _TOPIC),
]
RuntimeParams = Annotated[
    list[str],
    Option("--runtimeParams", metavar="NAME=VALUE", default_factory=list, callback=semicolon_list),
    Help(Text("values of the models' run-time parameters, separated by ;"), _TOPIC),
]
MetaConfig = Annotated[
    str | None,
    Option("--metaConfig", metavar="FILE"),
    Help(Text("a meta configuration, which stands for options"), _TOPIC),
]
Proxy = Annotated[
    str | None,
    Option("--proxy", metavar="HOST"),
    Help(Text("the proxy for downloads (default: HTTPS_PROXY, HTTP_PROXY)"), _TOPIC),
]
ProxyPort = Annotated[str | None, Option("--proxyPort", metavar="PORT"), Help(Text("the proxy's port"), _TOPIC)]
Verbose = Annotated[bool, Option("--verbose"), Help(Text("the same as {name}", name="--all"), _TOPIC)]

# ilivalidator's other options, each with what to do instead.
_NOT_SUPPORTED: dict[str, Text | str] = {
    "--plugins": Text("Constraints that call a plug-in are reported as not checked."),
    "--check-repo-data": Text("Name a folder to check all deliveries in it."),
    "--disableRounding": Text('Write disableRounding="true" under [PARAMETER] in a file for --config.'),
    **dict.fromkeys(("--refmapping", "--scope", "--gui"), ""),
    **dict.fromkeys(("--createIliData", "--updateIliData", "--ilidata", "--repos", "--srcfiles"), ""),
    **dict.fromkeys(("--dataset", "--datasetId"), ""),
}
# Those that scripts may go on giving, each with the reason why it changes nothing.
_WITHOUT_EFFECT = {
    "--singlePass": Text("All checks are made."),
    "--logtime": Text("Logs have no times."),
    "--trace": Text("Logs have no technical details."),
    **dict.fromkeys(("--skipPolygonBuilding", "--allowItfAreaHoles"), Text("It concerns INTERLIS 1 only.")),
}
OTHER_OPTIONS = (*_NOT_SUPPORTED, *_WITHOUT_EFFECT)


def answer_other_options(given: Collection[str], lang: str) -> None:
    """Refuse those of the OTHER_OPTIONS that are not supported, and name those that change nothing."""
    for name, hint in _NOT_SUPPORTED.items():
        if name in given:
            raise LbkconvError(Text("ilivalidator's option {name} is not supported. {hint}", name=name, hint=hint))
    for name, reason in _WITHOUT_EFFECT.items():
        if name in given:
            complain(Text("{name} has no effect. {reason}", name=name, reason=reason), lang)


def downloads_through(host: str | None, port: str | None) -> AbstractContextManager[None]:
    """A block in which downloads go through the proxy, if one is given."""
    if not (host or port):
        return nullcontext()
    from lbkconv.interlis.compiler.repository.proxy import through_proxy

    return through_proxy(host, port)


def runtime_parameters(pairs: Iterable[str]) -> dict[str, str]:
    """The values of --runtimeParams by their names."""
    parameters = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not (name and equals):
            raise LbkconvError(Text("--runtimeParams has {value}: write Model.Parameter=value.", value=quote(pair)))
        parameters[name.strip()] = value
    return parameters
