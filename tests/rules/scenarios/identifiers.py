"""TIDs and BIDs."""

import lbkconv
from tests.interlis.constraints.building import x
from tests.rules.frame import fires, fires_in_each
from tests.support import check, transfer, write_model, write_transfer

DOMAINS = "DOMAIN Short = OID TEXT*4; Number = OID 1 .. 99;"
CLASS = "CLASS C = END C;"
LINKS = "CLASS C = END C; ASSOCIATION R = one -- C; other -- C; END R;"


@fires_in_each(
    ("id.domain", "tid_beyond_a_numeric_domain", f"OID AS Number; {CLASS}", x.C("100")),
    ("id.domain", "bid_outside_a_numeric_domain", f"BASKET OID AS Number; {CLASS}", x.C("c1")),
    ("id.domain", "attribute_beyond_its_domain", "CLASS C = a : Number; END C;", '<M.T.C TID="c"><a OID="0"/></M.T.C>'),
    ("id.duplicate", "tid_twice", CLASS, x.C("c1") + x.C("c1")),
    ("id.duplicate", "tid_like_the_bid", CLASS, x.C("b1")),
    ("id.format", "blank_in_a_tid", CLASS, x.C("c 1")),
    ("id.format", "tid_is_no_uuid", f"OID AS INTERLIS.UUIDOID; {CLASS}", x.C("c1")),
    ("id.format", "tid_is_no_standard_oid", f"OID AS INTERLIS.STANDARDOID; {CLASS}", x.C("c1")),
    ("id.format", "tid_too_long", f"OID AS Short; {CLASS}", x.C("c12345")),
    ("id.format", "bid_is_no_uuid", f"BASKET OID AS INTERLIS.UUIDOID; {CLASS}", x.C("c1")),
    ("id.missing", "no_tid", CLASS, x.C()),
    ("id.surplus", "link_with_a_tid", LINKS, x.C("c1") + x.R("r1", one="@c1", other="@c1")),
)
def one_basket(folder, topic, content):
    return check(folder, topic, content, before=DOMAINS)


@fires_in_each(
    ("id.duplicate", "bid_twice", 'BID="b1"'),
    ("id.format", "blank_in_a_bid", 'BID="b 2"'),
    ("id.missing", "no_bid", ""),
)
def second_basket(folder, bid):
    write_model(folder, CLASS)
    (folder / "data.xtf").write_text(transfer(x.C("c1"), x.C("c2")).replace('BID="b2"', bid), encoding="utf-8")
    return lbkconv.validate(folder / "data.xtf")


@fires("id.duplicate")
def tid_in_two_files(folder):
    write_model(folder, CLASS)
    return lbkconv.validate(*(write_transfer(folder, x.C("c1"), name=name) for name in ("a.xtf", "b.xtf")))
