"""Times lbkconv in turns with an earlier release and with PyPI's ilivalidator, and prints a Markdown table. Linux only.

    python benchmarks/run.py [GROUP...] [--full] [--release REVISION_OR_FOLDER] [--runs N]
                             [--register XTF --medium XTF --small XTF --large XTF --catalog XML]

Without the files, registers are generated. A register that is given must have one object to a line.
The group `real` needs LBKCONV_CORPUS. Without --full, a run takes under five minutes.
"""

from __future__ import annotations

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import generate
from measuring import PATIENCE, Command, Measure, in_turns

SIZE = 134_000_000
RELEASE = "f16c5c8"
MODELS = [generate.ROOT / "models" / name for name in ("railway", "base-2.3")]
# It is given local model folders only, so it never goes online.
PEER = """
import sys
from ilivalidator import Ilivalidator as V
sys.exit(not V.validate(sys.argv[2:], {V.SETTING_ILIDIRS: sys.argv[1]}))
"""
SPELLINGS = {
    "single-quotes": "single quotes",
    "comments": "comments in each object",
    "cdata": "every text as CDATA",
    "extended": "extended structures",
    "blanks": "blanks inside every tag",
    "attribute-order": "a BID before each role's REF",
    "prefixed": "a namespace prefix",
    "redeclared": "`xmlns` on each object",
    "references": "character references",
    "indented": "indented",
    "one-line": "all on one line",
    "crlf": "CRLF",
    "utf-16": "UTF-16",
}
FAULTS = {
    "unknown-class": "every object of an unknown class",
    "unknown-attribute": "an unknown attribute in every object",
    "bad-value": "a faulty value in every object",
}


class Row(NamedTuple):
    title: str
    arguments: Sequence[object]
    """Those of lbkconv."""
    peer: Sequence[object] | None = None
    """The peer's model folders, then its files."""
    status: int = 0


