"""Results of the road model as the official form, as CSV and as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator

from lbkconv.formats.spreadsheet.csv_text import csv_text
from lbkconv.formats.tabular.text_table import key
from lbkconv.interlis.model.numbers import NUMBER, format_number
from lbkconv.tasks.road.assessment import LIMITS, RESULTS, VERDICTS, Cell, RoadLevels
from lbkconv.tasks.road.table import COLUMNS
from lbkconv.text import Text, printable

_VERSION = 1
_FORM = (
    ("tjm_used", "TJM", Text("Vehicles per day")),
    ("n1_used", "N1", Text("Light vehicles per hour")),
    ("n2_used", "N2", Text("Heavy vehicles per hour")),
    ("weighted_gradient", "I", Text("Weighted gradient in %")),
    ("e1", "E1", Text("Emission value, light vehicles")),
    ("e2", "E2", Text("Emission value, heavy vehicles")),
    ("e_tram_used", "Eb", Text("Emission value, trams")),
    ("le1", "LE1", Text("Emission level, light vehicles")),
    ("le2", "LE2", Text("Emission level, heavy vehicles")),
    ("leq_motor", "Leq,e,m", Text("Emission level, motor vehicles")),
    ("k1", "K1", Text("Level correction, motor vehicles")),
    ("lr_motor", "Lr,e,m", Text("Partial rating level, motor vehicles")),
    ("leq_tram", "Leq,e,b", Text("Emission level, trams")),
    ("k2", "K2", Text("Level correction, trams")),
    ("lr_tram", "Lr,e,b", Text("Partial rating level, trams")),
    ("lr_emission", "Lr,e", Text("Total emission level")),
    ("d_reflection", "dR", Text("Reflection")),
    ("d_obstacle", "dO", Text("Screening")),
    ("d_distance", "dD", Text("Distance")),
    ("d_angle", "dPhi", Text("Angle of view")),
    ("lr", "Lr", Text("Rating level in dB(A)")),
)
_PERIODS = {"day": Text("day"), "night": Text("night")}
_SENTENCES = (
    Text("below the planning value"),
    Text("reaches the planning value"),
    Text("reaches the impact threshold"),
    Text("reaches the alarm value"),
)


def rows(levels: RoadLevels) -> tuple[list[str], list[list[Cell]]]:
    """The input columns, then the results. Results of an earlier run give way, so that output can be read again."""
    text_table = levels.text_table
    names = {at: name for name in COLUMNS if (at := text_table.find(name)) is not None}
    replaced = {*map(key, RESULTS), "period"}
    kept = [at for at, title in enumerate(text_table.header) if key(names.get(at, title)) not in replaced]
    columns = [_input_cells(levels, at, names.get(at)) for at in kept]
    body = [
        [
            *(column[case.row] for column in columns),
            case.period or text_table.text("period")[case.row],
            *_rounded(result),
        ]
        for case, result in zip(levels.cases, levels.results, strict=True)
    ]
    return [*(names.get(at, text_table.header[at]) for at in kept), "period", *RESULTS], body


def _rounded(result: dict[str, Cell]) -> list[Cell]:
    return [round(cell, 2) + 0.0 if isinstance(cell, float) else cell for cell in result.values()]


def _input_cells(levels: RoadLevels, at: int, name: str | None) -> list[str | None]:
    """Numbers get a decimal point, as the results beside them have."""
    return (
        levels.text_table.columns[at] if name in (None, "receiver") else levels.text_table.numeric(name or "")
    ).to_list()


def records(levels: RoadLevels) -> list[dict[str, Cell]]:
    header, body = rows(levels)
    names = [title if title not in header[:at] else f"{title} ({at + 1})" for at, title in enumerate(header)]
    numeric = {name for name in names if name in COLUMNS and name not in ("receiver", "sensitivity")}
    return [{n: _number(cell) if n in numeric else cell for n, cell in zip(names, row, strict=True)} for row in body]


def _number(cell: Cell) -> Cell:
    return float(cell) if isinstance(cell, str) and NUMBER.fullmatch(cell) and abs(float(cell)) < 1e300 else cell


def as_csv(levels: RoadLevels, lang: str) -> str:
    header, body = rows(levels)
    return csv_text(header, ([f"{cell:.2f}" if isinstance(cell, float) else cell for cell in row] for row in body))


def as_json(levels: RoadLevels, lang: str) -> str:
    findings = [
        {
            "rule": f.rule,
            "severity": f.severity,
            "message": f.text.render(lang),
            "line": f.line,
            "attribute": f.attribute,
        }
        for f in levels.findings
    ]
    document = {"version": _VERSION, "rows": records(levels), "findings": findings}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def as_text(levels: RoadLevels, lang: str) -> str:
    named = (levels.text_table.find(name) for name in ("receiver", "place", "road"))
    labels = [levels.text_table.columns[at] for at in named if at is not None]
    lines = []
    for members in levels.receivers:
        for at in members:
            case = levels.cases[at]
            where = [Text("Line {line}", line=int(levels.text_table.lines[case.row])).render(lang)]
            where += filter(None, (label[case.row] for label in labels))
            where += [_PERIODS[case.period].render(lang)] if case.period else []
            lines += [printable(" - ".join(where)), *_form(levels.results[at], case.inputs, lang)]
        lines += [*_total(levels.results[members[0]], len(members), lang), ""]
    return "\n".join(lines)


def _form(result: dict[str, Cell], inputs: dict[str, float], lang: str) -> Iterator[str]:
    if result["lr"] is None:
        yield "  " + (Text("No traffic.") if inputs else Text("Not computed.")).render(lang)
        return
    values = result | {"k2": float(inputs["k2"]) if inputs["n_tram"] else None}
    for name, symbol, label in _FORM:
        if isinstance(value := values[name], float):
            yield f"  {label.render(lang):48} {symbol:8}{format_number(value, 1):>8}"


def _total(result: dict[str, Cell], roads: int, lang: str) -> Iterator[str]:
    if roads > 1 and isinstance(total := result["lr_receiver"], float):
        yield Text("All {count} roads: Lr = {level} dB(A)", count=roads, level=format_number(total, 1)).render(lang)
    if result["verdict"]:
        limits = " / ".join(f"{result[name]:g}" for name in LIMITS)
        verdict = _SENTENCES[VERDICTS.index(str(result["verdict"]))]
        yield Text("Verdict: {verdict} (limit values {limits})", verdict=verdict, limits=limits).render(lang)


FORMATS = {"text": as_text, "csv": as_csv, "json": as_json}
