"""`lbkconv recompute`"""

from typing import Annotated

from typer import Argument, Option

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.options import (
    Catalogs,
    Force,
    Language,
    ModelDirs,
)
from lbkconv.cli.wildcards import input_file
from lbkconv.errors import LbkconvError
from lbkconv.text import Text, printable

EXAMPLES = (
    "lbkconv recompute register.xtf --dry-run",
    "lbkconv recompute register.xtf -o mended.xtf --catalog codelists.xml",
)


def run(
    path: Annotated[str, Argument(metavar="XTF", parser=input_file), Help(Text("the railway noise register"))],
    *,
    output: Annotated[str | None, Option("-o", "--output", metavar="XTF"), Help(Text("the register to write"))] = None,
    dry_run: Annotated[bool, Option("--dry-run"), Help(Text("print the changes and write nothing"))] = False,
    semibel: Annotated[
        bool,
        Option("--semibel"),
        Help(Text("also rewrite the parts of Lr,e, from A and B in your catalogue (the formula is not verified)")),
    ] = False,
    force: Force = False,
    modeldirs: ModelDirs,
    catalogs: Catalogs,
    lang: Language = "en",
) -> int:
    if dry_run:
        output = None
    elif not output:
        raise LbkconvError(Text("Name the file to write with -o, or add --dry-run."))
    from lbkconv.api.recompute import recompute

    result = recompute(path, output, catalogs=catalogs, modeldirs=modeldirs, semibel=semibel, force=force)
    lines = [f"{path}:{change.line or 0}: {change.tid or '?'}: {change.text.render(lang)}" for change in result.changes]
    lines += [note.render(lang) for note in result.notes]
    if lines:
        console.show("\n".join(printable(line) for line in lines))
    if semibel:
        caution = Text("The SEMIBEL formula is not verified: compare the parts with those of your own calculation.")
        console.say(caution, lang)
    count = len(result.changes)
    if dry_run:
        console.say(Text("Values to change: {count}. Nothing was written.", count=count), lang)
    else:
        console.say(Text("Values changed: {count}. Wrote {path}.", count=count, path=output), lang)
    return console.DONE


COMMAND = Command(run, EXAMPLES)
