"""Generated data read alike on every route, and come back exactly through XTF, GeoPackage and JSON."""

from pathlib import Path
from random import Random

import pytest

import lbkconv
from lbkconv.api.diff import diff
from lbkconv.formats.xtf.elements import Elements
from lbkconv.formats.xtf.fast.feeder import Feeder
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.compiler.sources import VERSIONS, ModelFile
from tests.generator.__main__ import model_folders
from tests.generator.objects import Item, generate
from tests.generator.spelling import spell
from tests.generator.trial import shared_worker, try_model
from tests.support import MODELS, oracle

OWN = Path(__file__).with_name("models")


def models_in(path, folders):
    source = ModelFile.read(path)
    for entry in source.entries if source.ili_version in VERSIONS else ():
        library = ModelLibrary(folders)
        yield library.compile(entry, path.parent), library


def own_model(name):
    library = ModelLibrary([OWN])
    return library.load(name, f"2.{name[-1]}"), library


@pytest.fixture(scope="module")
def worker():
    with shared_worker() as shared:
        yield shared


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        ("Base23", 0),
        ("Extension23", 1),
        ("Petit23", 2),
        ("Recursive23", 0),
        ("Base24", 1),
        ("Extension24", 2),
        ("Petit24", 0),
        ("Recursive24", 1),
        ("Generic24", 2),
    ],
)
def test_every_construct(tmp_path, worker, name, seed):
    outcome = try_model(*own_model(name), tmp_path, worker, seed=seed)
    assert outcome.differences == []
    assert outcome.fast_bytes > 0 or name.startswith("Recursive")
    assert outcome.worker_scans > 0 or outcome.size < 20_000


def test_nested_texts_in_a_file_that_is_large_enough_for_the_real_thresholds(tmp_path, worker):
    outcome = try_model(*own_model("Texts24"), tmp_path, worker, per_class=1500, early=False)
    assert outcome.differences == []
    assert outcome.fast_bytes > outcome.size / 2


def test_the_shipped_models(tmp_path, worker):
    """Of each railway model, the newest version stands for the others."""
    paths = [path for path in sorted(MODELS.rglob("*.ili")) if path.parent.name != "railway" or "V1_3" in path.name]
    outcomes = {}
    for seed, path in enumerate(paths):
        for model, library in models_in(path, []):
            outcomes[path] = try_model(model, library, tmp_path, worker, seed=seed, per_class=4)
    assert {path.name: each.differences for path, each in outcomes.items() if each.differences} == {}
    assert sum(each.fast_bytes > 0 for each in outcomes.values()) >= 20


def test_a_sample_of_the_published_models(corpus, tmp_path, worker):
    paths = sorted((corpus / "published").rglob("*.ili"))
    folders = model_folders([corpus / "published"])
    outcomes = {}
    for seed, path in enumerate(Random(1).sample(paths, 8)):
        for model, library in models_in(path, folders):
            outcomes[model.name] = try_model(model, library, tmp_path, worker, seed=seed, per_class=4)
    assert {name: each.differences for name, each in outcomes.items() if each.differences} == {}
    assert sum(each.fast_bytes > 0 for each in outcomes.values()) >= 4


@pytest.mark.parametrize("name", ["Base23", "Petit23", "Base24", "Petit24"])
def test_ilivalidator_accepts_what_is_generated(tmp_path, name):
    model, _ = own_model(name)
    path = tmp_path / "data.xtf"
    path.write_bytes(spell(generate(model, 1, spoil=False), 1).encode())
    verdict = oracle(path, modeldirs=[OWN])
    assert verdict.valid, verdict.log
    assert lbkconv.validate(path, modeldirs=[OWN]).valid


@pytest.mark.parametrize("name", ["Extension23", "Extension24"])
def test_diff_names_exactly_the_objects_that_lost_a_value(tmp_path, name):
    delivery, random = generate(own_model(name)[0], 0), Random(0)
    old, new = tmp_path / "old.xtf", tmp_path / "new.xtf"
    old.write_bytes(spell(delivery, 0).encode())
    objects = [item for basket in delivery.baskets for item in basket.items if item.tid and item.members]
    changed = random.sample(objects, len(objects) // 2)
    for item in changed:
        drop_a_value(item, random)
    new.write_bytes(spell(delivery, 1).encode())
    found = diff(old, new, modeldirs=[OWN])
    assert sorted(difference.id for difference in found) == sorted(item.tid for item in changed)


def drop_a_value(item, random):
    """From as deep in the object's structures as a random path leads."""
    name = random.choice(list(item.members))
    found = item.members[name]
    if isinstance(found[-1], Item) and found[-1].members:
        drop_a_value(found[-1], random)
    elif len(found) > 1:
        found.pop()
    else:
        del item.members[name]


@pytest.mark.parametrize("to", ["tab", "mif"])
def test_mapinfo_refuses_several_points_in_a_row_with_the_true_cause(tmp_path, to):
    path = tmp_path / "data.xtf"
    path.write_bytes(spell(generate(own_model("Base24")[0], 0), 0).encode())
    with pytest.raises(lbkconv.LbkconvError, match="a row has several points"):
        lbkconv.write(lbkconv.read(path, modeldirs=[OWN]), tmp_path / "out", to=to)


def test_a_loss_on_the_fast_route_is_noticed(tmp_path, worker, monkeypatch):
    columns = Feeder._columns
    monkeypatch.setattr(Feeder, "_columns", lambda *given: {k: v for k, v in columns(*given).items() if k != "colour"})
    outcome = try_model(*own_model("Small24"), tmp_path, worker)
    assert any(difference.startswith("values, fast route") for difference in outcome.differences)
    assert not any(difference.startswith("values, plain route") for difference in outcome.differences)


def test_a_loss_in_writing_is_noticed(tmp_path, worker, monkeypatch):
    rows = Elements.rows
    monkeypatch.setattr(Elements, "rows", lambda *given: [row.replace(">red<", "><") for row in rows(*given)])
    outcome = try_model(*own_model("Small23"), tmp_path, worker)
    assert [difference.partition(":")[0] for difference in outcome.differences] == [
        f"round trip through {suffix}" for suffix in ("xtf", "gpkg", "json")
    ]
