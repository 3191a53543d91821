"""Whole processes that meet a full disk, a signal, or an input beyond the limits."""

import gzip
import os
import signal
import subprocess
import sys

import pytest

from tests.support import FIXTURES, run_cli

resource = pytest.importorskip("resource", reason="needs POSIX limits and signals")

REGISTER = FIXTURES / "register.xtf"
# The arguments, and a file of an earlier run that they would replace.
WRITERS = {
    "validate": (["-o", "report.html"], "report.html"),
    "convert": (["-o", "register.gpkg"], "register.gpkg"),
    "xtf-to-covadis": (["-o", "covadis"], "covadis/lbkconv-companion.gpkg"),
}


def run_after(preparation, folder, *arguments):
    code = f"import os, resource, signal, lbkconv.cli\n{preparation}\nlbkconv.cli.main()"
    command = [sys.executable, "-B", "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=folder, timeout=120)


def overwrite(command, preparation, folder):
    """Gives the process, after making sure that the earlier output is all that can be seen."""
    arguments, name = WRITERS[command]
    (old := folder / name).parent.mkdir(exist_ok=True)
    old.write_bytes(b"old")
    done = run_after(preparation, folder, command, REGISTER, "--force", *arguments)
    seen = [path for path in folder.rglob("*") if path.is_file() and ".lbkconv-" not in str(path)]
    assert (seen, old.read_bytes()) == ([old], b"old")
    return done


@pytest.mark.parametrize("command", WRITERS)
def test_a_full_disk_keeps_the_old_output(tmp_path, command):
    done = overwrite(command, "resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))", tmp_path)
    assert (done.returncode, done.stderr.count("\n"), "cannot be written" in done.stderr) == (2, 1, True)
    assert not list(tmp_path.rglob(".lbkconv-*"))


@pytest.mark.parametrize("command", WRITERS)
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_a_signal_while_writing_keeps_the_old_output(tmp_path, command, name, status):
    preparation = f"""
signal.signal(signal.SIGINT, signal.default_int_handler)
os.fsync = lambda file: os.kill(os.getpid(), signal.{name})
"""
    done = overwrite(command, preparation, tmp_path)
    assert (done.returncode, done.stderr) == (status, "")
    assert bool(list(tmp_path.rglob(".lbkconv-*"))) == (status == -signal.SIGKILL)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize(
    ("filling", "message"), [(b"<x>", "200 deep"), (b"1", "64 MB"), (b" ", "64 MB")], ids=["nesting", "value", "blanks"]
)
def test_a_gigabyte_beyond_the_limits_is_refused_in_less_memory(tmp_path, filling, message):
    start = REGISTER.read_bytes().partition(b"<km_to>")[0] + b"<km_to>"
    # Packed loosely, so that the limit on the unpacked size is not the one that stops it.
    megabyte = gzip.compress(filling * ((1 << 20) // len(filling)), compresslevel=1)
    (tmp_path / "a.xtf.gz").write_bytes(gzip.compress(start) + 1024 * megabyte)
    done = run_after("resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))", tmp_path, "validate", "a.xtf.gz")
    assert (done.returncode, done.stderr.count("\n"), message in done.stderr) == (2, 1, True)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("format", ["text", "json", "csv", "html", "xlsx"])
def test_a_report_to_a_full_device(format):
    result = run_cli("validate", REGISTER, "--format", format, "-o", "/dev/full")
    assert result.status == 2
    assert "/dev/full cannot be written" in result.err
