"""Time `lbkconv emission` as whole processes: python benchmarks/emission.py [SECTIONS]

The generated network has the size of the sample from south-east France (592 sections, 9 traffic rows each) and is
timed again at ten times that. With LBKCONV_CORPUS set, the real network is timed too.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from lbkconv.formats.gis.layers import GisField, GisLayer, write_layer
from lbkconv.interlis.dataset.geometry import GeometryColumn, line
from lbkconv.interlis.dataset.text_column import TextColumn

TRAINS = ["FRET", "CORAIL", "V2N", "BB27000", "TGV-D-10U2", "TGVSE-10U1", "Z24500-3U2", "B82500-4U1", "X73500-1U3"]
RUNS = 3


def write(folder, name, fields, rows, geometry=None):
    columns = {field.name: TextColumn.of([str(row[at]) for row in rows]) for at, field in enumerate(fields)}
    write_layer(GisLayer(name, fields, columns, geometry, "EPSG:2154"), folder, "shp")


def generate(folder, size):
    """Speeds vary more than in real networks, so that few rows share a computation."""
    pick = random.Random(size)
    identifier = GisField("IDTRONCON", "text", 32)
    fields = [
        identifier,
        GisField("VMAXINFRA", "integer", 3),
        GisField("BASEVOIE", "text", 1),
        GisField("JOINTRAIL", "text", 1),
    ]
    rows = [(f"s{n}", pick.randint(30, 320), pick.choice("CCWN"), pick.choice("NNS")) for n in range(size)]
    tracks = [line((700_000 + 10 * n + k, 6_600_000 + 30 * k, 200) for k in range(8)) for n in range(size)]
    write(folder, "sections", fields, rows, GeometryColumn.of("line", tracks))
    counts = [GisField(name, "decimal", 6, 1) for name in ("TDIURNE", "TSOIR", "TNUIT")]
    rows = [(f"s{n}", train, *(pick.randint(0, 400) / 10 for _ in counts)) for n in range(size) for train in TRAINS]
    write(folder, "traffic", [identifier, GisField("ENGMOTEUR", "text", 20), *counts], rows)
    return folder / "sections.shp", folder / "traffic.dbf"


def clock():
    """Processor time, which other work on the machine hardly changes. Windows does not count that of a child."""
    spent = os.times()
    return time.perf_counter() if sys.platform == "win32" else spent.children_user + spent.children_system


def seconds(sections, traffic, output):
    command = [sys.executable, "-m", "lbkconv", "emission", sections, "--traffic", traffic, "-o", output, "--force"]
    times = []
    for _ in range(RUNS):
        start = clock()
        subprocess.run(command, check=True, capture_output=True)
        times.append(clock() - start)
    return min(times)


def main():
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 592
    with tempfile.TemporaryDirectory() as scratch:
        networks = {}
        if corpus := os.environ.get("LBKCONV_CORPUS"):
            real = Path(corpus, "real", "french", "traffic")
            networks["real network"] = real / "RAIL_SECTIONS.shp", real / "RAIL_TRAFFIC.dbf"
        for count in (size, 10 * size):
            folder = Path(scratch, str(count))
            folder.mkdir()
            networks[f"{count} sections"] = generate(folder, count)
        print(f"{f'seconds, best of {RUNS}':20}" + "".join(f"{suffix:>7}" for suffix in ("gpkg", "shp", "csv")))
        for name, inputs in networks.items():
            times = [seconds(*inputs, Path(scratch, f"out.{suffix}")) for suffix in ("gpkg", "shp", "csv")]
            print(f"{name:20}" + "".join(f"{taken:7.2f}" for taken in times))


if __name__ == "__main__":
    main()
