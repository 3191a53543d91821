"""Generated transfers with every construct of INTERLIS 2.3 and 2.4, in varying layouts, prefixes and escapes."""

import re
from random import Random

import pytest

import lbkconv
from lbkconv.interlis.compiler.library import ModelLibrary
from tests.generator.objects import generate
from tests.generator.spelling import spell
from tests.support import ROOT

MODELS = ROOT / "tests" / "generator" / "models"
NUMBER = re.compile(r">(-?[0-9]+)\.([0-9]{1,2}|[0-9]{4,})<")


@pytest.mark.parametrize("name", ["Base23", "Extension23", "Base24", "Extension24"])
def test_every_number_gets_its_point_back_and_no_text_does(tmp_path, name):
    model = ModelLibrary([MODELS]).load(name, f"2.{name[-1]}")
    seed = len(name)
    original = spell(generate(model, seed, per_class=4, spoil=False), seed)
    random = Random(seed)

    def slip(found):
        # The generator has this one text that looks like such a number. With a comma, it is another valid text.
        is_text = found[0] == ">1.50<"
        return found[0] if is_text or random.random() < 0.5 else f">{found[1]},{found[2]}<"

    right = original.replace(">Zug<", ">1,5<")
    path = tmp_path / "a.xtf"
    path.write_bytes(NUMBER.sub(slip, original).replace(">Zug<", ">1,5<").encode())
    assert lbkconv.fix(path, in_place=True, modeldirs=[MODELS]).changes
    assert path.read_bytes() == right.encode()
