"""The features of a GeoJSON file as a text table."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.formats.tabular.text_table import MOST_BYTES, Features, Number, StoredTable, key, typed_table
from lbkconv.interlis.dataset.geometry import Kind
from lbkconv.text import Text, quote

WGS84 = "EPSG:4326"


def geojson_table(path: Path, keys: set[str]) -> StoredTable:
    document = _parsed(path)
    features = _features(document, path)
    properties = [feature.get("properties") or {} for feature in features]
    header = list(dict.fromkeys(name for members in properties for name in members))
    cells = {name: [_text(members.get(name)) for members in properties] for name in header}
    if "id" in keys and "id" not in map(key, header):
        cells["id"] = [_text(feature.get("id")) for feature in features]

    def read(geometry: bool, kind: Kind | None) -> Features:
        text_table = typed_table(str(path), cells, len(features))
        shapes = [feature.get("geometry") for feature in features]
        if not geometry or (shapes and not any(shapes)):
            return Features(text_table)
        from lbkconv.formats.gis.shape_kinds import sorted_shapes
        from lbkconv.formats.tabular.wkt import parsed_texts

        column, rejected = sorted_shapes(
            *parsed_texts([json.dumps(shape) if shape else None for shape in shapes]), kind
        )
        crs = _stated_system(document)
        if crs is None and column is not None and (np.abs(column.xyz[:, :2]) <= (180, 90)).all():
            crs = WGS84
        return Features(text_table, column, crs, rejected)

    return StoredTable("geojson", None, list(cells), read)


def _parsed(path: Path) -> Any:
    text = files.decode(files.read_bytes(path, MOST_BYTES))
    try:
        return json.loads(text, object_pairs_hook=_members)
    except (ValueError, RecursionError) as error:
        raise LbkconvError(
            Text("{path} cannot be read as GeoJSON ({cause}): export it again.", path=path, cause=error)
        ) from None


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON's own reading would keep the last of two values."""
    members = dict(pairs)
    if len(members) < len(pairs):
        names = [name for name, _ in pairs]
        raise ValueError(f"2 × {quote(next(name for name in names if names.count(name) > 1))}")
    return members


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
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Number(value if isinstance(value, int) else f"{value:.15g}")
    text = value.strip() if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    # Half a surrogate pair is no character.
    return text.encode("utf-8", "backslashreplace").decode()


def _stated_system(document: dict[str, Any]) -> str | None:
    """The member `crs` of 2008's GeoJSON, which a GIS still writes for what is not in WGS 84."""
    from lbkconv.geo.spellings import identify

    stated = json.dumps(document.get("crs"))
    if found := re.search(r'EPSG(?::[0-9.]*:|:|/0/|".*"code": "?)([0-9]+)', stated, re.IGNORECASE):
        return identify(f"EPSG:{found[1]}")
    return WGS84 if "CRS84" in stated else None
