"""Rolling-stock sheets, the traffic of a rail network, and road tables."""

import lbkconv
from lbkconv.api.road import road
from tests.rules.frame import fires, fires_in_each
from tests.support import FIXTURES

SECTIONS = """\
IDTRONCON,VMAXINFRA,BASEVOIE,TYPELIGNE
plaine,160,Z,01
plaine,160,C,01
gare,fast,C,01
lgv,300,C,02
"""
TRAFFIC = """\
IDTRONCON,ENGMOTEUR,VMAX,TDIURNE,TSOIR,TNUIT
plaine,CORAIL,160,12,4,
plaine,NAUTILUS,100,8,3,14
gare,,100,8,3,14
tunnel,FRET,100,8,3,14
"""
ROAD = {"receiver": "A", "n1_up": 400, "n1_down": 400, "n2_up": 20, "n2_down": 20, "v1_kmh": 50, "distance_m": 20}
NO_FLOWS = dict.fromkeys(("n1_up", "n1_down", "n2_up", "n2_down"), "")


@fires_in_each(
    ("stock.layout", "spacing_against_the_length", "19,2", "25"),
    ("stock.missing-row", "no_row_of_brakes", "Freinage bogies porteurs\tDisque\n", ""),
    ("stock.reference", "unknown_spectrum", "Freins à disque", "Freins à tambour"),
    ("stock.unknown-row", "foreign_row", "Aéroacoustique", "Couleur\tbleu\nAéroacoustique"),
    ("stock.unreadable", "too_few_numbers", "\t9,6\t19,2", "\t9,6"),
    ("stock.unreadable", "wrong_table", "Table G-1", "Table G-4"),
)
def edited_sheet(folder, old, new):
    text = (FIXTURES / "acoustics" / "sheet.txt").read_text(encoding="utf-8")
    (folder / "sheet.txt").write_text(text.replace(old, new), encoding="utf-8")
    return lbkconv.validate(folder / "sheet.txt")


@fires("stock.unreadable")
def list_for_a_value(folder):
    (folder / "sheets.json").write_text('{"sheets": [{"title": "Z1", "cars": [1, 2]}]}', encoding="utf-8")
    return lbkconv.validate(folder / "sheets.json")


@fires("traffic.assumed", "traffic.duplicate", "traffic.none", "traffic.orphan", "traffic.train", "traffic.value")
def network(folder):
    (folder / "sections.csv").write_text(SECTIONS, encoding="utf-8")
    (folder / "traffic.csv").write_text(TRAFFIC, encoding="utf-8")
    return lbkconv.emission(folder / "sections.csv", folder / "traffic.csv", folder / "emission.csv")


@fires("traffic.column", "traffic.unit")
def doubtful_headers(folder):
    (folder / "sections.csv").write_text("IDSECTION,RAYON_M\n1,250\n", encoding="utf-8")
    (folder / "traffic.csv").write_text("IDSECTION,TRAINTYPE,TDAY,TEVENING,TNIGHT\n1,FRET,1,1,1\n", encoding="utf-8")
    return lbkconv.emission(folder / "sections.csv", folder / "traffic.csv", folder / "emission.csv")


@fires(
    "traffic.conflict",
    "traffic.no-line",
    "traffic.no-speed",
    "traffic.not-given",
    "traffic.repeated",
    "traffic.table",
    "traffic.too-fast",
)
def input_tables(folder):
    tables = {
        "TRONCON_L": "IDTRONCON,IDLIGNE,VMAXINFRA\na,l,0\nb,m,90\n",
        "TRAFIC": "IDTRONCON,ENGMOTEUR,VMAX,TDIURNE,TSOIR,TNUIT\na,CORAIL,250,1,1,1\nb,FRET,100,1,1,1\n",
        "VITESSE": "IDTRONCON,VITESSE\na,100\na,120\n",
        "LIGNE": "IDLIGNE,TYPELIGNE\nl,01\nl,01\n",
        "TUNNEL": "IDTUNNEL\nt\n",
    }
    for name, text in tables.items():
        (folder / f"N_FERROVIAIRE_{name}.csv").write_text(text, encoding="utf-8")
    return lbkconv.validate(folder)


@fires("traffic.assumed")
def columns_that_disagree(folder):
    sections = "IDTRONCON,TYPELIGNE,RUGOSITE\nplaine,01,H\n"
    traffic = "IDTRONCON,ENGMOTEUR,NBVOIWAG,TDIURNE,TSOIR,TNUIT\nplaine,BB22200,8,12,4,1\n"
    (folder / "sections.csv").write_text(sections, encoding="utf-8")
    (folder / "traffic.csv").write_text(traffic, encoding="utf-8")
    return lbkconv.emission(folder / "sections.csv", folder / "traffic.csv", folder / "emission.csv")


@fires_in_each(
    ("road.column", "misspelt_column", {"gradient": 2}),
    ("road.range", "slow_traffic", {"v1_kmh": 20}),
    ("road.range", "few_tram_passes", {"n_tram": 5, "tram_leq": "55;56", "tram_distance_m": 10}),
    ("road.range", "counts_disagree", NO_FLOWS | {"road_type": "RP", "count_14_15": 900, "count_22_23": 20}),
    ("road.receiver", "no_period", {"sensitivity": "II"}),
    ("road.receiver", "more_roads_by_day", {"period": "day"}, {"period": "day"}, {"period": "night"}),
    ("road.value", "no_distance", {"distance_m": ""}),
    ("road.value", "word_for_a_number", {"v1_kmh": "fast"}),
    ("road.value", "unknown_period", {"period": "dawn"}),
    ("road.value", "traffic_given_twice", {"tjm": 9000}),
)
def road_table(folder, *changes):
    rows = [ROAD | change for change in changes]
    lines = [rows[0].keys(), *(row.values() for row in rows)]
    (folder / "roads.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines), encoding="utf-8")
    return road(folder / "roads.csv", folder / "levels.csv")


@fires("traffic.section-twice")
def section_in_two_tables(folder):
    for department in ("038", "073"):
        (folder / f"N_FERROVIAIRE_TRONCON_L_{department}.csv").write_text("IDTRONCON\na\n", encoding="utf-8")
    return lbkconv.validate(folder)
