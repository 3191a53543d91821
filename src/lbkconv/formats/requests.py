"""What a Format's reader and writer are given, beside the path and the Dataset.

No format knows a standard. Where a standard has a say, the request holds a function that answers for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from lbkconv.files import StrPath, output_file, output_folder

if TYPE_CHECKING:
    from lbkconv.formats.flat.labels import Labels
    from lbkconv.formats.flat.layers import FlatLayer
    from lbkconv.formats.xtf.stream import Progress
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.interlis.dataset.dataset import Dataset
    from lbkconv.interlis.model.definitions import Attribute, ClassDef

LayerStyles = Callable[["FlatLayer", "Labels"], Iterable[tuple[str, str]]]
"""Gives the name and the QML of each QGIS style of a layer, the default first."""
CodeChoices = Callable[["Attribute"], Mapping[str, str]]
"""Gives labels by code, for a text attribute whose codes only its standard knows; none for any other."""
ImpliedSystem = Callable[["Dataset", int], str | None]
"""Gives the reference system that the basket of this number is taken to be in, where its file names none."""


class ReadRequest(NamedTuple):
    library: ModelLibrary
    is_gis_class: Callable[[ClassDef], bool]
    """Whether a class stands for a GIS table, whose geometry may have several parts where the model has one."""
    jobs: int = 1
    progress: Progress | None = None
    models: Sequence[str] = ()
    """The models to use in place of those that the file names."""


class WriteRequest(NamedTuple):
    """A writer writes into `file()` or `folder()`, so that its output appears whole or not at all."""

    path: StrPath
    force: bool
    inputs: Sequence[StrPath]
    """The files that must not be overwritten."""
    layer_styles: LayerStyles
    implied_system: ImpliedSystem
    lang: str = "en"
    """The language of labels and forms."""
    code_choices: CodeChoices | None = None

    def file(self) -> AbstractContextManager[Path]:
        """A scratch file that becomes the output when the block ends well."""
        return output_file(self.path, force=self.force, inputs=self.inputs)

    def folder(self, obsolete: list[str]) -> AbstractContextManager[Path]:
        """The same for a folder. The files named in `obsolete` when the block ends are removed from the output."""
        return output_folder(self.path, force=self.force, inputs=self.inputs, obsolete=obsolete)
