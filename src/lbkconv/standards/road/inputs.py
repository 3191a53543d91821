"""The inputs of a road's emission against what the road says of itself. The rules are inferred from the models."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lbkconv.findings import WARNING, Finding, Rule, by_object
from lbkconv.immission.repeats import told_once
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.dataset.arrays import Bools
from lbkconv.interlis.objects import among
from lbkconv.standards.road.register import RoadRegister
from lbkconv.text import Text, quote

MODEL = Rule(
    "road.model-inputs",
    WARNING,
    "Inputs of another emission model",
    "emodel_street is {found}, but the road has an {other} and no inputs of its own model.",
    "Each emission model has its own class of inputs. A road may keep those of another model beside its own, and one "
    'of the model "andere" may have any. The rule needs the code lists.',
    "Correct emodel_street, or give the inputs of the model that was used.",
    identity=by_object("found", "other"),
)
TRAMS = Rule(
    "road.tram-inputs",
    WARNING,
    "Trams on the road have no inputs",
    "tram_noise is {found}, but the road has no inputdata_tram.",
    "Trams that run on the road count as road noise (LSV, annex 3), so their traffic is an input of the emission. "
    "The rule needs the code lists.",
    "Add an inputdata_tram for the road, or correct tram_noise.",
    identity=by_object("found"),
)
K2 = Rule(
    "road.tram-k2",
    WARNING,
    "K2 of trams is neither -5 nor 0",
    "{name} is {found} dB, but K2 is -5 dB, or 0 dB where trams squeal.",
    "The model accepts any value from -5 to 0 dB, but annex 3 of the LSV has only these two.",
    "Enter -5, or 0 if squealing is frequent and clearly audible.",
    identity=by_object("found", "name"),
)

# By the meaning of emodel_street: its class of inputs, in the spellings of all versions.
_CLASSES = {
    "stl86": ("inputdata_EStl86",),
    "sonroad": ("inputdata_EsonRoad", "inputdata_EsonROAD"),
    "sonroad18": ("inputdata_EsonROAD18",),
}
_K2_NAMES = ("K2_day_tram", "K2_night_tram", "LqD_tram", "LqN_tram")


def check(register: RoadRegister, context: Context) -> Iterator[Finding]:
    yield from _corrections(register)
    # What a partial file lacks may be in the rest.
    if register.whole:
        yield from _models(register, context)
        yield from _trams(register, context)


def _roads_with(register: RoadRegister, input_class: str) -> Bools:
    """Return, per road, whether an object of the class belongs to it."""
    roads = register["streetemission"]
    return np.isin(np.arange(len(roads)), register[input_class].targets("streetemission", roads))


def _models(register: RoadRegister, context: Context) -> Iterator[Finding]:
    roads = register["streetemission"]
    models = roads.meanings("emodel_street")
    labels = roads.labels("emodel_street")
    has = {name: _roads_with(register, name) for names in _CLASSES.values() for name in names}
    has_any = np.any(list(has.values()), axis=0)
    if (has_any & roads.references("emodel_street").defined & ~models.defined).any():
        context.skipped(Text("inputs against the emission model, where no catalogue (--catalog) explains its id"))
    findings = []
    for model, own_classes in _CLASSES.items():
        has_own = np.any([has[name] for name in own_classes], axis=0)
        for row, place in roads.where(among(models, model) & has_any & ~has_own, "emodel_street"):
            other = next(name for name in has if has[name][row])
            findings.append(MODEL.at(place, found=quote(labels[row] or ""), other=other))
    yield from told_once(findings, len(roads))


def _trams(register: RoadRegister, context: Context) -> Iterator[Finding]:
    roads = register["streetemission"]
    trams = roads.meanings("tram_noise")
    labels = roads.labels("tram_noise")
    without_inputs = ~_roads_with(register, "inputdata_tram")
    if (without_inputs & roads.references("tram_noise").defined & ~trams.defined).any():
        context.skipped(Text("the inputs of trams, where no catalogue (--catalog) explains the id in tram_noise"))
    on_road = among(trams, "on_road")
    findings = []
    for row, place in roads.where(on_road & without_inputs, "tram_noise"):
        findings.append(TRAMS.at(place, found=quote(labels[row] or "")))
    yield from told_once(findings, int(on_road.sum()))


def _corrections(register: RoadRegister) -> Iterator[Finding]:
    trams = register["inputdata_tram"]
    for name in _K2_NAMES:
        k2 = trams.numbers(name)
        findings = []
        for row, place in trams.where((k2 > -5) & (k2 < 0), name):
            findings.append(K2.at(place, name=name, found=f"{k2[row]:g}"))
        yield from told_once(findings, len(trams))
