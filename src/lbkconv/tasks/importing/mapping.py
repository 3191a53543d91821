"""The mapping: which table fills which class, and which column which attribute. Its file is TOML, version 1."""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, time
from pathlib import Path
from typing import Any

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.text import Text, did_you_mean, listing, quote

VERSION = 1
GEOMETRY = "@geometry"
"""In place of a column: the layer's own geometry."""
_MOST_BYTES = 16 << 20
_TOP_KEYS = ("version", "model", "table")
_TABLE_KEYS = ("source", "layer", "class", "columns", "values", "codes")


@dataclass
class TableMapping:
    """One `[[table]]`: one source for one class."""

    class_name: str
    """Empty for a table that is left out."""
    source: str | None = None
    """A path from the mapping's folder. Without one, `values` make one object."""
    layer: str | None = None
    columns: dict[str, str | list[str]] = field(default_factory=dict)
    """By attribute: its column, those of a point's axes, or "" for none, whatever the columns are called."""
    values: dict[str, str] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    guesses: set[str] = field(default_factory=set, compare=False)
    """The keys of `columns` that lbkconv has guessed, and "class" if it has guessed that. No file holds them."""


@dataclass
class ImportMapping:
    model: str | None = None
    tables: list[TableMapping] = field(default_factory=list)
    folder: Path = Path()
    """Where the sources' paths start."""
    name: str = "mapping"
    """What messages call it."""


def read_mapping(path: StrPath) -> ImportMapping:
    """Return the mapping in a TOML file. Raises LbkconvError if it is none."""
    text = files.decode(files.read_bytes(path, _MOST_BYTES))
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise LbkconvError(Text("{path} is not valid TOML: {cause}.", path=path, cause=error)) from None
    return from_document(document, folder=Path(path).parent, name=str(path))


def from_document(document: dict[str, Any], *, folder: Path, name: str) -> ImportMapping:
    """Return the mapping that parsed TOML or JSON describes. A key whose value is None counts as absent."""
    _check_keys(document, _TOP_KEYS, name)
    version = document.get("version")
    if version != VERSION or isinstance(version, bool):
        raise LbkconvError(
            Text(
                "{path} needs `version = {version}`. A mapping of a higher version needs a newer lbkconv.",
                path=name,
                version=VERSION,
            )
        )
    entries = document.get("table") or []
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise LbkconvError(Text("{path}: start each table with [[table]], in double brackets.", path=name))
    tables = [_table(entry, f"{name}, [[table]] {number}") for number, entry in enumerate(entries, 1)]
    return ImportMapping(_text(document, "model", name), tables, folder, name)


def to_document(mapping: ImportMapping) -> dict[str, Any]:
    """Return the mapping as plain data, with the keys of its file."""
    tables = []
    for table in mapping.tables:
        entry: dict[str, Any] = {"source": table.source, "layer": table.layer, "class": table.class_name}
        tables.append(entry | {"columns": table.columns, "values": table.values, "codes": table.codes})
    return {"version": VERSION, "model": mapping.model, "table": tables}


def _table(entry: dict[str, Any], place: str) -> TableMapping:
    _check_keys(entry, _TABLE_KEYS, place)
    if "class" not in entry:
        raise LbkconvError(Text('{place} has no class: add `class = "NAME"`.', place=place))
    table = TableMapping(
        _text(entry, "class", place) or "", _text(entry, "source", place), _text(entry, "layer", place)
    )
    for attribute, column in _flattened(entry, "columns", place).items():
        is_point = isinstance(column, list) and len(column) in (2, 3) and all(isinstance(axis, str) for axis in column)
        if not is_point and not isinstance(column, str):
            raise _wrong(place, attribute, Text("a column's name in quotes, or a list of two or three"))
        table.columns[attribute] = column
    for attribute, value in _flattened(entry, "values", place).items():
        if isinstance(value, list) and len(value) in (2, 3):
            for axis, coordinate in zip("xyz", value, strict=False):
                table.values[f"{attribute}.{axis}"] = spelled(coordinate, attribute, place)
        else:
            table.values[attribute] = spelled(value, attribute, place)
    _add_codes(table, _section(entry, "codes", place), "", place)
    return table


def _add_codes(table: TableMapping, section: dict[str, Any], attribute: str, place: str) -> None:
    for name, value in section.items():
        if isinstance(value, dict):
            _add_codes(table, value, f"{attribute}.{name}".lstrip("."), place)
        elif attribute:
            table.codes.setdefault(attribute, {})[name] = spelled(value, name, place)
        else:
            raise _wrong(place, name, Text("below a heading [table.codes.ATTRIBUTE]"))


def spelled(value: object, name: str, place: str) -> str:
    """Return one value as a cell would hold it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | int | float | date | time):
        return str(value).strip()
    raise _wrong(place, name, Text("a text, a number, a date, true or false"))


def _flattened(entry: dict[str, Any], key: str, place: str) -> dict[str, Any]:
    """Return a section with dotted keys. TOML makes a nested table of `op_from.name` unless it stands in quotes."""
    flat: dict[str, Any] = {}
    section = _section(entry, key, place)
    for name, value in section.items():
        if isinstance(value, dict):
            flat |= {f"{name}.{member}": inner for member, inner in _flattened(section, name, place).items()}
        elif value is not None:
            flat[name] = value
    return flat


def _section(entry: dict[str, Any], key: str, place: str) -> dict[str, Any]:
    section = entry.get(key) or {}
    if not isinstance(section, dict):
        raise _wrong(place, key, f"[table.{key}]")
    return section


def _text(entry: dict[str, Any], key: str, place: str) -> str | None:
    value = entry.get(key)
    if value is not None and (not isinstance(value, str) or "\0" in value):
        raise _wrong(place, key, Text("a text in quotes"))
    return value or None


def _check_keys(entry: dict[str, Any], known: Sequence[str], place: str) -> None:
    for key in entry:
        if key not in known:
            raise LbkconvError(
                Text(
                    "{place}: the key {key} is not known; allowed: {known}. {hint}",
                    place=place,
                    key=quote(key),
                    known=listing(known),
                    hint=did_you_mean(key, known),
                )
            )


def _wrong(place: str, key: str, expected: Text | str) -> LbkconvError:
    return LbkconvError(Text("{place}: {key} must be {expected}.", place=place, key=quote(key), expected=expected))
