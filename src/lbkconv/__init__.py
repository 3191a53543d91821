"""Validate and convert railway noise data. The names in `__all__` are the public interface; all else may change."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lbkconv.errors import LbkconvError
from lbkconv.version import __version__

if TYPE_CHECKING:
    from lbkconv.api.recompute import recompute
    from lbkconv.api.validation import check_model, read, validate
    from lbkconv.api.writing import write
    from lbkconv.findings import Finding, Report
    from lbkconv.graph.dataset import Dataset

__all__ = [
    "Dataset",
    "Finding",
    "LbkconvError",
    "Report",
    "__version__",
    "check_model",
    "read",
    "recompute",
    "validate",
    "write",
]

# Imported at first use, so that `lbkconv --help` does not wait for numpy.
_HOMES = {
    "Dataset": "graph.dataset",
    "Finding": "findings",
    "Report": "findings",
    "check_model": "api.validation",
    "read": "api.validation",
    "recompute": "api.recompute",
    "validate": "api.validation",
    "write": "api.writing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lbkconv' has no attribute {name!r}")
    return getattr(import_module(f"lbkconv.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
