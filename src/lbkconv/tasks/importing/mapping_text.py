"""A mapping as the text of its file, with a draft's guesses and gaps as comments."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path

from lbkconv.tasks.importing.draft import AttributeSummary, Draft, Gap, SourceSummary
from lbkconv.tasks.importing.mapping import VERSION, ImportMapping, TableMapping
from lbkconv.text import Text, listing, printable, quote


def mapping_text(draft: Draft, folder: Path, lang: str = "en") -> str:
    """Return the TOML for a file in this folder."""
    intro = Text("Check the guesses and fill in what is missing. Then run `lbkconv import --mapping` with this file.")
    lines = [_comment(intro, lang), f"version = {VERSION}", f"model = {_string(draft.mapping.model or '')}"]
    for number, entry in enumerate(draft.mapping.tables):
        gaps = [gap for gap in draft.gaps if gap.table == number]
        source = draft.sources[number]
        lines += ["", "[[table]]", *_head(entry, draft.mapping, folder, lang)]
        if entry.class_name:
            attributes = draft.classes[entry.class_name]
            lines += _columns(entry, source, attributes, lang)
            lines += _values(entry, gaps, lang)
            lines += _codes(entry, gaps, attributes, lang)
        else:
            lines.append(_comment(Text("Left out until it has a class: {names}", names=", ".join(draft.classes)), lang))
            lines += _unused(source, lang)
    return "\n".join(lines) + "\n"


def _head(entry: TableMapping, mapping: ImportMapping, folder: Path, lang: str) -> list[str]:
    lines = []
    if entry.source:
        lines.append(f"source = {_string(_path_from(folder, mapping.folder / entry.source))}")
    if entry.layer:
        lines.append(f"layer = {_string(entry.layer)}")
    is_guess = entry.class_name and "class" in entry.guesses
    lines.append(f"class = {_string(entry.class_name)}" + (f"  {_comment(Text('a guess'), lang)}" if is_guess else ""))
    return lines


def _path_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.absolute().as_posix()


def _columns(
    entry: TableMapping, source: SourceSummary | None, attributes: list[AttributeSummary], lang: str
) -> list[str]:
    if source is None:
        return []
    lines = ["[table.columns]"]
    for name, column in entry.columns.items():
        titles = [column] if isinstance(column, str) else column
        spelled = _string(column) if isinstance(column, str) else f"[{', '.join(map(_string, column))}]"
        remarks = [Text("a guess").render(lang)] if name in entry.guesses else []
        remarks += filter(None, [_samples(source, titles[0])])
        lines.append(f"{_key(name)} = {spelled}" + (f"  # {'; '.join(remarks)}" if remarks else ""))
    if source.unused:
        lines += _unused(source, lang)
        given = entry.columns.keys() | entry.values.keys()
        others = [each.name for each in attributes if each.name not in given and not _is_spatial(each)]
        lines.append(_comment(Text("Attributes without a column: {names}", names=", ".join(others)), lang))
    return lines


def _is_spatial(attribute: AttributeSummary) -> bool:
    return attribute.kind in ("point", "geometry") or attribute.name.endswith(".z")


def _unused(source: SourceSummary | None, lang: str) -> list[str]:
    if source is None:
        return []
    label = Text("not used").render(lang)
    return [f"# ? = {_string(title)}  # {label}; {_samples(source, title)}".rstrip("; ") for title in source.unused]


def _samples(source: SourceSummary, title: str) -> str:
    return ", ".join(map(quote, source.samples.get(title, ())))


def _values(entry: TableMapping, gaps: list[Gap], lang: str) -> list[str]:
    lines = [f"{_key(name)} = {_string(value)}" for name, value in entry.values.items()]
    for gap in gaps:
        if gap.attribute and not gap.spellings:
            lines.append(_comment(gap.text, lang))
            if gap.attribute not in entry.columns and gap.attribute not in entry.values:
                lines.append(f'# {_key(gap.attribute)} = ""')
    return ["[table.values]", *lines] if lines else []


def _codes(entry: TableMapping, gaps: list[Gap], attributes: list[AttributeSummary], lang: str) -> list[str]:
    unknown = {gap.attribute: gap.spellings for gap in gaps if gap.attribute and gap.spellings}
    choices = {attribute.name: attribute.choices for attribute in attributes}
    lines = []
    for name in dict.fromkeys([*entry.codes, *unknown]):
        lines.append(f"[table.codes.{_key(name)}]")
        lines += [f"{_string(spelling)} = {_string(code)}" for spelling, code in entry.codes.get(name, {}).items()]
        if name in unknown:
            allowed = listing(map(quote, choices.get(name, {}).values()), 40)
            lines.append(_comment(Text("Say what these mean. The codes are: {names}", names=allowed), lang))
            lines += [f'# {_string(spelling)} = ""' for spelling in unknown[name]]
    return lines


def _comment(text: Text, lang: str) -> str:
    return f"# {printable(text.render(lang))}"


def _key(name: str) -> str:
    return name if re.fullmatch("[A-Za-z0-9_]+", name) else _string(name)


def _string(value: str) -> str:
    # JSON's escapes are TOML's, but TOML also forbids the character DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
