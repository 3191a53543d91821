"""What tables are imported into: a model, its code lists, and all that one table can fill."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.formats.flat.layers import BASKET, ID, PARENT, POSITION
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.table import TID
from lbkconv.interlis.model.definitions import ClassDef
from lbkconv.interlis.model.schema import Schema
from lbkconv.standards import ImportHelp
from lbkconv.tasks.blank import blank_delivery
from lbkconv.tasks.importing.slots import Slot, slots_of
from lbkconv.tasks.named_models import model_for_data
from lbkconv.tasks.registry import standards_for
from lbkconv.tasks.template.workbook import sheet_names
from lbkconv.text import Text, did_you_mean, listing, quote

_DEEPEST_LIST = 16


@dataclass(frozen=True, eq=False)
class Receiver:
    """What one table fills: the objects of a class, or something within them, as our exports lay that out.

    The rows of a list, or of a further geometry, name the row that holds them in the column `_parent`.
    """

    name: str
    """As a mapping spells it: `Tree`, `Tree.notes`, or `Tree.notes.LongNote` for elements of an extended structure."""
    cls: ClassDef
    schema: Schema
    layer_name: str
    """What our exports call its table."""
    owner: Receiver | None = None
    place: Slot | None = None
    """The list or geometry of `owner` that it fills."""

    @cached_property
    def slots(self) -> dict[str, Slot]:
        """What its columns can fill, by name."""
        if self.place and self.place.is_geometry:
            assert self.owner is not None
            own = [slot for slot in self.owner.slots.values() if self.place.name in (slot.name, slot.axis_of)]
        else:
            own = [slot for slot in self._members if not slot.elements]
        if self.owner is None and self.cls.identified:
            own.insert(0, Slot("TID", TID))
        links = (ID, PARENT, POSITION) if self.owner else (ID, BASKET)
        own += [Slot(name, name, mandatory=name == PARENT, is_minor=name != PARENT) for name in links]
        return {slot.name: slot for slot in own}

    @cached_property
    def _members(self) -> list[Slot]:
        return list(slots_of(self.cls, self.schema))

    @property
    def root(self) -> Receiver:
        return self.owner.root if self.owner else self

    @property
    def depth(self) -> int:
        return self.owner.depth + 1 if self.owner else 0

    @cached_property
    def inner(self) -> list[Receiver]:
        """The receivers that lie directly within this one."""
        if self.depth >= _DEEPEST_LIST or (self.place and self.place.is_geometry):
            return []
        lists = tuple(slot.name[:-2] + "." for slot in self._members if slot.elements and slot.in_list)
        found = []
        for slot in self._members:
            path = slot.name.removesuffix("[]")
            if path.startswith(lists):
                continue
            name = f"{self.name}.{path}"
            layer_name = f"{self.layer_name}_{slot.flat_name}"
            if slot.elements:
                found.append(Receiver(name, slot.elements[0], self.schema, layer_name, self, slot))
            elif slot.is_geometry and not slot.in_list and not slot.part:
                found.append(Receiver(name, self.cls, self.schema, layer_name, self, slot))
            for cls in slot.elements if len(slot.elements) > 1 else ():
                found.append(Receiver(f"{name}.{cls.name}", cls, self.schema, f"{layer_name}_{cls.name}", self, slot))
        return found

    def slot_named(self, name: str, place: str) -> Slot:
        """Return the slot that a user names, in any case. Raises LbkconvError if there is none."""
        slot = self.find_slot(name)
        if slot is None:
            offered = [slot.name for slot in self.slots.values() if not slot.is_minor]
            hint = did_you_mean(name, offered) or Text("It has: {names}.", names=listing(offered, 60))
            text = Text(
                "{place}: {cls} has no attribute {name}. {hint}",
                place=place,
                cls=self.name,
                name=quote(name),
                hint=hint,
            )
            raise LbkconvError(text)
        return slot

    def find_slot(self, name: str) -> Slot | None:
        if name in self.slots:
            return self.slots[name]
        wanted = name.lower().removesuffix(".reference")
        alike = [slot for slot in self.slots.values() if slot.name.lower() == wanted]
        return alike[0] if len(alike) == 1 else None


class Target:
    """A model with its code lists: those of the catalogues, and else our own."""

    def __init__(self, model: StrPath, library: ModelLibrary, catalogs: Iterable[StrPath] = ()) -> None:
        self.model = model_for_data(model, library)
        self.blank = blank_delivery(self.model, library, catalogs)
        self.standards = standards_for(self.blank.schema)
        self.helps: list[ImportHelp] = [each.import_help() for each in self.standards if each.import_help]
        self.classes: list[Receiver] = []
        self.sheet_names = sheet_names(self.blank)
        """What our template calls each class's worksheet."""
        for cls in self.sheet_names:
            is_shared = any(other is not cls and other.name.lower() == cls.name.lower() for other in self.sheet_names)
            name = cls.qualified_name if is_shared else cls.name
            layer_name = f"{cls.parent.name}_{cls.name}" if is_shared and cls.parent else cls.name
            self.classes.append(Receiver(name, cls, self.blank.schema, layer_name))

    def receivers(self, start: str) -> Iterator[Receiver]:
        """Yield the classes, and those receivers within them whose names could be this one: there may be many."""
        wanted = start.lower().replace(".", "_")
        pending = list(self.classes)
        while pending:
            receiver = pending.pop(0)
            yield receiver
            names = (receiver.name.replace(".", "_"), receiver.layer_name)
            if any(wanted.startswith(f"{name.lower()}_") for name in names):
                pending += receiver.inner

    def find_receiver(self, name: str, mapped: Collection[str] = ()) -> Receiver | None:
        """Return what a mapping's `class` names, in short or in full, in any case.

        A list within a structure hangs in that structure if this has a table of its own, which `mapped` tells.
        """
        candidates = list(self.receivers(name))
        found = [receiver for receiver in candidates if receiver.name == name]
        if not found:
            found = [receiver for receiver in candidates if _full_name(receiver).endswith(f".{name.lower()}")]
        if len({receiver.name for receiver in found}) != 1:
            return None
        reachable = [receiver for receiver in found if _owners_among(receiver, mapped)]
        return reachable[-1] if reachable else found[0]

    def receiver_named(self, name: str, place: str, mapped: Collection[str] = ()) -> Receiver:
        """Like `find_receiver`, but raises LbkconvError if there is none."""
        receiver = self.find_receiver(name, mapped)
        if receiver is None:
            names = [receiver.name for receiver in self.classes]
            text = Text(
                "{place}: {name} does not name one class of {model}. {hint}",
                place=place,
                name=quote(name),
                model=self.model.name,
                hint=did_you_mean(name, names) or Text("It has: {names}.", names=listing(names, 60)),
            )
            raise LbkconvError(text)
        return receiver

    def inputs_of(self, name: str | None) -> list[str]:
        """Return the attributes from which a standard computes this one where it is absent; mostly none."""
        return [needed for each in self.helps for needed in each.derived.get(name or "", ())]


def _full_name(receiver: Receiver) -> str:
    return f".{receiver.name if receiver.owner else receiver.cls.qualified_name}".lower()


def _owners_among(receiver: Receiver, names: Collection[str]) -> bool:
    owner = receiver.owner
    return owner is None or (owner.name in names and _owners_among(owner, names))
