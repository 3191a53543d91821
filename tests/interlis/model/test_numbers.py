from decimal import Decimal

import pytest

from lbkconv.interlis.model.numbers import parse_number, round_to


@pytest.mark.parametrize(("text", "value"), [("005", 5), ("1e1", 10), (" 5 ", None), ("1_0", None), ("NaN", None)])
def test_spelling(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(("value", "rounded"), [("0.25", "0.3"), ("-0.25", "-0.2"), ("-0.04", "0.0")])
def test_ties_round_up(value, rounded):
    assert str(round_to(Decimal(value), 1)) == rounded
