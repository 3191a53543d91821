"""Compare two deliveries."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from lbkconv.api.writing import require_whole
from lbkconv.files import StrPath
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.tasks.diff.comparison import Difference, differences
from lbkconv.tasks.fetching import with_addresses
from lbkconv.tasks.reading import read_paths


@with_addresses("old", "new")
def diff(old: StrPath | Dataset, new: StrPath | Dataset, *, modeldirs: Sequence[StrPath] = ()) -> list[Difference]:
    """What was added, removed or changed from `old` to `new`; an empty list if they hold the same data.

    Both are paths in any readable format, or Datasets. The order of objects and of a BAG's elements, the spelling
    of numbers, coordinates' digits beyond their domain's precision and the file's header do not count.

    Raises LbkconvError if one of them cannot be read in full.

    >>> diff("fixtures/register.xtf", "fixtures/register.xtf")
    []
    """
    if not isinstance(old, Dataset):
        old = read_side(old, other=new, modeldirs=modeldirs)
    if not isinstance(new, Dataset):
        new = read_side(new, other=old, modeldirs=modeldirs)
    require_whole(old)
    require_whole(new)
    return differences(old, new)


@with_addresses("path")
def read_side(path: StrPath, *, other: StrPath | Dataset, modeldirs: Sequence[StrPath]) -> Dataset:
    """One side, read with a library of its own: the two may bring different versions of a model under one name.

    A model that this side lacks is taken from the `other`.
    """
    library = ModelLibrary(modeldirs)
    if isinstance(other, Dataset):
        library.borrow_models(other.schema.models.values())
    elif os.path.isfile(other):
        library.borrow_folder(Path(other).parent)
    return read_paths([path], library)
