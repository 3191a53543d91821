import pytest

from lbkconv.api.convert import convert
from lbkconv.api.diff import diff
from lbkconv.errors import LbkconvError
from tests.samples import by_tid, load, write_sample
from tests.support import FIXTURES, oracle, transfer, write_model

POINTS = """CLASS A = p : Point; kind : CLASS; END A;"""
RANGES = {
    "LV03": "460000.00 .. 870000.00, 45000.00 .. 310000.00",
    "LV95": "2460000.00 .. 2870000.00, 1045000.00 .. 1310000.00",
}


def pair_of_models(folder, names, east=722758.81, north=87649.67):
    for frame, name in names.items():
        made = write_model(folder, POINTS, before=f"DOMAIN Point = COORD {RANGES[frame]};")
        text = made.read_text(encoding="utf-8").replace("MODEL M ", f"MODEL {name} ").replace("END M.", f"END {name}.")
        made.unlink()
        (folder / f"{name}.ili").write_text(text, encoding="utf-8")
    body = f'<M.T.A TID="a"><p><COORD><C1>{east}</C1><C2>{north}</C2></COORD></p><kind>M.T.A</kind></M.T.A>'
    text = transfer(body).replace("M.T", f"{names['LV03']}.T").replace('"M"', f'"{names["LV03"]}"')
    (folder / "old.xtf").write_text(text, encoding="utf-8")
    return folder / "old.xtf"


@pytest.mark.parametrize("old_name", ["Own_LV03_V1", "Own_V1"])
def test_any_pair_of_models(tmp_path, old_name):
    old = pair_of_models(tmp_path, {"LV03": old_name, "LV95": "Own_LV95_V1"})
    convert(old, output=tmp_path / "new.xtf", frame="LV95")
    new = by_tid(load(tmp_path / "new.xtf"))["a"]
    assert new["@class"] == new["kind"] == "Own_LV95_V1.T.A"
    # Monte Generoso, where a plain shift is 1.5 m off.
    assert new["p"][0][0][0][0] == pytest.approx((2722759.06, 1087648.19), abs=0.0101)
    convert(tmp_path / "new.xtf", output=tmp_path / "back.xtf", frame="LV03")
    assert diff(old, tmp_path / "back.xtf") == []


def test_a_point_beyond_the_grid_names_its_object(tmp_path):
    old = pair_of_models(tmp_path, {"LV03": "Own_LV03", "LV95": "Own_LV95"}, 870000, 310000)
    with pytest.raises(LbkconvError, match=r'object "a".*CHENyx06'):
        convert(old, output=tmp_path / "new.xtf", frame="LV95")
    assert not (tmp_path / "new.xtf").exists()


def test_a_model_without_a_twin(tmp_path):
    source = write_sample(tmp_path)
    with pytest.raises(LbkconvError, match="no LV03 version of the model M"):
        convert(source, output=tmp_path / "new.xtf", frame="LV03")
    convert(source, output=tmp_path / "same.xtf", frame="LV95")
    assert diff(source, tmp_path / "same.xtf") == []


def test_the_reframed_register_is_valid_and_comes_back(tmp_path):
    convert(FIXTURES / "register.xtf", output=tmp_path / "lv03.xtf", frame="LV03")
    assert "LV95" not in (tmp_path / "lv03.xtf").read_text(encoding="utf-8").partition("<DATASECTION>")[2]
    convert(tmp_path / "lv03.xtf", output=tmp_path / "lv95.xtf", frame="LV95")
    assert diff(FIXTURES / "register.xtf", tmp_path / "lv95.xtf") == []
    verdict = oracle(tmp_path / "lv03.xtf")
    assert verdict.valid, verdict.log
