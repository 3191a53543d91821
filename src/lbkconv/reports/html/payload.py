"""What the page's script gets: every finding, and the data as map layers.

The page must stay small enough to mail. So findings are stored as columns with each text once, and shapes are
snapped to a grid and stored as whole steps from vertex to vertex. All is given in one reference system, so the
script needs no projection.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import isnan
from typing import Any

import numpy as np

from lbkconv.findings import Finding, Report
from lbkconv.geo.crs import LV03, LV95, declared_crs
from lbkconv.interlis.dataset.arcs import stroked
from lbkconv.interlis.dataset.arrays import Bools, Floats, Ints, owners
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.reports import summary
from lbkconv.reports.html.places import Places
from lbkconv.reports.html.portrayal import Painter, Portrayal, TooltipLine
from lbkconv.reports.located import Located, locate, moved, system_at
from lbkconv.text import Text, printable

Json = dict[str, Any]

MOST_VERTICES = 1_500_000
"""Beyond this, shapes are put on a coarser grid, so that the page can still be mailed."""
MOST_TOOLTIPS = 250_000
"""A layer with more objects gets no tooltips, for the same reason. A national register must still have them."""
_FINEST_GRID = 0.01
_COARSE_ENOUGH = 50
"""A grid of this many metres is not widened further."""
_FARTHEST = 1e9
_KINDS = ("point", "line", "surface")
"""From the top of the map down."""
# Each has the origin, path and layer of its WMS, and whom to credit.
_SWISSTOPO = ("https://wms.geo.admin.ch", "/", "ch.swisstopo.pixelkarte-grau", "swisstopo")
_IGN = ("https://data.geopf.fr", "/wms-r/wms", "GEOGRAPHICALGRIDSYSTEMS.PLANIGNV2", "IGN")
# Mainland France, then the Antilles, Guiana, Réunion and Mayotte.
_BASE_MAPS = {LV95: _SWISSTOPO, LV03: _SWISSTOPO} | {f"EPSG:{code}": _IGN for code in (2154, 5490, 2972, 2975, 4471)}
# The script fills in the numbers, so these are worded to fit any count.
_WORDS = {
    "show": Text("Show on the map"),
    "more": Text("Show more"),
    "rest": Text("… and {count} more.", count="{count}"),
    "matching": Text("Findings that match: {count} of {total}", count="{count}", total="{total}"),
    "offline": Text("The base map could not be loaded."),
}


@dataclass(frozen=True)
class _Piece:
    """The values of one geometry attribute that share a reference system."""

    scope: Scope
    attribute: str
    objects: Ints
    """Per value, its row in the table of objects."""
    column: GeometryColumn
    system: str | None


def page_data(
    report: Report, groups: list[list[Finding]], dataset: Dataset | None, lang: str, painters: Sequence[Painter] = ()
) -> Json:
    """The JSON for the page's script. Its findings are in the order of `groups`."""
    findings = tuple(finding for group in groups for finding in group)
    located = locate(replace(report, findings=findings), dataset)
    pieces = list(_pieces(dataset)) if dataset else []
    system = _map_system(pieces, located)
    points = located.seen_in(system).round(3)
    points[~_drawable(points)] = np.nan
    names, columns = _finding_columns(findings, points, Places(report, lang), lang)
    layers = []
    if dataset:
        layers = _stacked(list(_layers(Portrayal(dataset, lang, painters), pieces, system)))
    has_map = bool(layers) or bool(np.isfinite(points).any())
    return {
        "words": {key: text.render(lang) for key, text in _WORDS.items()},
        "groups": [{"severity": group[0].severity, "size": len(group)} for group in groups],
        "names": [printable(name) for name in names],
        "findings": columns,
        "map": {"layers": layers, "base": _base_map(system)} if has_map else None,
    }


