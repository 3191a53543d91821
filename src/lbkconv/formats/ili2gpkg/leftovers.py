"""Names the tables, rows and cells that no object has taken, and what the mapping lists but the file lacks."""

from __future__ import annotations

import numpy as np

from lbkconv.findings import Place
from lbkconv.formats.gpkg import rules as geopackage_rules
from lbkconv.formats.gpkg.container import identifier
from lbkconv.formats.ili2gpkg import rules
from lbkconv.formats.ili2gpkg.baskets import not_in_models
from lbkconv.formats.ili2gpkg.mapping import Ili2dbMapping
from lbkconv.formats.ili2gpkg.rows import Rows, filled
from lbkconv.text import Text, listing, printable, quote

_BOOKKEEPING_TABLES = ("t_ili2db_", "t_key_object", "gpkg_", "rtree_", "sqlite_", "layer_styles", "qgis_projects")
_BOOKKEEPING_COLUMNS = {
    *("t_id", "t_basket", "t_datasetname", "t_type", "t_ili_tid", "t_seq"),
    *("t_parentid", "t_parenttype", "t_parentattr", "t_lastchange", "t_createdate", "t_user"),
}


def report_leftovers(mapping: Ili2dbMapping) -> None:
    """Add the findings. Raises LbkconvError for values of a class or attribute that the models lack."""
    database = mapping.database
    whole_file = Place(str(database.path))
    listed_tables = {sql_name: name for name, sql_name in mapping.sql_names.items()}
    data_tables = {*mapping.classes, *mapping.all_secondary_tables()}
    for name in sorted(database.names):
        if name.startswith(_BOOKKEEPING_TABLES) and name not in data_tables:
            continue
        table = database.table(name)
        is_enumeration = name in listed_tables and name not in data_tables and "ilicode" in table.types
        has_rows = database.connection.execute(f"SELECT 1 FROM {identifier(name)} LIMIT 1").fetchone()
        if is_enumeration or not has_rows:
            continue
        if name in data_tables:
            _report_rows(table)
            _report_cells(mapping, table)
        elif name in listed_tables:
            raise not_in_models(mapping, listed_tables[name])
        else:
            database.faults.append(rules.NOT_READ.at(whole_file, name=quote(name), hint=""))
    for name in _missing(mapping):
        database.faults.append(geopackage_rules.MISSING.at(whole_file, name=quote(name)))


def _report_rows(table: Rows) -> None:
    faults = table.database.faults
    name = printable(table.name)
    reported_ids = {fault.line for fault in faults if fault.text.values.get("table") == name}
    for row in np.flatnonzero(~table.used).tolist():
        if table.ids[row] not in reported_ids:
            faults.append(rules.ORPHAN.at(table.place(row), table=name, id=str(table.ids[row])))


def _report_cells(mapping: Ili2dbMapping, table: Rows) -> None:
    for column in table.types:
        if column in _BOOKKEEPING_COLUMNS:
            continue
        left = table.used & ~table.taken[column] if column in table.taken else table.used
        if not left.any():
            continue
        rows = np.flatnonzero(left & filled(table.column(column)))
        if not len(rows):
            continue
        if column not in table.taken:
            _refuse_if_not_in_models(mapping, table.name, column)
        hint = Text("T_Id: {ids}.", ids=listing([str(number) for number in table.ids[rows].tolist()], 5))
        finding = rules.NOT_READ.at(table.place(int(rows[0])), name=quote(f"{table.name}.{column}"), hint=hint)
        mapping.database.faults.append(finding)


def _refuse_if_not_in_models(mapping: Ili2dbMapping, table: str, column: str) -> None:
    for name, columns in mapping.columns.items():
        if not any(stored.table == table and stored.name == column for stored in columns):
            continue
        class_name, _, member = name.rpartition(".")
        cls = mapping.schema.classes.get(class_name)
        if cls is None:
            raise mapping.unknown(name)
        if member not in cls.attributes and member not in cls.roles:
            raise not_in_models(mapping, name)


def _missing(mapping: Ili2dbMapping) -> list[str]:
    """Return the tables and columns that were read for some object, or hold a class, but are gone."""
    database = mapping.database
    missing = set()
    for columns in mapping.columns.values():
        for column in columns:
            if column.table not in database.names:
                cls = mapping.classes.get(column.table)
                if cls is None or mapping.inheritance(cls) in ("newClass", "newAndSubClass"):
                    missing.add(column.table)
                continue
            table = database.table(column.table)
            if column.name not in table.types and column.name in table.taken:
                missing.add(f"{column.table}.{column.name}")
    return sorted(missing)
