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
from lbkconv.text import Text

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Copies:
    """The local files that stand for the addresses of one run. `repositories` are searched for `ilidata:` ids."""

    def __init__(self, repositories: Iterable[StrPath] = ()) -> None:
        self.repositories = [os.fspath(location) for location in repositories]
        self._files: dict[str, list[str]] = {}
        self._names: dict[str, str] = {}

    def of(self, names: Iterable[StrPath]) -> list[StrPath]:
        """Paths stay as they are. An address becomes its file, or its files if the dataset has several."""
        paths: list[StrPath] = []
        for name in names:
            paths += self._fetch(str(name)) if is_address(name) else [name]
        return paths

    def one(self, name: StrPath) -> StrPath:
        paths = self.of([name])
        if len(paths) > 1:
            raise LbkconvError(Text("{name} has {count} files, but one is needed here.", name=name, count=len(paths)))
        return paths[0]

    def _fetch(self, address: str) -> list[str]:
        from lbkconv.interlis.compiler.repository.datasets import fetch_dataset, fetch_file

        if address not in self._files:
            if is_url(address):
                found = [fetch_file(address)]
            else:
                found = fetch_dataset(address.removeprefix(ILIDATA), self.repositories)
            self._files[address] = [os.path.abspath(path) for path in found]
            for path in self._files[address]:
                self._names[path] = address if len(found) == 1 else f"{address}/{os.path.basename(path)}"
        return self._files[address]

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        try:
            yield
        except LbkconvError as error:
            error.text = self._value(error.text)
            error.args = (error.text,)
            raise

    def named(self, result: _Result) -> _Result:
        """The result with addresses in place of the copies' paths, if it is of a kind that names files."""
        return cast(_Result, self._result(result)) if self._names else result

    def _result(self, result: object) -> object:
        if isinstance(result, Report):
            return replace(
                result,
                findings=tuple(self._findings(result.findings)),
                files=tuple(replace(file, path=self._value(file.path)) for file in result.files),
                checked=tuple(map(self._value, result.checked)),
                not_checked=tuple(map(self._value, result.not_checked)),
            )
        if isinstance(result, Dataset):
            # In place, because the baskets point to these sources.
            for source in result.sources:
                source.path = self._value(source.path)
            result.faults = self._findings(result.faults)
        if isinstance(result, list) and result and isinstance(result[0], Finding):
            return self._findings(result)
        if type(result) is tuple:
            return tuple(map(self._result, result))
        return result

    def _findings(self, findings: Iterable[Finding]) -> list[Finding]:
        file_name = functools.cache(self._value)
        texts: dict[int, Text] = {}  # findings with the same message mostly share one Text
        renamed = []
        for finding in findings:
            if id(finding.text) not in texts:
                texts[id(finding.text)] = self._value(finding.text)
            renamed.append(finding._replace(file=file_name(finding.file), text=texts[id(finding.text)]))
        return renamed

    def _value(self, value: Any) -> Any:
        if isinstance(value, Text):
            text = copy.copy(value)
            text.values = {name: self._value(inner) for name, inner in value.values.items()}
            return text
        if isinstance(value, str | os.PathLike):
            for path, address in self._names.items():
                if path in str(value):
                    value = address.join(re.split(re.escape(path) + r"(?!\.?\w)", str(value)))
        return value


def with_addresses(*parameters: str) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Let these parameters of a function take addresses. Its parameter `modeldirs`, if any, gives the repositories."""

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @functools.wraps(function)
        def on_copies(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            call = inspect.signature(function).bind(*args, **kwargs)
            given = call.arguments
            repositories = []
            if "modeldirs" in given:
                repositories = given["modeldirs"] = as_list(given["modeldirs"])
            copies = Copies(repositories)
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
    """One path where several are expected would otherwise be taken letter by letter."""
    return [paths] if isinstance(paths, str) or not isinstance(paths, Iterable) else list(paths)