def _finding_columns(findings: Sequence[Finding], points: Floats, places: Places, lang: str) -> tuple[list[str], Json]:
    """The distinct texts, and the findings as columns. All but TID, line and position are indexes into them."""
    names: dict[str, int] = {}
    columns: Json = {"message": [], "file": [], "lineWords": [], "cls": [], "tid": [], "line": []}
    for batch in summary.with_messages(findings, lang):
        for finding, message in batch:
            short_class = (finding.class_name or "").rpartition(".")[2]
            file, line_words = places.pattern(finding)
            for key, value in (("message", message), ("file", file), ("lineWords", line_words), ("cls", short_class)):
                columns[key].append(names.setdefault(value, len(names)))
            columns["tid"].append(printable(finding.tid or ""))
            columns["line"].append(finding.line or 0)
    for axis, values in zip("xy", points.T.tolist(), strict=True):
        columns[axis] = [None if isnan(value) else value for value in values]
    return list(names), columns


def _stacked(layers: list[Json]) -> list[Json]:
    """The layers from the bottom of the map up."""
    layers = sorted(layers, key=lambda layer: (-_KINDS.index(layer["kind"]), -layer["depth"]))
    for layer in layers:
        del layer["depth"]
    # Filled zones would cover each other, so only the topmost is shown at first.
    filled = [layer for layer in layers if layer.get("filled")]
    for covered in filled[:-1]:
        covered["off"] = True
    return layers


def _pieces(dataset: Dataset) -> Iterator[_Piece]:
    """All geometries that the map shows."""
    for table in dataset.tables.values():
        for scope in Scope(dataset, table).walk():
            for name in scope.table.cls.attributes:
                column = scope.table.columns.get(name)
                if isinstance(column, GeometryColumn):
                    yield from _pieces_of_column(dataset, scope, name, column)


def _pieces_of_column(dataset: Dataset, scope: Scope, name: str, column: GeometryColumn) -> Iterator[_Piece]:
    """One attribute's values by their reference system. Those of catalogues are left out."""
    of_model = declared_crs(scope.table.cls.attributes[name].type)
    first_vertices = column.first_vertices()[:, :2]
    rows = np.flatnonzero(_drawable(first_vertices))
    baskets = scope.baskets(rows).tolist()
    rows_by_system: dict[str | None, list[int]] = {}
    for row, basket, (east, north) in zip(rows.tolist(), baskets, first_vertices[rows].tolist(), strict=True):
        source = dataset.baskets[basket].source
        if source.purpose == "data":
            system = system_at(source.crs or of_model, east, north)
            rows_by_system.setdefault(system, []).append(row)
    for system, members in rows_by_system.items():
        chosen = np.array(members)
        yield _Piece(scope, name, scope.object_rows(chosen), column.take(chosen), system)


def _drawable(points: Floats) -> Bools:
    return (np.abs(points[:, 0]) < _FARTHEST) & (np.abs(points[:, 1]) < _FARTHEST)


def _map_system(pieces: list[_Piece], located: Located) -> str | None:
    """The reference system of most objects. Degrees would distort the shapes, so they give way to their UTM zone."""
    weights: Counter[str | None] = Counter()
    for piece in pieces:
        weights[piece.system] += len(piece.objects)
    system = weights.most_common(1)[0][0] if weights else located.main_system
    if system is None or system in _BASE_MAPS or not pieces:
        return system
    points = np.concatenate([piece.column.first_vertices()[:, :2] for piece in pieces if piece.system == system])
    middle = np.median(points, axis=0, keepdims=True)
    longitude, latitude = moved(middle, system, "EPSG:4326")[0].tolist()
    # Numbers that hardly change on their way to WGS 84 were degrees already.
    is_in_degrees = abs(longitude - middle[0, 0]) < 3 and abs(latitude - middle[0, 1]) < 3
    if is_in_degrees and abs(longitude) <= 180:
        return _utm_zone(longitude, latitude)
    return system


