"""lbkconv diff"""

from __future__ import annotations

import argparse
import json
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lbkconv.cli.common import DATA_HAS_ERRORS, DONE, add_modeldir, language, show, show_data, tell
from lbkconv.text import Text, printable

if TYPE_CHECKING:
    from lbkconv.tasks.diff.comparison import Difference

EXAMPLES = """\
lbkconv diff register-2025.xtf register-2026.xtf
lbkconv diff register.xtf edited.gpkg --format json
"""
_JSON_VERSION = 1
_MARKS = {"added": "+", "removed": "-", "changed": "~"}
_SHOWN = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="a delivery in any readable format")
    parser.add_argument("new", metavar="NEW", help="the one to compare it with; the exit status is 1 if they differ")
    add_modeldir(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text", help="default: text")


def run(args: argparse.Namespace) -> int:
    from lbkconv.api.diff import diff, read_side
    from lbkconv.cli.notices import tell_findings
    from lbkconv.formats.reading_gaps import gaps
    from lbkconv.formats.zipped import unused_members

    sides = [read_side(path, modeldirs=args.modeldirs) for path in (args.old, args.new)]
    for side in sides:
        tell_findings(gaps(side), language(args))
        for note in unused_members(side):
            tell(note.render(language(args)))
    found = diff(*sides)
    if args.format == "json":
        entries = [item._asdict() | {"attributes": [change._asdict() for change in item.attributes]} for item in found]
        document = {"version": _JSON_VERSION, "equal": not found, "differences": entries}
        show_data([json.dumps(document, ensure_ascii=False), "\n"])
    else:
        show("\n".join(map(printable, _lines(found, language(args)))))
    return DATA_HAS_ERRORS if found else DONE


def _lines(found: list[Difference], lang: str) -> Iterator[str]:
    undefined = Text("(undefined)").render(lang)
    for item in found:
        line = item.new_line or item.old_line
        name = item.id or (Text("at line {line}", line=line).render(lang) if line else "")
        yield f"{_MARKS[item.change]} {item.class_name.rpartition('.')[2]} {name}".rstrip()
        for change in item.attributes:
            old, new = _excerpts(change.old or undefined, change.new or undefined)
            yield f"    {change.attribute}: {old} -> {new}"
    if not found:
        yield Text("No differences.").render(lang)
        return
    models = [{item.class_name.partition(".")[0] for item in found if item.change == c} for c in ("removed", "added")]
    if all(models) and models[0].isdisjoint(models[1]):
        old, new = (", ".join(sorted(names)) for names in models)
        text = Text("The models differ: {old} and {new}. Use convert to bring both to one model.", old=old, new=new)
        yield text.render(lang)
    counts = Counter(item.change for item in found)
    summary = Text(
        "Added: {added}, removed: {removed}, changed: {changed}.",
        added=counts["added"],
        removed=counts["removed"],
        changed=counts["changed"],
    )
    yield summary.render(lang)


def _excerpts(old: str, new: str) -> list[str]:
    """Of long values, the part where they first differ."""
    first = next((at for at, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), min(len(old), len(new)))
    start = first - _SHOWN // 4 if first > _SHOWN // 2 and max(len(old), len(new)) > _SHOWN else 0
    return [
        "…" * bool(start) + text[start : start + _SHOWN] + "…" * (len(text) > start + _SHOWN) for text in (old, new)
    ]
