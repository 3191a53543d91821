"""What the T_ILI2DB_* tables say: the models, and where each class and attribute is stored.

A translated model is stored under the names of its original, so names are compared in the original's language.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from lbkconv.errors import LbkconvError
from lbkconv.formats.ili2gpkg.rows import Database
from lbkconv.interlis.model.definitions import Attribute, ClassDef, Definition, Role
from lbkconv.interlis.model.schema import Schema
from lbkconv.interlis.model.translations import original
from lbkconv.text import Text, quote

if TYPE_CHECKING:
    from lbkconv.interlis.compiler.library import ModelLibrary

Member = Attribute | Role

_TAG_PREFIX = "ch.ehi.ili2db."
# A name may be followed by the reference system of a geometry, and by the class for which the entry holds.
_NAME = re.compile(r"(?P<name>.*?)(?::\d+)?(?:\((?P<cls>.*)\))?", re.DOTALL)
_KNOWN_SETTINGS = {
    "inheritance": ("newClass", "superClass", "subClass", "newAndSubClass", "embedded"),
    "catalogueRefTrafo": ("coalesce",),
    "multiSurfaceTrafo": ("coalesce",),
    "multiLineTrafo": ("coalesce",),
    "multiPointTrafo": ("coalesce",),
    "arrayTrafo": ("coalesce",),
    "jsonTrafo": ("coalesce",),
    "multilingualTrafo": ("expand",),
    "localisedTrafo": ("expand",),
    "structTrafo": ("expand",),
}


class MappedColumn(NamedTuple):
    """A row of T_ILI2DB_ATTRNAME."""

    table: str
    name: str
    target: str
    """For a foreign key, the table that it leads to."""


class Ili2dbMapping:
    """The models of a file, and the tables and columns that stand for their definitions."""

    def __init__(self, database: Database, library: ModelLibrary) -> None:
        self.database = database
        self.columns: dict[str, list[MappedColumn]] = {}
        """By the qualified name of an attribute or role."""
        self.sql_names: dict[str, str] = {}
        """By the qualified name of a class or an enumeration: its table, or its value of T_Type."""
        self._trafos: dict[str, dict[str, str]] = {}
        self._secondary: dict[str, list[tuple[str, str]]] = {}
        """By attribute: each table that was made for it, with the class whose values it holds."""
        try:
            self._read_names()
            self._read_trafos()
            self.schema = self._load_models(library)
            self.foreign_keys = self._read_foreign_keys()
            settings = {row["tag"]: row["setting"] for row in database.records("t_ili2db_settings")}
        except KeyError as error:
            raise self.unknown(f"T_ILI2DB_*.{error.args[0]}") from None
        self.has_enum_ids = settings.get(_TAG_PREFIX + "createEnumDefs") == "multiTableWithId"
        self.classes: dict[str, ClassDef] = {}
        """By SQL name."""
        for name, sql_name in self.sql_names.items():
            if name in self.schema.classes:
                self.classes[sql_name] = self.schema.classes[name]

    def unknown(self, what: str) -> LbkconvError:
        """Return the error for a way of storing data that is not read."""
        text = Text(
            "{path} uses a mapping of ili2gpkg that lbkconv does not know ({name}): export an XTF with ili2gpkg, "
            "and use that.",
            path=self.database.path,
            name=what if what.isprintable() else quote(what),
        )
        return LbkconvError(text)

    def _read_names(self) -> None:
        for row in self.database.records("t_ili2db_classname"):
            self.sql_names[row["iliname"]] = row["sqlname"].lower()
        for row in self.database.records("t_ili2db_attrname"):
            table = row["owner"] if "owner" in row else row["colowner"]  # Version 4 renamed it.
            column = MappedColumn(table.lower(), row["sqlname"].lower(), row["target"].lower())
            name, _ = _split(row["iliname"])
            self.columns.setdefault(name, []).append(column)

    def _read_trafos(self) -> None:
        for row in self.database.records("t_ili2db_trafo"):
            name, class_name = _split(row["iliname"])
            tag = row["tag"].removeprefix(_TAG_PREFIX)
            setting = row["setting"]
            if tag == "secondaryTable":
                self._secondary.setdefault(name, []).append((setting.lower(), class_name))
            elif setting in _KNOWN_SETTINGS.get(tag, ()):
                self._trafos.setdefault(name, {})[tag] = setting
            else:
                raise self.unknown(f"{row['tag']}={setting}, {name}")

    def _read_foreign_keys(self) -> dict[tuple[str, str], str]:
        """Return by table and column the table that a foreign key leads to, as far as the file says."""
        targets = {}
        for row in self.database.records("t_ili2db_column_prop"):
            if row["tag"] == _TAG_PREFIX + "foreignKey":
                targets[row["tablename"].lower(), row["columnname"].lower()] = row["setting"].lower()
        return targets

    def _load_models(self, library: ModelLibrary) -> Schema:
        """Compile the models that have a table or a basket. The stored texts count where no --modeldir has them."""
        versions = {}
        for row in self.database.records("t_ili2db_model"):
            digest = hashlib.sha256(row["content"].encode()).hexdigest()[:16]
            library.add_text(f"embedded-{digest}.ili", row["content"])
            # Each model's imports follow it in braces.
            for name in re.sub(r"\{[^}]*\}", " ", row["modelname"]).split():
                versions[name] = row["iliversion"]
        usual_version = max(versions.values(), default="2.3")
        qualified_names = [row["topic"] for row in self.database.records("t_ili2db_basket")]
        qualified_names += sorted(self.sql_names)
        models = []
        for name in dict.fromkeys(qualified.partition(".")[0] for qualified in qualified_names):
            if name != "INTERLIS":
                models.append(library.load(name, versions.get(name, usual_version), near=self.database.path.parent))
        return Schema(models)

    def sql_name(self, definition: Definition) -> str:
        """Return the SQL name of a class or an enumeration; "" if it has none."""
        in_original = self.sql_names.get(original(definition).qualified_name, "")
        return self.sql_names.get(definition.qualified_name, in_original)

    def inheritance(self, cls: ClassDef) -> str:
        trafos = self._trafos.get(cls.qualified_name) or self._trafos.get(original(cls).qualified_name, {})
        return trafos.get("inheritance", "newClass")

    def has_table(self, cls: ClassDef) -> bool:
        is_own = self.inheritance(cls) in ("newClass", "newAndSubClass")
        return is_own and self.sql_name(cls) in self.database.names

    def tables_of(self, cls: ClassDef) -> list[str]:
        """Return the tables in which each object of the class has a row. The last has its T_Type, TID and basket."""
        tables: list[str] = []
        for ancestor in cls.lineage():
            if not self.has_table(ancestor):
                continue
            if self.inheritance(ancestor) == "newClass":
                tables.append(self.sql_name(ancestor))
            elif not tables:
                # This table repeats all inherited columns, and so do those of its subclasses.
                return [self.sql_name(ancestor)]
        return tables

    def secondary_tables(self, member: Member, cls: ClassDef) -> list[str]:
        """Return the tables that were made for this one attribute of the class."""
        own_tables = self.tables_of(cls)
        tables = []
        for name in names_of(member):
            for table, class_name in self._secondary.get(name, ()):
                holder = self.schema.classes.get(class_name)
                is_for_another = holder and self.has_table(holder) and self.sql_name(holder) not in own_tables
                if not is_for_another and table in self.database.names:
                    tables.append(table)
        return list(dict.fromkeys(tables))

    def all_secondary_tables(self) -> set[str]:
        return {table for entries in self._secondary.values() for table, _ in entries}

    def trafo(self, member: Member) -> str:
        """Return the tag of the special way in which an attribute is stored; "" for the usual way."""
        for name in names_of(member):
            for tag in self._trafos.get(name, ()):
                return tag
        return ""

    def columns_of(self, names: list[str]) -> list[MappedColumn]:
        return list(dict.fromkeys(column for name in names for column in self.columns.get(name, ())))


def overridden(member: Member) -> Iterator[Member]:
    """Yield the attribute or role, and then those that it extends."""
    current: Member | None = member
    while current is not None:
        yield current
        current = current.base


def names_of(member: Member) -> list[str]:
    """Return the qualified names under which an attribute or role may be listed."""
    names = []
    for version in overridden(member):
        names += [version.qualified_name, original(version).qualified_name]
    return list(dict.fromkeys(names))


def _split(listed: str) -> tuple[str, str]:
    """Return the qualified name in an entry, and the class for which the entry holds or ""."""
    match = _NAME.fullmatch(listed)
    assert match is not None, "every text matches"
    return match["name"], match["cls"] or ""
