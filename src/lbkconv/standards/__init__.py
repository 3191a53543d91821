"""One folder for each standard. Its `__init__.py` holds a `Standard` record, which `tasks.registry` lists.

Every run loads all records, so each imports the standard's code only when one of its functions is called. The
functions are called only for data of the standard's models.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from lbkconv.formats import Format

if TYPE_CHECKING:
    from lbkconv.findings import Finding
    from lbkconv.formats.requests import CodeChoices, ImpliedSystem, LayerStyles
    from lbkconv.interlis.checks.context import Context
    from lbkconv.interlis.checks.own_lists import OwnLists
    from lbkconv.interlis.compiler.library import ModelLibrary
    from lbkconv.interlis.dataset.dataset import Dataset
    from lbkconv.interlis.model.definitions import ClassDef
    from lbkconv.interlis.model.schema import Schema
    from lbkconv.reports.html.portrayal import Painter
    from lbkconv.text import Text


class ImportHelp(NamedTuple):
    """What a standard tells `import`."""

    derive: Callable[[Dataset], tuple[Dataset, list[Text]]]
    """Gives the data with the absent values that follow from others, and sentences on what was computed."""
    derived: Mapping[str, tuple[str, ...]]
    """The attributes that it computes, each with those that it needs for that."""
    class_names: Mapping[str, tuple[str, ...]]
    """By class, what users call its tables. Like the next, this only serves for guesses."""
    column_names: Mapping[str, tuple[str, ...]]


class Standard(NamedTuple):
    """What lbkconv knows of a standard beyond its INTERLIS models. Only the first three fields are needed."""

    model_prefix: str | tuple[str, ...]
    """The start of the names of its models, in any letter case; several if it has several families of models."""
    rule_modules: Callable[[], Iterable[ModuleType]]
    """Gives the modules in which its rules are defined."""
    check: Callable[[Context], Iterable[Finding]]
    """Checks what its models cannot say."""
    formats: tuple[Format, ...] = ()
    layer_styles: LayerStyles | None = None
    """Gives the QGIS styles that a GeoPackage holds."""
    code_choices: CodeChoices | None = None
    """Gives the pick lists of a GeoPackage's forms that its models do not."""
    painter: Painter | None = None
    """Gives the colours and legends of the HTML report's map."""
    code_lists: Callable[[], OwnLists] | None = None
    """Gives the code lists that lbkconv ships for it, and the meanings of their items."""
    upgrade: Callable[[Dataset, ModelLibrary], tuple[Dataset, list[Finding]]] | None = None
    """Gives the data under the current version of its models, and notes on what was done."""
    implied_system: ImpliedSystem | None = None
    is_gis_class: Callable[[ClassDef], bool] | None = None
    """Whether the class stands for a GIS table, whose geometry may have several parts where the model has one."""
    short_names: tuple[tuple[str, str], ...] = ()
    """Words that users may type for its models, each with the model's name."""
    reference_models: tuple[str, ...] = ()
    """The starts of the names of other models, whose data its check compares with (`Context.compared`)."""
    allows: Callable[[Dataset, Finding], bool] | None = None
    """Whether it allows what a check of its models found, because INTERLIS cannot state its rule exactly."""
    import_help: Callable[[], ImportHelp] | None = None

    def is_for_model(self, name: str) -> bool:
        prefixes = (self.model_prefix,) if isinstance(self.model_prefix, str) else self.model_prefix
        return any(name.upper().startswith(prefix.upper()) for prefix in prefixes)

    def is_for(self, schema: Schema) -> bool:
        """A Schema holds imported models too, so this is true for a model that extends the standard's."""
        return any(self.is_for_model(name) for name in schema.models)
