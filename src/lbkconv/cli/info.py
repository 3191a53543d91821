"""`lbkconv info`"""

from __future__ import annotations

import argparse

from lbkconv.cli import common

EXAMPLES = """\
lbkconv info register.xtf
lbkconv info covadis
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a delivery in any format that lbkconv reads")
    common.add_modeldir(parser)


def run(args: argparse.Namespace) -> int:
    from lbkconv.cli.notices import tell_findings
    from lbkconv.formats.reading_gaps import gaps
    from lbkconv.formats.zipped import unused_members
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.reports import contents
    from lbkconv.tasks.fetching import Copies
    from lbkconv.tasks.reading import read_paths

    copies = Copies(args.modeldirs)
    with copies.named_errors():
        dataset = copies.named(read_paths(copies.of(args.paths), ModelLibrary(args.modeldirs)))
    common.show(contents.as_text(dataset, common.language(args)))
    tell_findings(gaps(dataset), common.language(args))
    for note in unused_members(dataset):
        common.say(args, note)
    return common.DATA_HAS_ERRORS if contents.unread(dataset) else common.DONE
