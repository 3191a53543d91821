"""What the COVADIS models say about their tables: files, columns, keys and codes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.formats.gis.fields import FieldType, GisField
from lbkconv.formats.gis.parts import PARTS
from lbkconv.formats.unreadable import ABSENT as ABSENT
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Basket, Dataset, ModelEntry, Source
from lbkconv.interlis.dataset.geometry import Kind, kind_of
from lbkconv.interlis.dataset.table import TID, Column, Table, merge_by_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.constraints import UniqueConstraint
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Model
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.types import (
    BooleanType,
    CoordType,
    EnumType,
    FormattedType,
    LineType,
    NumericType,
    TextType,
)
from lbkconv.text import Text

Layout = Literal["0.3", "published"]
MODELS: dict[Layout, str] = {"0.3": "COVADIS_Bruit_V0_3", "published": "COVADIS_Bruit_Published"}
GEOMETRY = "geometry"
DEPARTMENT = "[0-9]{3}|02[AB]"
NATIONAL = "000"
_NOT_IN_IDS = re.compile(r"[^0-9A-Za-z_.-]")


@dataclass(eq=False)
class TableSource(Source):
    """A table file, with how it is stored, for the checks that judge that."""

    table: ClassDef | None = None
    name: str = ""
    fields: dict[str, GisField] = field(default_factory=dict)
    """By the key of the column in the Table: an attribute's name, or the stored name of an extra column."""
    spatial: bool = False
    resolution: float = 0
    """The step in which a TAB file stores coordinates."""
    encoding: str | None = None
    mislabelled: bool = False
    crs_assumed: bool = False
    """The format has no place for a reference system, so the legal one was taken."""
    widened: frozenset[str] = frozenset()
    """The text columns that are just as wide as the bytes of their accents need."""

    @property
    def is_gis_table(self) -> bool:
        return True

    @property
    def has_column_types(self) -> bool:
        """Whether the format is one of the standard's, for which it lays down types and widths."""
        return self.format in PARTS


def load_model(library: ModelLibrary, layout: Layout = "0.3") -> Model:
    return library.load(MODELS[layout], "2.4")


def layout_of(cls: ClassDef) -> Layout | None:
    """None for a class that is no COVADIS table."""
    return next((layout for layout, name in MODELS.items() if name == cls.model.name), None)


def is_covadis(dataset: Dataset) -> bool:
    return any(basket.topic.model.name in MODELS.values() for basket in dataset.baskets)


def classes(model: Model) -> dict[str, ClassDef]:
    """The tables by their name without the department, such as N_ZONE_BRUIT_S."""
    return {cls.name: cls for cls in model.all_classes()}


def class_with_role(model: Model, role: str) -> ClassDef:
    """The model's table of "maps", "zones" or another role, whatever its name in that layout."""
    return next(cls for cls in model.all_classes() if cls.meta.get("role") == role)


def meta(attribute: Attribute) -> dict[str, str]:
    """An attribute's meta attributes, together with those of its domain."""
    return (attribute.domain.meta if attribute.domain else {}) | attribute.meta


def columns_of(cls: ClassDef) -> dict[str, Attribute]:
    """A class's attributes, without the geometry."""
    return {name: attribute for name, attribute in cls.attributes.items() if name != GEOMETRY}


def geometry_kind(cls: ClassDef) -> Kind | None:
    declared = cls.attributes[GEOMETRY].type if GEOMETRY in cls.attributes else None
    return kind_of(declared) if isinstance(declared, CoordType | LineType) else None


def value_type(attribute: Attribute) -> FieldType:
    """The type of the attribute's values. `field_of` gives the type in which they are stored, which may differ."""
    declared = attribute.type
    if isinstance(declared, NumericType):
        return "decimal" if declared.decimals else "integer"
    if isinstance(declared, BooleanType):
        return "logical"
    if isinstance(declared, FormattedType):
        return "date"
    return "text"


def field_of(attribute: Attribute) -> GisField:
    """The column as the standard defines it. A shapefile keeps ten characters of the name."""
    declared = attribute.type
    about = meta(attribute)
    overrides: dict[str, FieldType] = {"text": "text", "integer": "integer"}
    stored_type = overrides.get(about.get("stored", ""), value_type(attribute))
    width = int(about.get("width", 0))
    if not width and isinstance(declared, TextType):
        width = declared.max_length or 0
    decimals = declared.decimals if isinstance(declared, NumericType) else 0
    return GisField(attribute.name.upper(), stored_type, width, decimals)


def key_of(cls: ClassDef) -> tuple[str, ...]:
    """The attributes that identify a row: by the UNIQUE constraint, else the meta attribute `key`, else the first."""
    unique = next((each for each in cls.constraints if isinstance(each, UniqueConstraint)), None)
    if unique:
        return tuple(path.steps[0].name for path in unique.paths)
    return tuple(cls.meta.get("key", "").split()) or tuple(cls.attributes)[:1]


@lru_cache(maxsize=256)
def codes_of(attribute: Attribute) -> list[dict[str, str]]:
    """The meta attributes of each allowed code, with the enumeration element as `name`. A code may come twice."""
    name = meta(attribute).get("codes")
    models = (attribute.model, *attribute.model.imports)
    listed = next((model.domains[name].type for model in models if name in model.domains), None)
    if not isinstance(listed, EnumType):
        return []
    return [listed.value_meta[value] | {"name": value} for value in listed.values]


