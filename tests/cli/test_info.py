import re

from tests.support import FIXTURES, run_cli

REGISTER = FIXTURES / "register.xtf"


def test_the_counts_are_those_of_the_file():
    content = REGISTER.read_text(encoding="utf-8")
    out = run_cli("info", REGISTER).out
    counts = {name: int(count) for count, name in re.findall(r"^ +(\d+)  (\w+)$", out, re.MULTILINE)}
    assert len(counts) > 10
    assert counts == {name: len(re.findall(rf"<[\w.]+\.{name}[ >]", content)) for name in counts}
    assert f"Objects: {sum(counts.values())}" in out


def test_a_covadis_folder():
    status, out, _ = run_cli("info", FIXTURES / "covadis")
    assert (status, "N_ZONE_BRUIT_S" in out) == (0, True)


def test_exit_statuses(tmp_path):
    (cut := tmp_path / "cut.xtf").write_bytes(REGISTER.read_bytes()[:5000])
    assert [run_cli("info", path).status for path in (cut, tmp_path / "missing.xtf")] == [1, 2]
