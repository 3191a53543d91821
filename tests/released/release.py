"""Where the samples of the first release lie. Its README says how they were made."""

import json
from pathlib import Path

RELEASE = Path(__file__).resolve().parent / "f16c5c8"
DELIVERIES = RELEASE / "deliveries"
INTERFACE = RELEASE / "interface"
REPOSITORY = RELEASE / "repository"
RULES = (INTERFACE / "rules.txt").read_text(encoding="utf-8").split()


def pinned(name):
    return json.loads((INTERFACE / name).read_text(encoding="utf-8"))
