"""Generates a transfer, and looks for any difference between what was generated, read and written."""

from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from unittest import mock

from lbkconv.api.writing import write
from lbkconv.formats.json.writer import write_json
from lbkconv.formats.xtf import stream
from lbkconv.formats.xtf.fast import feeder, planner, workers
from lbkconv.formats.xtf.plain.nodes import NodeParser
from lbkconv.formats.xtf.reader import read_xtf
from lbkconv.tasks.reading import read_paths
from lbkconv.tasks.verdict import check_dataset
from tests.generator.comparing import first_difference, generated_objects, read_objects, xml_content
from tests.generator.objects import generate
from tests.generator.spelling import spell

FORMATS = ("xtf", "gpkg", "json")


@dataclass
class Outcome:
    objects: int = 0
    size: int = 0
    fast_bytes: int = 0
    """How much of the file the fast route read."""
    worker_scans: int = 0
    differences: list[str] = field(default_factory=list)

    def compare(self, what, expected, found):
        if difference := first_difference(expected, found):
            self.differences.append(f"{what}: {difference}")


class SharedWorker:
    """Stands in for the pool of each read: one process that has started already, and is waited for."""

    def __init__(self, pool):
        self.pool = pool
        self.scans = 0

    def submit(self, function, data, *arguments):
        future = self.pool.submit(function, data, *arguments)
        future.exception()
        self.scans += bool(data)
        return future

    def close(self):
        pass


@contextmanager
def shared_worker():
    with closing(workers.Pool(1)) as pool:
        yield SharedWorker(pool)


@contextmanager
def early_fast_route(size):
    """Small chunks and early plans, so that a file of this size takes the fast route and meets its seams."""
    with ExitStack() as stack:
        stack.enter_context(mock.patch.object(stream, "CHUNK", max(2000, size // 5)))
        stack.enter_context(mock.patch.object(feeder, "SMALL_PIECE", max(900, size // 12)))
        stack.enter_context(mock.patch.object(planner, "WORTH_A_PLAN", 1))
        yield


def try_model(model, library, folder, worker, *, seed=0, per_class=12, early=True):
    """Without `early`, the reader keeps its real thresholds, and `per_class` must be large."""
    delivery = generate(model, seed, per_class=per_class)
    outcome = Outcome(objects=sum(len(basket.items) for basket in delivery.baskets))
    if not outcome.objects:
        return outcome
    path = folder / "generated.xtf"
    outcome.size = path.write_bytes(spell(delivery, seed).encode())
    with early_fast_route(outcome.size) if early else ExitStack():
        datasets = _read_by_each_route(path, library, worker, outcome)
    _compare_routes(delivery, datasets, outcome)
    _compare_round_trips(path, datasets["fast"], library, outcome)
    return outcome


def _read_by_each_route(path, library, worker, outcome):
    datasets = {"plain": read_xtf(path, library, fast=False)}
    with mock.patch.object(NodeParser, "skip", autospec=True, side_effect=NodeParser.skip) as skip:
        datasets["fast"] = read_xtf(path, library)
    outcome.fast_bytes = sum(call.args[1] for call in skip.call_args_list)
    earlier_scans = worker.scans
    with mock.patch.object(workers, "Pool", lambda *_: worker):
        datasets["workers"] = read_xtf(path, library, jobs=2)
    outcome.worker_scans = worker.scans - earlier_scans
    return datasets


def _compare_routes(delivery, datasets, outcome):
    expected = generated_objects(delivery)
    places, findings = {}, {}
    for route, dataset in datasets.items():
        outcome.compare(f"values, {route} route", expected, read_objects(dataset))
        places[route] = {name: (t.position.tolist(), t.line.tolist()) for name, t in dataset.tables.items()}
        findings[route] = check_dataset(dataset).findings
    for route in ("fast", "workers"):
        outcome.compare(f"lines, {route} route", places["plain"], places[route])
        listed = [sorted(map(repr, findings[each])) for each in ("plain", route)]
        outcome.compare(f"findings, {route} route", *listed)
    outcome.compare("faults of reading", [], [f"{fault.rule}: {fault.text}" for fault in datasets["plain"].faults])
    _compare_verdicts(delivery, findings["plain"], outcome)


def _compare_verdicts(delivery, findings, outcome):
    """Values are found wrong in the objects that were spoiled, and in no others."""
    wrong = [finding for finding in findings if finding.rule.startswith("value.") and finding.severity == "error"]
    outcome.compare("wrong values that passed", [], sorted(delivery.spoiled - {finding.tid for finding in wrong}))
    unfounded = [f"{finding.rule}: {finding.text}" for finding in wrong if finding.tid not in delivery.spoiled]
    outcome.compare("good values that failed", [], unfounded)


def _compare_round_trips(path, dataset, library, outcome):
    expected = xml_content(path)
    for suffix in FORMATS:
        written, back = path.with_name(f"written.{suffix}"), path.with_name(f"back-from-{suffix}.xtf")
        if suffix == "json":
            write_json(dataset, written)  # `write` gives rolling-stock sheets a form of their own, without a header
        else:
            write(dataset, written, force=True)
        if suffix == "xtf":
            back = written
        else:
            write(read_paths([written], library), back, force=True)
        outcome.compare(f"round trip through {suffix}", expected, xml_content(back))
