"""TIDs for the rows that have none, which stay the same from run to run.

A TID is a digest of what tells its object from the others, so it does not depend on the order of the rows. As little as
possible goes in, so that it outlasts a change of the values: the attributes that the model declares UNIQUE, or else the
geometry. Only rows that are alike in that add their texts, then their whole numbers, then everything, and last their
rank among equals.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from hashlib import blake2b
from itertools import pairwise
from uuid import UUID

import numpy as np

from lbkconv.interlis.dataset.arrays import Ints
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.table import TID, Column, NestedColumn, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.constraints import UniqueConstraint
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.types import NumericType, OidType, TextType

_USUAL_LENGTH = 16
_MOST_ATTEMPTS = 1000


def with_tids(table: Table, taken: set[str]) -> Table:
    """Return the table with a TID in every row. The new ones are added to `taken`."""
    rows = np.flatnonzero(~table.tid.defined)
    if not table.cls.identified or not len(rows):
        return table
    tids = [""] * len(rows)
    digests = _digests(table.take(rows))
    # In the order of the digests, so that it is the same row that gives way if two get the same short TID.
    for at in sorted(range(len(rows)), key=digests.__getitem__):
        digest = digests[at]
        tid = spelled_as(table.cls.oid, digest)
        for _ in range(_MOST_ATTEMPTS):
            if tid not in taken:
                break
            digest = digest_of(digest)
            tid = spelled_as(table.cls.oid, digest)
        taken.add(tid)
        tids[at] = tid
    return table.with_columns({TID: table.tid.replace(rows, tids)})


def digest_of(content: bytes) -> bytes:
    return blake2b(content, digest_size=16).digest()


def spelled_as(oid: OidType | None, digest: bytes) -> str:
    """Return an identifier of the form that the model demands."""
    value = oid.value if oid else None
    if oid and oid.builtin == "UUIDOID":
        return str(UUID(bytes=digest, version=4))
    if isinstance(value, NumericType):
        low, high = int(value.min or 0), int(value.max or 2**31 - 1)
        return str(low + int.from_bytes(digest) % (high - low + 1))
    most = value.max_length if isinstance(value, TextType) else None
    # It starts with a letter, so that no spreadsheet takes it for a number.
    return f"x{digest.hex()}"[: min(most or _USUAL_LENGTH, _USUAL_LENGTH)]


def _digests(table: Table) -> list[bytes]:
    digests = [table.cls.qualified_name.encode()] * len(table)
    alike: Ints = np.arange(len(table))
    for keys in _telling_columns(table):
        contents = [_contents(key, table.columns[key].take(alike)) for key in sorted(keys)]
        for row, cells in zip(alike.tolist(), zip(*contents, strict=True), strict=True):
            digests[row] = digest_of(digests[row] + b"".join(cells))
        counts = Counter(digests)
        alike = alike[[counts[digests[row]] > 1 for row in alike.tolist()]]
        if not len(alike):
            return digests
    ranks: Counter[bytes] = Counter()
    for row in alike.tolist():
        ranks[digests[row]] += 1
        digests[row] = digest_of(digests[row] + str(ranks[digests[row]]).encode())
    return digests


def _telling_columns(table: Table) -> Iterator[list[str]]:
    """Yield the keys of the columns in groups, from the most lasting to the most changeable."""
    unique = _unique_attributes(table.cls)
    groups: list[list[str]] = [[], [], [], [], []]
    for key, column in table.columns.items():
        declared = table.cls.attributes[key].type if key in table.cls.attributes else None
        if key in unique:
            groups[0].append(key)
        elif _has_geometry(column):
            groups[1].append(key)
        elif isinstance(column, TextColumn) and not isinstance(declared, NumericType):
            groups[2].append(key)
        elif isinstance(declared, NumericType) and declared.decimals <= 0:
            groups[3].append(key)
        else:
            groups[4].append(key)
    return filter(None, groups)


def _unique_attributes(cls: ClassDef) -> set[str]:
    for base in cls.lineage():
        for constraint in base.constraints:
            if isinstance(constraint, UniqueConstraint) and not constraint.local:
                return {path.steps[0].name for path in constraint.paths}
    return set()


def _has_geometry(column: Column) -> bool:
    if isinstance(column, NestedColumn):
        return any(_has_geometry(inner) for table in column.tables for inner in table.columns.values())
    return isinstance(column, GeometryColumn)


def _contents(key: str, column: Column) -> list[bytes]:
    """Return each row's value as bytes; none for an undefined one, so that it is the same as without the column."""
    name = f"\0{key}\0".encode()
    if isinstance(column, TextColumn):
        return list(column.map(lambda cell: name + cell.encode("utf-8", "replace"), b""))
    if isinstance(column, GeometryColumn):
        # NaN and zero each have several bit patterns.
        numbers = (np.nan_to_num(column.xyz) + 0.0).astype("<f8")
        parts, rings, lines, vertices = column.offsets
        bounds = vertices[lines[rings[parts]]].tolist()
        return [name + numbers[start:end].tobytes() if end > start else b"" for start, end in pairwise(bounds)]
    contents = [b""] * len(column)
    for table in column.tables:
        members = [_contents(f"{key}.{member}", table.columns[member]) for member in sorted(table.columns)]
        for parent, cells in zip(table.parent.tolist(), zip(*members, strict=True), strict=False):
            contents[parent] += b"".join(cells)
    return contents
