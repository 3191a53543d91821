"""Joins the command line, a meta configuration, ilivalidator's configurations and lbkconv.toml into one request."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from lbkconv.addresses import is_address
from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding
from lbkconv.tasks.checking import CheckRequest, model_folders
from lbkconv.tasks.fetching import Copies
from lbkconv.text import Text

if TYPE_CHECKING:
    from lbkconv.project.config import Config


class Setup:
    """Reads every configuration and fetches every address. The files of its `request` are all local."""

    def __init__(self, request: CheckRequest) -> None:
        self.request = request
        self.config: Config | None = None
        """From lbkconv.toml."""
        self.foreign: list[str] = []
        """ilivalidator's configurations, as the user names them."""
        self.validates = True
        """False if nothing but the form of the files is to be checked."""
        self.unused: list[Finding] = []
        """The findings for settings that have no effect."""
        self.copies = Copies()
        self._texts: dict[str, str] = {}
        self._meta_names: list[str] = []

        named = [os.fspath(name) for name in request.configs]
        # A local lbkconv.toml comes first, because its repositories may be needed to find the other files.
        local = [name for name in named if not is_address(name)]
        self._choose_own(local)
        self.copies.repositories = self._repositories()
        with self.copies.named_errors():
            if request.meta_config is not None:
                named += self._apply_meta(os.fspath(request.meta_config), named)
            if named != local:
                self._choose_own(named)
            for name in named:
                if not self._is_own(name):
                    self._apply_foreign(name)
            self._apply_own()
            self._fetch_inputs()

    @property
    def names(self) -> list[str]:
        """All configurations that apply."""
        own = [self.config.path] if self.config else []
        return [*own, *self._meta_names, *self.foreign]

    def _repositories(self) -> list[str]:
        """Where `ilidata:` is looked up: where models are, and so beside the data too."""
        modeldirs = [*self.request.modeldirs, *(self.config.modeldirs if self.config else ()), "%XTF_DIR"]
        paths = [path for path in self.request.paths if not is_address(path)]
        return list(model_folders(modeldirs, paths))

    def _text(self, name: str) -> str:
        from lbkconv.project.config import read_text

        if name not in self._texts:
            self._texts[name] = read_text(self.copies.one(name))
        return self._texts[name]

    def _is_own(self, name: str) -> bool:
        from lbkconv.project.config import is_ours

        return is_ours(name, self._text(name))

    def _choose_own(self, names: list[str]) -> None:
        """Read the lbkconv.toml among these files, or else the one that was found nearby."""
        own = [name for name in names if self._is_own(name)]
        if len(own) > 1:
            raise LbkconvError(Text("{path} is a second lbkconv configuration: name only one.", path=own[1]))
        chosen = own[0] if own else self.request.nearest_config
        if chosen is not None:
            from lbkconv.project.config import parse_config

            folder = Path() if is_address(chosen) else Path(chosen).parent
            self.config = parse_config(chosen, self._text(chosen), folder)

    def _apply_meta(self, name: str, named_configs: list[str]) -> list[str]:
        """Apply a meta configuration, and return the configurations that it adds. The command line wins over it."""
        from lbkconv.project.meta_config import read_meta_config

        meta = read_meta_config(name, self._text)
        request = self.request
        self._meta_names = meta.names
        self.unused += meta.unused
        self.request = replace(
            request,
            options=meta.beneath(request.options),
            models=request.models or meta.models,
            refdata=[*request.refdata, *meta.refdata],
        )
        is_overruled = any(not self._is_own(config) for config in named_configs)
        return [] if is_overruled else meta.configs

    def _apply_foreign(self, name: str) -> None:
        """Apply one of ilivalidator's configurations."""
        from lbkconv.project.ilivalidator import with_configuration

        configured = with_configuration(self.request.options, name, self._text(name))
        self.request = replace(self.request, options=configured.options)
        self.validates = self.validates and configured.validates
        self.unused += configured.unused
        self.foreign.append(name)

    def _apply_own(self) -> None:
        """Apply lbkconv.toml."""
        request = self.request
        config = self.config
        if config is None:
            return
        everything = request.options.all_objects_accessible or config.all_objects_accessible
        self.request = replace(
            request,
            modeldirs=[*request.modeldirs, *config.modeldirs],
            options=replace(request.options, all_objects_accessible=everything),
            strict=request.strict or config.strict,
            baseline=config.baseline if request.baseline is None else request.baseline,
        )

    def _fetch_inputs(self) -> None:
        """Replace each address in the request by a local copy."""
        request = self.request
        copies = self.copies
        copies.repositories = self._repositories()
        self.request = replace(
            request,
            paths=copies.of(request.paths),
            catalogs=copies.of(request.catalogs),
            refdata=copies.of(request.refdata),
        )
