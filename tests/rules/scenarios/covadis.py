"""COVADIS tables: their files, their rows, and the change of layout."""

import shutil

import lbkconv
from tests.covadis_delivery import (
    AIRPORTS,
    ARCS,
    BLACK_SPOTS,
    CURVES,
    FIXTURE,
    MAPS,
    PLANS,
    ROADS,
    SOURCES,
    STAKE_ZONES,
    STAKES,
    ZONES,
    at,
    band,
    dataset,
    delivery,
    line,
    patch_dbf,
    point,
    published,
    ring,
    surface,
    write,
)
from tests.rules.frame import fires, fires_in_each

BOW_TIE = surface(at((0, 0), (10, 10), (10, 0), (0, 10), (0, 0)))


def validate_edited(folder, *edits, only=None, **options):
    return lbkconv.validate(write(folder / "tables", dataset(delivery(*edits, only=only), **options)))


def copy_table(folder, table, name=None):
    """Copy a table of the fixture, perhaps under another name. The result is the path of its .dbf."""
    for part in FIXTURE.glob(f"{table}_069.*"):
        shutil.copy(part, folder / f"{name or part.stem}{part.suffix}")
    return folder / f"{name or table + '_069'}.dbf"


def replace_bytes(path, old, new):
    path.write_bytes(path.read_bytes().replace(old, new, 1))


@fires("covadis.code", "covadis.format", "covadis.decree-date", "covadis.period", "covadis.empty", "covadis.isophone")
def cells(folder):
    return validate_edited(
        folder,
        (STAKES, 1, "CATEGORIE", "08"),
        (ARCS, 0, "CODELIGNE", "57000"),
        (MAPS, 0, "DATEARRETE", None),
        (ARCS, 0, "VALIDEFIN", "2015-05-27"),
        (MAPS, 1, "VALIDEDEB", None),
        (CURVES, 0, "INDICE", "65"),
        only=[STAKES, ARCS, MAPS, CURVES],
    )


@fires("covadis.key", "covadis.key-unchecked", "covadis.map-type", "covadis.index")
def keys_and_maps(folder):
    return validate_edited(
        folder,
        (ZONES, 4, "IDCBS", "9"),
        (PLANS, 0, "CBSALN", "1"),
        (PLANS, 0, "CBSBB", "3"),
        (MAPS, 1, "INDICETYPE", "Lden"),
        (MAPS, 4, "INDICETYPE", None),
        (ZONES, 0, "INDICETYPE", "Ln"),
        only=[ZONES, PLANS, MAPS],
    )


@fires("covadis.zone-definition", "covadis.legend", "covadis.short-legend")
def zones_against_their_maps(folder):
    return validate_edited(
        folder,
        (ZONES, 0, "ZONEDEF", "02"),
        (ZONES, 1, "LEGENDE", "06"),
        (ZONES, 2, "LEGENDE", "02"),
        (ZONES, 3, "LEGENDE", "09"),
        only=[ZONES, MAPS],
    )


@fires("covadis.key")
def key_of_another_name(folder):
    return validate_edited(folder, (ZONES, 0, "IDEXT", "9"), only=[ZONES, CURVES])


@fires("covadis.curve")
def zones_against_their_curves(folder):
    edits = (ZONES, 0, "IDEXT", "3"), (ZONES, 0, "IDINT", "1"), (ZONES, 2, "IDEXT", "1")
    return validate_edited(folder, *edits, only=[ZONES, MAPS, CURVES])


@fires("covadis.open-curve", "covadis.geometry-type", "covadis.geometry", "covadis.overlap", "covadis.extent")
def shapes(folder):
    return validate_edited(
        folder,
        (CURVES, 0, "geometry", line(ring(40)[:-1])),
        (CURVES, 1, "geometry", line(at((0, 0), (5, 5), (0, 0)))),
        (CURVES, 2, "geometry", line(ring(40)) + line(ring(40, 2000))),
        (STAKE_ZONES, 0, "geometry", BOW_TIE),
        (ZONES, 1, "geometry", band(21)),
        (STAKES, 0, "geometry", point(2600000, 1200000)),
        only=[CURVES, STAKE_ZONES, ZONES, STAKES],
    )


