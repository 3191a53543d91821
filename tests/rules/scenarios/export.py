"""What flat files cannot hold, and edits of a GeoPackage."""

import sqlite3
from contextlib import closing

import lbkconv
from tests.registers import Sample
from tests.rules.frame import fires
from tests.samples import FIRST_BASKET, write_sample
from tests.support import write_model, write_transfer


def validate_edited(folder, transfer, *statements):
    lbkconv.convert_files(transfer, output=folder / "data.gpkg")
    with closing(sqlite3.connect(folder / "data.gpkg")) as connection, connection:
        for statement in statements:
            connection.execute(statement)
    return lbkconv.validate(folder / "data.gpkg")


@fires("convert.arcs", "convert.formulas", "convert.one-way")
def into_csv(folder):
    return lbkconv.convert_files(write_sample(folder), output=folder / "out", to="csv")


@fires("convert.as-text", "convert.heights", "convert.texts")
def into_mapinfo(folder):
    transfer = write_sample(folder, FIRST_BASKET.replace("Anna", "Łucja"))
    return lbkconv.convert_files(transfer, output=folder / "out", to="mif")


@fires("convert.names")
def into_a_shapefile(folder):
    write_model(folder, "CLASS C = height_above_ground : 0 .. 9; END C;")
    transfer = write_transfer(folder, '<M.T.C TID="c1"><height_above_ground>1</height_above_ground></M.T.C>')
    return lbkconv.convert_files(transfer, output=folder / "out", to="shp")


@fires("gpkg.foreign", "gpkg.missing", "gpkg.new-tid", "gpkg.orphans")
def edited_layers(folder):
    return validate_edited(
        folder,
        write_sample(folder),
        "ALTER TABLE Owner ADD COLUMN remark TEXT",
        "INSERT INTO Owner (name) VALUES ('Carla')",
        "DROP TABLE Knows",
        "UPDATE Thing_steps SET _parent = 99 WHERE word = 'alone'",
    )


@fires("gpkg.code-text")
def pasted_code(folder):
    return validate_edited(folder, Sample(folder).write(), "UPDATE pointofdetermination SET es = 'II'")


@fires("gpkg.unknown-code")
def pasted_text_that_is_no_code(folder):
    return validate_edited(folder, Sample(folder).write(), "UPDATE pointofdetermination SET es = 'quiet'")


@fires("gpkg.stale-label")
def label_turned_into_text(folder):
    return validate_edited(
        folder,
        Sample(folder).write(),
        "ALTER TABLE pointofdetermination DROP COLUMN es_label",
        "ALTER TABLE pointofdetermination ADD COLUMN es_label TEXT DEFAULT 'IV'",
    )
