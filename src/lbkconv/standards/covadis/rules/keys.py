"""Foreign keys. The model's UNIQUE constraints cover the primary keys of version 0.3."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, by_object, by_values
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Bools
from lbkconv.standards.covadis import definitions
from lbkconv.standards.covadis.rules.delivery import ClassRows, Delivery, combinations
from lbkconv.text import Text, quote

KEY = Rule(
    "covadis.key",
    ERROR,
    "A foreign key names no row",
    "{column} is {value}, but no row of {table} has that {key}.",
    "A key must name a row of the table of the same department. SOURCE decides the table for IDMAP. In an optional "
    "column, 0 counts as empty, as MapInfo stores it. IDANCIEN may name a document of an earlier delivery, so it "
    "only gets a warning.",
    "Correct the key, or add the missing row.",
    identity=by_object("column", "key", "table", "value"),
)
KEY_UNCHECKED = Rule(
    "covadis.key-unchecked",
    WARNING,
    "Foreign keys were not checked",
    "{column} was not checked in {count} row, because the table {table} was not given or could not be read.",
    "Keys, and the rules that follow them, can only be checked against the table that they point to.",
    "Validate the folder that holds the whole delivery.",
    identity=by_values("column", "count", "table"),
    plural="{column} was not checked in {count} rows, because the table {table} was not given or could not be read.",
    unchecked=True,
)
DUPLICATE = Rule(
    "covadis.duplicate",
    WARNING,
    "An identifier of the published layout is used twice",
    "{column} is {value}, as in record {first}.",
    "In the published files that have been seen, each row has an identifier of its own.",
    "Give the row another identifier, or delete it if it is a copy.",
    identity=by_object("column", "value"),
)


def check(delivery: Delivery, rows: ClassRows, context: Context) -> Iterator[Finding]:
    if "key" in rows.cls.meta:
        yield from _duplicates(rows, rows.cls.meta["key"])
    for name, attribute in rows.cls.attributes.items():
        about = definitions.meta(attribute)
        if "refers" in about and about["refers"] not in definitions.classes(rows.cls.model):
            context.skipped(Text("{column}: the standard does not define {table}", column=name, table=about["refers"]))
        elif "refers" in about:
            yield from _follow(delivery, rows, name, about["refers"], rows.keyed(name))
        elif "refers_by" in about:
            yield from _follow_by(delivery, rows, name, about["refers_by"], context)


def _follow_by(delivery: Delivery, rows: ClassRows, name: str, deciding: str, context: Context) -> Iterator[Finding]:
    """Check a foreign key whose table depends on the code in the column `deciding`."""
    for code in definitions.codes_of(rows.cls.attributes[deciding]):
        chosen = rows.holds(deciding, code["code"]) & rows.keyed(name)
        if "refers" in code:
            yield from _follow(delivery, rows, name, code["refers"], chosen)
        elif chosen.any():
            context.skipped(
                Text(
                    "{column} where {deciding} is {code}: the standard names no table for it",
                    column=name,
                    deciding=deciding,
                    code=code["code"],
                )
            )


def _follow(delivery: Delivery, rows: ClassRows, name: str, table: str, chosen: Bools) -> Iterator[Finding]:
    """Check that the key `name` of the chosen rows names a row of `table`."""
    if not chosen.any():
        return
    link = delivery.link(rows, name, table)
    baskets, counts = np.unique(rows.table.parent[chosen & ~link.searched], return_counts=True)
    for basket, count in zip(baskets.tolist(), counts.tolist(), strict=True):
        place = Place(delivery.dataset.baskets[basket].source.path, class_name=rows.cls.qualified_name, attribute=name)
        yield KEY_UNCHECKED.at(place, column=name, count=count, table=table)
    key = definitions.key_of(definitions.classes(rows.cls.model)[table])[0]
    dangling = np.flatnonzero(chosen & link.searched & (link.rows < 0))
    may_name_earlier_delivery = "earlier" in definitions.meta(rows.cls.attributes[name])
    lenient = may_name_earlier_delivery or definitions.layout_of(rows.cls) != "0.3"
    for row, place in zip(dangling.tolist(), rows.scope.places(dangling, name), strict=True):
        finding = KEY.at(place, column=name, value=quote(rows.sound(name)[row] or ""), table=table, key=key)
        yield finding._replace(severity=WARNING) if lenient else finding


def _duplicates(rows: ClassRows, name: str) -> Iterator[Finding]:
    """Report every use of a key after the first in its file."""
    keys = rows.table.text(name)
    if len(keys.values) == np.count_nonzero(keys.defined):
        return
    for (value, _), at in combinations(keys, rows.files):
        if value and len(at) > 1:
            first = rows.table.line[at[0]]
            yield from rows.report(DUPLICATE, at[1:], name, column=name, value=quote(value), first=first)
