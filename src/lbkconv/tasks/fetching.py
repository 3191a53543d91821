"""Lets inputs be URLs or `ilidata:` ids.

The work is done on local copies, so no reader knows of addresses. Afterwards the copies' paths are replaced by what
the user gave, in results and in errors.
"""

from __future__ import annotations

import copy
import functools
import inspect
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, ParamSpec, TypeVar, cast

from lbkconv.addresses import ILIDATA, is_address, is_url
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Finding, Report
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.text import Plural, Text

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Copies:
    """The local files that stand for the addresses of one run. `repositories` are searched for `ilidata:` ids."""

    def __init__(self, repositories: Iterable[StrPath] = ()) -> None:
        self.repositories = [os.fspath(location) for location in repositories]
        self._copies_of: dict[str, list[str]] = {}
        self._address_of: dict[str, str] = {}

    def of(self, names: Iterable[StrPath]) -> list[StrPath]:
        """The local paths: an address becomes its file, or its files if the dataset has several."""
        paths: list[StrPath] = []
        for name in names:
            if is_address(name):
                paths += self._fetch(str(name))
            else:
                paths.append(name)
        return paths

    def one(self, name: StrPath) -> StrPath:
        """The local path for a name that must stand for one file."""
        paths = self.of([name])
        if len(paths) > 1:
            raise LbkconvError(
                Plural(
                    "{name} has {count} file, but one is needed here.",
                    "{name} has {count} files, but one is needed here.",
                    name=name,
                    count=len(paths),
                )
            )
        return paths[0]

    def _fetch(self, address: str) -> list[str]:
        from lbkconv.interlis.compiler.repository.datasets import fetch_dataset, fetch_file

        if address not in self._copies_of:
            if is_url(address):
                found = [fetch_file(address)]
            else:
                found = fetch_dataset(address.removeprefix(ILIDATA), self.repositories)
            self._copies_of[address] = [os.path.abspath(path) for path in found]
            for path in self._copies_of[address]:
                self._address_of[path] = address if len(found) == 1 else f"{address}/{os.path.basename(path)}"
        return self._copies_of[address]

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        """An error that is raised within this block names the addresses in place of their copies."""
        try:
            yield
        except LbkconvError as error:
            error.text = self._renamed(error.text)
            error.args = (error.text,)
            raise

    def named(self, result: _Result) -> _Result:
        """The result with addresses in place of the copies' paths, if it is of a kind that names files."""
        if not self._address_of:
            return result
        return cast(_Result, self._renamed_result(result))

    def _renamed_result(self, result: object) -> object:
        if isinstance(result, Report):
            return replace(
                result,
                findings=tuple(self._renamed_findings(result.findings)),
                files=tuple(replace(file, path=self._renamed(file.path)) for file in result.files),
                checked=tuple(map(self._renamed, result.checked)),
                not_checked=tuple(map(self._renamed, result.not_checked)),
            )
        if isinstance(result, Dataset):
            # In place, because the baskets point to these sources.
            for source in result.sources:
                source.path = self._renamed(source.path)
            result.faults = self._renamed_findings(result.faults)
        if isinstance(result, list) and result and isinstance(result[0], Finding):
            return self._renamed_findings(result)
        if type(result) is tuple:  # a NamedTuple would lose its class
            return tuple(map(self._renamed_result, result))
        return result

    def _renamed_findings(self, findings: Iterable[Finding]) -> list[Finding]:
        file_name = functools.cache(self._renamed)
        texts: dict[int, Text] = {}  # findings with the same message mostly share one Text
        renamed = []
        for finding in findings:
            if id(finding.text) not in texts:
                texts[id(finding.text)] = self._renamed(finding.text)
            renamed.append(finding._replace(file=file_name(finding.file), text=texts[id(finding.text)]))
        return renamed

    def _renamed(self, value: Any) -> Any:
        """A text, a path or a Text with addresses in place of the copies' paths. Other values stay as they are."""
        if isinstance(value, Text):
            text = copy.copy(value)
            text.values = {name: self._renamed(inner) for name, inner in value.values.items()}
            return text
        if isinstance(value, str | os.PathLike):
            for path, address in self._address_of.items():
                if path in str(value):
                    # A copy's path may be the start of another's, such as a.xtf of a.xtf.gz.
                    whole_path = re.escape(path) + r"(?!\.?\w)"
                    value = address.join(re.split(whole_path, str(value)))
        return value


def with_addresses(*parameters: str) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Let these parameters of a function take addresses. Its parameter `modeldirs`, if any, gives the repositories."""

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @functools.wraps(function)
        def on_copies(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            call = inspect.signature(function).bind(*args, **kwargs)
            given = call.arguments
            if "modeldirs" in given:
                # An iterator could be read only once.
                given["modeldirs"] = as_list(given["modeldirs"])
            copies = Copies(given.get("modeldirs", ()))
            for name in parameters:
                value = given.get(name)
                if isinstance(value, str):
                    given[name] = copies.one(value)
                elif isinstance(value, Iterable):
                    given[name] = copies.of(value)
            with copies.named_errors():
                return copies.named(function(*call.args, **call.kwargs))

        return on_copies

    return decorate


def as_list(paths: StrPath | Iterable[StrPath]) -> list[StrPath]:
    """The paths as a list, also if only one is given: a string would otherwise be taken letter by letter."""
    if isinstance(paths, str) or not isinstance(paths, Iterable):
        return [paths]
    return list(paths)
