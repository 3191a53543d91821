"""`lbkconv stock`."""

from __future__ import annotations

import argparse
import json
import sys
from typing import TYPE_CHECKING

from lbkconv.cli import common
from lbkconv.cli.notices import tell_findings

if TYPE_CHECKING:
    from lbkconv.standards.stock.fleet import Stock, Train

EXAMPLES = """
lbkconv stock list Regio
lbkconv stock show "BB 407312"
lbkconv stock emission TGV-D-10U2 --speed 300 --roughness LGV
lbkconv stock emission Corail --speed 140 --track bois --format json
"""
_NAME = 'a title, nickname, series, vehicle number, traffic code, or "1 x BB22200 + 8 x Voiture USI"'


def add_sheets(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sheets", action="append", default=[], metavar="FILE", help="rolling-stock sheets of your own; repeatable"
    )


def number(value: str) -> float:
    return float(value.replace(",", "."))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(required=True, metavar="list|show|emission")
    listing = commands.add_parser("list", help="list the sheets", allow_abbrev=False)
    listing.add_argument("name", nargs="*", metavar="NAME", help="only the sheets that this name could mean")
    show = commands.add_parser("show", help="show a sheet, or the sheets of a train", allow_abbrev=False)
    emission = commands.add_parser("emission", help="compute one train's spectrum", allow_abbrev=False)
    for command in (show, emission):
        command.add_argument("name", nargs="+", metavar="NAME", help=_NAME)
    emission.add_argument("--speed", type=number, required=True, metavar="KMH", help="the train's speed")
    emission.add_argument(
        "--track", metavar="TITLE", help="a track of table G-3, or words from its title (default: bibloc moyenne)"
    )
    emission.add_argument("--roughness", metavar="TITLE", help="Lignes Classiques (the default) or LGV")
    emission.add_argument("--impact", action="store_true", help="one joint, switch or crossing per 100 m")
    emission.add_argument("--radius", type=number, metavar="M", help="the radius of a curve, for squeal")
    for command, action in ((listing, _list), (show, _show), (emission, _emission)):
        add_sheets(command)
        command.add_argument("--format", choices=("text", "json"), default="text", help="default: text")
        command.set_defaults(action=action)


def run(args: argparse.Namespace) -> int:
    args.action(args, " ".join(args.name), common.language(args))
    return common.DONE


def _show_json(document: object) -> None:
    common.show_data(json.dumps(document, indent=2, ensure_ascii=False) + "\n")


def _stock(args: argparse.Namespace, lang: str) -> Stock:
    from lbkconv.tasks.emission.rolling_stock import load_stock
    from lbkconv.tasks.fetching import with_addresses

    stock, findings = with_addresses("paths")(load_stock)(args.sheets)
    tell_findings(findings, lang)
    return stock


def _train(stock: Stock, name: str, lang: str) -> Train:
    train = stock.train(name, guess=True)
    for remark in train.remarks:
        common.tell(remark.render(lang))
    return train


def _list(args: argparse.Namespace, name: str, lang: str) -> None:
    from lbkconv.standards.stock.display import sheet_list
    from lbkconv.standards.stock.writer import sheets_document

    stock = _stock(args, lang)
    sheets = stock.search(name) if name else stock.sheets
    sheets = sheets or [sheet for _, sheet in _train(stock, name, lang).parts]
    if args.format == "json":
        _show_json(sheets_document(sheets))
    else:
        common.show("\n".join(sheet_list(sheets, lang)))


def _show(args: argparse.Namespace, name: str, lang: str) -> None:
    from lbkconv.standards.stock.display import train_document, train_sheets

    train = _train(_stock(args, lang), name, lang)
    if args.format == "json":
        _show_json(train_document(train))
    else:
        common.show("\n".join(train_sheets(train, lang)))


def _emission(args: argparse.Namespace, name: str, lang: str) -> None:
    from lbkconv.api.stock import train_emission
    from lbkconv.standards.stock.display import spectrum

    chosen = {option: value for option in ("track", "roughness") if (value := getattr(args, option)) is not None}
    result = train_emission(
        name, args.speed, impact=args.impact, radius_m=args.radius, sheets=args.sheets, lang=lang, **chosen
    )
    for warning in result["warnings"]:
        common.tell(warning)
    if args.format == "json":
        _show_json(result)
    else:
        unicode = (getattr(sys.stdout, "encoding", None) or "").lower().startswith("utf")
        common.show("\n".join(spectrum(result, lang, "█" if unicode else "#")))
