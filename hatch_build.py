"""Compiles the translations while a wheel is built."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileTranslations(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        locales = runpy.run_path(str(Path(self.root, "src", "lbkconv", "locales", "__init__.py")))
        for lang in locales["TRANSLATED"]:
            locales["compile_catalogue"](lang)
            build_data["artifacts"].append(f"src/lbkconv/locales/{lang}.mo")
