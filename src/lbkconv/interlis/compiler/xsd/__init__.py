"""The XML Schema of a model's transfers."""

from __future__ import annotations

from collections.abc import Sequence

from lbkconv.interlis.compiler.xsd import version23, version24
from lbkconv.interlis.compiler.xsd.nodes import serialise
from lbkconv.interlis.model.definitions import Model


def schema_files(models: Sequence[Model], file_name: str) -> dict[str, bytes]:
    """The schema of the models under `file_name`, then the files that it imports, which belong in the same folder."""
    if models[-1].ili_version == "2.3":
        return {file_name: serialise(version23.document(models))}
    return {name: serialise(root) for name, root in version24.documents(models, file_name).items()}
