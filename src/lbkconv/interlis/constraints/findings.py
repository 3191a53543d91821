"""Violations as findings: with the constraint's name and source, the values involved, and the model's own message."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from lbkconv.findings import Finding, Place, Rule
from lbkconv.interlis.constraints import rules
from lbkconv.interlis.constraints.evaluator import Evaluator
from lbkconv.interlis.constraints.paths import read
from lbkconv.interlis.constraints.settings import display_name, messages
from lbkconv.interlis.constraints.text_paths import follow_text
from lbkconv.interlis.constraints.values import NotEvaluable, Value
from lbkconv.interlis.dataset.arrays import Ints, offsets
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.expressions import Path, Step
from lbkconv.interlis.model.types import TextType
from lbkconv.text import Text, listing, printable, quote

_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_LONGEST_SOURCE = 300
_MOST_ITEMS = 5


class _InLanguages(Text):
    """A model's own message, which no translation of ours applies to."""

    def render(self, lang: str = "en") -> str:
        return str(self.values.get(lang, self.template))


def findings(
    evaluator: Evaluator, rule: Rule, places: Sequence[Place], details: Sequence[Text | str], nodes: Ints | None = None
) -> Iterator[Finding]:
    """One finding per place. The attributes of `nodes` fill the placeholders of a custom message."""
    context, constraint = evaluator.graph.context, evaluator.constraint
    name = printable(display_name(context, constraint))
    source = printable(constraint.source.rstrip("; "))
    if len(source) > _LONGEST_SOURCE:
        source = source[: _LONGEST_SOURCE - 1] + "…"
    custom = {} if rule in (rules.NOT_CHECKED, rules.NOT_COMPUTABLE) else messages(context, constraint)
    fillings = _fillings(evaluator, " ".join(custom.values()), nodes)
    for number, (place, detail) in enumerate(zip(places, details, strict=True)):
        finding = rule.at(place, source=source, name=name, details=detail)
        if custom:
            filled = {language: _fill(message, fillings, number) for language, message in custom.items()}
            message = _InLanguages(filled["en"], **filled)
            finding = finding._replace(
                text=Text("{message} ({name}) {details}", message=message, name=name, details=detail)
            )
        yield finding


def _fillings(evaluator: Evaluator, message: str, nodes: Ints | None) -> dict[str, list[str | None]]:
    """For each path that the message has in braces, what it leads to from each node."""
    if nodes is None:
        return {}
    result = {}
    for path in set(_PLACEHOLDER.findall(message)):
        try:
            value = follow_text(_onlooker(evaluator), Value.each("node", nodes), path)
        except NotEvaluable:
            continue  # the braces stay, so that the model's author sees the misspelt name
        result[path] = shown(evaluator, value, quoted=False)
    return result


def _fill(message: str, fillings: dict[str, list[str | None]], number: int) -> str:
    def filling(found: re.Match[str]) -> str:
        path = found[1]
        if path not in fillings:
            return found[0]
        return fillings[path][number] or ""

    return printable(_PLACEHOLDER.sub(filling, message))


def _onlooker(evaluator: Evaluator) -> Evaluator:
    """An evaluator whose reading has no effect on the verdict."""
    return replace(evaluator, manual=True, careful=False, reasons=[], clashes=[], excused=set())


def shown(evaluator: Evaluator, value: Value, *, quoted: bool = True, depth: int = 2) -> list[str | None]:
    """For each subject, its items as a message shows them; None if it has none. Structures open to that `depth`."""
    value = value.unshared()
    # One item more than is shown tells the listing that there are more.
    value = value.keep(value.places_in_subject() <= _MOST_ITEMS)
    if value.kind == "node":
        items = _shown_nodes(evaluator, value.items, depth)
    elif value.kind == "shape":
        items = _shown_shapes(value.items)
    else:
        items = _shown_texts(value, quoted)
    result: list[str | None] = []
    for start, end in pairwise(offsets(value.counts()).tolist()):
        if end == start:
            result.append(None)
        elif end == start + 1:
            result.append(items[start])
        else:
            result.append(f"[{listing(items[start:end], _MOST_ITEMS)}]")
    return result


def _shown_shapes(shapes: GeometryColumn) -> list[str]:
    """Each geometry by its first vertex."""
    more = "" if shapes.kind == "point" else "…"
    result = []
    for point in shapes.first_vertices().tolist():
        axes = ", ".join(f"{axis:.15g}" for axis in point if not math.isnan(axis))
        result.append(f"({axes}){more}")
    return result


def _shown_texts(value: Value, quoted: bool) -> list[str]:
    """Each plain value as it is written. Only free text gets quotes."""
    free_text = value.kind == "text" and (value.type is None or isinstance(value.type, TextType))
    column = value.texts(as_written=True)
    if quoted and free_text:
        return list(column.map(quote))
    return list(column.map(lambda text: quote(text)[1:-1]))


