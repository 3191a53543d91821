"""Flat columns, one for each slot, as the nested columns of a Table."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lbkconv.errors import LbkconvError
from lbkconv.interlis.dataset.arrays import Ints, offsets, owners
from lbkconv.interlis.dataset.geometry import GeometryColumn
from lbkconv.interlis.dataset.table import Column, NestedColumn, Table, merge_by_class
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import Attribute, ClassDef
from lbkconv.tasks.importing.slots import StructureStep
from lbkconv.text import Text, listing


class Leaf(NamedTuple):
    """A column, as long as the table, and the way to where it belongs."""

    steps: tuple[StructureStep, ...]
    key: str
    column: Column


def nested_columns(leaves: Iterable[Leaf], size: int) -> dict[str, Column]:
    """Return the columns of a Table. A row has a structure if it has a value for one of its members."""
    columns: dict[str, Column] = {}
    below: dict[StructureStep, list[Leaf]] = {}
    for leaf in leaves:
        if not leaf.column.defined.any():
            continue
        if leaf.steps:
            below.setdefault(leaf.steps[0], []).append(leaf._replace(steps=leaf.steps[1:]))
        else:
            columns[leaf.key] = _joined(columns.get(leaf.key), leaf)
    for step, inner_leaves in below.items():
        elements = _elements(step, nested_columns(inner_leaves, size), size)
        columns[step.key] = _joined(columns.get(step.key), Leaf((), step.key, elements))
    return columns


def _joined(earlier: Column | None, leaf: Leaf) -> Column:
    """Return the leaf's column; after the elements that other columns or tables have given to the same list."""
    if earlier is None:
        return leaf.column
    if isinstance(earlier, NestedColumn) and isinstance(leaf.column, NestedColumn):
        counts = earlier.counts()
        later = [replace(table, position=table.position + counts[table.parent]) for table in leaf.column.tables]
        return list_column([*earlier.tables, *later], len(earlier))
    raise LbkconvError(Text("Two tables or columns give {name}: leave one out in the mapping.", name=leaf.key))


def _elements(step: StructureStep, columns: dict[str, Column], size: int) -> NestedColumn:
    present = np.zeros(size, bool)
    for column in columns.values():
        present |= column.defined
    if step.language:
        columns = {"Language": TextColumn.of([step.language] * size), **columns}
    return NestedColumn.single(_class_with(columns, step), columns, present)


def _class_with(keys: Iterable[str], step: StructureStep) -> ClassDef:
    """Return the most general of the step's structures that has all these members."""
    names = {key.partition("@")[0] for key in keys}
    for cls in step.classes:
        if names <= cls.attributes.keys():
            return cls
    raise LbkconvError(
        Text("No structure for {name} has all of {members}.", name=step.key, members=listing(sorted(names)))
    )


def list_column(tables: list[Table], size: int) -> NestedColumn:
    """Return the column with these elements. Their positions only give their order, and are renumbered from 0."""
    parents = np.concatenate([table.parent for table in tables])
    order = np.lexsort((np.concatenate([table.position for table in tables]), parents))
    positions = np.empty(len(order), np.int64)
    positions[order] = _ranks(np.bincount(parents, minlength=size))
    starts = offsets(np.array([len(table) for table in tables]))
    numbered = []
    for table, start in zip(tables, starts.tolist(), strict=False):
        if len(table):
            numbered.append(replace(table, position=positions[start : start + len(table)]))
    merged = merge_by_class(numbered).values()
    return NestedColumn(size, tuple(table.take(np.lexsort((table.position, table.parent))) for table in merged))


def parts_as_elements(column: GeometryColumn, part: Attribute) -> NestedColumn:
    """Return a multi-geometry as a bag of structures, each with one part in this attribute."""
    assert isinstance(part.parent, ClassDef)
    parents = owners(column.parts)
    single_parts = replace(column, parts=np.ones(len(parents), np.int32))
    elements = Table(part.parent, parents, _ranks(column.parts), np.zeros_like(parents), {part.name: single_parts})
    return NestedColumn(len(column), (elements,) if len(elements) else ())


def _ranks(counts: Ints) -> Ints:
    """Return 0, 1, 2 … for the members of each group, given the groups' sizes."""
    ranks: Ints = np.arange(int(counts.sum())) - np.repeat(offsets(counts)[:-1], counts)
    return ranks
