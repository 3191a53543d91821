from tests.registers import Sample
from tests.support import CODELISTS, run_cli


def test_dry_run_prints_each_change_and_writes_nothing(tmp_path):
    path = Sample(tmp_path).set("e0", train_number_day=25).write()
    run = run_cli("recompute", path, "-o", tmp_path / "out.xtf", "--dry-run")
    assert run.status == 0
    assert run.out.splitlines() == [
        f"{path}:6: e0: level_correction_day -5.0 -> -10.0: K1 for 25 trains.",
        f"{path}:6: e0: lrE_day 68.0 -> 63.0: its parts add up to 73.0 dB, and K1 is -10 dB.",
        "Values to change: 2. Nothing was written.",
    ]
    assert list(tmp_path.iterdir()) == [path]


def test_output_is_replaced_only_with_force_and_the_input_never(tmp_path):
    path, out = Sample(tmp_path).write(), tmp_path / "out.xtf"
    assert [run_cli("recompute", path, "-o", out, *extra).status for extra in ([], [], ["--force"])] == [0, 2, 0]
    assert "also an input" in run_cli("recompute", path, "-o", path, "--force").err


def test_it_needs_an_output_and_a_register(tmp_path):
    assert "--dry-run" in run_cli("recompute", Sample(tmp_path).write()).err
    run = run_cli("recompute", CODELISTS, "--dry-run")
    assert (run.status, "not an XTF file of the railway noise register" in run.err) == (2, True)
