import pytest

from lbkconv.errors import LbkconvError
from lbkconv.standards.stock.fleet import Stock

STOCK = Stock()


def test_every_title_finds_its_own_sheet():
    assert [STOCK.train(sheet["title"]).parts for sheet in STOCK.sheets] == [((1, sheet),) for sheet in STOCK.sheets]


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("BB7300", "BB7200("),
        ("bb 407312", "BB7200("),
        ("BB 07200", "BB7200("),
        ("26163", "BB26000("),
        ("A1A-A1A 668081", "A1A-A1A"),
        ("X 73912", "X73500("),
        ("Z5600 hexacaisse", "Z5600(-Z5700) hexa"),
        ("Z56600", "Z56600"),
        ("Z 11502", "Z7300-"),
        ("Z2", "Z7300-"),
        ("MI79", "Z8100("),
        ("TGV 23", "TGV00-100"),
        ("TGV 4402", "TGV200-"),
        ("TGV 705", "TGV200-"),
        ("TGV-A", "TGV300-400"),
        ("Thalys", "TGV200-"),
        ("Eurostar", "TGV3200"),
        ("VU-VTU", "Voiture freinée fonte"),
        ("VO2N", "Voiture VO2N"),
        ("Dualis", "U52500"),
        ("X72500 bicaisse", "X72500(-X72600-X72700) bi"),
        ("Z8800(-8900) (Z2N)", "Z8800"),
    ],
)
def test_names_of_one_sheet(name, title):
    ((count, sheet),) = STOCK.train(name, guess=True).parts
    assert (count, sheet["title"][: len(title)]) == (1, title)


@pytest.mark.parametrize(
    ("code", "cars", "length"),
    [
        ("X72500-2U2", 4, 105.8),
        ("X72500-3U1", 3, 78.5),
        ("TGV-D-10U2", 20, 400.38),
        ("TGVSE-10U1", 10, 200.19),
        ("TGV-A-12U1", 12, 237.59),
        ("tgv-r um2", 20, 400.38),
        ("Z55500-6U1", 6, 80.945),
        ("Z9500-2U2", 4, 100.4),
        ("X73500-1U3", 3, 86.7),
        ("CORAIL", 10, 17.48 + 9 * 26.4),
        ("V2N", 5, 14.94 + 4 * 26.4),
        ("VB2N", 8, 17.09 + 7 * 24.28),
        ("Fret", 19, 325.72),
        ("BB27000", 1, 19.72),
        ("FLIRT US", 4, 72.8),
        ("AM96 UM3", 9, 9 * 26.4),
        ("AM96", 9, 9 * 26.4),
        ("AM96 US", 3, 3 * 26.4),
        ("AM96-3U2", 6, 6 * 26.4),
        ("X72500 bicaisse en UM2", 4, 105.8),
        ("Z50000 7 caisses", 7, 94.31),
        ("TGV Atlantique", 12, 237.59),
        ("RIB-4U2", 8, 198),
        ("1 x BB15000 + 2 x Voiture VU-VTU", 3, 17.48 + 2 * 26.4),
        ("ICE3", 8, 200.19),
        ("1 x BB22200 + 8 x Voiture USI", 9, 17.48 + 8 * 25.094),
    ],
)
def test_traffic_codes(code, cars, length):
    train = STOCK.train(code)
    assert (train.cars, train.length_m, train.freight) == (cars, pytest.approx(length), code == "Fret")


def test_the_ice_has_four_axles_on_each_car():
    assert STOCK.train("ICE 3").parts[0][1]["axles_per_car"] == 4


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("X72500", "tricaïsse"),
        ("X72500-5U1", "have 2, 3"),
        ("Z2N", "several sheets"),
        ("AM96-4U1", "have 3"),
        ("X72500 quadricaisse", "have 2, 3"),
        ("BB 425172", "No sheet"),
        ("Dualis", "No sheet"),
        ("", "No sheet"),
        ("-", "No sheet"),
    ],
)
def test_traffic_codes_are_never_guessed(code, said):
    with pytest.raises(LbkconvError, match=said):
        STOCK.train(code)


def test_an_own_sheet_wins_over_a_shipped_one():
    own = {**STOCK.train("BB7200").parts[0][1], "title": "BB7300 rénovée"}
    stock = Stock([own])
    assert stock.train("BB7312").parts == ((1, own),)
    assert stock.train("BB7212").parts != ((1, own),)
