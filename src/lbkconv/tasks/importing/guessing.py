"""A mapping for tables that have none, from their names and columns. Whatever is guessed is marked as such."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from lbkconv.formats.flat.layers import PARENT
from lbkconv.formats.tabular.text_table import key, number_readings
from lbkconv.geo.crs import swiss_frame_at
from lbkconv.interlis.dataset.geometry import kind_of
from lbkconv.interlis.model.types import CoordType, LineType
from lbkconv.tasks.importing.mapping import TableMapping
from lbkconv.tasks.importing.names import bare, full_titles, matched_columns, receiver_by_name
from lbkconv.tasks.importing.sources import SourceTable
from lbkconv.tasks.importing.target import Receiver, Target

_EAST_AND_NORTH = (
    ("e", "n"),
    ("x", "y"),
    ("east", "north"),
    ("easting", "northing"),
    ("ost", "nord"),
    ("est", "nord"),
    ("ekoord", "nkoord"),
    ("xkoord", "ykoord"),
    ("koorde", "koordn"),
    ("koordx", "koordy"),
    ("coordx", "coordy"),
    ("gkode", "gkodn"),
    ("lon", "lat"),
    ("longitude", "latitude"),
)
_HEIGHT = ("z", "h", "zkoord", "koordz", "altitude", "elevation")
_FEWEST_TELLING_COLUMNS = 2


def guess_table(table: SourceTable, target: Target, folder: Path) -> TableMapping:
    """Return the entry for one table. Its class is empty if nothing tells it. `folder` is that of the mapping."""
    source = table.path if folder == Path() else table.path.absolute()
    entry = TableMapping("", source.as_posix(), table.layer)
    if not table.stored.header and table.geometry_name is None and table.stored.format == "gpkg":
        return entry  # a view or a raster
    receiver = receiver_by_name(table, target)
    if receiver is None or (receiver.owner and PARENT not in table.stored.header):
        receiver = _by_usual_name(table, target) or _by_columns(table, target)
        entry.guesses.add("class")
    if receiver is not None:
        entry.class_name = receiver.name
        guess_columns(entry, table, receiver, target)
    return entry


def _by_usual_name(table: SourceTable, target: Target) -> Receiver | None:
    """Return the class that a standard knows by this name in its users' languages."""
    for name in filter(None, (table.layer, table.path.stem if table.is_alone else None)):
        for each in target.helps:
            for class_name, usual_names in each.class_names.items():
                if key(name) in map(key, usual_names):
                    return target.find_receiver(class_name)
    return None


def _by_columns(table: SourceTable, target: Target) -> Receiver | None:
    """Return the one class that has most of the table's columns, and a place for its geometry."""
    titles = [table.full_names.get(title, title) for title in table.stored.header]
    scores = {}
    for receiver in target.classes:
        matched = matched_columns(titles, receiver.slots.values())
        usual = _usual_columns(titles, receiver, target)
        score = len([name for name in matched.keys() | usual.keys() if name != "TID" and not name.startswith("_")])
        if score >= _FEWEST_TELLING_COLUMNS and _takes_geometry(table, receiver):
            scores[receiver] = score
    best = [receiver for receiver, score in scores.items() if score == max(scores.values())]
    return best[0] if len(best) == 1 else None


def _takes_geometry(table: SourceTable, receiver: Receiver) -> bool:
    geometry = table.features.geometry
    if geometry is None:
        return True
    types = [slot.declared for slot in receiver.slots.values()]
    return any(isinstance(each, CoordType | LineType) and kind_of(each) == geometry.kind for each in types)


def guess_columns(entry: TableMapping, table: SourceTable, receiver: Receiver, target: Target) -> None:
    """Add the columns that are not named like their attribute, but as users often name them."""
    titles = full_titles(table)
    matched = matched_columns(titles, receiver.slots.values())
    taken = {match.at for match in matched.values()}
    open_titles = [title if at not in taken else "" for at, title in enumerate(titles)]
    guesses: dict[str, str | list[str]] = {}
    for name, title in _usual_columns(open_titles, receiver, target).items():
        if name not in matched:
            guesses[name] = title

    points = [slot.name for slot in receiver.slots.values() if isinstance(slot.declared, CoordType)]
    if len(points) == 1 and not any(name in matched for name in (points[0], f"{points[0]}.x")):
        axes = _coordinate_columns(open_titles, table) if table.features.geometry is None else []
        height = _one_of(open_titles, _HEIGHT) if f"{points[0]}.z" in receiver.slots else None
        if axes:
            guesses[points[0]] = [*axes, height] if height else axes
    entry.columns |= guesses
    entry.guesses |= guesses.keys()


def _coordinate_columns(titles: list[str], table: SourceTable) -> list[str]:
    """Return the titles of east and north, if the table has exactly one such pair."""
    pairs = [(_one_of(titles, [east]), _one_of(titles, [north])) for east, north in _EAST_AND_NORTH]
    found = [[east, north] for east, north in pairs if east and north]
    if len(found) != 1:
        return []
    first_numbers = []
    for title in found[0]:
        cells = table.cells.columns[titles.index(title)].values
        readings = number_readings(cells[0]) if cells else ()
        first_numbers.append(float(readings[-1]) if readings else 0.0)
    # Swiss surveyors call the north X and the east Y.
    is_swapped = swiss_frame_at(first_numbers[1], first_numbers[0]) is not None
    return found[0][::-1] if is_swapped else found[0]


def _usual_columns(titles: list[str], receiver: Receiver, target: Target) -> dict[str, str]:
    found = {}
    for each in target.helps:
        for name, usual_names in each.column_names.items():
            title = _one_of(titles, map(key, usual_names))
            if title and name in receiver.slots:
                found[name] = title
    return found


def _one_of(titles: list[str], keys: Iterable[str]) -> str | None:
    """Return the title that has one of these keys, if there is exactly one."""
    wanted = set(keys)
    fitting = [title for title in titles if key(bare(title)) in wanted]
    return fitting[0] if len(fitting) == 1 else None
