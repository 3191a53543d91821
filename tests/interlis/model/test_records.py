from dataclasses import replace

import pytest

from lbkconv.interlis.model.definitions import Domain
from lbkconv.interlis.model.types import BooleanType, TextType


def test_a_record_behaves_like_a_dataclass():
    text = TextType("MTEXT", max_length=5)
    assert vars(replace(text, max_length=3)) == {"kind": "MTEXT", "max_length": 3}
    assert text != replace(text)
    assert BooleanType().values == ("false", "true")
    assert BooleanType().value_meta is not BooleanType().value_meta


@pytest.mark.parametrize(
    "make", [lambda: Domain(name="D"), lambda: Domain("D"), lambda: TextType(size=1), lambda: TextType("TEXT", 1, 2)]
)
def test_missing_and_unknown_fields_are_refused(make):
    with pytest.raises(TypeError):
        make()