class Cases:
    """Each public method gives the rows of one group."""

    def __init__(self, folder: Path, args: argparse.Namespace) -> None:
        self.folder = folder
        self.args = args

    def _given_or_made(self, given: Path | None, size: int) -> Path:
        if given:
            return given
        path = self.folder / f"{size}.xtf"
        generate.register(path, size)
        return path

    @cached_property
    def _register(self) -> Path:
        return self._given_or_made(self.args.register, SIZE)

    @cached_property
    def _original(self) -> Path:
        """The register of which the variants are made."""
        return self._register if self.args.full else self._given_or_made(self.args.medium, SIZE // 4)

    def _validation(self, title: str, path: Path, status: int = 0) -> Row:
        arguments = ["validate", path, "--catalog", self.args.catalog]
        peer = [_joined([*MODELS, self.folder]), path, self.args.catalog]
        return Row(f"{title}, {_size(path)}", arguments, peer, status)

    def _slow_for_peer(self, row: Row) -> Row:
        return row if self.args.full else row._replace(peer=None)

    def _variants(self, titles: dict[str, str], status: int) -> Iterator[Row]:
        for name, title in titles.items():
            path = self.folder / f"{name}.xtf"
            generate.variant(self._original, path, name)
            yield self._slow_for_peer(self._validation(f"with {title}" if status else title, path, status))
            path.unlink()

    def real(self) -> Iterator[Row]:
        if "LBKCONV_CORPUS" not in os.environ:
            return
        corpus = Path(os.environ["LBKCONV_CORPUS"])
        swiss = corpus / "real" / "swiss"
        repositories = [corpus / "published" / name for name in ("geoadmin", "interlis.ch", "kgk")]
        files = {
            "Land cover": self._unpacked(swiss / "large" / "land-cover.zip"),
            "Road noise perimeters": self._unpacked(swiss / "large" / "road-noise-survey.zip"),
            "Sensitivity zones": swiss / "xtf" / "ch.Laermempfindlichkeitsstufen.sh.tha.mgdm.v1_2.xtf",
        }
        # Plain folders keep the peer from following a repository's links to the web.
        folders = sorted({model.parent for repository in repositories for model in repository.rglob("*.ili")})
        folders.sort(key=lambda folder: folder.name in ("replaced", "obsolete"))  # the current models come first
        for title, path in files.items():
            arguments = ["validate", path, "--modeldir", _joined([*repositories, swiss / "large"])]
            peer = [_joined([*folders, swiss / "large"]), path]
            row = Row(f"{title} (real), {_size(path)}", arguments, peer)
            # ilivalidator 1.13 cannot compile the models that the land cover names.
            yield row._replace(peer=None) if title == "Land cover" else self._slow_for_peer(row)

    def _unpacked(self, path: Path) -> Path:
        """The peer reads no ZIP."""
        with zipfile.ZipFile(path) as archive:
            return Path(archive.extract(archive.namelist()[0], self.folder))

    def small(self) -> Iterator[Row]:
        yield self._validation("Small register", self._given_or_made(self.args.small, SIZE // 400))

    def register(self) -> Iterator[Row]:
        row = self._validation("Register", self._register)
        yield self._slow_for_peer(row)
        yield Row("the same, `--jobs 1`", [*row.arguments, "--jobs", "1"])

    def spellings(self) -> Iterator[Row]:
        yield self._validation("Register, plainly spelt", self._original)._replace(peer=None)
        yield from self._variants(SPELLINGS, status=0)

    def faults(self) -> Iterator[Row]:
        yield from self._variants(FAULTS, status=1)

    def large(self) -> Iterator[Row]:
        path = self._given_or_made(self.args.large, 10 * SIZE)
        yield self._validation("Ten times the size", path)._replace(peer=None)

    def area(self) -> Iterator[Row]:
        path = self.folder / "parcels.xtf"
        generate.parcels(path, 50_000)
        yield self._slow_for_peer(Row("AREA of 50,000 parcels", ["validate", path], [self.folder, path]))

    def conversion(self) -> Iterator[Row]:
        output = ["-o", self.folder / "out", "--force"]
        arguments = ["xtf-to-covadis", self._register, "--catalog", self.args.catalog, *output]
        yield Row("`xtf-to-covadis` of the register", arguments)


USUAL_GROUPS = [Cases.real, Cases.small, Cases.register, Cases.spellings, Cases.faults]
GROUPS: dict[str, Callable[[Cases], Iterator[Row]]] = {
    group.__name__: group for group in [*USUAL_GROUPS, Cases.area, Cases.conversion, Cases.large]
}


def _joined(folders: Sequence[Path]) -> str:
    return ";".join(map(str, folders))


def _size(path: Path) -> str:
    return f"{path.stat().st_size / 1e6:.1f} MB"


def release_source(release: str, folder: Path) -> Path:
    """The `src` folder of a checkout, or of a revision that is unpacked into the folder."""
    if Path(release, "src").is_dir():
        return Path(release, "src").resolve()
    archive = folder / "release.zip"
    subprocess.run(["git", "archive", "--output", archive, release], cwd=generate.ROOT, check=True)
    with zipfile.ZipFile(archive) as files:
        files.extractall(folder / "release")
    return folder / "release" / "src"


def table_line(title: str, measures: Sequence[Measure]) -> str:
    """Our figures, then those of each other program with how many times as fast we are."""
    cells = [title]
    for number, measure in enumerate(measures):
        over = "over " if measure.seconds >= PATIENCE else ""
        cells += [f"{over}{measure.seconds:.2f}", f"{measure.cpu_seconds:.2f}", f"{measure.megabytes:.0f}"]
        if number:
            cells.append(f"{over}{measure.seconds / measures[0].seconds:.1f}")
    cells += [""] * (12 - len(cells))
    return f"| {' | '.join(cells)} |"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--full", action="store_true", help="variants of the whole register, and the peer on big files")
    parser.add_argument("--release", default=RELEASE, help="a git revision, or the folder of its checkout")
    for name in ("register", "medium", "small", "large"):
        parser.add_argument(f"--{name}", type=Path, metavar="XTF")
    parser.add_argument("--catalog", type=Path, default=generate.CODELISTS, metavar="XML")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--no-peer", action="store_true", help="leave out ilivalidator")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    groups = [GROUPS[name] for name in args.groups] or USUAL_GROUPS
    print("| Case | s | CPU s | MB | Release, s | CPU s | MB | × | ilivalidator, s | CPU s | MB | × |")
    print("|---|" + "--:|" * 11)
    with tempfile.TemporaryDirectory() as folder:
        sources = [generate.ROOT / "src", release_source(args.release, Path(folder))]
        for source in sources:
            compileall.compile_dir(source, quiet=1)  # as in an installed package
        cases = Cases(Path(folder), args)
        for group in groups:
            for row in group(cases):
                arguments = (sys.executable, "-m", "lbkconv", *map(str, row.arguments))
                commands = [Command(arguments, row.status, source) for source in sources]
                if row.peer and not args.no_peer:
                    commands.append(Command((sys.executable, "-c", PEER, *map(str, row.peer)), row.status))
                print(table_line(row.title, in_turns(commands, args.runs)), flush=True)


if __name__ == "__main__":
    main()
