import re
from collections import Counter

import pytest

from lbkconv.locales import TRANSLATED
from lbkconv.text import Plural
from tests.translations import forms, hidden_templates, placeholders, stored, templates, untranslated

# "Objekt(e)", "tronçon(s)", "file(s)"
BRACKETED_PLURAL = re.compile(r"[^\W\d]\((e|en|n|s|x|es|er|nen)\)")


@pytest.fixture(scope="module")
def english():
    return templates()


@pytest.fixture(scope="module", params=TRANSLATED)
def translated(request):
    return stored(request.param)


def test_every_template_can_be_found():
    assert hidden_templates() == []


def test_no_template_stands_both_with_and_without_a_plural(english):
    """A .po file has one entry for a singular."""
    singulars = Counter(forms(template)[0] for template in english)
    assert [singular for singular, count in singulars.items() if count > 1] == []


def test_none_is_missing_and_none_is_left_over(english, translated):
    assert untranslated(english, translated) == []
    assert [template for template in translated if template not in english] == []


def test_translations_keep_their_values(translated):
    """A singular may spell out its count."""
    changed = []
    for template, translation in translated.items():
        wanted = placeholders(forms(template)[-1])
        *singular, plural = map(placeholders, forms(translation))
        lost = [name for found in singular for name, _ in found ^ wanted if name != "count"]
        if plural != wanted or lost:
            changed.append(template)
    assert changed == []


def test_no_plural_stands_in_brackets(translated):
    texts = [text for pair in translated.items() for entry in pair for text in forms(entry)]
    assert [text for text in texts if BRACKETED_PLURAL.search(text)] == []


@pytest.mark.parametrize(
    ("lang", "expected"),
    [
        ("en", ["0 warnings", "1 warning", "2 warnings"]),
        ("de", ["0 Warnungen", "1 Warnung", "2 Warnungen"]),
        ("fr", ["0 avertissement", "1 avertissement", "2 avertissements"]),
    ],
)
def test_each_language_has_its_own_plural_rule(lang, expected):
    texts = [Plural("{count} warning", "{count} warnings", count=count) for count in (0, 1, 2)]
    assert [text.render(lang) for text in texts] == expected


def wordings(lang):
    """Each English form with its translation."""
    for template, translation in stored(lang).items():
        yield from zip(forms(template), forms(translation), strict=True)


@pytest.mark.parametrize(
    ("lang", "english", "unwanted"),
    [
        # The French text of the Swiss ordinance (OPB) says VP, VLI, VA and "mesurages". Its "mesures" are remedies.
        ("fr", "", r"\b(PW|IGW|AW|PV|ALV|AV)\b"),
        ("fr", r"\bmeasurements?\b|or measure\b", r"(?i)\bmesures\b"),
        # A "dérogation" is a legal exemption.
        ("fr", "", r"(?i)dérog"),
        ("de", r"(?i)decree", r"(?i)festgelegt|festleg|festgesetzt|entscheid|beschluss|dekret|angeordnet"),
    ],
)
def test_the_terms_of_the_trade(lang, english, unwanted):
    concerned = [translation for source, translation in wordings(lang) if re.search(english, source)]
    assert concerned
    assert [translation for translation in concerned if re.search(unwanted, translation)] == []


def test_german_has_one_word_for_a_decree():
    concerned = [translation for source, translation in wordings("de") if "decree" in source.lower()]
    assert [translation for translation in concerned if "verfüg" not in translation.lower()] == []
