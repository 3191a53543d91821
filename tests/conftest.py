import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hypothesis also draws the literals of whatever modules are loaded, so its examples would vary with the order of tests.
if hasattr(providers, "_get_local_constants"):
    providers._get_local_constants = providers.Constants


@pytest.fixture(scope="session")
def corpus():
    """The folder of real files and reference results, which is not part of the repository."""
    folder = os.environ.get("LBKCONV_CORPUS")
    if not folder:
        pytest.skip("LBKCONV_CORPUS is not set")
    return Path(folder)


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch):
    """Reports in English, whatever the developer's locale."""
    monkeypatch.setenv("LANGUAGE", "en")
