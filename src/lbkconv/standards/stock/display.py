"""Rolling stock for the terminal."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lbkconv.acoustics.cnossos import SOURCES
from lbkconv.standards.stock.fleet import Sheet, Train
from lbkconv.standards.stock.writer import sheets_document
from lbkconv.text import Plural, Text, printable

_BAR_DB = 40
"""A bar has one mark per dB, over this range below the loudest band."""


def sheet_list(sheets: Sequence[Sheet], lang: str) -> Iterator[str]:
    """The lines of a table with one row for each sheet."""
    yield f"{Text('Cars').render(lang):>8} {'m':>7} {'km/h':>5}  {Text('Title').render(lang)}"
    for sheet in sheets:
        yield f"{sheet['cars']:8} {sheet['length_m']:7.2f} {sheet['max_speed_kmh']:5}  {printable(sheet['title'])}"


def train_document(train: Train) -> dict[str, Any]:
    """The train as a JSON file of sheets, which also says how many of each it has."""
    composition = [{"count": count, "sheet": sheet["title"]} for count, sheet in train.parts]
    sheets = {sheet["title"]: sheet for _, sheet in train.parts}
    return sheets_document(sheets.values()) | {"composition": composition, "length_m": train.length_m}


def train_sheets(train: Train, lang: str) -> Iterator[str]:
    """The lines that show a train's composition, and then each of its sheets."""
    if sum(count for count, _ in train.parts) > 1:
        yield printable(f"{train.name} = {train.composition}")
        size = Plural(
            "{count} car, {length} m", "{count} cars, {length} m", count=train.cars, length=f"{train.length_m:g}"
        )
        yield size.render(lang) + "\n"
    answers = {True: Text("yes").render(lang), False: Text("no").render(lang)}
    for _, sheet in train.parts:
        yield printable(sheet["title"])
        for name, value in sheet.items():
            if name != "title":
                shown = answers[value] if isinstance(value, bool) else value
                yield printable(f"  {name:18}{shown}")
        yield ""


def spectrum(result: Mapping[str, Any], lang: str, mark: str) -> Iterator[str]:
    """The lines of a bar chart of the spectra of both source heights. Bars are drawn with `mark`."""
    yield printable("; ".join(f"{part['count']} x {part['sheet']}" for part in result["composition"]))
    conditions = [f"{result['speed_kmh']:g} km/h", result["track"], result["roughness"]]
    if result["impact"]:
        conditions.append(Text("one joint per 100 m").render(lang))
    if result["radius_m"]:
        conditions.append(f"R = {result['radius_m']:g} m")
    yield ", ".join(conditions)
    yield Text("Sound power of one train per hour, in dB re 1 pW/m").render(lang) + "\n"
    sources = [result[source] for source in SOURCES]
    floor = max(max(source["bands"]) for source in sources if source) - _BAR_DB

    def row(label: object, cells: list[str]) -> str:
        return f"{label:>6}  {cells[0]:{_BAR_DB + 8}}{cells[1]}".rstrip()

    def bar(value: float) -> str:
        return f"{value:5.1f} {mark * round(value - floor)}"

    yield row("Hz", ["A (0.5 m)", "B (4 m)"])
    for band, frequency in enumerate(result["frequencies_hz"]):
        yield row(frequency, [bar(source["bands"][band]) if source else "    -" for source in sources])
    yield row("dB(A)", [f"{source['lwa']:5.1f}" if source else "    -" for source in sources])
    yield "\n" + Text("Both heights: {level} dB(A)", level=f"{result['lwa']:.1f}").render(lang)
