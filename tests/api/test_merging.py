"""Several files written as one, and tables written over earlier ones."""

import pytest

import lbkconv
from lbkconv.api.convert import convert
from lbkconv.errors import LbkconvError
from tests.support import FIXTURES, transfer, write_model


def merged(folder, to, *files):
    write_model(folder, "CLASS A = n: 0 .. 9; END A;")
    paths = []
    for number, (bid, *tids) in enumerate(files):
        objects = "".join(f'<M.T.A TID="{tid}"><n>{number}</n></M.T.A>' for tid in tids)
        paths.append(folder / f"part{number}.xtf")
        paths[-1].write_text(transfer(objects).replace('"b1"', f'"{bid}"'))
    report = convert(*paths, output=folder / f"all.{to}", to=to)
    return [finding.message for finding in report.findings if finding.rule == "convert.id-clash"]


@pytest.mark.parametrize("to", ["xtf", "gpkg", "json", "csv", "shp", "tab", "mif"])
def test_each_clash_is_named_in_every_format(tmp_path, to):
    tid, bid = merged(tmp_path, to, ("b", "x", "y"), ("b", "y", "z"))
    assert tid.startswith(f'The TID "y" is also used in {tmp_path / "part0.xtf"}')
    assert bid.startswith('The BID "b" ')


@pytest.mark.parametrize(
    ("files", "count"),
    [([("a", "x"), ("b", "y")], 0), ([("a", "x"), ("x", "y")], 1), ([("a", "b"), ("b", "y")], 1)],
)
def test_a_merge_is_silent_exactly_if_its_result_is_valid(tmp_path, files, count):
    assert len(merged(tmp_path, "xtf", *files)) == count
    assert lbkconv.validate(tmp_path / "all.xtf").valid == (count == 0)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("source", ["register.xtf", "covadis"])
@pytest.mark.parametrize("to", ["shp", "tab"])
def test_force_leaves_nothing_of_the_earlier_tables(tmp_path, source, to):
    data, used, fresh = FIXTURES / source, tmp_path / "used", tmp_path / "fresh"
    convert(data, output=used, to="shp")
    table = next(used.glob("*.shp"))
    table.rename(used / table.name.swapcase())
    for suffix in (".qix", ".SBN", ".ind"):
        table.with_suffix(suffix).write_text("stale")
    (used / "notes.txt").write_text("mine")
    before = names(used)
    with pytest.raises(LbkconvError, match="--force"):
        convert(data, output=used, to=to)
    assert names(used) == before
    convert(data, output=used, to=to, force=True)
    convert(data, output=fresh, to=to)
    assert names(used) == sorted([*names(fresh), "notes.txt"])


def test_an_export_replaces_one_in_another_format_but_not_the_users_own_table(tmp_path):
    convert(FIXTURES / "register.xtf", output=tmp_path, to="csv")
    convert(FIXTURES / "register.xtf", output=tmp_path, to="mif", force=True)
    assert [path.name for path in tmp_path.glob("*.csv")] == ["_columns.csv"]
    (tmp_path / "noisebarrier.csv").write_text("mine")
    convert(FIXTURES / "register.xtf", output=tmp_path, to="mif", force=True)
    assert (tmp_path / "noisebarrier.csv").read_text() == "mine"