@fires("covadis.department", "covadis.year", "covadis.concession", "covadis.area", "covadis.far")
def what_cannot_exist(folder):
    return validate_edited(
        folder,
        (ROADS, 0, "CODEROUTE", "990N0007"),
        (ROADS, 0, "AUTORITE", "S8200690XXXX"),
        (STAKES, 0, "IDENTIFIE", "1015"),
        (STAKES, 1, "geometry", point(400000, 6500000)),
        (STAKE_ZONES, 0, "SUPERFICIE", "24.0"),
        only=[ROADS, STAKES, STAKE_ZONES],
    )


@fires("covadis.black-spot", "covadis.black-spot-stake")
def black_spots(folder):
    edits = (BLACK_SPOTS, 0, "CRITERLDEN", "false"), (STAKES, 0, "CATEGORIE", "06")
    return validate_edited(folder, *edits, only=[BLACK_SPOTS, STAKES])


@fires_in_each(("covadis.limit", "limit_of_a_road", "1"), ("covadis.no-limit", "limit_of_an_airport", "3"))
def of_another_source(folder, source):
    return validate_edited(folder, (MAPS, 2, "IDINFRA", source), only=[MAPS, ZONES, SOURCES])


@fires(
    "covadis.predecessor",
    "covadis.end-date",
    "covadis.empty-map",
    "covadis.plan-type",
    "covadis.curve-source",
    "covadis.off-curve",
)
def documents_and_curves(folder):
    return validate_edited(
        folder,
        (MAPS, 1, "IDANCIEN", "2"),
        (MAPS, 2, "IDANCIEN", "5"),
        (MAPS, 4, "ETATDOC", "02"),
        (MAPS, 4, "VALIDEDEB", "2020-01-01"),
        (PLANS, 0, "ETATDOC", "05"),
        (PLANS, 0, "TYPEPPBE", "02"),
        (CURVES, 0, "IDINFRA", "1"),
        (CURVES, 2, "geometry", line(ring(90))),
        only=[MAPS, PLANS, ZONES, CURVES, SOURCES],
    )


@fires("covadis.backwards", "covadis.reversed", "covadis.gap")
def network(folder):
    rows = delivery(only=[ARCS])
    first = rows[ARCS][0]
    rows[ARCS] += [
        first | {"IDMAP": "22", "PRDEB": "13+000", "PRFIN": "14+000", "geometry": line(at((2000, 0), (1000, 0)))},
        first | {"IDMAP": "23", "PRDEB": "14+000", "PRFIN": "15+000", "geometry": line(at((2050, 0), (3000, 0)))},
        first | {"IDMAP": "24", "PRDEB": "21+000", "PRFIN": "20+000"},
    ]
    return lbkconv.validate(write(folder / "tables", dataset(rows)))


@fires_in_each(("covadis.crs", "system_of_a_department", "974"), ("covadis.crs", "system_of_a_national_file", "000"))
def in_another_system(folder, department):
    return validate_edited(folder, only=[STAKES], department=department, crs="EPSG:3946")


@fires("covadis.duplicate", "covadis.map-type")
def published_layout(folder):
    twice = (1, "IDZONBRUIT", "ZBRD2022069123456789.F-A-LD.60")
    zones = write(folder / "tables", published(twice))
    for part in list(zones.glob("N_BRUIT_ZBRD*")):
        part.rename(part.with_name(part.name.replace("_A_", "_C_")))
    return lbkconv.validate(zones)


@fires("covadis.name", "covadis.encoding", "covadis.no-crs", "covadis.no-geometry", "covadis.unknown-table")
def files(folder):
    stakes = copy_table(folder, STAKES, f"{STAKES}_69")
    stakes.with_suffix(".cpg").unlink()
    stakes.with_suffix(".prj").unlink()
    copy_table(folder, AIRPORTS).with_suffix(".shp").unlink()
    shutil.copy(FIXTURE / "BRUIT_PPBE_TYPE.dbf", folder / "communes.dbf")
    return lbkconv.validate(folder)


