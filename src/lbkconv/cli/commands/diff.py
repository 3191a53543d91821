"""`lbkconv diff`"""

import json
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.notices import tell_findings
from lbkconv.cli.options import (
    Language,
    ModelDirs,
    TextOrJson,
)
from lbkconv.cli.wildcards import input_file
from lbkconv.text import Text, printable

EXAMPLES = (
    "lbkconv diff register-2025.xtf register-2026.xtf",
    "lbkconv diff register.xtf edited.gpkg --format json",
)
_JSON_VERSION = 1
_MARKS = {"added": "+", "removed": "-", "changed": "~"}
_SHOWN_CHARACTERS = 200

if TYPE_CHECKING:
    from lbkconv.tasks.diff.comparison import Difference


def run(
    old: Annotated[
        str, Argument(metavar="OLD", parser=input_file), Help(Text("a delivery in any format that lbkconv reads"))
    ],
    new: Annotated[
        str,
        Argument(metavar="NEW", parser=input_file),
        Help(Text("the one to compare it with; the exit status is 1 if they differ")),
    ],
    *,
    format: TextOrJson = "text",
    modeldirs: ModelDirs,
    lang: Language = "en",
) -> int:
    from lbkconv.api.diff import diff, read_side
    from lbkconv.formats.zipped import unused_members
    from lbkconv.tasks.reading_gaps import gaps

    old_side = read_side(old, other=new, modeldirs=modeldirs)
    new_side = read_side(new, other=old_side, modeldirs=modeldirs)
    for side in (old_side, new_side):
        tell_findings(gaps(side), lang)
        for note in unused_members(side):
            console.tell(note.render(lang))
    differences = diff(old_side, new_side)
    if format == "json":
        console.show_data(_as_json(differences))
    else:
        console.show("\n".join(printable(line) for line in _lines(differences, lang)))
    return console.DATA_HAS_ERRORS if differences else console.DONE


def _as_json(differences: "list[Difference]") -> str:
    entries = []
    for difference in differences:
        entry = difference._asdict()
        entry["attributes"] = [change._asdict() for change in difference.attributes]
        entries.append(entry)
    document = {"version": _JSON_VERSION, "equal": not differences, "differences": entries}
    return json.dumps(document, ensure_ascii=False) + "\n"


def _lines(differences: "list[Difference]", lang: str) -> Iterator[str]:
    if not differences:
        yield Text("No differences.").render(lang)
        return
    for difference in differences:
        yield from _object_lines(difference, lang)
    old_models = _models(differences, "removed")
    new_models = _models(differences, "added")
    if old_models and new_models and old_models.isdisjoint(new_models):
        advice = Text(
            "The models differ: {old} and {new}. Use convert to bring both to one model.",
            old=", ".join(sorted(old_models)),
            new=", ".join(sorted(new_models)),
        )
        yield advice.render(lang)
    counts = Counter(difference.change for difference in differences)
    summary = Text(
        "Added: {added}, removed: {removed}, changed: {changed}.",
        added=counts["added"],
        removed=counts["removed"],
        changed=counts["changed"],
    )
    yield summary.render(lang)


def _object_lines(difference: "Difference", lang: str) -> Iterator[str]:
    """A line that names the object, and one for each of its changed attributes."""
    name = difference.id or ""
    line = difference.new_line or difference.old_line
    if line and not name:
        name = Text("at line {line}", line=line).render(lang)
    class_name = difference.class_name.rpartition(".")[2]
    yield f"{_MARKS[difference.change]} {class_name} {name}".rstrip()
    undefined = Text("(undefined)").render(lang)
    for change in difference.attributes:
        old = change.old or undefined
        new = change.new or undefined
        start = _excerpt_start(old, new)
        yield f"    {change.attribute}: {_excerpt(old, start)} -> {_excerpt(new, start)}"


def _models(differences: "list[Difference]", change: str) -> set[str]:
    """The names of the models whose objects were added, or removed."""
    return {difference.class_name.partition(".")[0] for difference in differences if difference.change == change}


def _excerpt_start(old: str, new: str) -> int:
    """Where to start showing two values: if they are long, shortly before they first differ."""
    first_difference = 0
    for old_character, new_character in zip(old, new, strict=False):
        if old_character != new_character:
            break
        first_difference += 1
    is_long = max(len(old), len(new)) > _SHOWN_CHARACTERS
    if is_long and first_difference > _SHOWN_CHARACTERS // 2:
        return first_difference - _SHOWN_CHARACTERS // 4
    return 0


def _excerpt(value: str, start: int) -> str:
    end = start + _SHOWN_CHARACTERS
    before = "…" if start > 0 else ""
    after = "…" if end < len(value) else ""
    return before + value[start:end] + after


COMMAND = Command(run, EXAMPLES)
