"""From a register to COVADIS tables, and back after edits."""

import sqlite3
from contextlib import closing

import lbkconv
from tests.covadis_delivery import line, point
from tests.covadis_edits import ARCS, SECTION_VALUES, SOURCES, STAKES, ZONES, Converted, lambert, vertices
from tests.registers import Sample
from tests.rules.frame import fires
from tests.support import FIXTURES

IN_PARIS = line([(652000, 6862000), (652100, 6862000)])


@fires("convert.assumed", "convert.not-derived")
def estimates_from_a_sparse_register(folder):
    sample = Sample(folder)
    sample.set("p0", pointofdetermination_t="#3001", Lr_day=None)
    sample.set("e1", lrE_day=None)
    sample.set("e2", geometry_E=None)
    return lbkconv.xtf_to_covadis(sample.write(), output=folder / "tables", estimate=True, ignore_errors=True)


@fires("convert.not-derived")
def kinds_of_point_that_no_list_explains(folder):
    sample = Sample(folder).set("p0 p1", pointofdetermination_t="#3001").set("p1", EGID=None)
    return lbkconv.xtf_to_covadis(sample.write(), output=folder / "tables")


@fires("convert.without-companion")
def tables_alone(folder):
    return lbkconv.convert_files(Converted(folder).folder, output=folder / "tables.json")


@fires("convert.edit", "convert.no-place", "convert.not-derived")
def edited_cells(folder):
    tables = Converted(folder)
    tables.edit(ARCS, 0, PRDEB="12+45", NOM="Ligne du lac", VALIDEFIN="2030-01-01")
    tables.edit(STAKES, 0, geometry=point(*lambert(2609170, 1192160)), DESCRIPTION=None)
    tables.edit("BRUIT_ENJEU_TYPE", 0, LIBELLE="école")
    tables.save(SOURCES, [*tables.rows(SOURCES), {"IDINFRA": "9", "SOURCE": "02", "IDMAP": "1"}])
    zones = [tables.rows(ZONES)[0] | {"AVIS": "oui"}]
    tables.save(ZONES, zones, extra=[("AVIS", "text", 9)], without=["POPULATION"])
    return tables.back(values={"data_owner": "SNCF"})


@fires("convert.removed", "convert.no-place", "convert.companion")
def deleted_rows(folder):
    tables = Converted(folder)
    tables.save(STAKES, tables.rows(STAKES)[1:])
    tables.save(SOURCES, tables.rows(SOURCES)[1:])
    tables.delete(ZONES)
    with closing(sqlite3.connect(next(tables.folder.glob("*.gpkg")))) as companion, companion:
        companion.execute("UPDATE output_Erailway SET leq_part_day = 71")
    return tables.back()


@fires("convert.misfit")
def cells_that_the_register_cannot_hold(folder):
    tables = Converted(folder)
    rows = tables.rows(ARCS)
    rows[0] |= {"CODELIGNE": "570000", "PRFIN": "12,8"}
    rows[1] |= {"PRFIN": None, "REFEXT": "x" * 17}
    rows[2] |= {"geometry": IN_PARIS}
    tables.save(ARCS, rows)
    return tables.back()


@fires("convert.misfit")
def broken_keys(folder):
    tables = Converted(folder)
    tables.edit(ARCS, 0, IDMAP="2")
    tables.save(STAKES, tables.rows(STAKES), without=["IDENJEU"])
    return tables.back()


@fires("convert.missing", "convert.no-place")
def no_companion_and_few_values(folder):
    return Converted(folder).without_companion().back(values={"data_owner": "SNCF", "lrE_day": "70"})


@fires("convert.assumed", "convert.not-derived")
def new_rows_from_mapinfo(folder):
    tables = Converted(folder, "mif").without_companion()
    extra = {"lrE_night": "0", "train_number_day": "250", "train_number_night": "25"}
    tables.save(ARCS, [row | extra for row in tables.rows(ARCS)], extra=[(name, "integer", 5) for name in extra])
    return tables.back(values={name: SECTION_VALUES[name] for name in ("data_owner", "lrE_day", "emodel_railway")})


@fires("convert.assumed")
def columns_cut_to_ten_characters(folder):
    tables = Converted(folder).without_companion()
    extra = {"level_corr": "-5", "level_co_1": "-8"}
    tables.save(ARCS, [row | extra for row in tables.rows(ARCS)], extra=[(name, "text", 9) for name in extra])
    return tables.back(values=SECTION_VALUES)


@fires("convert.assumed")
def geometry_that_hardly_moved(folder):
    tables = Converted(folder)
    ((east, north, *height),) = vertices(tables.rows(STAKES)[0]["geometry"])
    tables.edit(STAKES, 0, geometry=point(east + 0.0008, north, *height))
    return tables.back()


@fires("convert.removed")
def levels_from_traffic(folder):
    return Converted(folder).back(traffic=FIXTURES / "register-traffic.csv")
