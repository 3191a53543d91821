"""`lbkconv info`"""

from typing import Annotated

from typer import Argument

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.notices import tell_findings
from lbkconv.cli.options import Language, ModelDirs
from lbkconv.cli.wildcards import input_files
from lbkconv.text import Text

EXAMPLES = (
    "lbkconv info register.xtf",
    "lbkconv info covadis",
)


def run(
    paths: Annotated[
        list[str],
        Argument(metavar="PATH", callback=input_files),
        Help(Text("a delivery in any format that lbkconv reads")),
    ],
    *,
    modeldirs: ModelDirs,
    lang: Language = "en",
) -> int:
    from lbkconv.formats.zipped import unused_members
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.reports import contents
    from lbkconv.tasks.fetching import Copies
    from lbkconv.tasks.reading import read_paths
    from lbkconv.tasks.reading_gaps import gaps

    copies = Copies(modeldirs)
    with copies.named_errors():
        local_paths = copies.of(paths)
        dataset = copies.named(read_paths(local_paths, ModelLibrary(modeldirs)))
    console.show(contents.as_text(dataset, lang))
    tell_findings(gaps(dataset), lang)
    for note in unused_members(dataset):
        console.say(note, lang)
    return console.DATA_HAS_ERRORS if contents.unread(dataset) else console.DONE


COMMAND = Command(run, EXAMPLES)