@fires("covadis.column", "covadis.extra-column", "covadis.column-type", "covadis.cell")
def columns(folder):
    stakes = copy_table(folder, STAKES)
    replace_bytes(stakes, b"REFEXT\0", b"REF_EXT")
    replace_bytes(stakes, b"IDENJEU\0\0\0\0N", b"IDENJEU\0\0\0\0C")
    zones = copy_table(folder, STAKE_ZONES)
    patch_dbf(zones, 1, "POPULATION", b"12.5")
    patch_dbf(zones, 1, "VALIDEDEB", b"20240231")
    replace_bytes(zones, b"SUPERFICIE\0N", b"SUPERFICIE\0C")
    return lbkconv.validate(folder)


@fires("covadis.extra-geometry", "covadis.geometry-type")
def shapes_of_another_table(folder):
    for table in (BLACK_SPOTS, AIRPORTS):
        copy_table(folder, table)
        for suffix in (".shp", ".shx", ".prj"):
            shutil.copy(FIXTURE / f"{ARCS}_069{suffix}", folder / f"{table}_069{suffix}")
    return lbkconv.validate(folder)


@fires("covadis.damaged")
def damaged_shapefiles(folder):
    copy_table(folder, STAKES).with_suffix(".shx").unlink()
    cut_cells = copy_table(folder, ZONES)
    cut_cells.write_bytes(cut_cells.read_bytes()[:-60])
    cut_shapes = copy_table(folder, CURVES).with_suffix(".shp")
    cut_shapes.write_bytes(cut_shapes.read_bytes()[:-60])
    copy_table(folder, AIRPORTS)
    shutil.copy(FIXTURE / f"{ZONES}_069.shx", folder / f"{AIRPORTS}_069.shx")
    replace_bytes(copy_table(folder, ARCS), b"PRFIN", b"PRDEB")
    replace_bytes(copy_table(folder, STAKE_ZONES), b"NATURE\0\0\0\0\0C", b"NATURE\0\0\0\0\0M")
    copy_table(folder, MAPS).write_bytes(b"\x03")
    return lbkconv.validate(folder)


@fires("covadis.damaged")
def damaged_mapinfo_tables(folder):
    tables = write(folder / "tables", dataset(delivery(only=[STAKES, ZONES, CURVES, ARCS])), "mif")
    (tables / f"{STAKES}_069.mid").write_bytes(b"1,2\n")
    (tables / f"{ARCS}_069.mid").write_bytes(b'1,"open\n')
    rows = (tables / f"{ZONES}_069.mid").read_bytes().splitlines(keepends=True)
    (tables / f"{ZONES}_069.mid").write_bytes(b"".join(rows[:-1]))
    replace_bytes(tables / f"{CURVES}_069.mif", b"Integer", b"Whole")
    return lbkconv.validate(tables)


@fires("layout.assumed", "layout.left-out", "layout.no-equivalent")
def to_the_published_layout(folder):
    tables = write(folder / "tables", dataset(delivery((ZONES, 0, "LEGENDE", "55"), only=[ZONES, MAPS, STAKES])))
    return lbkconv.convert_files(tables, output=folder / "published", to="shp", layout="published")


@fires("layout.assumed")
def to_the_standard_layout(folder):
    return lbkconv.convert_files(write(folder / "tables", published()), output=folder / "out", to="shp", layout="0.3")


@fires("convert.empty-cells", "convert.heights")
def into_mapinfo(folder):
    with_heights = (ARCS, 0, "geometry", line([(*place, 170.0) for place in at((0, 0), (9, 0))]))
    tables = write(folder / "tables", dataset(delivery(with_heights, only=[ARCS, ZONES])))
    return lbkconv.convert_files(tables, output=folder / "mapinfo", to="tab")


@fires("convert.not-in-xtf")
def into_xtf(folder):
    with_heights = (ARCS, 0, "geometry", line([(*place, 170.0) for place in at((0, 0), (9, 0))]))
    tables = write(folder / "tables", dataset(delivery(with_heights, only=[ARCS]), crs="EPSG:3946"))
    replace_bytes(tables / f"{ARCS}_069.dbf", b"REFEXT\0", b"REMARK\0")
    return lbkconv.convert_files(tables, output=folder / "tables.xtf")
