"""A toy standard and a toy format, which know lbkconv through its two records alone."""

import sys

from lbkconv.findings import WARNING, Place, Rule, by_object
from lbkconv.formats import Format
from lbkconv.interlis.dataset.dataset import Basket, Dataset, ModelEntry, Source
from lbkconv.interlis.dataset.table import TID, Table
from lbkconv.interlis.model.schema import Schema
from lbkconv.standards import Standard

MODEL = """INTERLIS 2.3;
MODEL Orchard_V1 AT "https://example.org" VERSION "1" =
  TOPIC Trees =
    CLASS Tree =
      height : MANDATORY 0 .. 99;
    END Tree;
  END Trees;
END Orchard_V1.
"""
TREE = "Orchard_V1.Trees.Tree"
MARK = "orchard"
QML = "<qgis>green</qgis>"

TOO_TALL = Rule(
    "orchard.too-tall",
    WARNING,
    title="A tree is too tall to pick",
    message="The tree is {height} m tall.",
    explanation="No ladder is longer than 10 m.",
    fix="Prune it.",
    identity=by_object("height"),
)


def _trees(dataset):
    for table in dataset.tables_of(dataset.schema.classes[TREE]):
        yield from zip(table.tid.to_list(), table.text("height").to_list(), strict=True)


def _check(context):
    for tid, height in _trees(context.dataset):
        if int(height) > 10:
            yield TOO_TALL.at(Place(tid=tid), height=height)


def _is_toy(path):
    return path.is_file() and path.read_bytes().startswith(MARK.encode())


def _read(path, request):
    model = request.library.load("Orchard_V1", "2.3", near=path.parent)
    schema = Schema([model])
    rows = [line.split() for line in path.read_text().splitlines()[1:]]
    table = Table.from_cells(schema.classes[TREE], [{TID: tid, "height": height} for tid, height in rows])
    source = Source(str(path), "toy", models=(ModelEntry(model.name, model.version, model.uri),))
    return Dataset(schema, [source], [Basket(model.topics["Trees"], "b", source)], {TREE: table})


def _write(dataset, request):
    with request.file() as scratch:
        scratch.write_text("\n".join([MARK, *(f"{tid} {height}" for tid, height in _trees(dataset))]))
    return []


STANDARD = Standard(
    model_prefix="Orchard",
    rule_modules=lambda: [sys.modules[__name__]],
    check=_check,
    layer_styles=lambda layer, labels: [("Green", QML)],
)
# It shares its second suffix with another format.
FORMAT = Format("toy", (".toy", ".gpkg"), recognises=_is_toy, is_delivery=_is_toy, read=_read, write=_write)
