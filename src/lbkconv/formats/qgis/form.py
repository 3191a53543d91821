"""The attribute form of a layer, as a part of a QGIS style. It knows no model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, fromstring

from lbkconv.formats.qgis.qml import QGIS_VERSION, qml_text

# In a value map, QGIS takes this for NULL.
_NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"
# The flags and strengths of constraints. A hard one keeps the form from being saved; a soft one only marks the field.
_NOT_NULL = 1
_UNIQUE = 2
_EXPRESSION = 4
_HARD = "1"
_SOFT = "2"
_TEXT_TYPE = "10"


class Widget(NamedTuple):
    """What edits a field: the name that QGIS has for it, and its settings."""

    type: str
    options: Mapping[str, object]


HIDDEN = Widget("Hidden", {})
DATE = Widget(
    "DateTime",
    {"allow_null": True, "calendar_popup": True, "display_format": "yyyy-MM-dd", "field_format": "yyyy-MM-dd"},
)


def text_box(*, multiline: bool = False) -> Widget:
    """Return a box to type in. Numbers get one too: a spin box would round or clamp what it was given."""
    return Widget("TextEdit", {"IsMultiline": multiline, "UseHtml": False})


def pick_list(labels: Mapping[str, str]) -> Widget:
    """Return a list of these labels by value, after an entry that empties the field."""
    entries = [{"–": _NULL}]
    entries += [{label: value} for value, label in labels.items()]
    return Widget("ValueMap", {"map": entries})


def feature_picker(layer: str, key: str, shown: str) -> Widget:
    """Return a list of the features that another layer of the GeoPackage has by now, each by its field `shown`."""
    options = {
        "LayerName": layer,
        # QGIS finds the layer by its name, or else looks for this table in the file of the form's own layer.
        "LayerSource": f"this.gpkg|layername={layer}",
        "LayerProviderName": "ogr",
        "Key": key,
        "Value": shown,
        "AllowNull": True,
        "OrderByValue": True,
    }
    return Widget("ValueRelation", options)


@dataclass
class FormField:
    """How one column is shown and edited."""

    name: str
    widget: Widget
    alias: str = ""
    editable: bool = True
    mandatory: bool = False
    """An empty field is marked, but can be saved: its value may not be known yet."""
    unique: bool = False
    """A copy or a split-off part gets the default in place of the original's value."""
    default: str = ""
    """The expression for the value in a new feature."""
    condition: str = ""
    """The expression that must hold for the form to be saved."""
    condition_text: str = ""
    formula: str = ""
    """The expression for a text that QGIS computes, and that is no column of the file."""


def with_form(qml: str, fields: Sequence[FormField], title: str) -> str:
    """Return the style, which may be empty, with this form. `title` is the expression that names a feature."""
    root = fromstring(qml) if qml else Element("qgis", version=QGIS_VERSION)
    categories = [
        *root.get("styleCategories", "").split("|"),
        "LayerConfiguration",
        "Fields",
        "Forms",
        "AttributeTable",
    ]
    root.set("styleCategories", "|".join(filter(None, categories)))
    _add_formulas(root, fields)
    _add_widgets(root, fields)
    _add_defaults(root, fields)
    _add_constraints(root, fields)
    _add_table_columns(root, fields)
    SubElement(root, "previewExpression").text = title
    return qml_text(root)


def _add_formulas(root: Element, fields: Sequence[FormField]) -> None:
    computed = SubElement(root, "expressionfields")
    for field in fields:
        if field.formula:
            SubElement(computed, "field", name=field.name, expression=field.formula, type=_TEXT_TYPE, typeName="text")


def _add_widgets(root: Element, fields: Sequence[FormField]) -> None:
    widgets = SubElement(root, "fieldConfiguration")
    aliases = SubElement(root, "aliases")
    editable = SubElement(root, "editable")
    for index, field in enumerate(fields):
        widget = SubElement(SubElement(widgets, "field", name=field.name), "editWidget", type=field.widget.type)
        _add_option(SubElement(widget, "config"), field.widget.options)
        SubElement(aliases, "alias", field=field.name, index=str(index), name=field.alias)
        SubElement(editable, "field", name=field.name, editable=str(int(field.editable)))


def _add_option(parent: Element, value: object, name: str | None = None) -> None:
    """Add a setting in the form in which QGIS stores nested values."""
    option = SubElement(parent, "Option", {} if name is None else {"name": name})
    if isinstance(value, Mapping):
        option.set("type", "Map")
        for key, member in value.items():
            _add_option(option, member, key)
    elif isinstance(value, list):
        option.set("type", "List")
        for member in value:
            _add_option(option, member)
    elif isinstance(value, bool):
        option.attrib.update(type="bool", value=str(value).lower())
    else:
        option.attrib.update(type="QString", value=str(value))


def _add_defaults(root: Element, fields: Sequence[FormField]) -> None:
    defaults = SubElement(root, "defaults")
    # QGIS 3.22 renews a unique value by itself. Later versions go by these policies.
    on_split = SubElement(root, "splitPolicies")
    on_duplicate = SubElement(root, "duplicatePolicies")
    for field in fields:
        SubElement(defaults, "default", field=field.name, expression=field.default, applyOnUpdate="0")
        if field.unique and field.default:
            SubElement(on_split, "policy", field=field.name, policy="DefaultValue")
            SubElement(on_duplicate, "policy", field=field.name, policy="DefaultValue")


def _add_constraints(root: Element, fields: Sequence[FormField]) -> None:
    constraints = SubElement(root, "constraints")
    expressions = SubElement(root, "constraintExpressions")
    for field in fields:
        flags = 0
        strengths = {}
        if field.mandatory:
            flags |= _NOT_NULL
            strengths["notnull_strength"] = _SOFT
        if field.unique:
            flags |= _UNIQUE
            strengths["unique_strength"] = _HARD
        if field.condition:
            flags |= _EXPRESSION
            strengths["exp_strength"] = _HARD
            SubElement(expressions, "constraint", field=field.name, exp=field.condition, desc=field.condition_text)
        if flags:
            SubElement(constraints, "constraint", strengths, field=field.name, constraints=str(flags))


def _add_table_columns(root: Element, fields: Sequence[FormField]) -> None:
    columns = SubElement(SubElement(root, "attributetableconfig"), "columns")
    for field in fields:
        hidden = str(int(field.widget == HIDDEN))
        SubElement(columns, "column", name=field.name, type="field", hidden=hidden, width="-1")
