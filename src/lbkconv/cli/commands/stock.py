"""`lbkconv stock`"""

import json
import sys
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from lbkconv.cli import console
from lbkconv.cli.command import Command, Group, Help, Subcommand
from lbkconv.cli.notices import tell_findings
from lbkconv.cli.options import (
    Language,
    Sheets,
    TextOrJson,
    number,
)
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.standards.stock.fleet import Stock, Train

TrainName = Annotated[
    list[str],
    Argument(metavar="NAME"),
    Help(Text('a title, nickname, series, vehicle number, traffic code, or "1 x BB22200 + 8 x Voiture USI"')),
]


def list_sheets(
    words: Annotated[
        list[str],
        Argument(metavar="NAME", default_factory=list),
        Help(Text("only the sheets that this name could mean")),
    ],
    *,
    sheets: Sheets,
    format: TextOrJson = "text",
    lang: Language = "en",
) -> int:
    from lbkconv.standards.stock.display import sheet_list
    from lbkconv.standards.stock.writer import sheets_document

    name = " ".join(words)
    stock = _stock(sheets, lang)
    found = stock.search(name) if name else stock.sheets
    if not found:
        found = [sheet for _, sheet in _train(stock, name, lang).parts]
    if format == "json":
        _show_json(sheets_document(found))
    else:
        console.show("\n".join(sheet_list(found, lang)))
    return console.DONE


def show_train(words: TrainName, *, sheets: Sheets, format: TextOrJson = "text", lang: Language = "en") -> int:
    from lbkconv.standards.stock.display import train_document, train_sheets

    train = _train(_stock(sheets, lang), " ".join(words), lang)
    if format == "json":
        _show_json(train_document(train))
    else:
        console.show("\n".join(train_sheets(train, lang)))
    return console.DONE


def show_emission(
    words: TrainName,
    *,
    speed: Annotated[float, Option("--speed", metavar="KMH", parser=number), Help(Text("the train's speed"))],
    track: Annotated[
        str | None,
        Option("--track", metavar="TITLE"),
        Help(Text("a track of table G-3, or words from its title (default: bibloc moyenne)")),
    ] = None,
    roughness: Annotated[
        str | None, Option("--roughness", metavar="TITLE"), Help(Text("Lignes Classiques (the default) or LGV"))
    ] = None,
    impact: Annotated[bool, Option("--impact"), Help(Text("one joint, switch or crossing per 100 m"))] = False,
    radius: Annotated[
        float | None, Option("--radius", metavar="M", parser=number), Help(Text("the radius of a curve, for squeal"))
    ] = None,
    sheets: Sheets,
    format: TextOrJson = "text",
    lang: Language = "en",
) -> int:
    from lbkconv.api.stock import train_emission
    from lbkconv.standards.stock.display import spectrum

    # What is not given is left to the defaults of `train_emission`.
    chosen = {}
    if track is not None:
        chosen["track"] = track
    if roughness is not None:
        chosen["roughness"] = roughness
    result = train_emission(" ".join(words), speed, impact=impact, radius_m=radius, sheets=sheets, lang=lang, **chosen)
    for warning in result["warnings"]:
        console.tell(warning)
    if format == "json":
        _show_json(result)
    else:
        encoding = getattr(sys.stdout, "encoding", None) or ""
        bar = "█" if encoding.lower().startswith("utf") else "#"
        console.show("\n".join(spectrum(result, lang, bar)))
    return console.DONE


def _show_json(document: object) -> None:
    console.show_data(json.dumps(document, indent=2, ensure_ascii=False) + "\n")


def _stock(sheets: list[str], lang: str) -> "Stock":
    """The shipped sheets and the user's own, whose faults are printed."""
    from lbkconv.tasks.emission.rolling_stock import load_stock
    from lbkconv.tasks.fetching import with_addresses

    load_files_or_addresses = with_addresses("paths")(load_stock)
    stock, findings = load_files_or_addresses(sheets)
    tell_findings(findings, lang)
    return stock


def _train(stock: "Stock", name: str, lang: str) -> "Train":
    """The train that the name means. What had to be guessed is printed."""
    train = stock.train(name, guess=True)
    for remark in train.remarks:
        console.tell(remark.render(lang))
    return train


_LIST = Command(list_sheets, ("lbkconv stock list Regio",))
_SHOW = Command(show_train, ('lbkconv stock show "BB 407312"',))
_EMISSION = Command(
    show_emission,
    (
        "lbkconv stock emission TGV-D-10U2 --speed 300 --roughness LGV",
        "lbkconv stock emission Corail --speed 140 --track bois --format json",
    ),
)
COMMAND = Group(
    {
        "list": Subcommand(Text("List the sheets."), _LIST),
        "show": Subcommand(Text("Show a sheet, or the sheets of a train."), _SHOW),
        "emission": Subcommand(Text("Compute one train's spectrum."), _EMISSION),
    }
)
