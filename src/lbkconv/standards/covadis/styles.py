"""QGIS styles for the tables. The standard gives colours for the noise zones only; the others are ours."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from lbkconv.formats.flat.layers import FlatLayer
from lbkconv.formats.qgis.qml import Renderer, Stroke
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.standards.covadis import definitions

_ARCS = "N_ARC_FERROVIAIRE_AH_L"
_STAKES = "N_BRUIT_ENJEU_P"
_BLACK = "0,0,0"
_GREY = "110,110,110"
_CLASSIFIED_BY = {"N_ZONE_BRUIT_S": "LEGENDE", "N_BRUIT_ZONE_ENJEUX_S": "NATURE"}
_NATURES = {"critical": "255,106,0", "intermediate": "255,255,0", "quiet": "0,155,0"}
_PLAIN: dict[str, Stroke] = {
    _ARCS: {"line_color": f"{_BLACK},255", "line_width": "0.8"},
    _STAKES: {"name": "square", "size": "1.8", "color": "211,211,211,255", "outline_color": f"{_BLACK},255"},
}


_NEUTRAL: dict[str, Stroke] = {
    "point": {"color": f"{_GREY},255"},
    "line": {"line_color": f"{_GREY},255", "line_width": "0.4"},
    "surface": {"color": f"{_GREY},60", "outline_color": f"{_GREY},255"},
}


def layer_styles(layer: FlatLayer) -> Iterator[tuple[str, str]]:
    """Yield the name and the QML of the style of a GeoPackage's layer, if it is a table of the standard."""
    cls = next(filter(definitions.layout_of, layer.cls.lineage()), None)
    style = style_for(cls) if cls and layer.owner is None else None
    if style:
        yield "default", style


def code_choices(attribute: Attribute) -> dict[str, str]:
    """Return what a form offers for a coded column: each code, with its label where the standard gives one."""
    choices = {}
    for code in definitions.codes_of(attribute):
        if "tolerated" not in code:
            choices[code["code"]] = f"{code['code']} {code.get('label', '')}".strip()
    return choices


def write_styles(data: Dataset, folder: Path, *, replaced: Path) -> None:
    """Put a style beside each table in the folder. One in the `replaced` folder may be the user's, and stays."""
    classes = {cls for number in range(len(data.baskets)) for cls in definitions.classes_in(data, number)}
    tables = {file.stem for file in folder.iterdir()}
    for cls in classes:
        style = style_for(cls)
        for table in tables:
            if style and definitions.is_file_name(cls, table) and not (replaced / f"{table}.qml").exists():
                (folder / f"{table}.qml").write_text(style, encoding="utf-8", newline="\n")


def style_for(cls: ClassDef) -> str | None:
    """Return the content of the .qml file; None for a table without geometry."""
    kind = definitions.geometry_kind(cls)
    if kind is None:
        return None
    column = _CLASSIFIED_BY.get(cls.name)
    if cls.meta.get("role") == "zones" and not column:
        return _published_zones(cls)
    if column:
        renderer = Renderer("categorizedSymbol", column)
        codes = [code for code in definitions.codes_of(cls.attributes[column]) if "tolerated" not in code]
        renderer.classes("categories", "category", ({"value": code["code"], "label": code["label"]} for code in codes))
        strokes = [_fill(code) for code in codes]
    else:
        renderer = Renderer("singleSymbol")
        strokes = [_PLAIN.get(cls.name) or _NEUTRAL[kind]]
    for stroke in strokes:
        renderer.symbol(kind, [stroke])
    return renderer.text()


def _published_zones(cls: ClassDef) -> str:
    """In the published layout LEGENDE holds decibels, which only the type of map turns into a code of the legend."""
    legends = definitions.codes_of(cls.attributes["LEGENDE"])
    cases = []
    for legend in legends:
        condition = f'"CBSTYPE" = \'{legend["map"]}\' AND try(to_int("LEGENDE")) = {int(legend["code"])}'
        is_ambiguous = sum((other["map"], other["code"]) == (legend["map"], legend["code"]) for other in legends) > 1
        if is_ambiguous:
            is_night = "IS" if legend["index"] == "Ln" else "IS NOT"
            condition += f" AND \"INDICETYPE\" {is_night} 'LN'"
        cases.append(f"WHEN {condition} THEN '{legend['same']}'")
    renderer = Renderer("categorizedSymbol", f"CASE {' '.join(cases)} END")

    standard = next(model for model in cls.model.imports if model.name == definitions.MODELS["0.3"])
    full_legend = definitions.codes_of(definitions.class_with_role(standard, "zones").attributes["LEGENDE"])
    categories = []
    for code in full_legend:
        if "tolerated" not in code:
            categories.append({"value": code["code"], "label": code["label"]})
            renderer.symbol("surface", [_fill(code)])
    # The empty category takes all other zones.
    renderer.classes("categories", "category", [*categories, {"value": "", "label": "?"}])
    renderer.symbol("surface", [_NEUTRAL["surface"]])
    return renderer.text()


def _fill(code: dict[str, str]) -> Stroke:
    if "colour" not in code:
        colour = _NATURES[code["name"]]
        return {"style": "solid", "color": f"{colour},60", "outline_color": f"{colour},255", "outline_width": "0.5"}
    colour = f"{code['colour']},255"
    # Section C.1.4: a sector has a red outline and a double hatching.
    return {"style": "diagonal_x" if code["map"] == "B" else "solid", "color": colour, "outline_color": colour}
