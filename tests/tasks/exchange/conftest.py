import pytest

from tests.covadis_edits import LIBRARY


@pytest.fixture(autouse=True)
def _one_library(monkeypatch):
    """Compiling the same models for each conversion would take a third of these tests' time."""
    monkeypatch.setattr("lbkconv.api.covadis.ModelLibrary", lambda modeldirs: LIBRARY)
