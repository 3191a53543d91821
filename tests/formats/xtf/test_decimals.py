"""Numbers that are read in bulk equal, to the last bit, those that `float` reads."""

from random import Random

import numpy as np
import pytest

from lbkconv.formats.xtf.fast.characters import NotPlain
from lbkconv.formats.xtf.fast.decimals import decimals


def read(numbers):
    lengths = np.array([len(number) for number in numbers])
    ends = np.cumsum(lengths + 1) - 1
    return decimals(" ".join(numbers).encode(), ends - lengths, ends).tolist()


@pytest.mark.parametrize("seed", range(20))
def test_numbers_of_mixed_layouts(seed):
    random = Random(seed)
    layouts = ["#" * random.randint(1, 9) + "." + "#" * random.randint(0, 9) for _ in range(3)]
    layouts += ["####", ".###", "-#.#", "#e##", "+###", "#.##"]
    chosen = random.choices(layouts, weights=[5, 5, 5, 3, 1, 1, 1, 1, 3], k=3000)
    numbers = ["".join(random.choice("0123456789") if c == "#" else c for c in layout) for layout in chosen]
    assert read(numbers) == [float(number) for number in numbers]


@pytest.mark.parametrize("wrong", ["1..45", "12.-5", "12.4e", "9e999", "12,45"])
def test_one_wrong_number_among_its_like(wrong):
    with pytest.raises(NotPlain):
        read(["12.45"] * 500 + [wrong])
