"""Validate and convert railway noise data. The names in `__all__` are the public interface; all else may change."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lbkconv.errors import LbkconvError
from lbkconv.version import __version__

if TYPE_CHECKING:
    from lbkconv.api.convert import convert as convert_files
    from lbkconv.api.covadis import covadis_to_xtf, xtf_to_covadis
    from lbkconv.api.emission import emission
    from lbkconv.api.fix import fix
    from lbkconv.api.importing import import_tables
    from lbkconv.api.recompute import recompute
    from lbkconv.api.validation import check_model, read, validate
    from lbkconv.api.writing import write
    from lbkconv.findings import Finding, Report
    from lbkconv.interlis.dataset.dataset import Dataset

__all__ = [
    "Dataset",
    "Finding",
    "LbkconvError",
    "Report",
    "__version__",
    "check_model",
    "convert_files",
    "covadis_to_xtf",
    "emission",
    "fix",
    "import_tables",
    "read",
    "recompute",
    "validate",
    "write",
    "xtf_to_covadis",
]

# Imported at first use, so that `lbkconv --help` does not wait for numpy.
_HOMES = {
    "Dataset": "interlis.dataset.dataset.Dataset",
    "Finding": "findings.Finding",
    "Report": "findings.Report",
    "check_model": "api.validation.check_model",
    "convert_files": "api.convert.convert",
    "covadis_to_xtf": "api.covadis.covadis_to_xtf",
    "emission": "api.emission.emission",
    "fix": "api.fix.fix",
    "import_tables": "api.importing.import_tables",
    "read": "api.validation.read",
    "recompute": "api.recompute.recompute",
    "validate": "api.validation.validate",
    "write": "api.writing.write",
    "xtf_to_covadis": "api.covadis.xtf_to_covadis",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lbkconv' has no attribute {name!r}")
    module, _, attribute = _HOMES[name].rpartition(".")
    return getattr(import_module(f"lbkconv.{module}"), attribute)


def __dir__() -> list[str]:
    return __all__
