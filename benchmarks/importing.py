"""Imports a GeoPackage of the public register's layout and size: 222,335 points, with codes as German text.

    python benchmarks/importing.py [--points N] [--without-tids] [--keep FOLDER]

The file is generated. It fails if the import takes more than 30 s of CPU or 1 GB, or gives no valid delivery.
"""

from __future__ import annotations

import argparse
import os
import random
import sqlite3
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

POINTS = 222_335
MOST_SECONDS = 30
MOST_MEGABYTES = 1000
LBKCONV = str(Path(sys.executable).with_name("lbkconv"))
LAYER = "immission_railway_pointofdetermination"
SCHEMA = f"""
PRAGMA application_id = 1196444487;
CREATE TABLE gpkg_spatial_ref_sys (srs_name, srs_id PRIMARY KEY, organization, organization_coordsys_id, definition);
INSERT INTO gpkg_spatial_ref_sys VALUES ('CH1903+ / LV95', 2056, 'EPSG', 2056, 'undefined');
CREATE TABLE gpkg_contents (table_name TEXT PRIMARY KEY, data_type TEXT, srs_id INTEGER);
INSERT INTO gpkg_contents VALUES ('{LAYER}', 'features', 2056),
    ('immission_railway_dispersion_calculation', 'attributes', NULL);
CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id, z, m);
INSERT INTO gpkg_geometry_columns VALUES ('{LAYER}', 'geom', 'POINT', 2056, 1, 0);
CREATE TABLE immission_railway_dispersion_calculation (fid INTEGER PRIMARY KEY, xtf_id TEXT, dispersionmodel TEXT,
    dispersionapplication TEXT, refyear_register INTEGER, NPR_name TEXT);
INSERT INTO immission_railway_dispersion_calculation VALUES (1, 'calculation', 'SEMIBEL', 'CadnaA', 2021, 'Istzustand');
CREATE TABLE {LAYER} (fid INTEGER PRIMARY KEY, geom POINT, xtf_id TEXT, Lr_day REAL, Lr_night REAL, floor TEXT,
    EGID INTEGER, address_pod TEXT, receptor TEXT, dispersion_calculation TEXT, ES_Katalog_de TEXT,
    ES_Katalog_fr TEXT, OperationStatus_Katalog_de TEXT, OperationStatus_Katalog_fr TEXT,
    PointOfDetermination_Katalog_de TEXT, PointOfDetermination_Katalog_fr TEXT);
"""


def points(count: int, with_tids: bool) -> Iterator[tuple[object, ...]]:
    chance = random.Random(1)
    for number in range(count):
        building, floor = divmod(number, 3)
        east = 2_500_000 + building % 500 * 400.123
        north = 1_100_000 + building // 500 * 900.456
        shape = b"GP\0\1" + struct.pack("<iBI3d", 2056, 1, 1001, east, north, 450 + floor * 2.8)
        day = round(chance.uniform(30, 72), 1)
        night = round(day - chance.uniform(0, 6), 1)
        level = ("II", "III", "III", "IV")[building % 4]
        names = (f"p{number}" if with_tids else None, f"Bahnweg {building}", f"EP {number}")
        codes = (level, level, "nicht berücksichtigt", "pas considéré", "Fassadenpunkt", "Point de façade")
        yield (shape, names[0], day, night, str(floor), 100_000 + building, *names[1:], "calculation", *codes)


def write_register(path: Path, count: int, with_tids: bool) -> None:
    path.unlink(missing_ok=True)
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.executescript(SCHEMA)
        connection.executemany(f"INSERT INTO {LAYER} VALUES (NULL{', ?' * 15})", points(count, with_tids))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--points", type=int, default=POINTS)
    parser.add_argument("--without-tids", action="store_true", help="leave it to the import to make the TIDs")
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        register = folder / "immissionen.gpkg"
        write_register(register, args.points, not args.without_tids)
        start = time.perf_counter()
        process = subprocess.Popen([LBKCONV, "import", register, "-o", folder / "register.xtf", "--force"])
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
    seconds = usage.ru_utime + usage.ru_stime
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"{args.points:,} points: {seconds:.1f} s of CPU, {wall:.1f} s in all, {megabytes:.0f} MB")
    if status or seconds > MOST_SECONDS or megabytes > MOST_MEGABYTES:
        sys.exit(1)


if __name__ == "__main__":
    main()
