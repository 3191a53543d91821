"""References, links and code lists."""

import lbkconv
from tests.interlis.constraints.building import x
from tests.registers import Sample
from tests.rules.frame import fires, fires_in_each
from tests.support import check

CLASSES = "CLASS A = END A; CLASS B = END B; CLASS C = END C;"
OBJECTS = x.A("a1") + x.A("a2") + x.B("p1") + x.B("p2") + x.C("c1")
EMBEDDED = "ASSOCIATION R = a -- {0..1} A; b -- B; END R;"
EXTERNAL = "ASSOCIATION R = a (EXTERNAL) -- {0..1} A; b -- B; END R;"
MANY = "ASSOCIATION R = a -- A; b -- B; END R;"
ORDERED = "ASSOCIATION R = a (ORDERED) -- A; b -- B; END R;"
LINK = x.R(a="@a1", b="@p1") + "\n"


@fires_in_each(
    ("ref.cardinality", "no_embedded_link", "ASSOCIATION R = a -- {1} A; b -- B; END R;", ""),
    ("ref.cardinality", "nothing_refers_to_it", "ASSOCIATION R = a -- {0..1} A; b -- {1..*} B; END R;", ""),
    ("ref.cardinality", "too_few_links", "ASSOCIATION R = a -- {2..3} A; b -- B; END R;", LINK),
    ("ref.class", "target_of_another_class", EMBEDDED, x.B("p3", a="@c1")),
    ("ref.dangling", "no_such_target", EMBEDDED, x.B("p3", a="@a9")),
    ("ref.link-duplicate", "link_twice", MANY, LINK * 2),
    ("ref.link-incomplete", "link_with_one_end", MANY, x.R(a="@a1")),
    (
        "ref.link-surplus",
        "identified_link_twice",
        "ASSOCIATION R (OID) = a -- A; b -- B; END R;",
        x.R("r1", a="@a1", b="@p1") + x.R("r2", a="@a1", b="@p1"),
    ),
    (
        "ref.link-surplus",
        "three_roles",
        "ASSOCIATION R = a -- {0..1} A; b -- B; c -- C; END R;",
        x.R(a="@a1", b="@p1", c="@c1") + x.R(a="@a2", b="@p1", c="@c1"),
    ),
    (
        "ref.link-surplus",
        "part_of_two_wholes",
        "ASSOCIATION R = a -<#> {0..1} A; b -- B; END R; ASSOCIATION S = c -<#> {0..1} C; d -- B; END S;",
        x.B("p3", a="@a1", c="@c1"),
    ),
    ("ref.order", "no_position", ORDERED, LINK),
    ("ref.order", "position_zero", ORDERED, LINK.replace('"a1"', '"a1" ORDER_POS="0"')),
)
def one_basket(folder, association, content):
    return check(folder, CLASSES + association, OBJECTS + content)


@fires_in_each(
    ("ref.basket", "target_in_another_basket", EMBEDDED, '<a REF="a1"/>'),
    ("ref.bid", "no_bid_on_the_reference", EXTERNAL, '<a REF="a1"/>'),
    ("ref.bid", "wrong_bid_on_the_reference", EXTERNAL, '<a REF="a1" BID="b7"/>'),
)
def two_baskets(folder, association, reference):
    return check(folder, CLASSES + association, OBJECTS, f'<M.T.B TID="p3">{reference}</M.T.B>')


@fires("ref.required-basket")
def target_outside_the_required_basket(folder):
    (folder / "settings.ini").write_text('["M.T.R.a"]\nrequiredIn="b7"\n', encoding="utf-8")
    return check(folder, CLASSES + EXTERNAL, OBJECTS + x.B("p3", a="@a1"), config=folder / "settings.ini")


@fires("code.unknown", "code.not-checked")
def codes_that_the_shipped_lists_lack(folder):
    return lbkconv.validate(Sample(folder).set("p0", es="VII", operation_status="#4001").write())


@fires("code.unknown")
def code_that_the_given_list_lacks(folder):
    sample = Sample(folder).set("p0", es="#7").set("p1", es="#2")
    return lbkconv.validate(sample.write(), catalogs=[sample.write_catalogue(es={"2": "II"})])
