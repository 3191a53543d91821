"""What a repository says of itself: its models in ilimodels.xml, its neighbours in ilisite.xml."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lxml import etree

from lbkconv.errors import LbkconvError
from lbkconv.text import Text

MODELS = "ilimodels.xml"
SITE = "ilisite.xml"


class Entry(NamedTuple):
    name: str
    language: str
    """Such as `ili2_3`."""
    file: str
    version: str
    precursor: str
    published: str
    md5: str


def entries(data: bytes, origin: str) -> list[Entry]:
    """The models that tools may load, which leaves out those marked browseOnly."""
    found = []
    for element in _objects(data, origin, ".ModelMetadata"):
        values = {_name(child): (child.text or "").strip() for child in element}
        if values.get("browseOnly") != "true":
            keys = ("Name", "SchemaLanguage", "File", "Version", "precursorVersion", "publishingDate", "md5")
            found.append(Entry(*(values.get(key, "") for key in keys)))
    return found


def links(data: bytes, origin: str) -> list[str]:
    """The locations of the subsidiary sites, then those of the parents."""
    sites = list(_objects(data, origin, ".Site"))
    values = (
        (value.text or "").strip()
        for kind in ("subsidiarySite", "parentSite")
        for site in sites
        for value in site.iterfind(f"{{*}}{kind}/*/{{*}}value")
    )
    return [value for value in values if value]


def by_preference(candidates: Sequence[Entry], version: str | None) -> list[Entry]:
    """The version asked for first, then from the newest back. A version that another names as precursor is older."""
    precursors = {entry.version: entry.precursor for entry in candidates}
    replaced = set(precursors.values())

    def rank(entry: Entry) -> tuple[bool, bool, int, str, str]:
        chain, at = set(), entry.version
        while at in precursors and at not in chain:
            chain.add(at)
            at = precursors[at]
        is_last = entry.version not in replaced
        return entry.version == version, is_last, 0 if is_last else len(chain), entry.version, entry.published

    return sorted(candidates, key=rank, reverse=True)


def _objects(data: bytes, origin: str, class_suffix: str) -> Iterator[etree._Element]:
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
