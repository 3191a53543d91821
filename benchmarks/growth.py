"""Looks for work that grows faster than its input, and prints a Markdown table.

    python benchmarks/growth.py [THING...] [--scale FACTOR] [--only WORD]

Each command runs on n and on 4n of one thing. Linear work then takes 4 times as long, quadratic work 16 times.
The run fails on an unexplained ratio over 6. Commands run in this process, so that start-up hides nothing.
"""

from __future__ import annotations

import argparse
import contextlib
import gc
import io
import os
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import growth_inputs as inputs

from lbkconv.cli import run

TIMES = 4
MOST_RATIO = 6
SHORTEST = 0.15
"""Seconds of CPU at 4n below which a ratio is noise."""

# IN stands for the delivery, and FILES for each transfer in it. A command may read what an earlier one wrote.
VALIDATE = ["validate IN --jobs 1", "validate IN --jobs 1 -o report.html --force"]
FLAT = [f"convert IN -o {name} --to {name} --force" for name in ("shp", "tab", "mif", "csv")]
STORED = [
    "convert IN -o out.gpkg --force",
    "convert IN -o out.json --force",
    "convert out.gpkg -o out.xtf --force",
    "diff IN out.json",
]
USUAL = [*VALIDATE, *STORED, *FLAT]
TOGETHER = ["validate FILES", *(f"convert FILES -o {name} --to {name} --force" for name in ("xtf", "gpkg", "shp"))]
ZONES = [*VALIDATE, *FLAT, "convert IN -o out.gpkg --force", "validate out.gpkg", "validate tab", "diff IN out.gpkg"]
BASELINE = ["validate IN --baseline known.json --update-baseline", "validate IN --baseline known.json"]
REPORT_FORMATS = "json sarif junit github markdown gitlab csv geojson html ililog xtflog csvlog gpkg xlsx"
REPORTS = [f"validate IN --format {name} -o report.{name} --force" for name in REPORT_FORMATS.split()]
FIX = ["fix IN -o mended.xtf --force"]


class Thing(NamedTuple):
    write: Callable[[Path, int], Path]
    count: int
    commands: Sequence[str]
    known: str = ""
    """A cause of steep growth that is not ours to mend. It is shown, and does not fail the run."""


THINGS = [
    Thing(inputs.vertices, 10_000, USUAL),
    Thing(inputs.boundary_lines, 2000, USUAL),
    Thing(inputs.surface_holes, 2000, USUAL),
    Thing(inputs.area_holes, 1500, USUAL),
    Thing(inputs.area_overlaps, 1000, VALIDATE),
    Thing(inputs.faulty_holes, 1000, [*VALIDATE, "convert IN -o out.gpkg --force", "fix IN --unsafe --dry-run"]),
    Thing(inputs.zone_overlaps, 500, VALIDATE),
    Thing(inputs.zone_vertices, 10_000, ZONES),
    Thing(inputs.zone_holes, 2000, ZONES, known="GDAL reads and writes many rings in quadratic time"),
    Thing(inputs.members, 4000, USUAL),
    Thing(inputs.faulty_members, 1000, [*VALIDATE, *BASELINE, *FIX]),
    Thing(inputs.baskets, 1000, USUAL),
    Thing(inputs.faulty_baskets, 1000, [*VALIDATE, *BASELINE, *FIX]),
    Thing(inputs.files, 50, [*VALIDATE, *TOGETHER]),
    Thing(inputs.models, 250, VALIDATE),
    Thing(inputs.imported_models, 50, [*VALIDATE, *STORED]),
    Thing(inputs.findings, 1500, ["validate IN --all", *REPORTS, *BASELINE, *FIX, "diff IN IN"]),
    Thing(inputs.duplicates, 1500, ["validate IN --all", *REPORTS, *BASELINE, "diff IN IN"]),
]


def cpu_seconds(command: str, delivery: Path) -> float:
    """The time of one command. It runs in the folder above the delivery's, where its outputs stay."""
    folder = delivery if delivery.is_dir() else delivery.parent
    meanings = {"IN": [delivery], "FILES": sorted(folder.glob("*.xtf"))}
    arguments = [str(argument) for word in command.split() for argument in meanings.get(word, [word])]
    os.chdir(folder.parent)
    gc.collect()
    said = io.StringIO()
    with open(os.devnull, "w") as nowhere, contextlib.redirect_stdout(nowhere), contextlib.redirect_stderr(said):
        start = time.process_time()
        status = run(arguments)
        seconds = time.process_time() - start
    if status > 1:
        raise RuntimeError(said.getvalue().strip())
    return seconds


def written(thing: Thing, count: int, root: Path) -> Path:
    folder = root / f"{thing.write.__name__}-{count}" / "delivery"
    folder.mkdir(parents=True)
    return thing.write(folder, count)


def is_steep(short: float, long: float) -> bool:
    return long > SHORTEST and long > MOST_RATIO * short


def measure(thing: Thing, root: Path) -> bool:
    """Print a line for each command, and return whether all of them are in proportion."""
    warm_up, small, large = (written(thing, count, root) for count in (8, thing.count, TIMES * thing.count))
    all_well = True
    for command in thing.commands:
        title = f"| {thing.write.__name__} | {thing.count} | `{command.removesuffix(' --force')}` |"
        try:
            cpu_seconds(command, warm_up)
            short = cpu_seconds(command, small)
            long = cpu_seconds(command, large)
        except RuntimeError as error:
            print(f"{title} | | | could not run: {error} |", flush=True)
            all_well = False
            continue
        # A busy machine can slow one run down, so a second one must confirm it.
        if is_steep(short, long):
            long = min(long, cpu_seconds(command, large))
        remark = ""
        if is_steep(short, long):
            remark = f"too steep: {thing.known or 'cause unknown'}"
            all_well &= bool(thing.known)
        print(f"{title} {short:.2f} | {long:.2f} | {long / short:.1f} | {remark} |", flush=True)
    return all_well


def main() -> None:
    by_name = {thing.write.__name__: thing for thing in THINGS}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("things", nargs="*", metavar="THING", help=", ".join(by_name))
    parser.add_argument("--scale", type=float, default=1, metavar="FACTOR", help="multiply each n by this")
    parser.add_argument("--only", default="", metavar="WORD", help="only the commands with this word")
    args = parser.parse_args()
    gc.set_threshold(200_000, 20, 100)  # as the command does
    print("| Thing | n | Command | CPU s at n | at 4n | Ratio | |\n|---|--:|---|--:|--:|--:|---|")
    all_well = True
    with tempfile.TemporaryDirectory() as root:
        for name in args.things or by_name:
            thing = by_name[name]
            commands = [command for command in thing.commands if args.only in command]
            count = round(args.scale * thing.count)
            all_well &= measure(thing._replace(count=count, commands=commands), Path(root))
        os.chdir(Path(root).parent)
    sys.exit(0 if all_well else 1)


if __name__ == "__main__":
    main()
