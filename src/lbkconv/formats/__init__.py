"""Files to and from a Dataset. A `Format` record says what the rest of lbkconv needs to know of each kind of file.

`tasks.registry` lists the records. `--help` loads them all, so each imports its reader and writer only when called.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from lbkconv.findings import Finding, Report
    from lbkconv.formats.requests import ReadRequest, WriteRequest
    from lbkconv.interlis.dataset.dataset import Dataset

Delivery = tuple[Path, ...]
"""The paths that are checked together."""


class Grouping(NamedTuple):
    """The deliveries that the files below a folder make up."""

    deliveries: list[Delivery]
    strays: list[Path]
    """Files of the format that belong to no delivery."""
    is_guess: bool = False
    """No name fits, so the folder is taken as a whole and left to the reader."""


class ManyFiles(NamedTuple):
    """For a format whose deliveries are several files each: how these belong together."""

    is_part: Callable[[Path], bool]
    main_file: Callable[[Path], Path]
    """Gives the file by which a part is read, and any other path as it is."""
    group: Callable[[Path, list[Path], list[Path], list[Delivery]], Grouping]
    """Takes a folder, all files below it, the parts among them, and the deliveries that other formats found."""
    claims_zip: Callable[[Sequence[PurePath]], bool]
    """Whether a ZIP with these members is such a delivery, even if it holds transfers too."""


class Format(NamedTuple):
    """A kind of file. What it cannot do is left out: there are formats that are only read, or only written."""

    name: str
    """For a format that is written, the value of --to."""
    suffixes: tuple[str, ...]
    """The endings, in lower case, of a file that holds a whole delivery. Formats may share one."""
    recognises: Callable[[Path], bool] | None = None
    """The sniff for a file or folder that the user named. It is generous, so that `read` can say what is wrong."""
    is_delivery: Callable[[Path], bool] | None = None
    """The sniff for a file with one of the suffixes that a search met. It is strict: most such files are no data."""
    read: Callable[[Path, ReadRequest], Dataset] | None = None
    write: Callable[[Dataset, WriteRequest], list[Finding]] | None = None
    """Its findings say what the format could not hold."""
    check: Callable[[Sequence[Path], Sequence[Path]], Report] | None = None
    """For data without a model, in place of `read`: checks the format's files, given the run's other files too."""
    writes_folder: bool = False
    suits: Callable[[Dataset], bool] | None = None
    """Set if it is written only for some data. For those, it takes the place of the general format of its name."""
    is_last_resort: bool = False
    """Its `recognises` is asked after those of all other formats."""
    many_files: ManyFiles | None = None
    damage_rules: tuple[str, ...] = ()
    """The ids of the rules that say a file was not read to its end. Users cannot switch them off."""
    gap_rules: tuple[str, ...] = ()
    """The ids of the rules that name a file, worksheet or layer that was passed over."""
