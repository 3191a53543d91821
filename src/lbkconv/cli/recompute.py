"""lbkconv recompute"""

from __future__ import annotations

import argparse

from lbkconv.cli.common import DONE, add_catalog, add_force, add_modeldir, language, say, show
from lbkconv.errors import LbkconvError
from lbkconv.text import Text, printable

EXAMPLES = """
lbkconv recompute register.xtf --dry-run
lbkconv recompute register.xtf -o mended.xtf --catalog codelists.xml
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="XTF", help="the railway noise register")
    parser.add_argument("-o", "--output", metavar="XTF", help="the file to write")
    add_catalog(parser)
    add_modeldir(parser)
    parser.add_argument("--dry-run", action="store_true", help="print the changes and write nothing")
    parser.add_argument(
        "--semibel",
        action="store_true",
        help="also rewrite the parts of Lr,e, from A and B in your catalogue (the formula is not verified)",
    )
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    if not args.output and not args.dry_run:
        raise LbkconvError(Text("Name the file to write with -o, or add --dry-run."))
    from lbkconv.api.recompute import recompute

    output = None if args.dry_run else args.output
    result = recompute(
        args.path, output, catalogs=args.catalogs, modeldirs=args.modeldirs, semibel=args.semibel, force=args.force
    )
    lang = language(args)
    lines = [f"{args.path}:{c.line or 0}: {c.tid or '?'}: {c.text.render(lang)}" for c in result.changes]
    lines += [note.render(lang) for note in result.notes]
    if lines:
        show("\n".join(map(printable, lines)))
    if args.semibel:
        say(args, Text("The SEMIBEL formula is not verified: compare the parts with those of your own calculation."))
    if output is None:
        say(args, Text("Values to change: {count}. Nothing was written.", count=len(result.changes)))
    else:
        say(args, Text("Values changed: {count}. Wrote {path}.", count=len(result.changes), path=output))
    return DONE
