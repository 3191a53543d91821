"""Outputs appear whole or not at all."""

import errno
import os
import subprocess
import sys

import pytest

from lbkconv.errors import LbkconvError
from lbkconv.files import decode, output_file, output_folder


def listing(folder):
    return {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def old(tmp_path):
    for name in ("a", "b", "notes"):
        (tmp_path / name).write_text("old")
    return listing(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_decode(encoding):
    assert decode("Le cœur à 5 €".encode(encoding)) == "Le cœur à 5 €"


def test_one_stray_byte_does_not_garble_the_rest():
    assert decode("Genève ".encode() + b"\xe9") == "Genève é"


def test_replacing_needs_force_and_never_hits_an_input(tmp_path, old):
    with pytest.raises(LbkconvError, match="--force"), output_file(tmp_path / "a"):
        pass
    with pytest.raises(LbkconvError, match="input"), output_file(tmp_path / "a", force=True, inputs=[tmp_path / "a"]):
        pass
    with pytest.raises(LbkconvError, match="--force"), output_folder(tmp_path) as folder:
        (folder / "a").write_text("new")
    assert listing(tmp_path) == old


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_fault_while_writing_leaves_the_old_output(tmp_path, old, fault):
    with pytest.raises((KeyboardInterrupt, LbkconvError)), output_file(tmp_path / "a", force=True) as path:
        path.write_text("half")
        raise fault
    with pytest.raises((KeyboardInterrupt, LbkconvError)), output_folder(tmp_path, force=True) as folder:
        (folder / "a").write_text("half")
        raise fault
    assert sorted(os.listdir(tmp_path)) == sorted(old)
    assert listing(tmp_path) == old


@pytest.mark.parametrize("name", [".", "delivery"])
def test_a_fault_names_the_folder_that_was_asked_for(tmp_path, name):
    with pytest.raises(LbkconvError) as raised, output_folder(tmp_path / name):
        raise OSError(errno.ENOSPC, "No space left on device")
    assert str(raised.value) == f"{tmp_path / name} cannot be written: No space left on device."


@pytest.mark.parametrize("failing", range(4))
def test_a_fault_while_moving_takes_every_move_back(tmp_path, old, monkeypatch, failing):
    calls, replace = [], os.replace

    def locked(*paths):
        calls.append(paths)
        if len(calls) == failing + 1:
            raise PermissionError(errno.EACCES, "in use by another program")
        replace(*paths)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(LbkconvError, match="in use"), output_folder(tmp_path, force=True) as folder:
        for name in ("a", "b"):
            (folder / name).write_text("new")
    assert listing(tmp_path) == old


def test_a_folder_keeps_other_files_and_loses_obsolete_ones(tmp_path, old):
    with output_folder(tmp_path, force=True, obsolete=["b"]) as folder:
        (folder / "a").write_text("new")
    assert listing(tmp_path) == {"a": "new", "notes": "old"}


def test_a_killed_process_leaves_the_old_output(tmp_path, old):
    script = """
import os, sys
from lbkconv.files import output_file, output_folder
with output_file(sys.argv[1] + "/a", force=True) as path, output_folder(sys.argv[1] + "/delivery") as folder:
    path.write_text("half")
    (folder / "table").write_text("half")
    os._exit(9)
"""
    assert subprocess.run([sys.executable, "-c", script, str(tmp_path)], check=False).returncode == 9
    assert {name: text for name, text in listing(tmp_path).items() if not name.startswith(".")} == old


@pytest.fixture(params=["with hard links", "without"])
def any_file_system(request, monkeypatch):
    def refuse(*paths):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    if request.param == "without":
        monkeypatch.setattr(os, "link", refuse)


def test_of_two_runs_on_one_new_file_the_slower_fails(tmp_path, any_file_system):
    with pytest.raises(LbkconvError, match="exists already"), output_file(tmp_path / "a") as slow:
        slow.write_text("slow")
        with output_file(tmp_path / "a") as quick:
            quick.write_text("quick")
    assert listing(tmp_path) == {"a": "quick"}


def test_of_two_runs_on_one_new_folder_the_slower_fails(tmp_path, any_file_system):
    with pytest.raises(LbkconvError, match="exists already"), output_folder(tmp_path / "out") as slow:
        for name in ("a", "b"):
            (slow / name).write_text("slow")
        with output_folder(tmp_path / "out") as quick:
            (quick / "b").write_text("quick")
    assert listing(tmp_path) == {"out/b": "quick"}


def test_a_file_that_appears_while_a_folder_is_filled_stays(tmp_path, monkeypatch):
    link = os.link

    def overtaken(source, destination):
        (tmp_path / "b").write_text("other")
        link(source, destination)

    monkeypatch.setattr(os, "link", overtaken)
    with pytest.raises(LbkconvError, match="exists already"), output_folder(tmp_path) as folder:
        for name in ("a", "b"):
            (folder / name).write_text("new")
    assert listing(tmp_path) == {"b": "other"}


DATABASE = "SQLite format 3\0"


@pytest.mark.parametrize("journal", ["a.gpkg-wal", "a.gpkg-shm", "a.gpkg-journal"])
def test_a_new_database_never_meets_an_old_journal(tmp_path, journal):
    (tmp_path / journal).write_text("old")
    with pytest.raises(LbkconvError, match=journal), output_file(tmp_path / "a.gpkg") as path:
        path.write_text(DATABASE)
    assert listing(tmp_path) == {journal: "old"}
    with output_file(tmp_path / "a.gpkg", force=True) as path:
        path.write_text(DATABASE)
    assert listing(tmp_path) == {"a.gpkg": DATABASE}
    (tmp_path / journal).write_text("old")
    with output_folder(tmp_path, force=True) as folder:
        (folder / "a.gpkg").write_text(DATABASE)
    assert listing(tmp_path) == {"a.gpkg": DATABASE}


def test_only_a_database_has_journals(tmp_path):
    (tmp_path / "work-journal").write_text("diary")
    with output_file(tmp_path / "work", force=True) as path:
        path.write_text("new")
    assert listing(tmp_path) == {"work": "new", "work-journal": "diary"}
