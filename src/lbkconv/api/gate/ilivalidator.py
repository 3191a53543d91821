"""ilivalidator's configuration file, in INI or TOML spelling."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from lbkconv.checks.context import Options
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.model.definitions import ClassDef, Domain
from lbkconv.model.schema import Schema
from lbkconv.text import Text, did_you_mean, listing, printable, quote

_ON_OFF, _LEVELS, _BOOLEANS = ("on", "off"), ("on", "warning", "off"), ("true", "false")
# The allowed values of each key; none stands for any text.
_PARAMETERS: dict[str, tuple[str, ...]] = {
    "additionalModels": (),
    "allObjectsAccessible": _BOOLEANS,
    "allowOnlyMultiplicityReduction": _BOOLEANS,
    "areaOverlapValidation": _ON_OFF,
    "constraintValidation": _ON_OFF,
    "defaultGeometryTypeValidation": _LEVELS,
    "multiplicity": _LEVELS,
    "validation": _ON_OFF,
}
# What lbkconv does anyway, and what only adds or drops a remark.
_WITHOUT_EFFECT = {"disableRounding": ("false",), "disableAreAreasMessages": _BOOLEANS, "verifyModelVersion": _BOOLEANS}
_SETTINGS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("type", "multiplicity", "target", "check"), _LEVELS),
    **dict.fromkeys(("msg", "keymsg", "requiredIn", "name"), ()),
}
_TRANSLATED = re.compile(r"(msg|keymsg)_[a-z]{2}")
_SECTION = re.compile(r"""\[\s*(["']?)([^\]"']+?)\1\s*\]\s*(?:[#;].*)?""")
_ENTRY = re.compile(r"""(["']?)([\w.-]+)\1\s*=\s*(.*)""")
_QUOTED = re.compile(r"""(?:"((?:[^"\\]|\\.)*)"|'([^']*)')\s*(?:[#;].*)?""")
_ESCAPE = re.compile(r"""\\(u[0-9a-fA-F]{4}|["\\nt])""")


def with_configuration(options: Options, path: StrPath, text: str) -> tuple[Options, bool]:
    """The options with what the file says, and whether anything is to be validated at all."""
    settings = {name: dict(values) for name, values in options.settings.items()}
    for line, section, key, value in _entries(path, text):
        known = _PARAMETERS if section == "PARAMETER" else _SETTINGS
        if section == "PARAMETER" and value.lower() in _WITHOUT_EFFECT.get(key, ()):
            continue
        stem = key.partition("_")[0] if _TRANSLATED.fullmatch(key) else key
        if stem not in known:
            hint = did_you_mean(key, known) if key not in _WITHOUT_EFFECT else ""
            raise _refused(path, line, Text("The key {name} is not supported. {hint}", name=quote(key), hint=hint))
        if known[stem] and value.lower() not in known[stem]:
            problem = Text(
                "{name} is {value}; allowed: {allowed}.", name=key, value=quote(value), allowed=listing(known[stem])
            )
            raise _refused(path, line, problem)
        settings.setdefault(section, {})[key] = value.lower() if known[stem] else value
    given = settings.pop("PARAMETER", {})
    models = [name.strip() for name in given.get("additionalModels", "").split(";") if name.strip()]
    changes: dict[str, Any] = {
        "all_objects_accessible": options.all_objects_accessible or given.get("allObjectsAccessible") == "true",
        "force_types": options.force_types or given.get("allowOnlyMultiplicityReduction") == "true",
        "area_topology": options.area_topology and given.get("areaOverlapValidation") != "off",
        "constraints": options.constraints and given.get("constraintValidation") != "off",
        "multiplicity": given.get("multiplicity", "on") if options.multiplicity == "on" else options.multiplicity,
        "geometry": given.get("defaultGeometryTypeValidation", options.geometry),
        "additional_models": (*options.additional_models, *models),
    }
    return replace(options, settings=settings, **changes), given.get("validation") != "off"


def _refused(path: StrPath, line: int, problem: Text) -> LbkconvError:
    return LbkconvError(Text("{path}, line {line}: {problem}", path=path, line=line, problem=problem))


def _entries(path: StrPath, text: str) -> Iterator[tuple[int, str, str, str]]:
    """Neither configparser nor tomllib reads both spellings: quoted sections with bare values occur."""
    section = None
    for number, line in enumerate((line.strip() for line in text.split("\n")), 1):
        if not line or line.startswith(("#", ";")):
            continue
        if len(line) > 10_000:
            raise _refused(path, number, Text("The line is too long."))
        if found := _SECTION.fullmatch(line):
            section = found[2]
            if section != "PARAMETER" and "." not in section:
                problem = Text(
                    "The section {name} is not supported: write PARAMETER, or a qualified name.", name=quote(section)
                )
                raise _refused(path, number, problem)
        elif section and (found := _ENTRY.fullmatch(line)) and (value := _value(found[3])) is not None:
            yield number, section, found[2], value
        else:
            raise _refused(path, number, Text('Expected a [section], or key="value" below one.'))


def _value(written: str) -> str | None:
    if not written.startswith(('"', "'")):
        return re.split(r"\s#", written)[0].strip()
    if not (found := _QUOTED.fullmatch(written)):
        return None
    return found[2] if found[1] is None else _ESCAPE.sub(_unescaped, found[1])


def _unescaped(escape: re.Match[str]) -> str:
    code = escape[1]
    return chr(int(code[1:], 16)) if code[0] == "u" else " " if code in "nt" else code


def unused_sections(names: Iterable[str], schema: Schema) -> Iterator[Text]:
    """A section for a model in use that names nothing in it has a typing error."""
    known = set(schema.classes)
    owners: list[ClassDef | Domain] = [*schema.classes.values(), *schema.domains.values()]
    for owner in owners:
        for constraint in owner.constraints:
            known |= {
                constraint.qualified_name,
                f"{owner.qualified_name}.{constraint.meta.get('name', constraint.name)}",
            }
    for cls in schema.classes.values():
        known |= {member.qualified_name for member in (*cls.attributes.values(), *cls.roles.values())}
    for name in names:
        if name not in known and name.partition(".")[0] in schema.models:
            hint = did_you_mean(name, sorted(known))
            yield Text(
                "The section {name} names nothing that the model defines. {hint}", name=printable(name), hint=hint
            )
