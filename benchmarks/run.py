"""Times lbkconv beside PyPI's ilivalidator, both as whole processes, and prints a Markdown table. Linux only.

    python benchmarks/run.py [CASE...] [--register XTF --small XTF --large XTF --catalog XML] [--runs N]

Without the files, registers are generated. A register that is given must have one object to a line.
The case `arcs` needs LBKCONV_CORPUS.
"""

from __future__ import annotations

import argparse
import csv
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import generate

SIZE = 134_000_000
PATIENCE = 300
"""Seconds after which a command is stopped."""
MODELS = [generate.ROOT / "models" / name for name in ("railway", "base-2.3")]
# It is given local model folders only, so it never goes online.
PEER = """
import sys
from ilivalidator import Ilivalidator as V
sys.exit(not V.validate(sys.argv[2:], {V.SETTING_ILIDIRS: sys.argv[1]}))
"""
LBKCONV = str(Path(sys.executable).with_name("lbkconv"))
Command = tuple[str, ...]


class Row(NamedTuple):
    title: str
    ours: Command
    peer: Command | None
    status: int = 0


class Measure(NamedTuple):
    seconds: float
    megabytes: float


def _peak_kilobytes(pid: int) -> Iterator[tuple[int, int]]:
    """Of the process and its children."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
        children = [
            child for task in Path(f"/proc/{pid}/task").iterdir() for child in (task / "children").read_text().split()
        ]
    except OSError:
        return
    if "VmHWM:" in status:
        yield pid, int(status.partition("VmHWM:")[2].split()[0])
    for child in children:
        yield from _peak_kilobytes(int(child))


def _once(command: Command, expected: int) -> Measure:
    # Compiled bytecode may be kept, as it is in an installed package.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    peaks: dict[int, int] = {}
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        peaks |= dict(_peak_kilobytes(process.pid))
        if time.perf_counter() - start > PATIENCE:
            process.kill()
        time.sleep(0.005 if time.perf_counter() - start < 1 else 0.02)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(ended[1])
    if process.returncode != expected and seconds < PATIENCE:
        sys.exit(f"status {process.returncode}, not {expected}: {' '.join(command)}")
    return Measure(seconds, sum(peaks.values()) / 1024)


def measure(command: Command, expected: int, runs: int) -> Measure:
    """The median. Short commands run more often, and one that takes long runs once."""
    results = [_once(command, expected)]
    wanted = 1 if results[0].seconds > 60 else runs * 3 if results[0].seconds < 1 else runs
    results += [_once(command, expected) for _ in range(wanted - 1)]
    return Measure(statistics.median(r.seconds for r in results), max(r.megabytes for r in results))


class Cases:
    def __init__(self, folder: Path, args: argparse.Namespace) -> None:
        self.folder, self.args = folder, args

    def _register(self, given: Path | None, size: int) -> Path:
        if given is None:
            generate.register(given := self.folder / f"{size}.xtf", size)
        return given

    @cached_property
    def register(self) -> Path:
        return self._register(self.args.register, SIZE)

    def _ours(self, path: Path, *more: str) -> Command:
        return (LBKCONV, "validate", str(path), "--catalog", str(self.args.catalog), *more)

    def _peer(self, *paths: Path, models: list[Path] = MODELS) -> Command:
        return (sys.executable, "-c", PEER, ";".join(map(str, models)), *map(str, paths))

    def _pair(self, title: str, path: Path, status: int = 0) -> Iterator[Row]:
        title, peer = f"{title}, {path.stat().st_size / 1e6:.1f} MB", self._peer(path, self.args.catalog)
        yield Row(title, self._ours(path), peer, status)
        yield Row("the same, `--jobs 1`", self._ours(path, "--jobs", "1"), peer, status)

    def plain(self) -> Iterator[Row]:
        return self._pair("Register", self.register)

    def variant(self, name: str, title: str, status: int) -> Iterator[Row]:
        generate.variant(self.register, path := self.folder / f"{name}.xtf", name)
        rows = list(self._pair(title, path, status))
        yield from rows
        if status:
            yield Row("the same, `--format json`", self._ours(path, "--format", "json"), rows[0].peer, status)

    def large(self) -> Iterator[Row]:
        for row in self._pair("Ten times the size", self._register(self.args.large, 10 * SIZE)):
            yield row._replace(peer=None)

    def small(self) -> Iterator[Row]:
        yield next(self._pair("Small register", self._register(self.args.small, SIZE // 400)))

    def arcs(self) -> Iterator[Row]:
        if "LBKCONV_CORPUS" not in os.environ:
            return
        folder = Path(os.environ["LBKCONV_CORPUS"], "real/swiss")
        with open(folder / "verdicts.tsv", encoding="utf-8") as lines:
            row = next(row for row in csv.DictReader(lines, delimiter="\t") if "Laermempfindlichkeit" in row["case"])
        path, models = folder / row["file"], [folder / name for name in row["modeldirs"].split(";")]
        ours = (LBKCONV, "validate", str(path), "--modeldir", ";".join(map(str, models)))
        yield Row("Real sensitivity zones with 3,612 arcs, 2.5 MB", ours, self._peer(path, models=models))

    def area(self) -> Iterator[Row]:
        generate.parcels(path := self.folder / "parcels.xtf", 50_000)
        yield Row("AREA of 50,000 parcels", (LBKCONV, "validate", str(path)), self._peer(path, models=[self.folder]))

    def conversion(self) -> Iterator[Row]:
        command = (
            "xtf-to-covadis",
            self.register,
            "--catalog",
            self.args.catalog,
            "-o",
            self.folder / "out",
            "--force",
        )
        peer = self._peer(self.register, self.args.catalog)
        yield Row("`xtf-to-covadis` of the register; ilivalidator only validates", (LBKCONV, *map(str, command)), peer)


CASES: dict[str, Callable[[Cases], Iterator[Row]]] = {
    "register": Cases.plain,
    "indented": partial(Cases.variant, name="indented", title="Indented", status=0),
    "one-line": partial(Cases.variant, name="one-line", title="All on one line", status=0),
    "bad-value": partial(Cases.variant, name="bad-value", title="A faulty value in every object", status=1),
    "unknown": partial(Cases.variant, name="unknown-attribute", title="An unknown attribute in every object", status=1),
    "large": Cases.large,
    "small": Cases.small,
    "arcs": Cases.arcs,
    "area": Cases.area,
    "conversion": Cases.conversion,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    for name in ("register", "small", "large"):
        parser.add_argument(f"--{name}", type=Path, metavar="XTF")
    parser.add_argument("--catalog", type=Path, default=generate.CODELISTS, metavar="XML")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--no-peer", action="store_true", help="time lbkconv alone")
    args = parser.parse_args()
    print("| Case | lbkconv, s | MB | ilivalidator, s | MB | Times as fast |\n|---|--:|--:|--:|--:|--:|")
    peers: dict[Command, Measure] = {}
    with tempfile.TemporaryDirectory() as folder:
        cases = Cases(Path(folder), args)
        for row in (row for name in args.cases or CASES for row in CASES[name](cases)):
            ours, rest = measure(row.ours, row.status, args.runs), " | | |"
            if row.peer and not args.no_peer:
                peer = peers[row.peer] = peers.get(row.peer) or measure(row.peer, row.status, args.runs)
                over = "over " if peer.seconds >= PATIENCE else ""
                rest = f" {over}{peer.seconds:.2f} | {peer.megabytes:.0f} | {over}{peer.seconds / ours.seconds:.1f} |"
            print(f"| {row.title} | {ours.seconds:.2f} | {ours.megabytes:.0f} |{rest}", flush=True)


if __name__ == "__main__":
    main()
