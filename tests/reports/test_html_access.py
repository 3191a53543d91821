"""The HTML report has no barrier that axe can find."""

import pytest

from lbkconv.reports import formats
from lbkconv.tasks.styling import painters_for
from tests.browsing import launched, violations
from tests.reports.examples import FAULTY, mixed, validated
from tests.support import FIXTURES


@pytest.fixture(scope="module")
def browser():
    with launched() as started:
        yield started


@pytest.mark.parametrize(
    ("path", "width"),
    [(FAULTY, 1280), (FIXTURES / "covadis", 375), (None, 375)],
    ids=["register", "covadis", "every-severity"],
)
def test_axe_finds_nothing_and_nothing_sticks_out(browser, tmp_path, path, width):
    dataset, report = validated(path) if path else (None, mixed())
    formats.write("html", report, dataset, tmp_path / "report.html", "de", painters=painters_for(dataset))
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.goto((tmp_path / "report.html").as_uri())
    assert violations(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
