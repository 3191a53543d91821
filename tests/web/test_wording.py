"""The page's messages send nobody to a terminal."""

import re

import pytest

from lbkconv.web.worker.wording import PAGE_WORDING
from tests.serving import serving
from tests.support import FIXTURES, write_model
from tests.translations import forms, placeholders, templates

COMMAND_LINE = re.compile(r" --[a-z]|`lbkconv ")


@pytest.fixture(scope="module")
def client():
    with serving() as client:
        yield client


def test_each_reworded_template_is_in_use_and_has_the_values_of_the_new_one():
    in_use = {forms(template)[0] for template in templates()}
    assert [template for template in PAGE_WORDING if template not in in_use] == []
    for template, text in PAGE_WORDING.items():
        assert placeholders(text.template) <= placeholders(template)
        assert not COMMAND_LINE.search(text.template)


def test_tables_that_are_dropped_for_a_check_are_sent_to_the_other_box(client):
    job = client.finish(client.upload("api/check?lang=de", {"a.xlsx": FIXTURES / "office" / "receivers.xlsx"}))
    message = client.get(f"api/jobs/{job['id']}?lang=de").json()["error"]["message"]
    assert message.endswith("unter «Lieferung erstellen» ab.")


def test_a_build_with_a_gap_asks_for_a_choice(client, tmp_path):
    model = write_model(tmp_path, "CLASS Wall = name : TEXT*9; height : MANDATORY 0.0 .. 9.9; END Wall;")
    draft = client.finish(client.upload("api/import", {"Wall.csv": "name;x\na;b\n", "M.ili": model}))
    built = client.then(draft, "build", mapping=draft["result"]["mapping"])["result"]
    assert built["findings"][0]["message"].endswith("Choose a column, or a fixed value for all rows.")


def test_the_explanations_in_the_report_of_the_faulty_example_name_no_option(client):
    job = client.finish(client.post("api/check?example=faulty"))
    report = client.get(job["result"]["report_url"]).text
    assert "The target of an EXTERNAL reference may be anywhere." in report
    assert "only with --all-objects-accessible" not in report


def test_the_report_asks_for_a_catalogue_to_be_dropped_but_a_script_gets_the_commands_words(client):
    files = {"a.xtf": (FIXTURES / "register.xtf").read_text(encoding="utf-8").replace('REF="lbk.', 'REF="own.')}
    report = client.get(client.check(files)["result"]["report_url"]).text
    assert "add the published code lists to the data" in report
    assert "with --catalog FILE" not in report
    assert "with --catalog FILE" in client.upload("api/validate", files).text
