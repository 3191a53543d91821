"""Columns behave as the lists that they stand for."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lbkconv.interlis.dataset.table import NestedColumn, Record, Table
from lbkconv.interlis.dataset.text_column import TextColumn
from lbkconv.interlis.model.definitions import ClassDef

STRUCTURES = [ClassDef(name=name, kind="structure") for name in "AB"]
texts = st.none() | st.sampled_from(["a", "b", "c"])
records = st.builds(Record, st.sampled_from(STRUCTURES), st.dictionaries(st.sampled_from("xy"), st.sampled_from("abc")))
columns = st.one_of(
    st.tuples(st.just(TextColumn), st.lists(texts), st.lists(texts)),
    st.tuples(
        st.just(NestedColumn), *[st.lists(st.none() | st.lists(records, min_size=1, max_size=3), max_size=5)] * 2
    ),
)


@given(columns, st.data())
def test_concat_and_take(case, data):
    kind, first, second = case
    joined = kind.concat([kind.of(first), kind.of(second)])
    assert joined.to_list() == first + second
    rows = data.draw(st.lists(st.integers(-1, len(joined) - 1)))
    assert joined.take(np.array(rows, int)).to_list() == [[*first, *second, None][row] for row in rows]


def test_a_path_reads_the_first_element():
    a, b = STRUCTURES
    rows = [{"s": [Record(b, {"x": "1"}), Record(a, {"x": "2"})]}, {}, {"s": [Record(a, {"x": "3"})]}]
    table = Table.from_cells(ClassDef(name="C"), rows)
    assert table.text("s.x").to_list() == ["1", None, "3"]
    assert table.text("s.y").to_list() == [None] * 3


def test_a_table_whose_structures_are_all_empty_joins_one_that_has_some():
    cls, element = ClassDef(name="C"), Record(STRUCTURES[0], {"x": "1"})
    tables = [Table.from_cells(cls, [{"s": elements}]) for elements in ([element], [])]
    assert Table.concat(tables).text("s.x").to_list() == ["1", None]
