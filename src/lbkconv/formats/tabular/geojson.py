"""The features of a GeoJSON file as a text table."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.formats.json.strict import parse_json
from lbkconv.formats.tabular.text_table import MOST_BYTES, Features, Number, StoredTable, key, typed_table
from lbkconv.interlis.dataset.geometry import GeometryColumn, Kind
from lbkconv.text import Text

WGS84 = "EPSG:4326"
# EPSG:2154, urn:ogc:def:crs:EPSG::2154, …/EPSG/0/2154, or the type "EPSG" with a "code".
_EPSG_CODE = re.compile(r'EPSG(?::[0-9.]*:|:|/0/|".*"code": "?)([0-9]+)', re.IGNORECASE)


def geojson_table(path: Path, keys: set[str]) -> StoredTable:
    """Return the one table of a GeoJSON file, with a column for each property that any feature has."""
    document = _parsed(path)
    features = _features(document, path)
    cells = _cells(features, keys)

    def read(geometry: bool, kind: Kind | None) -> Features:
        text_table = typed_table(str(path), cells, len(features))
        shapes = [feature.get("geometry") for feature in features]
        all_are_without_shape = bool(shapes) and not any(shapes)
        if not geometry or all_are_without_shape:
            return Features(text_table)
        from lbkconv.formats.gis.shape_kinds import sorted_shapes
        from lbkconv.formats.tabular.wkt import parsed_texts

        geometries, broken = parsed_texts([json.dumps(shape) if shape else None for shape in shapes])
        column, rejected = sorted_shapes(geometries, broken, kind)
        crs = _stated_system(document)
        # GeoJSON is in WGS 84 by its standard, but many files hold metres without saying so.
        if crs is None and column is not None and _could_be_degrees(column):
            crs = WGS84
        return Features(text_table, column, crs, rejected)

    return StoredTable("geojson", None, list(cells), read)


def _cells(features: list[dict[str, Any]], keys: set[str]) -> dict[str, list[str]]:
    """Return the properties by column, and the features' own ids if such a column is expected and lacking."""
    properties = [feature.get("properties") or {} for feature in features]
    titles: dict[str, None] = {}
    for members in properties:
        titles.update(dict.fromkeys(members))
    cells = {}
    for title in titles:
        cells[title] = [_text(members.get(title)) for members in properties]
    if "id" in keys and "id" not in map(key, titles):
        cells["id"] = [_text(feature.get("id")) for feature in features]
    return cells


def _could_be_degrees(column: GeometryColumn) -> bool:
    return bool((np.abs(column.xyz[:, :2]) <= (180, 90)).all())


def _parsed(path: Path) -> Any:
    text = files.decode(files.read_bytes(path, MOST_BYTES))
    try:
        return parse_json(text)
    except (ValueError, RecursionError) as error:
        raise LbkconvError(
            Text("{path} cannot be read as GeoJSON ({cause}): export it again.", path=path, cause=error)
        ) from None


def _features(document: Any, path: Path) -> list[dict[str, Any]]:
    features = None
    if isinstance(document, dict):
        features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list) or not all(map(_is_feature, features)):
        raise LbkconvError(Text("{path} is JSON, but no GeoJSON FeatureCollection: export it again.", path=path))
    return features


def _is_feature(item: Any) -> bool:
    # Esri's JSON has features too, with attributes in place of properties.
    return isinstance(item, dict) and isinstance(item.get("properties") or {}, dict) and "attributes" not in item


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return Number(f"{value:.15g}")
    if isinstance(value, int) and not isinstance(value, bool):
        return Number(value)
    text = value.strip() if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    # Half a surrogate pair is no character.
    return text.encode("utf-8", "backslashreplace").decode()


def _stated_system(document: dict[str, Any]) -> str | None:
    """Return the system in the member `crs` of 2008's GeoJSON, which a GIS still writes for all but WGS 84."""
    from lbkconv.geo.spellings import identify

    stated = json.dumps(document.get("crs"))
    found = _EPSG_CODE.search(stated)
    if found:
        return identify(f"EPSG:{found[1]}")
    return WGS84 if "CRS84" in stated else None