def _utm_zone(longitude: float, latitude: float) -> str:
    first_zone = 32601 if latitude >= 0 else 32701
    zones_from_date_line = int((longitude + 180) // 6) % 60
    return f"EPSG:{first_zone + zones_from_date_line}"


def _base_map(system: str | None) -> Json | None:
    if system not in _BASE_MAPS:
        return None
    origin, path, layer, credit = _BASE_MAPS[system]
    query = f"SERVICE=WMS&VERSION=1.3.0&REQUEST=GetMap&LAYERS={layer}&STYLES=&FORMAT=image/png&CRS={system}"
    return {"origin": origin, "url": f"{origin}{path}?{query}", "credit": credit}


def _layers(portrayal: Portrayal, pieces: list[_Piece], system: str | None) -> Iterator[Json]:
    by_attribute: dict[tuple[Scope, str], list[_Piece]] = {}
    for piece in pieces:
        by_attribute.setdefault((piece.scope, piece.attribute), []).append(_reprojected(piece, system))
    columns = {key: GeometryColumn.concat([piece.column for piece in group]) for key, group in by_attribute.items()}
    grid = _fitting_grid(list(columns.values()))
    for key, group in by_attribute.items():
        scope, _ = key
        table = scope.root.table
        objects = np.concatenate([piece.objects for piece in group])
        for look in portrayal.looks(table):
            classes = look.classes[:, objects]
            rows = np.flatnonzero((classes >= 0).any(axis=0))
            if len(rows):
                yield {
                    **look.style,
                    "classes": classes[:, rows].tolist(),
                    "tids": [printable(tid or "") for tid in table.tid.take(objects[rows]).to_list()],
                    "tooltip": _tooltip(look.tooltip, objects[rows]),
                    **_shapes(columns[key].take(rows), grid),
                }


def _tooltip(lines: Sequence[TooltipLine], objects: Ints) -> list[Json]:
    """Each line with its distinct texts, and per object an index into them. The first text is empty."""
    if len(objects) > MOST_TOOLTIPS:
        return []
    packed = []
    for line in lines:
        values = line.values.take(objects)
        texts = ["", *map(printable, values.values)]
        indexes = values.spread(range(1, len(texts)), 0, np.int64).tolist()
        packed.append({"caption": line.caption, "periods": line.periods, "texts": texts, "indexes": indexes})
    return packed


def _fitting_grid(columns: list[GeometryColumn]) -> float:
    """The finest grid on which the shapes need at most MOST_VERTICES."""
    grid = _FINEST_GRID
    while grid < _COARSE_ENOUGH:
        vertices = 0
        for column in columns:
            _, kept, _ = _on_grid(column, grid)
            vertices += int(kept.sum())
        if vertices <= MOST_VERTICES:
            break
        grid *= 2
    return grid


def _reprojected(piece: _Piece, system: str | None) -> _Piece:
    column = stroked(piece.column, _FINEST_GRID)
    xyz = np.column_stack([moved(column.xyz[:, :2], piece.system, system), column.xyz[:, 2]])
    return replace(piece, column=replace(column, xyz=xyz))


def _on_grid(column: GeometryColumn, grid: float) -> tuple[Ints, Bools, Ints]:
    """Per vertex: its cell, whether it is needed, and its ring. Faulty shapes stay as faulty as they are."""
    rings = np.repeat(owners(column.lines), column.vertices)
    kept = _drawable(column.xyz[:, :2])
    cells = np.rint(np.where(kept[:, None], column.xyz[:, :2], 0) / grid).astype(np.int64)
    # A vertex in the same cell as the one before it in its ring adds nothing.
    kept[1:] &= (cells[1:] != cells[:-1]).any(axis=1) | (rings[1:] != rings[:-1])
    return cells, kept, rings


def _shapes(column: GeometryColumn, grid: float) -> Json:
    """Rings per value, vertices per ring, and the steps from each vertex to the next, which are short to write."""
    cells, kept, rings = _on_grid(column, grid)
    value_of_ring = owners(column.parts)[owners(column.rings)]
    return {
        "kind": column.kind,
        "grid": grid,
        "rings": np.bincount(value_of_ring, minlength=len(column)).tolist(),
        "vertices": np.bincount(rings[kept], minlength=len(column.lines)).tolist(),
        "steps": np.diff(cells[kept], axis=0, prepend=0).ravel().tolist(),
    }
