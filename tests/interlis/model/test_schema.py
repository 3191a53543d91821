"""What a transfer holds for a class: section 3.3 of the reference manual, as ilivalidator applies it."""

import pytest

from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.model.schema import Schema
from tests.support import write_model

CLASSES = "CLASS A = END A; CLASS B = END B;"


def members(folder, topic, before=""):
    write_model(folder, topic, before=before)
    schema = Schema([ModelLibrary([folder]).load("M")])
    return {cls.name: schema.members(cls) for name, cls in schema.classes.items() if name.startswith("M.")}


@pytest.mark.parametrize(
    ("association", "holder", "roles"),
    [
        ("R = a -- {1} A; b -- B", "B", ["a"]),
        ("R = a -- A; b -- {0..1} B", "A", ["b"]),
        ("R = a -- {1} A; b -- {1} B", "B", ["a"]),
        ("R = a -- A; b -<#> B", "A", ["b"]),
        ("R = a -- A; b -- B", "R", ["a", "b"]),
        ("R (OID) = a -- {1} A; b -- B", "R", ["a", "b"]),
        ("R = a -- {1} A; x (EXTERNAL) -- M.O.X", "R", ["a", "x"]),
        ("R = a -- A; x (EXTERNAL) -- {1} M.O.X", "A", ["x"]),
        ("R = a -- {1} A; x (EXTERNAL) -- {1} M.O.X", "R", ["a", "x"]),
    ],
)
def test_where_links_are_written(tmp_path, association, holder, roles):
    topic = f"DEPENDS ON O; {CLASSES} ASSOCIATION {association}; END R;"
    found = members(tmp_path, topic, "TOPIC O = CLASS X = END X; END O;")
    assert {name: list(parts) for name, parts in found.items() if parts} == {holder: roles}


def test_transfer_order(tmp_path):
    found = members(
        tmp_path,
        """CLASS A = END A; CLASS B = y: TEXT; t (TRANSIENT): TEXT := y; END B;
        CLASS C EXTENDS B = c: TEXT; y (EXTENDED): TEXT*1; END C;
        ASSOCIATION = z -- {1} A; b1 -- B; END; ASSOCIATION = a -- {1} A; b2 -- B; END;""",
    )
    assert list(found["C"]) == ["y", "a", "z", "c"]


def test_an_extended_role_holds_only_for_the_narrowed_class(tmp_path):
    found = members(
        tmp_path,
        f"""{CLASSES} CLASS B1 EXTENDS B = END B1; ASSOCIATION R = a -- {{0..1}} A; b -- B; END R;
        ASSOCIATION Q EXTENDS R = a (EXTENDED) -- {{1}} A; b (EXTENDED) -- B1; END Q;""",
    )
    assert (found["B"]["a"].cardinality, found["B1"]["a"].cardinality) == ((0, 1), (1, 1))
