import re

import numpy as np
import pytest

import lbkconv
from lbkconv.standards.railway.meanings import PATTERNS, meaning_of
from lbkconv.standards.railway.register import registers
from tests.registers import PREFIX, Sample
from tests.support import CODELISTS


def test_numbers_that_are_errors_are_unknown(tmp_path):
    sample = Sample(tmp_path).set("e0", lrE_day=120.04).set("e1", lrE_day=120.1).set("e2", lrE_day="6,8")
    (register,) = registers(lbkconv.read(sample.write()))
    np.testing.assert_equal(register["railwayemission"].numbers("lrE_day"), [120.04, np.nan, np.nan, 68])
    assert len(register["inputdata_Etrain"]) == 2


def test_every_shipped_item_has_a_meaning_of_its_own(tmp_path):
    (register,) = registers(lbkconv.read(Sample(tmp_path).write(), catalogs=[CODELISTS]))
    for code_list, meanings in PATTERNS.items():
        assert sorted(item.meaning for item in register.items(code_list).values()) == sorted(meanings)
    assert register.item_for("exposure_limit_value", "planning_yes").tid == "lbk.exposure_limit_value.PW_YES"
    assert register["pointofdetermination"].meanings("es").to_list() == ["II", "II"]


def test_an_extension_of_the_model_is_a_register_too(tmp_path):
    base = f"{PREFIX}_LV95_V1_3"
    (tmp_path / "Own.ili").write_text(
        f'INTERLIS 2.3; MODEL Own (en) AT "https://example.org" VERSION "2019-07-08" = IMPORTS {base};\n'
        f"TOPIC T EXTENDS {base}.immission_railway = CLASS wall EXTENDS noisebarrier = END wall; END T; END Own.",
        encoding="utf-8",
    )
    sample = Sample(tmp_path)
    sample.add("noisebarrier", "w2", **sample.objects["w"] | {"length_nb": 50})
    text = sample.write().read_text(encoding="utf-8").replace(f'NAME="{base}"', 'NAME="Own"')
    text = re.sub(r'<[\w.]+( TID="w2".*)</[\w.]+>', r"<Own.T.wall\1</Own.T.wall>", text)
    path = tmp_path / "own.xtf"
    path.write_text(re.sub(rf"{base}\.immission_railway(?=[ >])", "Own.T", text), encoding="utf-8")
    found = [(f.rule, f.tid, f.class_name) for f in lbkconv.validate(path, catalogs=[CODELISTS]).findings]
    assert found == [("rail.barrier-length", "w2", "Own.T.wall")]
    assert [(change.tid, change.new) for change in lbkconv.recompute(path).changes] == [("w2", "100.00")]


@pytest.mark.parametrize(
    ("code_list", "text", "meaning"),
    [
        ("es", "ES_III", "III"),
        ("es", "DS IV", "IV"),
        ("es", "Empfindlichkeitsstufe 2", "II"),
        ("es", "Pas de DS", "none"),
        ("es", "2", None),
        ("exposure_limit_value", "> IGW, ≤ AW", "impact"),
        ("exposure_limit_value", "≤PW", "below"),
        ("exposure_limit_value", ">= VP, si", "planning_yes"),
        ("exposure_limit_value", ">= VP, no", "planning_no"),
        ("exposure_limit_value", "k8w1", None),
        ("emodel_rail", "SEMIBEL_fitted_with_sonRAIL", "semibel_sonrail"),
        ("train_purpose", "Train de marchandises", "freight"),
        ("brake_series", "A100", None),
    ],
)
def test_wordings(code_list, text, meaning):
    assert meaning_of(code_list, [text]) == meaning


@pytest.mark.parametrize(
    ("code_list", "meanings"),
    [
        ("exposure_limit_value", "alarm impact planning_yes planning_no below none"),
        ("operation_status", "business not_business not_considered"),
        ("pointofdetermination", "facade open_field building_line"),
        ("noisebarriertype", "wall embankment cover portal other"),
    ],
)
def test_each_language_of_a_real_catalogue(corpus, code_list, meanings):
    text = (corpus / "real/swiss/xtf/LBK_Haupt_uebrigeStrassen_Catalogues_V1_1.xml").read_text(encoding="utf-8")
    items = re.findall(rf"\.{code_list}_Catalogue TID(.*?)_Catalogue>", text.replace("&gt;", ">"), re.S)
    for item, meaning in zip(items, meanings.split(), strict=True):
        wordings = re.findall("<Text>(.*?)</Text>", item)
        assert [meaning_of(code_list, [wording.replace("&lt;", "<")]) for wording in wordings] == [meaning] * 4