def _shown_nodes(evaluator: Evaluator, nodes: Ints, depth: int) -> list[str]:
    """An object by its TID, and a structure element by its first values."""
    result = [printable(tid) if tid else "{…}" for tid in evaluator.graph.tids(nodes)]
    if depth == 0:
        return result
    for scope, at, rows in evaluator.graph.split(nodes):
        if scope.table.cls.kind == "structure":
            columns = {
                name: shown(evaluator, read(_onlooker(evaluator), scope, rows, attribute), depth=depth - 1)
                for name, attribute in scope.table.cls.attributes.items()
            }
            for row, number in enumerate(at.tolist()):
                values = (f"{name} = {column[row]}" for name, column in columns.items() if column[row])
                result[number] = "{" + listing(values, _MOST_ITEMS) + "}"
    return result


def describe(evaluator: Evaluator, paths: Sequence[Path], subjects: Value) -> list[Text]:
    """Per subject, the sentences that give what the paths lead to."""
    onlooker = _onlooker(evaluator)
    labelled = {}
    for path in paths:
        label = "->".join(_label(step) for step in _own_steps(evaluator, path))
        labelled[label] = path
    if subjects.kind == "node":
        labelled.pop("THIS", None)
    columns = [shown(evaluator, onlooker.value(path, subjects)) for path in labelled.values()]
    rows = list(zip(*columns, strict=True)) if columns else [()] * subjects.size
    sentences = {}
    for row in set(rows):  # Many subjects have the same values, and then share their Text.
        values = dict(zip(labelled, row, strict=True))
        sentences[row] = _sentences(values)
    return [sentences[row] for row in rows]


def with_absent_targets(
    evaluator: Evaluator, paths: Sequence[Path], subjects: Value, details: list[Text]
) -> list[Text]:
    """The details per subject, with advice where a path runs into a reference whose target is not in the data."""
    onlooker = _onlooker(evaluator)
    absent: dict[int, str | None] = {}
    for path in paths:
        for length in range(1, len(path.steps) + 1):
            value = onlooker.value(replace(path, steps=path.steps[:length]), subjects).unshared()
            if value.kind != "node":
                break
            missing = value.keep(value.items < -1)
            absent.update(zip(missing.rows.tolist(), evaluator.graph.tids(missing.items), strict=True))
    advised = list(details)
    for row, tid in absent.items():
        hint = Text("{tid} is not in the data, so it counts as no object: validate its file too.", tid=quote(tid or ""))
        advised[row] = Text("{details} {hint}", details=details[row], hint=hint)
    return advised


def _own_steps(evaluator: Evaluator, path: Path) -> Sequence[Step]:
    """The steps of a path, without the name of a view's only base."""
    owner = evaluator.constraint.owner
    one_base = isinstance(owner, ClassDef) and owner.view is not None and len(owner.view.bases) == 1
    return path.steps[1:] if one_base and path.steps[0].kind == "base" and len(path.steps) > 1 else path.steps


def _label(step: Step) -> str:
    return (step.name or step.kind) + ("" if step.index is None else f"[{step.index}]")


def _sentences(values: dict[str, str | None]) -> Text:
    given = listing(f"{name} = {value}" for name, value in values.items() if value is not None)
    missing = listing(name for name, value in values.items() if value is None)
    return both(
        Text("Found: {values}.", values=given) if given else "",
        Text("Without a value: {names}.", names=missing) if missing else "",
    )


def both(first: Text | str, second: Text | str) -> Text:
    """Two sentences as one Text. Either may be empty."""
    return Text("{first} {second}", first=first, second=second)


def whereabouts(place: Place, seen_from: Place) -> Text | str:
    """Another object, as a message names it."""
    where: Text | str = Text("line {line}", line=place.line) if place.line else ""
    if place.file != seen_from.file:
        where = f"{place.file}:{place.line}" if place.line else str(place.file)
    if place.tid is None:
        return where or Text("another object")
    return Text("{tid} ({where})", tid=quote(place.tid), where=where) if where else quote(place.tid)


def attribute_of(paths: Sequence[Path]) -> str | None:
    """The attribute that a finding points at: the constraint's only one."""
    names = set()
    for path in paths:
        members = [step.name for step in path.steps if step.attribute or step.role]
        if members:
            names.add(".".join(members))
    return names.pop() if len(names) == 1 else None


def class_place(evaluator: Evaluator, basket: int) -> Place:
    """The place of a finding on no object in particular: the start of a basket."""
    found = evaluator.graph.dataset.baskets[basket]
    return Place(found.source.path, found.line or None, class_name=evaluator.constraint.owner.qualified_name)
