"""`lbkconv fix`"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.nearest_config import nearest_config
from lbkconv.cli.options import Catalogs, Force, Language, ModelDirs
from lbkconv.cli.progress import shown_progress
from lbkconv.cli.wildcards import input_file
from lbkconv.errors import LbkconvError
from lbkconv.text import Plural, Text, printable

if TYPE_CHECKING:
    from lbkconv.tasks.fixing.changes import Change

EXAMPLES = (
    "lbkconv fix register.xtf --dry-run",
    "lbkconv fix register.xtf --in-place --catalog codelists.xml",
    "lbkconv fix delivery -o mended --unsafe",
)
_LINES_AT_ONCE = 1000


def run(
    path: Annotated[
        str,
        Argument(metavar="PATH", parser=input_file),
        Help(Text("an XTF file, a GeoPackage of lbkconv's, or COVADIS tables")),
    ],
    *,
    output: Annotated[
        str | None,
        Option("-o", "--output", metavar="OUT"),
        Help(Text("the mended copy, in the same format; for COVADIS tables, a folder")),
    ] = None,
    in_place: Annotated[bool, Option("--in-place"), Help(Text("replace the input"))] = False,
    dry_run: Annotated[bool, Option("--dry-run"), Help(Text("print the changes and write nothing"))] = False,
    unsafe: Annotated[
        bool,
        Option("--unsafe"),
        Help(Text("also mend by a likely guess: swapped axes, LV03, near-miss names, open rings, invalid polygons")),
    ] = False,
    force: Force = False,
    config: Annotated[
        str | None, Option("--config", metavar="FILE"), Help(Text("an lbkconv.toml (default: the nearest one)"))
    ] = None,
    no_config: Annotated[bool, Option("--no-config"), Help(Text("do not look for an lbkconv.toml"))] = False,
    modeldirs: ModelDirs,
    catalogs: Catalogs,
    lang: Language = "en",
) -> int:
    if [bool(output), in_place, dry_run].count(True) != 1:
        raise LbkconvError(Text("Choose one of -o, --in-place and --dry-run."))
    if config is None and not no_config:
        config = nearest_config(path)
    from lbkconv.api.fix import fix
    from lbkconv.reports import text as text_report

    with shown_progress([path], lang):
        fixed = fix(
            path,
            output or None,
            in_place=in_place,
            unsafe=unsafe,
            catalogs=catalogs,
            modeldirs=modeldirs,
            config=config,
            force=force,
            jobs=0,
        )
    for lines in _listed(fixed.changes, lang):
        console.show(lines)
    for note in fixed.notes:
        console.say(note, lang)
    console.say(_summary(len(fixed.changes), output or path, dry_run=dry_run, in_place=in_place), lang)
    console.show("\n" + "".join(text_report.render(fixed.report, lang, colour=console.colours())))
    return console.DONE if fixed.report.valid else console.DATA_HAS_ERRORS


def _listed(changes: "Sequence[Change]", lang: str) -> Iterator[str]:
    """One line for each change, some at a time."""
    guessed = Text("(unsafe)").render(lang)
    for start in range(0, len(changes), _LINES_AT_ONCE):
        lines = []
        for change in changes[start : start + _LINES_AT_ONCE]:
            place = f"{change.file}:{change.line}" if change.line else change.file
            owner = " ".join(filter(None, [(change.class_name or "").rpartition(".")[2], change.tid]))
            where = ": ".join(filter(None, [place, owner, change.attribute]))
            line = f'{where}: "{change.before}" -> "{change.after}" [{change.rule}]'
            if change.remark:
                line += f" {change.remark.render(lang)}"
            if not change.safe:
                line += f" {guessed}"
            lines.append(line if line.isprintable() else printable(line))
        yield "\n".join(lines)


def _summary(count: int, path: str, *, dry_run: bool, in_place: bool) -> Text:
    if dry_run and count:
        return Plural(
            "{count} change would be made. Nothing was written. What would remain:",
            "{count} changes would be made. Nothing was written. What would remain:",
            count=count,
        )
    if count:
        return Plural(
            "{count} change was written to {path}. What remains:",
            "{count} changes were written to {path}. What remains:",
            count=count,
            path=path,
        )
    if dry_run or in_place:
        return Text("There is nothing to mend. Nothing was written.")
    return Text("There is nothing to mend. {path} is a copy of the input.", path=path)


COMMAND = Command(run, EXAMPLES)
