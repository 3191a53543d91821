import sqlite3
from contextlib import closing

import pytest

from lbkconv.api.convert import convert
from tests.samples import load
from tests.support import FIXTURES


def materials_and_rules(path):
    dataset = load(path)
    (barriers,) = (table for table in dataset.tables.values() if table.cls.name == "noisebarrier")
    return set(barriers.text("material.Reference").to_list()), [fault.rule for fault in dataset.faults]


@pytest.mark.parametrize(
    ("pasted", "read", "rules"),
    [
        ("Holz", "lbk.noisebarrier_material.Holz", ["gpkg.code-text"]),
        (" HOLZ ", "lbk.noisebarrier_material.Holz", ["gpkg.code-text"]),
        ("lbk.noisebarrier_material.Holz", "lbk.noisebarrier_material.Holz", []),
        ("Karton", "Karton", ["gpkg.unknown-code"]),
    ],
)
def test_a_pasted_text_is_read_as_its_item_or_named(tmp_path, pasted, read, rules):
    path = tmp_path / "register.gpkg"
    convert(FIXTURES / "register.xtf", output=path)
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE noisebarrier SET material = ?", (pasted,))
    assert materials_and_rules(path) == ({read}, rules)


def test_an_identifier_of_the_transfer_stays_even_if_it_looks_like_a_code(tmp_path):
    text = (FIXTURES / "register.xtf").read_text(encoding="utf-8")
    (tmp_path / "odd.xtf").write_text(text.replace("lbk.noisebarrier_material.", ""), encoding="utf-8")
    convert(tmp_path / "odd.xtf", output=tmp_path / "odd.gpkg")
    assert materials_and_rules(tmp_path / "odd.gpkg") == materials_and_rules(tmp_path / "odd.xtf")
