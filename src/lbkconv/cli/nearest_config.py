"""Finds the lbkconv.toml that applies to a command if none is named."""

import os
from pathlib import Path

CONFIG_NAME = "lbkconv.toml"


def nearest_config(first_input: str) -> str | None:
    """The configuration of the working folder, or else that of the first input."""
    return _config_above(".") or _config_above(first_input)


def _config_above(start: str) -> str | None:
    """The first configuration on the way up from `start`. The search does not leave a git repository."""
    path = Path(os.path.abspath(start))
    for folder in (path, *path.parents):
        file = folder / CONFIG_NAME
        if os.path.isfile(file):
            return str(file) if os.path.isabs(start) else os.path.relpath(file)
        if os.path.exists(folder / ".git"):
            break
    return None
