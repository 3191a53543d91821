"""The colours and legends of the map: each standard's own, and neutral ones for other data."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lbkconv.formats.flat.labels import Labels
from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import Kind
from lbkconv.interlis.dataset.table import Table
from lbkconv.interlis.model.types import StructureType
from lbkconv.standards.covadis import definitions as standard
from lbkconv.standards.railway.styles import limit_ranks, portrayal
from lbkconv.text import Text, printable

Style = dict[str, Any]
Code = dict[str, str]
Legend = list[tuple[str, str | None]]
"""Label and "red,green,blue". Later entries are drawn on top."""

_GREY = "160,160,160"
_NEUTRAL = ("91,112,138", "120,144,128", "146,128,108", "124,112,148", "88,136,148", "140,140,104")
_NIGHT = "Ln"
_BOTTOM = 100


class Look(NamedTuple):
    """One layer of a table."""

    style: Style
    """Its name, legend and symbol; `depth` orders the layers of one kind, and `off` hides one at first."""
    classes: Ints
    """For the day and the night, each object's entry in the legend; -1 hides it."""


class Portrayal:
    def __init__(self, dataset: Dataset, lang: str) -> None:
        self._register = portrayal()
        self._dataset, self._lang = dataset, lang
        self._labels = Labels(dataset)
        self._unknown = (Text("unknown").render(lang), _GREY)
        self._neutral: dict[str, str] = {}

    def looks(self, table: Table, kind: Kind) -> Iterator[Look]:
        cls = table.cls
        if cls.model.name.startswith(self._register["model"]) and cls.name in self._register["classes"]:
            yield self._railway(table, self._register["classes"][cls.name])
        elif standard.layout_of(cls) and cls.meta.get("role") == "zones":
            yield from self._zones(table)
        else:
            colour = self._neutral.setdefault(cls.qualified_name, _NEUTRAL[len(self._neutral) % len(_NEUTRAL)])
            style = {"name": cls.name, "legend": [("", colour)], "neutral": True, "depth": _BOTTOM}
            # Curves only trace the zones, and would hide their colours.
            zones = any(other.cls.meta.get("role") == "zones" for other in self._dataset.tables.values())
            style["off"] = zones and cls.meta.get("role") == "curves"
            yield Look(style, np.zeros((2, len(table)), np.int64))

    def _railway(self, table: Table, styles: list[Style]) -> Look:
        """The first style is for the day, the last for the night."""
        first, fields = styles[0], [styles[0].get("field", ""), styles[-1].get("field", "")]
        style: Style = {key: first[key] for key in ("marker", "size", "width", "casing") if key in first}
        style["depth"] = list(self._register["classes"]).index(table.cls.name)
        legend: Legend = [("", first.get("colour"))]
        classes: Ints = np.zeros((2, len(table)), np.int64)
        if "by" in first:
            legend, classes = {"levels": self._levels, "limits": self._limits}[first["by"]](table, fields)
            style["captions"] = [f"{field}, dB(A)" if first["by"] == "levels" else field for field in fields]
        return Look({"name": table.cls.name, "legend": legend, **style}, classes)

    def _levels(self, table: Table, fields: list[str]) -> tuple[Legend, Ints]:
        levels = self._register["levels"]
        numbers = np.array([table.text(field).numbers() for field in fields])
        bands = np.searchsorted([level["upto"] for level in levels[:-1]], numbers) + 1
        classes = np.where(np.isnan(numbers), 0, bands)
        return _without_unused_first([self._unknown, *((level["label"], level["colour"]) for level in levels)], classes)

    def _limits(self, table: Table, fields: list[str]) -> tuple[Legend, Ints]:
        """Identifiers whose meaning no catalogue gives are grey."""
        declared = table.cls.attributes[fields[0]].type if fields[0] in table.cls.attributes else None
        if isinstance(declared, StructureType) and declared.structure:
            declared = declared.structure.attributes["Reference"].type
            fields = [f"{field}.Reference" for field in fields]
        labels, limits = self._labels.of(declared), self._register["limits"]
        entries: dict[str, str] = {}
        ranks = limit_ranks(self._labels, declared)
        for tid in sorted(filter(ranks.__contains__, labels), key=ranks.__getitem__):
            entries.setdefault(labels[tid], limits[ranks[tid]]["colour"])
        order = list(reversed(entries))
        entry_of = {tid: order.index(label) + 1 for tid, label in labels.items() if label in entries}
        classes = np.array([table.text(field).map(lambda tid: entry_of.get(tid, 0), 0, np.int64) for field in fields])
        return _without_unused_first([self._unknown, *((printable(key), entries[key]) for key in order)], classes)

    def _zones(self, table: Table) -> Iterator[Look]:
        """The maps of a delivery lie on top of each other, so each type is a layer."""
        legends, definitions = (standard.codes_of(table.cls.attributes[name]) for name in ("LEGENDE", "ZONEDEF"))
        listed = self._dataset.schema.models[standard.MODELS["0.3"]]
        coloured = standard.codes_of(standard.class_with_role(listed, "zones").attributes["LEGENDE"])
        colours = {code["code"]: code for code in coloured if "colour" in code}
        pairs = list(zip(table.text("LEGENDE").to_list(), table.text("ZONEDEF").to_list(), strict=True))
        meanings = {pair: _zone(*pair, legends, definitions, colours) for pair in set(pairs)}
        for number, kind in enumerate(sorted({kind for kind, _, _ in meanings.values()})):
            codes = [code for code, about in colours.items() if about["map"] == kind]
            entries = {pair: [-1, -1] for pair in meanings}
            for pair, (own, index, code) in meanings.items():
                if own == kind:
                    entry = codes.index(code) + 1 if code in codes else 0
                    entries[pair] = [-1 if index == _NIGHT else entry, entry if index in (_NIGHT, None) else -1]
            legend: Legend = [self._unknown, *((colours[code]["label"], colours[code]["colour"]) for code in codes)]
            legend, classes = _without_unused_first(legend, np.array([entries[pair] for pair in pairs]).T)
            name = Text("{table}, map type {type}", table=table.cls.name, type=kind.replace("~", "?"))
            style = {"name": name.render(self._lang), "legend": legend, "depth": number, "filled": True}
            indexed = any(index for own, index, _ in meanings.values() if own == kind)
            yield Look(style | ({"captions": ["Lden", _NIGHT]} if indexed else {}), classes)


def _zone(
    legend: str | None, definition: str | None, legends: list[Code], definitions: list[Code], colours: dict[str, Code]
) -> tuple[str, str | None, str | None]:
    """The map type ("~", which sorts last, if unknown), the index, and the code in the standard's full legend."""
    candidates = [code for code in legends if _same(code["code"], legend)]
    maps = [code for code in definitions if _same(code["code"], definition)]
    fitting = (
        (code, about)
        for about in maps
        for code in candidates
        if code["map"] == about["map"] and code.get("index") in (None, about.get("index"))
    )
    code, about = next(fitting, (candidates[0] if candidates else {}, maps[0] if maps else {}))
    full = code.get("same", code.get("code"))
    kind = about.get("map") or code.get("map") or "~"
    return kind, about.get("index") or code.get("index"), full if full in colours else None


def _same(code: str, value: str | None) -> bool:
    return value is not None and code.lstrip("0") == value.lstrip("0")


def _without_unused_first(legend: Legend, classes: Ints) -> tuple[Legend, Ints]:
    """The first entry is for unknown values, which sound data do not have."""
    return (legend, classes) if (classes == 0).any() else (legend[1:], np.maximum(classes - 1, -1))
