"""Results of the road model as the official form, as CSV, as a worksheet and as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator

from lbkconv.formats.spreadsheet.csv_text import csv_text
from lbkconv.formats.spreadsheet.sheets import Sheet, SheetColumn
from lbkconv.formats.tabular.text_table import key
from lbkconv.interlis.model.numbers import NUMBER, format_number
from lbkconv.tasks.road.assessment import LIMITS, RESULTS, VERDICTS, Cell, RoadLevels
from lbkconv.tasks.road.columns import COLUMNS
from lbkconv.tasks.road.table import Case
from lbkconv.text import Text, printable

_VERSION = 1
# The lines of the official form: the result, its symbol and its label.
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
    """The header, and one row per case: the input columns, then the results.

    Results of an earlier run give way, so that output can be read again.
    """
    table = levels.text_table
    our_names = {table.find(name): name for name in COLUMNS}
    replaced = {key(name) for name in (*RESULTS, "period")}
    header = []
    columns = []
    for at, title in enumerate(table.header):
        name = our_names.get(at)
        if key(name or title) not in replaced:
            header.append(name or title)
            columns.append(_input_cells(levels, at, name))

    written_periods = table.text("period")
    body = []
    for case, result in zip(levels.cases, levels.results, strict=True):
        row: list[Cell] = [column[case.row] for column in columns]
        row.append(case.period or written_periods[case.row])
        row += [_rounded(cell) for cell in result.values()]
        body.append(row)
    return [*header, "period", *RESULTS], body


def _rounded(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return round(cell, 2) + 0.0  # adding zero turns -0.0 into 0.0
    return cell


def _input_cells(levels: RoadLevels, at: int, name: str | None) -> list[str | None]:
    """The cells of an input column. Numbers get a decimal point, as the results beside them have."""
    if name is None or name == "receiver":
        return levels.text_table.columns[at].to_list()
    return levels.text_table.numeric(name).to_list()


def records(levels: RoadLevels) -> list[dict[str, Cell]]:
    """The `rows` by column name, with the input's numbers as numbers. A repeated header gets its column's number."""
    header, body = rows(levels)
    names = [title if title not in header[:at] else f"{title} ({at + 1})" for at, title in enumerate(header)]
    numeric = [name for name in names if name in COLUMNS and name not in ("receiver", "sensitivity")]
    found = []
    for row in body:
        record = dict(zip(names, row, strict=True))
        for name in numeric:
            record[name] = _number(record[name])
        found.append(record)
    return found


def _number(cell: Cell) -> Cell:
    """The cell as a number, if it is one that JSON can hold."""
    if isinstance(cell, str) and NUMBER.fullmatch(cell) and abs(float(cell)) < 1e300:
        return float(cell)
    return cell


def _two_decimals(cell: Cell) -> str | None:
    if cell is None or isinstance(cell, str):
        return cell
    return f"{cell:.2f}"


def as_csv(levels: RoadLevels, lang: str) -> str:
    header, body = rows(levels)
    return csv_text(header, ([_two_decimals(cell) for cell in row] for row in body))


def as_sheet(levels: RoadLevels) -> Sheet:
    header, _ = rows(levels)
    columns = [SheetColumn(title, "0.00" if title in RESULTS else None) for title in header]
    return Sheet("road", columns, [list(record.values()) for record in records(levels)])


def as_json(levels: RoadLevels, lang: str) -> str:
    findings = [
        {
            "rule": finding.rule,
            "severity": finding.severity,
            "message": finding.text.render(lang),
            "line": finding.line,
            "attribute": finding.attribute,
        }
        for finding in levels.findings
    ]
    document = {"version": _VERSION, "rows": records(levels), "findings": findings}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def as_text(levels: RoadLevels, lang: str) -> str:
    """The official form of each case, grouped by receiver, each group with its sum and verdict."""
    lines = []
    for members in levels.receivers:
        for at in members:
            case = levels.cases[at]
            lines.append(_heading(levels, case, lang))
            lines += _form(levels.results[at], case.inputs, lang)
        lines += _total(levels.results[members[0]], len(members), lang)
        lines.append("")
    return "\n".join(lines)


def _heading(levels: RoadLevels, case: Case, lang: str) -> str:
    table = levels.text_table
    parts = [Text("Line {line}", line=int(table.lines[case.row])).render(lang)]
    for name in ("receiver", "place", "road"):
        at = table.find(name)
        label = None if at is None else table.columns[at][case.row]
        if label:
            parts.append(label)
    if case.period:
        parts.append(_PERIODS[case.period].render(lang))
    return printable(" - ".join(parts))


def _form(result: dict[str, Cell], inputs: dict[str, float], lang: str) -> Iterator[str]:
    if result["lr"] is None:
        reason = Text("No traffic.") if inputs else Text("Not computed.")
        yield "  " + reason.render(lang)
        return
    values = result | {"k2": float(inputs["k2"]) if inputs["n_tram"] else None}
    for name, symbol, label in _FORM:
        value = values[name]
        if isinstance(value, float):
            yield f"  {label.render(lang):48} {symbol:8}{format_number(value, 1):>8}"


def _total(result: dict[str, Cell], roads: int, lang: str) -> Iterator[str]:
    total = result["lr_receiver"]
    if roads > 1 and isinstance(total, float):
        yield Text("All {count} roads: Lr = {level} dB(A)", count=roads, level=format_number(total, 1)).render(lang)
    if result["verdict"]:
        limits = " / ".join(f"{result[name]:g}" for name in LIMITS)
        verdict = _SENTENCES[VERDICTS.index(str(result["verdict"]))]
        yield Text("Verdict: {verdict} (limit values {limits})", verdict=verdict, limits=limits).render(lang)


FORMATS = {"text": as_text, "csv": as_csv, "json": as_json}
