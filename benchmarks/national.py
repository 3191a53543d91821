"""Times the commands on a register shaped like the national one, and prints a Markdown table. Linux only.

    python benchmarks/national.py [--points N] [--runs N] [--keep FOLDER]

The published register has 222,335 points. Ours stand at houses beside made-up railway lines all over Switzerland, one
on each floor, and every settlement has a barrier. In a second file, every point has a faulty level.
`report_map.py` times the reports that --keep leaves behind.
"""

from __future__ import annotations

import argparse
import math
import random
import sys
import tempfile
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

from measuring import Command, in_turns
from zones import MODEL, PUBLISHED_POINTS, TOPIC, code

_HOUSES_PER_SETTLEMENT = 60
_SETTLEMENTS_PER_LINE = 30
_CLASSES = ("unter_PW", "PW_NO", "IGW", "AW")
# The planning value, impact threshold and alarm value by day, and then by night (LSV, annex 4).
_LIMITS = {"II": ((55, 60, 70), (45, 50, 65)), "III": ((60, 65, 70), (50, 55, 65))}
_CALCULATION = (
    f'<{TOPIC}.dispersion_calculation TID="calculation"><dispersionmodel>none</dispersionmodel>'
    "<dispersionapplication>none</dispersionapplication><refyear_register>2021</refyear_register>"
    f"<NPR_name>benchmark</NPR_name></{TOPIC}.dispersion_calculation>\n"
)


def _settlements(rng: random.Random) -> Iterator[tuple[complex, complex]]:
    """The middle of each settlement and the direction of its track, as complex numbers: east and north."""
    while True:
        place = complex(rng.uniform(2_560_000, 2_760_000), rng.uniform(1_140_000, 1_240_000))
        angle = rng.uniform(0, math.tau)
        for _ in range(_SETTLEMENTS_PER_LINE):
            angle += rng.uniform(-0.3, 0.3)
            direction = complex(math.cos(angle), math.sin(angle))
            place += 2000 * direction
            yield place, direction


def _coord(place: complex, height: float) -> str:
    return f"<COORD><C1>{place.real:.3f}</C1><C2>{place.imag:.3f}</C2><C3>{height:.3f}</C3></COORD>"


def _barrier(number: int, middle: complex, direction: complex) -> str:
    line = "".join(_coord(middle + complex(along, 5) * direction, 452) for along in range(-150, 151, 10))
    return (
        f'<{TOPIC}.noisebarrier TID="barrier{number}"><geometry_nb><POLYLINE>{line}</POLYLINE></geometry_nb>'
        "<trackdistance_nb>5.00</trackdistance_nb><length_nb>300.00</length_nb>"
        "<height_above_track>2.00</height_above_track>"
        f"{code('noisebarriertype', 'noisebarriertype', 'Laermschutzwand')}</{TOPIC}.noisebarrier>\n"
    )


def _point(house: int, floor: int, place: complex, level: float, sensitivity: str) -> str:
    levels = (round(level, 1), round(level - 6, 1))
    classes = ""
    for letter, value, limits in zip("dn", levels, _LIMITS[sensitivity], strict=True):
        reached = sum(value >= limit for limit in limits)
        classes += code(f"exposure_limit_value_{letter}", "exposure_limit_value", _CLASSES[reached])
    return (
        f'<{TOPIC}.pointofdetermination TID="point{house}_{floor}">'
        f"<Lr_day>{levels[0]}</Lr_day><Lr_night>{levels[1]}</Lr_night>"
        f"<geometry_pod>{_coord(place, 451.5 + 2.8 * floor)}</geometry_pod>"
        f"{code('operation_status', 'operation_status', 'Nicht_Betrieb')}<EGID>{house + 1}</EGID>"
        f"{code('pointofdetermination_t', 'pointofdetermination', 'Fassadenpunkt')}{classes}"
        f"{code('es', 'es', sensitivity)}<floor>{floor}</floor>"
        f'<dispersion_calculation REF="calculation"/></{TOPIC}.pointofdetermination>\n'
    )


def _points(barriers: list[str]) -> Iterator[str]:
    """Points without end. The barrier of each settlement that they reach is added to the list."""
    rng = random.Random(1)
    houses = count()
    for middle, direction in _settlements(rng):
        barriers.append(_barrier(len(barriers), middle, direction))
        for house in islice(houses, _HOUSES_PER_SETTLEMENT):
            distance = rng.uniform(12, 250)
            place = middle + complex(rng.uniform(-500, 500), rng.choice((-1, 1)) * distance) * direction
            level = 88 - 18 * math.log10(distance) + rng.uniform(-6, 2)
            sensitivity = rng.choice(list(_LIMITS))
            for floor in range(rng.randint(1, 4)):
                yield _point(house, floor, place, level + 0.7 * floor, sensitivity)


def write_register(path: Path, points: int, *, faulty: bool) -> None:
    barriers: list[str] = []
    with path.open("w", encoding="utf-8") as out:
        out.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3">'
            f'<HEADERSECTION SENDER="benchmark" VERSION="2.3"><MODELS><MODEL NAME="{MODEL}" VERSION="2019-07-08" '
            f'URI="https://models.geo.admin.ch/BAFU/"/></MODELS></HEADERSECTION><DATASECTION><{TOPIC} BID="b">\n'
        )
        out.write(_CALCULATION)
        for point in islice(_points(barriers), points):
            # A level of 52.3 becomes 252.3, which is out of range.
            out.write(point.replace("<Lr_day>", "<Lr_day>2") if faulty else point)
        out.writelines(barriers)
        out.write(f"</{TOPIC}></DATASECTION></TRANSFER>\n")


# Each command has its exit status. It may read what an earlier one wrote.
COMMANDS = {
    "validate valid.xtf": 0,
    "convert valid.xtf -o valid.gpkg": 0,
    "validate valid.gpkg": 0,
    "convert valid.gpkg -o back.xtf": 0,
    "validate valid.xtf -o valid.html": 0,
    "validate valid.gpkg -o valid-gpkg.html": 0,
    "diff valid.xtf valid.gpkg": 0,
    "validate faulty.xtf": 1,
    "validate faulty.xtf -o faulty.html": 1,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--points", type=int, default=PUBLISHED_POINTS)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="write the files here, and leave them")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        write_register(folder / "valid.xtf", args.points, faulty=False)
        write_register(folder / "faulty.xtf", args.points, faulty=True)
        print("| Command | s | CPU s | MB of memory | MB of the last file |\n|---|--:|--:|--:|--:|")
        for command, status in COMMANDS.items():
            words = command.split()
            arguments = [str(folder / word) if "." in word else word for word in words]
            if "-o" in words:
                arguments.append("--force")
            (taken,) = in_turns([Command((sys.executable, "-m", "lbkconv", *arguments), status)], args.runs)
            size = (folder / words[-1]).stat().st_size / 1e6
            figures = f"{taken.seconds:.1f} | {taken.cpu_seconds:.1f} | {taken.megabytes:.0f} | {size:.0f}"
            print(f"| `{command}` | {figures} |", flush=True)


if __name__ == "__main__":
    main()
