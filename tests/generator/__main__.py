"""Tries every model in some folders: `python -m tests.generator FOLDER...`."""

import argparse
import sys
import tempfile
import traceback
from collections import Counter
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.compiler.sources import VERSIONS, ModelFile
from tests.generator.trial import shared_worker, try_model


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.generator", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="folders or repositories of models")
    parser.add_argument("--model", action="append", help="try only the model of this name")
    parser.add_argument("--seed", type=int, help="by default, each model gets one from its name")
    parser.add_argument("--objects", type=int, default=12, help="objects per class")
    parser.add_argument("--keep", type=Path, help="a folder for the files of the last model")
    arguments = parser.parse_args()
    tally = Counter()
    with tempfile.TemporaryDirectory() as scratch, shared_worker() as worker:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for path in sorted(path for each in arguments.folders for path in each.rglob("*.ili")):
            source = ModelFile.read(path)
            if source.ili_version not in VERSIONS:
                tally["files of INTERLIS 1 or 2.2"] += 1
                continue
            for entry in source.entries:
                if not arguments.model or entry.name in arguments.model:
                    _try_entry(entry, path, arguments, folder, worker, tally)
    for what, count in sorted(tally.items()):
        print(f"{count:>12,} {what}")
    return 1 if tally["models with differences"] else 0


def _try_entry(entry, path, arguments, folder, worker, tally):
    # A folder may hold several versions of a model, and a library knows only one.
    library = ModelLibrary(model_folders(arguments.folders))
    try:
        model = library.compile(entry, path.parent)
    except LbkconvError as error:
        tally["models that do not compile"] += 1
        print(f"{entry.name}: not tried: {error}", flush=True)
        return
    seed = sum(entry.name.encode()) if arguments.seed is None else arguments.seed
    try:
        outcome = try_model(model, library, folder, worker, seed=seed, per_class=arguments.objects)
    except Exception:
        tally["models with differences"] += 1
        print(f"{entry.name} (seed {seed}): {traceback.format_exc(-3)}", flush=True)
        return
    if not outcome.objects:
        tally["models without a concrete class in a concrete topic"] += 1
        return
    tally["models with differences" if outcome.differences else "models without a difference"] += 1
    tally["models of which the fast route read nothing"] += not outcome.fast_bytes
    tally.update({"objects": outcome.objects, "bytes": outcome.size, "bytes on the fast route": outcome.fast_bytes})
    for difference in outcome.differences:
        print(f"{entry.name} (seed {seed}): {difference}", flush=True)


def model_folders(folders):
    """The repositories in the folders or, where there is none, every folder with a model."""
    found = []
    for folder in folders:
        files = sorted(folder.rglob("ilimodels.xml")) or sorted(folder.rglob("*.ili"))
        found += [path.parent for path in files]
    return list(dict.fromkeys(found))


if __name__ == "__main__":
    sys.exit(main())
