"""Rolling stock for the terminal."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lbkconv.acoustics.cnossos import SOURCES
from lbkconv.standards.stock.fleet import Sheet, Train
from lbkconv.standards.stock.writer import sheets_document
from lbkconv.text import Text, printable

_BAR_DB = 40
"""A bar has one mark per dB, over this range below the loudest band."""


def sheet_list(sheets: Sequence[Sheet], lang: str) -> Iterator[str]:
    yield f"{Text('Cars').render(lang):>8} {'m':>7} {'km/h':>5}  {Text('Title').render(lang)}"
    for sheet in sheets:
        yield f"{sheet['cars']:8} {sheet['length_m']:7.2f} {sheet['max_speed_kmh']:5}  {printable(sheet['title'])}"


def train_document(train: Train) -> dict[str, Any]:
    """A file of sheets, which also says how many of each the train has."""
    composition = [{"count": count, "sheet": sheet["title"]} for count, sheet in train.parts]
    sheets = {sheet["title"]: sheet for _, sheet in train.parts}
    return sheets_document(sheets.values()) | {"composition": composition, "length_m": train.length_m}


def train_sheets(train: Train, lang: str) -> Iterator[str]:
    if sum(count for count, _ in train.parts) > 1:
        yield printable(f"{train.name} = {train.composition}")
        yield Text("{cars} cars, {length} m", cars=train.cars, length=f"{train.length_m:g}").render(lang) + "\n"
    answers = {True: Text("yes").render(lang), False: Text("no").render(lang)}
    for _, sheet in train.parts:
        yield printable(sheet["title"])
        for name, value in sheet.items():
            if name != "title":
                yield printable(f"  {name:18}{answers[value] if isinstance(value, bool) else value}")
        yield ""


def spectrum(result: Mapping[str, Any], lang: str, mark: str) -> Iterator[str]:
    yield printable("; ".join(f"{part['count']} x {part['sheet']}" for part in result["composition"]))
    conditions = [f"{result['speed_kmh']:g} km/h", result["track"], result["roughness"]]
    conditions += [Text("one joint per 100 m").render(lang)] * result["impact"]
    conditions += [f"R = {result['radius_m']:g} m"] if result["radius_m"] else []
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
