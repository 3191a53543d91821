"""Reads lbkconv.toml, checks it against its schema, and says in plain words what is wrong with it."""

from __future__ import annotations

import json
import os
import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lbkconv.addresses import is_address
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath, decode, read_bytes
from lbkconv.project.patterns import fits, relative
from lbkconv.tasks.selection import ALWAYS, Override, rules_for
from lbkconv.text import Text, did_you_mean, listing, quote

if TYPE_CHECKING:
    from jsonschema import ValidationError

VERSION = 1
SCHEMA = Path(__file__).with_name("config.schema.json")
_MOST_BYTES = 4 << 20
_SECTION = re.compile(r"""^[ \t]*\[+[ \t]*["']?([^\]"'\s]*)""", re.MULTILINE)
_KEY = re.compile(r"^[ \t]*[\w\"'-]+[ \t]*=", re.MULTILINE)
_KINDS = {
    "array": Text("a list in square brackets"),
    "boolean": Text("true or false, without quotes"),
    "integer": Text("a whole number, without quotes"),
    "object": Text("a table"),
    "string": Text("a text in quotes"),
}


@dataclass(frozen=True)
class Config:
    """What an lbkconv.toml says. Its paths are usable from the working folder."""

    path: str
    folder: Path
    """Where its relative paths and patterns start."""
    modeldirs: Sequence[str]
    catalogs: Sequence[str]
    exclude: Sequence[str]
    strict: bool
    all_objects_accessible: bool
    baseline: str | None
    overrides: Sequence[Override]

    def excludes(self, path: StrPath) -> bool:
        return fits(self.exclude, self.folder, path)


def read_text(path: StrPath) -> str:
    """The text of a configuration file of any kind, with plain line feeds."""
    return decode(read_bytes(path, _MOST_BYTES)).replace("\r\n", "\n").replace("\r", "\n")


def is_ours(path: StrPath, text: str) -> bool:
    """Whether a configuration is lbkconv's.

    ilivalidator's files start with the section PARAMETER, or with one that has a qualified name.
    """
    first_section = _SECTION.search(text)
    if first_section is None or _KEY.search(text[: first_section.start()]):
        return not os.fspath(path).lower().endswith(".ini")
    family, dot, _ = first_section[1].partition(".")
    if family in ("severity", "override"):
        return True
    return not dot and not family.upper().startswith(("PARAM", "CONFIGURATION"))


def parse_config(path: StrPath, text: str, folder: Path) -> Config:
    """The configuration in a text. Its relative paths start at `folder`."""
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        hint = Text("Write paths with / instead of \\.") if "\\" in text else ""
        raise LbkconvError(
            Text("{path} is not valid TOML: {cause}. {hint}", path=path, cause=error, hint=hint)
        ) from None
    _check(path, document)

    def located(entry: str) -> str:
        if is_address(entry) or re.match(r"%[A-Z]+_DIR", entry, re.IGNORECASE):
            return entry
        return os.path.normpath(folder / entry.replace("\\", "/"))

    # The [severity] at the top is an override for all files and classes.
    tables = [document, *document.get("override", ())]
    config = Config(
        path=os.fspath(path),
        folder=folder,
        modeldirs=[located(entry) for entry in document.get("modeldirs", ())],
        catalogs=[located(entry) for entry in document.get("catalogs", ())],
        exclude=document.get("exclude", ()),
        strict=document.get("strict", False),
        all_objects_accessible=document.get("all-objects-accessible", False),
        baseline=located(document["baseline"]) if "baseline" in document else None,
        overrides=[_override(path, folder, table) for table in tables if "severity" in table],
    )
    for entry in (*config.modeldirs, *config.catalogs):
        if not (is_address(entry) or entry.startswith("%") or os.path.exists(entry)):
            problem = Text(
                "{entry} does not exist. Paths start at the folder of this file.", entry=relative(entry, folder)
            )
            raise _refused(path, problem)
    return config


def _refused(path: StrPath, problem: Text | str) -> LbkconvError:
    return LbkconvError(Text("{path}: {problem}", path=path, problem=problem))


def _check(path: StrPath, document: dict[str, Any]) -> None:
    """Refuse a document that breaks the schema."""
    from jsonschema import Draft202012Validator

    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise _refused(path, Text("This is version {version} of the format: update lbkconv.", version=version))
    schema = json.loads(SCHEMA.read_text(encoding="utf-8"))
    # A misspelt key first: it is the cause of the key that is missing.
    errors = list(Draft202012Validator(schema).iter_errors(document))
    unknown_keys = [error for error in errors if error.validator == "additionalProperties"]
    if errors:
        first = unknown_keys[0] if unknown_keys else errors[0]
        raise _refused(path, _problem(first, top_keys=list(schema["properties"])))


def _problem(error: ValidationError, top_keys: list[str]) -> Text:
    """The schema's complaint as a sentence for users."""
    steps = [step for step in error.absolute_path if isinstance(step, str)]
    value: Any = error.instance
    key = ".".join(steps)
    wanted = error.validator_value
    schema: Any = error.schema
    if len(steps) > 1 and steps[-1] in top_keys and steps[-1] not in ("severity", "override"):
        return _misplaced(steps[-1])
    if error.validator == "additionalProperties":
        known = list(schema["properties"])
        name = next(name for name in value if name not in known)
        if name in top_keys:
            return _misplaced(name)
        hint = did_you_mean(name, known) or Text("Known are: {names}.", names=listing(known))
        return Text("There is no key {name}. {hint}", name=quote(name), hint=hint)
    if error.validator == "enum":
        allowed = schema["enum"]
        hint = did_you_mean(str(value), allowed)
        return Text(
            "{key} is {value}; allowed: {allowed}. {hint}",
            key=key,
            value=quote(str(value)),
            allowed=listing(allowed),
            hint=hint,
        )
    if error.validator == "type" and key == "override":
        return Text("Start each override with [[override]], in double brackets.")
    if error.validator == "type" and isinstance(error.absolute_path[-1], int):
        return Text("Each entry of {key} must be {kind}.", key=key, kind=_KINDS[str(wanted)])
    if error.validator == "type":
        return Text("{key} must be {kind}.", key=key, kind=_KINDS[str(wanted)])
    if error.validator == "required":
        return Text("Each [[override]] needs a severity.")
    if error.validator == "const":
        return Text("{key} must be {kind}.", key=key, kind=wanted)
    return Text("{key} must not be empty.", key=key)


def _misplaced(key: str) -> Text:
    return Text("{key} must stand above the first line with a [section].", key=key)


def _override(path: StrPath, folder: Path, table: dict[str, Any]) -> Override:
    severities = dict(_flat(table["severity"]))
    for selector, level in severities.items():
        try:
            rules = rules_for(selector)
        except LbkconvError as error:
            raise _refused(path, error.text) from None
        if level != "error" and ALWAYS.issuperset(rules):
            problem = Text("{rule} is always an error: a file that cannot be read is never valid.", rule=selector)
            raise _refused(path, problem)
    paths = table.get("paths", ())
    fits_path = partial(fits, paths, folder) if paths else None
    return Override(severities, table.get("classes", ()), paths, fits_path)


def _flat(severities: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each selector with its level. TOML reads an unquoted `xtf.order` as a table `xtf` with the key `order`."""
    for name, value in severities.items():
        if isinstance(value, dict):
            for rule, level in value.items():
                yield f"{name}.{rule}", level
        else:
            yield name, value
