"""A model with every kind of value, data for it, and an exact comparison that owes nothing to `diff`."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Basket, Dataset, ModelEntry, Source
from lbkconv.interlis.dataset.table import Record, Table
from lbkconv.interlis.model.schema import Schema
from lbkconv.tasks.reading import read_paths
from tests.support import write_model, write_transfer

DOMAINS = """
DOMAIN
  Flat = COORD 2460000.000 .. 2870000.000, 1045000.000 .. 1310000.000, ROTATION 2 -> 1;
  Spatial = COORD 2460000.000 .. 2870000.000, 1045000.000 .. 1310000.000, -200.000 .. 5000.000, ROTATION 2 -> 1;
"""
TOPIC = """
STRUCTURE Tag = word : TEXT*10; weight : 0.0 .. 9.9; END Tag;
STRUCTURE Pin EXTENDS Tag = spot : Flat; END Pin;
STRUCTURE Edge = solid : BOOLEAN; END Edge;
CLASS Owner = name : TEXT*10; END Owner;
CLASS Thing =
  name : MTEXT*20;
  Name : TEXT*20;
  fid : 0 .. 999;
  level : -99.9 .. 99.9;
  open : BOOLEAN;
  day : FORMAT INTERLIS.XMLDate "1900-01-01" .. "2100-01-01";
  colour : (red, green(light, dark));
  main : Tag;
  steps : LIST OF Tag;
  tags : BAG OF Tag;
  place : Spatial;
  route : POLYLINE WITH (STRAIGHTS, ARCS) VERTEX Spatial;
  plot : SURFACE WITH (STRAIGHTS, ARCS) VERTEX Flat WITHOUT OVERLAPS > 0.001 LINE ATTRIBUTES Edge;
