"""What a repository says of itself: its models in ilimodels.xml, its neighbours in ilisite.xml."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lxml import etree

from lbkconv.errors import LbkconvError
from lbkconv.text import Text

MODELS = "ilimodels.xml"
SITE = "ilisite.xml"
DATA = "ilidata.xml"


class IndexEntry(NamedTuple):
    """One version of a model, as ilimodels.xml lists it."""

    name: str
    language: str
    """Such as `ili2_3`."""
    file: str
    version: str
    precursor: str
    md5: str
    browse_only: bool
    """It is listed for people to look at, and no tool may load it."""


class SiteLink(NamedTuple):
    """Another site, as ilisite.xml names it."""

    location: str
    is_parent: bool


def entries(data: bytes, origin: str) -> list[IndexEntry]:
    """The models that an ilimodels.xml lists, in its order."""
    found = []
    for element in objects(data, origin, ".ModelMetadata"):
        values = {_name(child): (child.text or "").strip() for child in element}
        entry = IndexEntry(
            name=values.get("Name", ""),
            language=values.get("SchemaLanguage", ""),
            file=values.get("File", ""),
            version=values.get("Version", ""),
            precursor=values.get("precursorVersion", ""),
            md5=values.get("md5", ""),
            browse_only=values.get("browseOnly") == "true",
        )
        found.append(entry)
    return found


def links(data: bytes, origin: str) -> list[SiteLink]:
    """The sites that an ilisite.xml names."""
    found = []
    for site in objects(data, origin, ".Site"):
        for kind in ("parentSite", "subsidiarySite"):
            for value in site.iterfind(f"{{*}}{kind}/*/{{*}}value"):
                location = (value.text or "").strip()
                if location:
                    found.append(SiteLink(location, is_parent=kind == "parentSite"))
    return found


def last_of_chain(versions: Sequence[IndexEntry]) -> IndexEntry | None:
    """The current one among a model's versions, each of which names its precursor.

    As in ili2c, the chain starts at the version without a precursor and ends at a gap, and of two rivals the one
    that is listed first counts. An index that lacks the start of the chain is still used.
    """
    usable = [entry for entry in versions if not entry.browse_only]
    if not usable:
        return None
    successors: dict[str, IndexEntry] = {}
    for entry in usable:
        successors.setdefault(entry.precursor, entry)
    last = successors.pop("", usable[0])
    while last.version in successors:
        last = successors.pop(last.version)
    return last


def objects(data: bytes, origin: str, class_suffix: str) -> Iterator[etree._Element]:
    """The objects of one class in an index, which is itself an INTERLIS transfer. `origin` is for messages."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise LbkconvError(
            Text(
                "{path} is not well-formed XML (line {line}): ask the repository's owner to mend it.",
                path=origin,
                line=error.lineno or 1,
            )
        ) from None
    if _name(root).upper() != "TRANSFER" or root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise LbkconvError(
            Text("{path} is not the index of a model repository: check the address and the proxy.", path=origin)
        )
    return (element for element in root.iterfind("*/*/*") if _name(element).endswith(class_suffix))


def _name(element: etree._Element) -> str:
    return str(element.tag).rpartition("}")[2]
