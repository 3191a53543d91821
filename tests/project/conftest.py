import pytest

from tests.support import write_model

TOPIC = """
CLASS A = n: MANDATORY 0 .. 5; day: INTERLIS.XMLDate; key: TEXT; UNIQUE key; END A;
CLASS B = n: 0 .. 5; END B;
"""


@pytest.fixture
def repository(tmp_path, monkeypatch):
    """The working folder, with the model M in it."""
    folder = tmp_path / "repository"
    (folder / ".git").mkdir(parents=True)
    write_model(folder, TOPIC)
    monkeypatch.chdir(folder)
    return folder
