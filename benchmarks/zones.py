"""Time `lbkconv validate` with and without sensitivity zones: python benchmarks/zones.py ZONES.xtf MODELDIR [POINTS]

The register has as many points as the published one, all inside the zones. Every point claims level II, so those in
other zones get a warning each.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely

import lbkconv
from lbkconv.interlis.dataset.shapes import to_shapely

PUBLISHED_POINTS = 222_335
FAMILY = "NoisePollutionRegisterForRailwayInfrastructure"
MODEL = f"{FAMILY}_LV95_V1_3"
TOPIC = f"{MODEL}.immission_railway"


def points_inside(zones_path, modeldir, count):
    dataset = lbkconv.read(zones_path, modeldirs=[modeldir])
    table = next(table for table in dataset.tables.values() if table.cls.name == "Laermempfindlichkeit_Zonenflaeche")
    area = shapely.union_all(shapely.make_valid(to_shapely(table.geometry("Geometrie"))))
    shapely.prepare(area)
    random = np.random.default_rng(1)
    found = np.zeros((0, 2))
    while len(found) < count:
        tried = random.uniform(area.bounds[:2], area.bounds[2:], (count, 2))
        found = np.concatenate([found, tried[shapely.contains_xy(area, tried)]])
    return found[:count]


def code(attribute, code_list, item):
    tag = f"{FAMILY}_Codelisten_V1_3.codelists.{code_list}_CatRef"
    return f'<{attribute}><{tag}><Reference REF="lbk.{code_list}.{item}"/></{tag}></{attribute}>'


def write_register(path, points):
    tag = f"{TOPIC}.pointofdetermination"
    codes = code("pointofdetermination_t", "pointofdetermination", "Freifeldpunkt")
    codes += code("exposure_limit_value_d", "exposure_limit_value", "unter_PW")
    codes += code("exposure_limit_value_n", "exposure_limit_value", "unter_PW")
    codes += code("es", "es", "II")
    with path.open("w", encoding="utf-8") as file:
        file.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3">'
            f'<HEADERSECTION SENDER="benchmark" VERSION="2.3"><MODELS><MODEL NAME="{MODEL}" VERSION="2019-07-08" '
            f'URI="https://models.geo.admin.ch/BAFU/"/></MODELS></HEADERSECTION><DATASECTION><{TOPIC} BID="b">\n'
            f'<{TOPIC}.dispersion_calculation TID="d"><dispersionmodel>none</dispersionmodel>'
            "<dispersionapplication>none</dispersionapplication><refyear_register>2021</refyear_register>"
            f"<NPR_name>benchmark</NPR_name></{TOPIC}.dispersion_calculation>\n"
        )
        for number, (east, north) in enumerate(points):
            position = f"<COORD><C1>{east:.3f}</C1><C2>{north:.3f}</C2><C3>450.000</C3></COORD>"
            file.write(
                f'<{tag} TID="p{number}"><Lr_day>40.0</Lr_day><geometry_pod>{position}</geometry_pod>{codes}'
                f'<dispersion_calculation REF="d"/></{tag}>\n'
            )
        file.write(f"</{TOPIC}></DATASECTION></TRANSFER>\n")


def measure(label, *arguments):
    cpu_before = sum(os.times()[2:4])
    start = time.perf_counter()
    command = [sys.executable, "-m", "lbkconv", "validate", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - start
    cpu = sum(os.times()[2:4]) - cpu_before
    print(f"{label}: {seconds:.1f} s, {cpu:.1f} s of CPU. {done.stdout.splitlines()[-1]}")


def main(zones, modeldir, count=PUBLISHED_POINTS):
    with tempfile.TemporaryDirectory() as folder:
        register = Path(folder) / "register.xtf"
        write_register(register, points_inside(zones, modeldir, int(count)))
        measure("without zones", register)
        measure("with zones", register, "--refdata", zones, "--modeldir", modeldir)


if __name__ == "__main__":
    main(*sys.argv[1:])
