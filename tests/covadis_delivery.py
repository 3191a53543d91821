"""An invented, valid COVADIS delivery with all 13 tables. `python -m tests.covadis_delivery` rebuilds the fixture."""

import copy
import struct

from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.geometry import line, point, surface
from lbkconv.interlis.dataset.table import Table
from lbkconv.standards.covadis import definitions, tables
from lbkconv.tasks.verdict import check_dataset
from tests.support import FIXTURES

LIBRARY = ModelLibrary()
FIXTURE = FIXTURES / "covadis"
X, Y = 845000.125, 6520000.375
DAY = "2015-05-28"

AIRPORTS, ARCS, STAKES = "N_AEROPORT_S", "N_ARC_FERROVIAIRE_AH_L", "N_BRUIT_ENJEU_P"
STAKE_ZONES, MAPS, CURVES = "N_BRUIT_ZONE_ENJEUX_S", "N_CARTE_BRUIT_STRATEGIQUE", "N_COURBE_BRUIT_L"
PLANTS, BLACK_SPOTS, PLANS = "N_ICPE_PERIMETRE_S", "N_POINT_NOIR_BRUIT", "N_PPBE_DOCUMENT"
RELATIONS, SOURCES, ROADS, ZONES = (
    "N_REL_CBS_ZONE_ENJEUX",
    "N_SOURCES_BRUIT_ENV",
    "N_TRONCON_ROUTIER_AH_L",
    "N_ZONE_BRUIT_S",
)


def at(*offsets):
    return [(X + x, Y + y) for x, y in offsets]


def ring(width, x=0):
    """Clockwise around a 1 km line, at that distance."""
    left, right = x - width, x + 1000 + width
    return at((left, -width), (left, width), (right, width), (right, -width), (left, -width))


def band(outer, inner=None, x=0):
    return surface(ring(outer, x), *([ring(inner, x)[::-1]] if inner else []))


def _rows(columns, *rows):
    return [dict(zip(columns.split(), row, strict=True)) for row in rows]


_TABLES = {
    AIRPORTS: _rows(
        "IDMAP NOM CODEOACI VALIDEDEB geometry", ("31", "Aérodrome fictif", "LFXX", DAY, band(400, x=5000))
    ),
    ARCS: _rows(
        "IDMAP NOM CODELIGNE PRDEB PRFIN REFERENTIEL REFEXT VALIDEDEB VALIDEFIN geometry",
        (
            "21",
            "Gare d'Été",
            "999000",
            "12+000",
            "13+000",
            "exemple",
            "a1",
            DAY,
            "2020-05-27",
            line(at((0, 0), (1000, 0))),
        ),
    ),
    STAKES: _rows(
        "IDENJEU REFERENTIEL REFEXT CATEGORIE DESCRIPTION POPULATION IDENTIFIE VALIDEDEB geometry",
        ("1", "exemple", "b1", "03", "Immeuble", "24", "2015", DAY, point(X + 200, Y + 15)),
        ("2", "exemple", "b2", "01", "École", "120", "2015", DAY, point(X + 400, Y - 90)),
    ),
    STAKE_ZONES: _rows(
        "IDZONE NOM NATURE POPULATION SUPERFICIE VALIDEDEB geometry",
        ("1", "Quartier de la gare", "01", "144", "0.2", DAY, band(100)),
    ),
    MAPS: _rows(
        "IDCBS IDINFRA Reference ETATDOC DATEARRETE CBSTYPE INDICETYPE VALIDEDEB IDANCIEN",
        ("1", "2", "https://example.org/a", "02", "2015-06-30", "A", "Lden", DAY, "5"),
        ("2", "2", None, "01", None, "B", None, DAY, None),
        ("3", "2", None, "01", None, "C", "Ln", DAY, None),
        ("4", "2", None, "01", None, "D", "Lden", DAY, None),
        ("5", "2", None, "05", "2010-06-30", "A", "Lden", "2010-05-28", None),
    ),
    CURVES: _rows(
        "IDCOURBE IDINFRA ANNEE INDICETYPE INDICE ISOPHONE geometry",
        ("1", "2", "2015", "Lden", "70", "LD70", line(ring(40))),
        ("2", "2", "2015", "Lden", "75", "LD75", line(ring(20))),
        ("3", "2", "2015", "Ln", "65", "LN65", line(ring(25))),
        ("4", "2", "2015", "Lden", "-2", "LD-2", line(ring(60))),
    ),
    PLANTS: _rows("IDMAP NOM GIDIC VALIDEDEB geometry", ("41", "Usine fictive", "01234", DAY, band(80, x=-3000))),
    BLACK_SPOTS: _rows(
        "IDPNB IDENJEU CRITERLDEN CRITERLN IDENTIFIE RESORBE", ("1", "1", "true", "false", "2015", "2018")
    ),
    PLANS: _rows(
        "IDPPBE IDINFRA TYPEPPBE CBSALDEN CBSBB CBSCLN CBSDLDEN ETATDOC DATEARRETE VALIDEDEB",
        ("1", "2", "01", "1", "2", "3", "4", "02", "2016-07-18", DAY),
    ),
    RELATIONS: _rows("IDCBS IDZONE", ("1", "1"), ("3", "1")),
    SOURCES: _rows("IDINFRA SOURCE IDMAP", ("1", "01", "11"), ("2", "02", "21"), ("3", "03", "31"), ("4", "04", "41")),
    ROADS: _rows(
        "IDMAP IDSECTION NOM AUTORITE CODEROUTE PRDEB PRFIN REFERENTIEL REFEXT VALIDEDEB geometry",
        (
            "11",
            "1",
            "Route fictive",
            "D82000690000",
            "690D9999",
            "0+000",
            "1+000",
            "exemple",
            "r1",
            DAY,
            line(at((0, 900), (1000, 900))),
        ),
    ),
    ZONES: _rows(
        "IDZONE IDCBS ZONEDEF LEGENDE ANNEE INDICETYPE IDINT IDEXT geometry",
        ("1", "1", "01", "05", "2015", "Lden", "2", "1", band(40, 20)),
        ("2", "1", "01", "07", "2015", "Lden", None, "2", band(20)),
        ("3", "2", "00", "00", "2015", None, None, None, band(250)),
        ("4", "3", "04", "11", "2015", "Ln", None, "3", band(25)),
        ("5", "4", "05", "16", "2015", "Lden", None, "4", band(60) + band(60, x=2000)),
    ),
}


