"""The QGIS form of each layer of a delivery, made from its model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from lbkconv.formats.flat.labels import Labels
from lbkconv.formats.flat.layers import BASKET, ID, PARENT, POSITION, FlatField, FlatLayer, basket_names
from lbkconv.formats.gpkg.package import LabelColumn, StoredColumn
from lbkconv.formats.qgis import expressions
from lbkconv.formats.qgis.form import DATE, HIDDEN, FormField, Widget, feature_picker, pick_list, text_box
from lbkconv.formats.requests import CodeChoices
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.dataset.table import TID
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Role
from lbkconv.interlis.model.types import BooleanType, FormattedType, NumericType, OidType, ReferenceType, TextType
from lbkconv.text import Text

_UUID = "uuid('WithoutBraces')"
_UUID_LENGTH = 36
_LARGEST_RANDOM = 2**31 - 1
# The time makes new rows sort last, and keeps them from taking over the lists of a deleted row.
_NEW_ID = "epoch(now()) * 1000000 + rand(0, 999999)"
# A picker shows a field of its target, so each layer that is picked from computes one.
_TITLE = "_title"
_SIGNS = {"Percent": "%", "kmh": "km/h", "ms": "m/s"}


@dataclass
class Forms:
    """Makes the forms for the layers of one GeoPackage."""

    data: Dataset
    layers: Sequence[FlatLayer]
    labels: Labels
    code_choices: CodeChoices | None

    @property
    def lang(self) -> str:
        return self.labels.lang

    def fields(self, layer: FlatLayer, columns: Sequence[StoredColumn | LabelColumn]) -> list[FormField]:
        """Return a field for each column of the layer."""
        flat_fields = {flat_field.name: flat_field for flat_field in layer.fields}
        fields = [FormField("fid", HIDDEN)]
        for column in columns:
            if isinstance(column, LabelColumn):
                fields.append(FormField(column.name, HIDDEN, editable=False))
            elif column.name not in flat_fields:
                fields.append(self._link_field(layer, column.name))
            elif flat_fields[column.name].path == (TID,):
                default = _new_tid(layer.cls.oid)
                fields.append(FormField(column.name, text_box(), mandatory=True, unique=True, default=default))
            else:
                fields.append(self._value_field(layer, flat_fields[column.name], column))
        if layer in self._picked_layers:
            fields.append(FormField(_TITLE, HIDDEN, editable=False, formula=feature_title(layer)))
        return fields

    @cached_property
    def _picked_layers(self) -> set[FlatLayer]:
        """The layers whose features the form of another may name."""
        picked = {layer.owner for layer in self.layers if layer.owner is not None}
        for layer in self.layers:
            for flat_field in layer.fields:
                picked.update(self._target_layers(self._members_along(layer, flat_field)[-1]))
        return picked

    def _link_field(self, layer: FlatLayer, name: str) -> FormField:
        """Return the field of a column that ties the row to its basket or its owner."""
        if name == BASKET:
            return self._basket_field(layer.cls)
        if name == PARENT and layer.owner is not None:
            picker = feature_picker(layer.owner.name, ID, _TITLE)
            alias = Text("Belongs to {layer}", layer=layer.owner.name).render(self.lang)
            return FormField(name, picker, f"{alias} *", mandatory=True, condition=f'"{PARENT}" IS NOT NULL')
        if name == POSITION:
            return FormField(name, text_box(), Text("Place in the list").render(self.lang))
        # A copy keeps its `_id`, and with that the lists of the original.
        owns_layers = any(other.owner is layer for other in self.layers)
        return FormField(name, HIDDEN, default=_NEW_ID if owns_layers else "")

    def _basket_field(self, cls: ClassDef) -> FormField:
        fitting = {}
        for name, basket in zip(basket_names(self.data), self.data.baskets, strict=True):
            if cls.topic in list(basket.topic.lineage()):
                fitting[name] = name
        if len(fitting) < 2:
            return FormField(BASKET, HIDDEN)
        return FormField(BASKET, pick_list(fitting), Text("Basket").render(self.lang))

    def _value_field(self, layer: FlatLayer, flat_field: FlatField, column: StoredColumn) -> FormField:
        members = self._members_along(layer, flat_field)
        field = FormField(column.name, self._widget(flat_field, column, members[-1]))
        field.mandatory = all(_is_mandatory(member) for member in members)

        alias = [column.name]
        declared = flat_field.declared
        if isinstance(declared, NumericType) and declared.unit:
            unit = declared.unit.short_name or declared.unit.name
            alias.append(f"[{_SIGNS.get(unit, unit)}]")
        bounds = _bounds(flat_field, column)
        if bounds:
            alias.append(f"({bounds[0]} … {bounds[1]})")
            field.condition = _within(column, *bounds)
            field.condition_text = Text("from {low} to {high}", low=bounds[0], high=bounds[1]).render(self.lang)
        if field.mandatory:
            alias.append("*")
        field.alias = " ".join(alias)
        return field

    def _members_along(self, layer: FlatLayer, flat_field: FlatField) -> list[Attribute | Role | None]:
        """Return the members that lead to a column through melted structures; None for a key that names none."""
        members = []
        for depth, key in enumerate(flat_field.path):
            owner = layer.structures[flat_field.path[:depth]] if depth else layer.cls
            members.append(self.data.schema.members(owner).get(key))
        return members

    def _widget(self, flat_field: FlatField, column: StoredColumn, member: Attribute | Role | None) -> Widget:
        if column.choices:
            # Of a very long list the file holds only the items in use, and others must be typed.
            is_whole_list = self.labels.of(flat_field.declared).keys() <= column.choices.keys()
            return pick_list(column.choices) if is_whole_list else text_box()
        if self.code_choices and isinstance(member, Attribute) and isinstance(member.type, TextType):
            codes = self.code_choices(member)
            if codes:
                return pick_list(codes)
        if isinstance(flat_field.declared, BooleanType):
            return pick_list({"1": Text("yes").render(self.lang), "0": Text("no").render(self.lang)})
        if column.sql_type == "DATE":
            return DATE
        targets = self._target_layers(member)
        if len(targets) == 1:
            ((target, key),) = targets.items()
            return feature_picker(target.name, key, _TITLE)
        declared = flat_field.declared
        is_multiline = isinstance(declared, TextType) and declared.kind == "MTEXT"
        # A box of one line would drop the breaks of a faulty value.
        return text_box(multiline=is_multiline or any("\n" in value for value in flat_field.column.values))

    def _target_layers(self, member: Attribute | Role | None) -> Mapping[FlatLayer, str]:
        """Return the layers whose objects a role or a reference may name, each with its column of TIDs."""
        classes: list[ClassDef | None] = []
        if isinstance(member, Role):
            classes = [target.cls for target in member.targets]
        elif member is not None and isinstance(member.type, ReferenceType):
            classes = [member.type.target]
        if not classes:
            return {}
        targets = {}
        for layer in self.layers:
            key = _tid_column(layer)
            if key and any(cls and layer.cls.extends(cls) for cls in classes):
                targets[layer] = key
        return targets


def feature_title(layer: FlatLayer) -> str:
    """Return the expression that names a feature in lists: its TID, and the text that is most like a name."""
    key = _tid_column(layer) or ID
    texts = []
    for flat_field in layer.fields:
        if isinstance(flat_field.declared, TextType) and flat_field.declared.kind != "MTEXT":
            texts.append(flat_field.name)
    if not texts:
        return f"to_string({expressions.column(key)})"
    name = next((name for name in texts if "name" in name.lower()), texts[0])
    return f"concat({expressions.column(name)} || ' · ', {expressions.column(key)})"


def _tid_column(layer: FlatLayer) -> str | None:
    return next((flat_field.name for flat_field in layer.fields if flat_field.path == (TID,)), None)


def _is_mandatory(member: Attribute | Role | None) -> bool:
    if isinstance(member, Role):
        # A link object needs all its ends, whatever their cardinality.
        return member.cardinality.min > 0 or not member.embedded
    return member is not None and member.mandatory


def _bounds(flat_field: FlatField, column: StoredColumn) -> tuple[str, str] | None:
    """Return the least and the greatest value of a number or a date, if the model gives them."""
    declared = flat_field.declared
    if isinstance(declared, NumericType) and declared.min is not None and declared.max is not None:
        return f"{declared.min:f}", f"{declared.max:f}"
    if isinstance(declared, FormattedType) and column.sql_type == "DATE" and declared.min and declared.max:
        return _padded_date(declared.min), _padded_date(declared.max)
    return None


def _padded_date(date: str) -> str:
    """Return a model's date, which may be written as 1900-1-1, in the form that QGIS reads."""
    return "-".join(part.zfill(2) for part in date.split("-"))


def _within(column: StoredColumn, low: str, high: str) -> str:
    """Return the expression that holds if the column is empty or within these bounds."""
    value = expressions.column(column.name)
    convert = "to_date" if column.sql_type == "DATE" else "to_real"
    above = f"{convert}({value}) >= {convert}({expressions.literal(low)})"
    below = f"{convert}({value}) <= {convert}({expressions.literal(high)})"
    return f"{value} IS NULL OR try({above} AND {below}, false)"


def _new_tid(oid: OidType | None) -> str:
    """Return the expression for a random identifier of the form that the model demands."""
    form = oid.value if oid else None
    if isinstance(form, NumericType) and form.min is not None and form.max is not None:
        low = int(form.min)
        return f"to_string({low} + rand(0, {min(int(form.max) - low, _LARGEST_RANDOM)}))"
    if isinstance(form, TextType) and form.max_length and form.max_length < _UUID_LENGTH:
        # It starts with a letter, as STANDARDOID demands.
        return f"left('x' || uuid('Id128'), {form.max_length})"
    return _UUID
