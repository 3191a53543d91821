"""Guesses which member of a class an unknown element was meant to be."""

from __future__ import annotations

from lbkconv.findings import Mend
from lbkconv.formats.xtf.names import ElementNames, local, meant_element, namespace
from lbkconv.interlis.dataset.mends import NewAttributeName
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.text import Text, did_you_mean

MOST_HINTS = 1000
"""Looking for a near name is slow, and a file of ever new names must not stall on it."""


class MemberHints:
    """Remembers its guesses, since an export misnames an attribute in every object."""

    def __init__(self, names: ElementNames) -> None:
        self._names = names
        self._hints: dict[tuple[ClassDef, str], tuple[Text | str, Mend | None]] = {}

    def hint(self, cls: ClassDef, element: str) -> tuple[Text | str, Mend | None]:
        """A sentence that names the member that was probably meant, or nothing; and the mend, if there is one."""
        if (cls, element) not in self._hints:
            self._hints[cls, element] = self._new_hint(cls, element)
        return self._hints[cls, element]

    def _new_hint(self, cls: ClassDef, element: str) -> tuple[Text | str, Mend | None]:
        name = local(element)
        members = self._names.schema.members(cls)
        if name in members:
            uri = namespace(self._names.member(members[name]))
            return Text("{name} belongs in the namespace {uri}.", name=name, uri=uri), None
        if len(self._hints) >= MOST_HINTS:
            return "", None
        by_element = {self._names.member(member): member for member in members.values()}
        meant = meant_element(element, by_element, self._names)
        if meant is None:
            return did_you_mean(name, members), None
        right, safe = meant
        return Text("Did you mean {name}?", name=by_element[right].name), NewAttributeName(safe, name, local(right))