END Thing;
ASSOCIATION Owns = owner -- {0..1} Owner; thing -- {0..*} Thing; share : 0 .. 100; END Owns;
ASSOCIATION Knows = knower -- {0..*} Owner; known -- {0..*} Thing; since : 1900 .. 2100; END Knows;
"""


def coord(x, y, z=None, tag="COORD", more=""):
    height = "" if z is None else f"<C3>{z}</C3>"
    return f"<{tag}><C1>{2600000 + x}</C1><C2>{1200000 + y}</C2>{height}{more}</{tag}>"


def arc(x, y, z, via_x, via_y, radius=None):
    more = f"<A1>{2600000 + via_x}</A1><A2>{1200000 + via_y}</A2>" + (f"<R>{radius}</R>" if radius else "")
    return coord(x, y, z, "ARC", more)


def tag(word, weight=""):
    return f"<M.T.Tag><word>{word}</word>{weight and f'<weight>{weight}</weight>'}</M.T.Tag>"


FIRST_BASKET = f"""
<M.T.Thing TID="t1"><name>Zürich
'=1' &amp; "so"</name><Name>=SUM(A1)</Name><fid>007</fid><level>5.50</level><open>true</open><day>2024-02-29</day>
<colour>green.dark</colour><main>{tag("main", "1.0")}</main><steps>{tag("one")}{tag("two")}{tag("three")}</steps>
<tags>{tag("x")}<M.T.Pin><word>y</word><spot>{coord(1, 2)}</spot></M.T.Pin></tags>
<place>{coord(1.25, 2.5, 400.125)}</place>
<route><POLYLINE>{coord(0, 0, 400)}{coord(10, 0, 401)}{arc(20, 0, 402, 15, 5, 5)}</POLYLINE></route>
<plot><SURFACE><BOUNDARY><POLYLINE>{coord(0, 0)}{coord(9, 0)}{coord(9, 9)}</POLYLINE>
<POLYLINE>{coord(9, 9)}{coord(0, 9)}{coord(0, 0)}</POLYLINE></BOUNDARY></SURFACE></plot>
<owner REF="o1"><M.T.Owns><share>50</share></M.T.Owns></owner></M.T.Thing>
<M.T.Owner TID="o1"><name>Anna</name></M.T.Owner>
<M.T.Thing TID="t2"><level>-3</level><open>false</open><steps>{tag("alone")}</steps>
<place>{coord(5, 5, 500)}</place></M.T.Thing>
<M.T.Knows><knower REF="o1"/><known REF="t1"/><since>2001</since></M.T.Knows>
<M.T.Knows><knower REF="o1"/><known REF="t2"/><since>2002</since></M.T.Knows>
"""
SECOND_BASKET = '<M.T.Owner TID="o2"><name>Beat</name></M.T.Owner>'


def write_sample(folder, first=FIRST_BASKET, second=SECOND_BASKET, name="data.xtf"):
    folder.mkdir(exist_ok=True)
    write_model(folder, TOPIC, before=DOMAINS)
    return write_transfer(folder, first, second, name=name)


def load(*paths, modeldirs=(), catalogs=()):
    return read_paths(paths, ModelLibrary(modeldirs), catalogs=catalogs)


def plain(cell):
    if isinstance(cell, Record):
        return {"@class": cell.cls.qualified_name} | {key: plain(value) for key, value in cell.cells.items()}
    if isinstance(cell, tuple):
        return tuple(None if number != number else number for number in cell)
    return [plain(item) for item in cell] if isinstance(cell, list) else cell


def objects(dataset):
    """Every object as written, in order, with its basket."""
    rows = [
        (basket, position, plain(record) | {"@basket": dataset.baskets[basket].bid})
        for table in dataset.tables.values()
        for basket, position, record in zip(
            table.parent.tolist(), table.position.tolist(), table.records(), strict=True
        )
    ]
    return [row[2] for row in sorted(rows, key=lambda row: row[:2])]


def contents(dataset):
    dataset = dataset.without_catalogs()
    return (
        [(source.models, source.header, source.crs) for source in dataset.sources],
        [(basket.topic.qualified_name, basket.bid, basket.properties) for basket in dataset.baskets],
        objects(dataset),
    )


def by_tid(dataset):
    return {item.get("@TID"): item for item in objects(dataset.without_catalogs())}


def _cells(**optional):
    return st.fixed_dictionaries({}, optional=optional)


def datasets(model, *, faulty):
    """Datasets of the model above. `faulty` ones also hold values that no transfer may."""
    classes = model.topics["T"].classes
    wrong = st.sampled_from(["x", "1e999", "5,5", "2023-02-30", "TRUE", "9" * 30, "0.1" + "0" * 30 + "1"])
    extra = wrong if faulty else st.nothing()
    words = st.text("aZé'\"<&;=€😀", min_size=1, max_size=6)
    texts = st.text(st.characters(exclude_categories=["Cs"]), min_size=1, max_size=30) if faulty else words
    numbers = st.sampled_from(["0", "-0.0", "5", "05", "+5.0", "5.50", ".5", "5.", "1e0", "3.14159"]) | extra
    east, north = (
        st.integers(0, 10**7).map(lambda n, o=origin: (o * 1000 + n) / 1000) for origin in (2600000, 1200000)
    )
    nan, height = st.just(np.nan), st.integers(0, 10**6).map(lambda n: n / 1000)
    flat, spatial = st.tuples(east, north), st.tuples(east, north, height)

    def lines(straight, z):
        straight = flat | spatial if faulty else straight
        following = straight | st.tuples(east, north, z, east, north, nan | st.just(12.5))
        return st.builds(
            lambda first, rest: [first, *rest], straight, st.lists(following, min_size=not faulty, max_size=4)
        )

    def record(name, **optional):
        return _cells(**optional).map(lambda cells: Record(classes[name], cells))

    tags = record("Tag", word=texts, weight=numbers) | record("Pin", word=texts, spot=flat.map(lambda v: [[[[v]]]]))
    thing = _cells(
        name=texts,
        Name=texts,
        fid=numbers,
        level=numbers,
        open=st.sampled_from(["true", "false"]) | extra,
        day=st.dates().map(str) | extra,
        colour=st.sampled_from(["red", "green.dark"]) | extra,
        main=st.lists(tags, min_size=1, max_size=1 + faulty),
        steps=st.lists(tags, min_size=1, max_size=3),
        tags=st.lists(tags, min_size=1, max_size=3),
        place=(flat | spatial if faulty else spatial).map(lambda v: [[[[v]]]]),
        route=lines(spatial, height).map(lambda line: [[[line]]]),
        plot=st.lists(st.lists(lines(flat, nan), min_size=1, max_size=2), min_size=1, max_size=2).map(lambda r: [r]),
        owner=st.just("o1"),
    )

    def build(rows):
        source = Source("made.xtf", models=(ModelEntry("M", "1", "https://example.org"),), header={"sender": "tests"})
        baskets = [Basket(model.topics["T"], bid, source) for bid in ("b1", "b2")]
        table = Table.from_cells(classes["Thing"], [cells | {"@TID": f"t{n}"} for n, (_, cells) in enumerate(rows)])
        table = replace(table, parent=np.array([basket for basket, _ in rows]))
        return Dataset(Schema([model]), [source], baskets, {"M.T.Thing": table})

    return st.lists(st.tuples(st.integers(0, 1), thing), min_size=1, max_size=4).map(build)
