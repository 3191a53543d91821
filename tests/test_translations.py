import pytest

from lbkconv.text import LANGUAGES, translations
from tests.translations import hidden_templates, placeholders, templates

OTHERS = [lang for lang in LANGUAGES if lang != "en"]


@pytest.fixture(scope="module")
def english():
    return templates()


def test_every_template_can_be_found():
    assert hidden_templates() == []


@pytest.mark.parametrize("lang", OTHERS)
def test_none_is_missing_and_none_is_left_over(english, lang):
    assert [template for template in english if not translations(lang).get(template)] == []
    assert [template for template in translations(lang) if template not in english] == []


@pytest.mark.parametrize("lang", OTHERS)
def test_translations_keep_their_values(lang):
    assert [key for key, text in translations(lang).items() if placeholders(key) != placeholders(text)] == []