def delivery(*edits, only=None):
    """The rows by table. An edit is (table, row from 0, column, value)."""
    rows = copy.deepcopy({name: table for name, table in _TABLES.items() if only is None or name in only})
    for table, row, column, value in edits:
        rows[table][row][column] = value
    return rows


def dataset(rows=None, *, department="069", crs="EPSG:2154"):
    classes = definitions.classes(definitions.load_model(LIBRARY))
    files = {
        definitions.file_name(classes[name], department): (
            classes[name],
            Table.from_cells(classes[name], table).columns,
        )
        for name, table in (delivery() if rows is None else rows).items()
    }
    return definitions.assemble(files, crs=crs)


def published(*edits, name="N_BRUIT_ZBRD_INFRA_F_A_LD_S_069", maps=()):
    """Two bands along one line and one along another that crosses them. An edit is (row from 0, column, value)."""
    shared = _rows(
        "IDCBS ANNEE CODEDEPT TYPETERR PRODUCTEUR TYPESOURCE CBSTYPE INDICETYPE",
        ("CBSD2022069123456789.F-A-LD", "2022", "069", "INFRA", "123456789", "F", "A", "LD"),
    )[0]
    zones = _rows(
        "IDZONBRUIT UUEID CODINFRA ZONEDEF LEGENDE geometry",
        ("ZBRD2022069123456789.F-A-LD.60", "RL_FR_00_1", "999000", "01", "70", band(40, 20)),
        ("ZBRD2022069123456789.F-A-LD.61", "RL_FR_00_1", "999000", "01", "75", band(20)),
        ("ZBRD2022069123456789.F-A-LD.75", "RL_FR_00_2", "JUM001", "01", "55", band(30, x=500)),
    )
    zones = [shared | zone for zone in zones]
    for row, column, value in edits:
        zones[row][column] = value
    classes = definitions.classes(definitions.load_model(LIBRARY, "published"))
    files = {name: ("N_BRUIT_ZBR", zones), "N_BRUIT_CBS_069": ("N_BRUIT_CBS", [shared | row for row in maps])}
    return definitions.assemble(
        {n: (classes[c], Table.from_cells(classes[c], rows).columns) for n, (c, rows) in files.items() if rows},
        crs="EPSG:2154",
    )


def write(folder, data=None, format="shp"):
    folder.mkdir(parents=True, exist_ok=True)
    tables.write_tables(dataset() if data is None else data, folder, format)
    return folder


def validate(path):
    return check_dataset(tables.read(path, LIBRARY))


def brief(report):
    """Rule, severity, record and column of each finding."""
    return [(finding.rule, finding.severity, finding.line, finding.attribute) for finding in report.findings]


def cells(data, table, column):
    return next(each for each in data.tables.values() if each.cls.name == table).text(column).to_list()


def patch_dbf(path, record, column, value):
    """Put bytes into a cell of a .dbf or .dat as they are. The column None is the mark of deletion."""
    data = bytearray(path.read_bytes())
    start, size = struct.unpack_from("<HH", data, 8)
    offset, width = 0, 1
    for descriptor in range(32, start - 1, 32) if column else ():
        offset, width = offset + width, data[descriptor + 16]
        if data[descriptor : descriptor + 11].rstrip(b"\0") == column.encode():
            break
    begin = start + (record - 1) * size + offset
    data[begin : begin + width] = value.ljust(width)
    path.write_bytes(data)


if __name__ == "__main__":
    write(FIXTURE)