def code_table(cls: ClassDef) -> Table:
    """One of the nine code tables, as the standard has it."""
    code, label = cls.attributes.values()
    listed = [entry for entry in codes_of(code) if "tolerated" not in entry]
    return Table.from_cells(cls, [{code.name: entry["code"], label.name: entry["label"]} for entry in listed])


def repeats_the_codes(table: Table) -> bool:
    """Whether it is a code table with just the rows of `code_table`, in any order."""
    if not layout_of(table.cls) or table.cls.meta.get("role") != "codes":
        return False
    names = [key for key, column in table.columns.items() if key != TID and column.defined.any()]
    if table.cls.attributes.keys() != set(names):
        return False
    return Counter(_row_values(table, names)) == Counter(_row_values(code_table(table.cls), names))


def _row_values(table: Table, names: Iterable[str]) -> Iterator[tuple[str | None, ...]]:
    """The cells of the named columns, row by row."""
    columns = [table.text(name).to_list() for name in names]
    return zip(*columns, strict=True)


def legal_systems(cls: ClassDef, department: str | None) -> list[str]:
    """The reference systems that the law allows there, the usual one first."""
    about = next(model.meta for model in (cls.model, *cls.model.imports) if "crs" in model.meta)
    return about.get(f"crs_{department or NATIONAL}", about["crs"]).split()


def file_name(cls: ClassDef, department: str) -> str:
    return cls.meta["file"].replace("ddd", department)


def is_file_name(cls: ClassDef, name: str) -> bool:
    """Whether the standard allows this name for the table, in any department."""
    template = cls.meta.get("names", cls.meta["file"])
    pattern = template.replace("ddd", f"(?:{DEPARTMENT})")
    return bool(re.fullmatch(pattern, name))


def basket_name(basket: Basket) -> str:
    """The name of the basket's file. It travels through other formats as the BID."""
    if isinstance(basket.source, TableSource):
        return basket.source.name
    # What follows a dot only tells two files of one name apart.
    return (basket.bid or "").partition(".")[0]


def department_in(name: str) -> str | None:
    found = re.search(f"_({DEPARTMENT})$", name.upper())
    return found[1] if found else None


def identified(table: Table, bid: str) -> Table:
    """The table with TIDs made of the BID and each row's key, which outlast a change of order or format."""
    keys = _row_values(table, key_of(table.cls))
    tids: dict[str, None] = {}
    for row, key in enumerate(keys, 1):
        tid = _NOT_IN_IDS.sub("_", ".".join((bid, *(part or "" for part in key))))
        # A repeated or an empty key must still give a TID of its own.
        while tid in tids or tid.endswith("."):
            tid += f".row{row}"
        tids[tid] = None
    return table.with_columns({TID: TextColumn(np.arange(len(table), dtype=np.int32), list(tids))})


def basket_id(name: str) -> str:
    return _NOT_IN_IDS.sub("_", name)


def assemble(files: dict[str, tuple[ClassDef, dict[str, Column]]], *, crs: str | None, format: str = "shp") -> Dataset:
    """A Dataset as if read from these files, which go by their names: `file_name(cls, department)`.

    Columns go by attribute name, the geometry by `geometry`; cells are in INTERLIS spelling. TIDs are added.
    """
    dataset = Dataset(Schema(cls.model for cls, _ in files.values()))
    tables = []
    for name, (cls, columns) in files.items():
        assert cls.topic is not None
        source = Source(name, format, models=(model_entry(cls),), crs=crs if geometry_kind(cls) else None)
        table = Table.of(cls, columns, basket=len(dataset.baskets), size=None if columns else 0)
        table.line[:] = table.position + 1
        tables.append(identified(table, basket_id(name)))
        dataset.sources.append(source)
        dataset.baskets.append(Basket(cls.topic, basket_id(name), source))
    dataset.tables = merge_by_class(tables)
    return dataset


def model_entry(cls: ClassDef) -> ModelEntry:
    return ModelEntry(cls.model.name, cls.model.version, cls.model.uri)


def classes_in(dataset: Dataset, number: int) -> list[ClassDef]:
    """The COVADIS tables in a basket: those with rows in it, or the empty one that its file or BID names."""
    basket = dataset.baskets[number]
    if isinstance(basket.source, TableSource) and basket.source.table:
        return [basket.source.table]
    found = [table.cls for table in dataset.tables.values() if layout_of(table.cls) and (table.parent == number).any()]
    if found:
        return found
    name = basket_name(basket)
    return [cls for cls in basket.topic.classes.values() if layout_of(cls) and is_file_name(cls, name)]


def refuse_copies(name: str, table: Table) -> None:
    """Raise LbkconvError if two baskets share a key: a delivery that came in two formats would be doubled."""
    if not len(table) or (table.parent == table.parent[0]).all():
        return
    first_in: dict[tuple[str | None, ...], int] = {}
    keys = _row_values(table, key_of(table.cls))
    for key, basket in zip(keys, table.parent.tolist(), strict=True):
        if any(key) and first_in.setdefault(key, basket) != basket:
            raise LbkconvError(
                Text("{table} was given more than once, with the same keys: name only one copy of it.", table=name)
            )
