"""The working folder of the pinned command lines."""

import shutil
import zipfile

import pytest

import lbkconv
from tests.released.release import DELIVERIES, REPOSITORY
from tests.support import CODELISTS, FIXTURES, write_transfer

MODEL = 'INTERLIS 2.3; MODEL {name} AT "https://example.org" VERSION "1" =\n{content}END {name}.\n'
OWN_TRAINS = "IDTRONCON,ENGMOTEUR,TDIURNE,TSOIR,TNUIT\nplaine,BB98000,9,3,1\nplaine,Z97000,9,3,1\n"


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    shutil.copytree(DELIVERIES, folder, dirs_exist_ok=True)
    shutil.copytree(REPOSITORY, folder / "repository")
    shutil.copytree(FIXTURES / "acoustics", folder / "acoustics")
    shutil.copy(DELIVERIES / "register.xtf", folder / "register-copy.xtf")
    shutil.copy(REPOSITORY / "data" / "things.xtf", folder)
    shutil.copy(FIXTURES / "register-faulty.xtf", folder / "faulty.xtf")
    shutil.copy(FIXTURES / "register-traffic.csv", folder)
    shutil.copy(CODELISTS, folder / "codelists.xml")

    sheet = (FIXTURES / "acoustics" / "sheet.txt").read_text(encoding="utf-8")
    unknown_names = "".join(f"DOMAIN D{n} = Missing{n};\n" for n in range(1, 21))
    texts = {
        "sheet.txt": sheet.replace("Z99000", "Z97000"),
        "own-trains.csv": OWN_TRAINS,
        "settings.ini": '["M.T.Thing.open"]\ntype="off"\n',
        "Faulty.ili": MODEL.format(name="Faulty", content=unknown_names),
        "Importer.ili": MODEL.format(name="Importer", content="IMPORTS M;\n"),
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    write_transfer(folder, "".join(f'<M.T.Thing TID="t{n}"/>\n' for n in range(1, 100)), name="many.xtf")

    with zipfile.ZipFile(folder / "tables.zip") as tables:
        tables.extractall(folder / "arcs", [name for name in tables.namelist() if name.startswith("N_ARC")])
    lbkconv.xtf_to_covadis(folder / "faulty.xtf", output=folder / "faulty-tables", ignore_errors=True)
    return folder


@pytest.fixture
def working_folder(inputs, monkeypatch):
    monkeypatch.chdir(inputs)
    monkeypatch.delenv("GITHUB_STEP_SUMMARY", raising=False)
    return inputs
