"""Follows the frame of a transfer (header, data section, baskets) and passes each object on."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from lbkconv.findings import Finding, Mend, Place
from lbkconv.formats.xtf import rules
from lbkconv.formats.xtf.collector import Collector
from lbkconv.formats.xtf.fast.planner import Planner, Sort, UnknownSort
from lbkconv.formats.xtf.header import read_header, version_of
from lbkconv.formats.xtf.names import (
    BASKET_DEPTH,
    BASKET_PROPERTIES,
    OBJECT_DEPTH,
    ROOT_DEPTH,
    SECTION_DEPTH,
    ElementNames,
    local,
    meant_element,
    names_for,
    namespace,
)
from lbkconv.formats.xtf.plain.hints import MOST_HINTS
from lbkconv.formats.xtf.plain.nodes import Mark, Node, Prefixes
from lbkconv.formats.xtf.plain.objects import ObjectReader, foreign_attributes, not_one_of
from lbkconv.formats.xtf.plain.strictness import markup_faults, wrong_namespace
from lbkconv.formats.xtf.stream import file_on_disk
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Basket, Dataset, Source
from lbkconv.interlis.dataset.mends import NewClassName, NewTopicName
from lbkconv.interlis.model.definitions import ClassDef, Model, Topic
from lbkconv.interlis.model.schema import Schema, is_embedded
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.xml_names import NS_23, NS_MODELS
from lbkconv.text import Text, did_you_mean, quote


class Transfer:
    """The state of reading one transfer, and the handler of its NodeParser.

    It loads the models as the header and the baskets name them; those in `models` are loaded first.
    """

    def __init__(self, source: Source, library: ModelLibrary, models: Sequence[str] = ()) -> None:
        self.source = source
        self.collector = Collector()
        self.faults: list[Finding] = []
        self.baskets: list[Basket] = []
        self.names = ElementNames(Schema([]))
        self.classes: dict[str, ClassDef] = {}
        """What the open basket may hold, by the key of the element's name. Empty in a basket that is not read."""
        self.allowed: set[ClassDef] = set()
        """The values of `classes`."""
        self.planner = Planner(self.names, [])
        self.home = ""
        self._open_namespaces: list[str] = []
        self._prolog: list[Mark] = []
        self._other_versions: dict[Model, Finding] = {}
        """The warnings for models of which the header names another version, until a basket uses the model."""
        self._library = library
        self._models_asked_for = models
        self._near = Path(file_on_disk(source.path)).parent
        self._models: list[Model] = []
        self._sections: list[str] = []
        self._objects: ObjectReader | None = None
        self._baskets_started = 0
        """Those that are not read count too."""
        self._root_line = 1
        self._unknown: dict[str, tuple[Text, Text | str, Mend | None]] = {}
        """The problem, the hint and the mend for each unknown element in the open basket."""

    def dataset(self) -> Dataset:
        return Dataset(self.names.schema, [self.source], self.baskets, self.collector.tables(), self.faults)

    def enter(self, node: Node, depth: int, prefixes: Prefixes) -> bool:
        if depth == ROOT_DEPTH:
            self._enter_root(node)
        self._check_namespace(node, depth)
        if depth == SECTION_DEPTH:
            return self._enter_section(node)
        if depth == BASKET_DEPTH:
            self._baskets_started += 1
            self._enter_basket(node)
            if self.planner.names is not self.names or self.planner.prefixes != prefixes:
                self.planner = Planner(self.names, prefixes)
        return depth < OBJECT_DEPTH

    def whole(self, node: Node, depth: int, offset: int, marks: list[Mark]) -> None:
        if depth != SECTION_DEPTH:
            self._read_object(node, offset, marks)
        elif local(node.name).upper() == "HEADERSECTION":
            self._read_header(node)
            # An element that does not belong in the header is not blamed for its namespace too.
            if not self._has_errors():
                self._report_marks(marks)

    def _read_object(self, node: Node, offset: int, marks: list[Mark]) -> None:
        """Read an object by the plain route, and show it to the planner."""
        if self._objects is None:  # its basket is not read
            self.planner.observe_unknown(node, UnknownSort(self._baskets_started, fault=None))
            return
        cls = self.classes.get(self.names.key(node.name)) or self._misplaced(node)
        if cls is None:
            self._unknown_object(node)
            self.planner.observe_unknown(node, UnknownSort(self._baskets_started, self.faults[-1]))
            return
        faults_before = len(self.faults)
        cells = self._objects.read(node, cls)
        self.collector.add_row(cls, len(self.baskets) - 1, offset, node.line, cells)
        markup = list(self._objects.markup_faults(marks))
        self.source.markup_faults += markup
        if not markup:
            self.planner.observe(node, cls, cells, self.faults[faults_before:])

    def takes(self, sort: Sort | UnknownSort) -> bool:
        """Whether the plain route would read objects of this sort in the open basket just as their plan does."""
        if isinstance(sort, UnknownSort):
            return sort.basket == self._baskets_started
        return self._objects is not None and sort.cls in self.allowed and sort.models <= self._objects.known_models

    def outside(self, mark: Mark, depth: int) -> None:
        """ilivalidator passes over all markup within a basket, and after one up to the end of the data section."""
        if mark.kind in ("comment", "cdata") or depth == OBJECT_DEPTH or (depth == BASKET_DEPTH and self.baskets):
            return
        if self._open_namespaces:
            self._report_marks([mark])
        elif not self._prolog:
            self._prolog.append(mark)  # the version is not known before the root

    def leave(self, depth: int) -> None:
        self.classes = {}
        self.allowed = set()
        self._objects = None
        self.planner.leave_basket()
        if depth != ROOT_DEPTH:
            return
        for name in ("HEADERSECTION", "DATASECTION"):
            if name not in self._sections:
                self._misbuilt(self._root_line, Text("The transfer has no <{name}>.", name=self._frame(name)))

    def stray(self, text: str, line: int) -> None:
        problem = Text("The text {text} stands between the elements.", text=quote(text))
        self._misbuilt(line, problem)

    def _report_marks(self, marks: list[Mark]) -> None:
        self.source.markup_faults += markup_faults(marks, self.names.version, Place(self.source.path))

    def _check_namespace(self, node: Node, depth: int) -> None:
        """In 2.4, baskets and objects are looked up with their namespace, so only the sections are checked here."""
        if self.names.version == "2.3":
            self.home = NS_23
        else:
            self.home = namespace(self.names.frame("TRANSFER")) if depth < BASKET_DEPTH else ""
        found = namespace(node.name)
        self._open_namespaces[depth:] = [found]
        if depth and self.home and found not in (self.home, self._open_namespaces[depth - 1]):
            tid = node.attributes.get("TID")
            place = Place(self.source.path, node.line, tid)
            self.source.markup_faults.append(wrong_namespace(node, self.names.version, place))

    def _frame(self, name: str) -> str:
        return local(self.names.frame(name))

    def _misbuilt(self, line: int, problem: Text) -> None:
        self.faults.append(rules.STRUCTURE.at(Place(self.source.path, line), problem=problem))

    def _enter_root(self, node: Node) -> None:
        names_class = names_for(version_of(node, self.source.path))
        self.names = names_class(Schema([]))
        self._root_line = node.line
        self._report_marks(self._prolog)
        for name in self._models_asked_for:
            self._load(name)
        expected = self.names.frame("TRANSFER")
        if node.name != expected:
            problem = Text(
                "The root element must be <{name}> in the namespace {uri}.",
                name=local(expected),
                uri=namespace(expected),
            )
            self._misbuilt(node.line, problem)

    def _enter_section(self, node: Node) -> bool:
        """Check the section's name and place. True for the data section, which is read piece by piece."""
        name = local(node.name).upper()
        known = name in ("HEADERSECTION", "DATASECTION") and local(node.name) == self._frame(name)
        if not known or name in self._sections or "DATASECTION" in self._sections:
            problem = Text(
                "<{name}> does not belong here: a transfer has one <{header}>, then one <{data}>.",
                name=local(node.name),
                header=self._frame("HEADERSECTION"),
                data=self._frame("DATASECTION"),
            )
            self._misbuilt(node.line, problem)
        self._sections.append(name)
        return name == "DATASECTION"

    def _read_header(self, node: Node) -> None:
        header = read_header(node, self.names.version, self.source.path)
        self.faults += header.faults
        self.source.models += tuple(header.models)
        self.source.header |= header.properties
        for entry, line in header.models.items():
            # A header that is wrong in itself has its verdict; a missing model would only hide it.
            excused = self._models_asked_for or any(fault.severity == "error" for fault in header.faults)
            if excused and not self._has(entry.name):
                continue
            model = self._load(entry.name)
            if entry.version not in (None, model.version):
                problem = Text(
                    "The header names version {named} of {model}, but it was checked against version {used}.",
                    named=quote(entry.version or ""),
                    model=model.name,
                    used=quote(model.version),
                )
                self._other_versions[model] = rules.HEADER.at(Place(self.source.path, line), problem=problem)

    def _report_other_versions(self, topic: Topic) -> None:
        """Warn of another version in the header, for the models that define a basket's topic.

        Those that they only import, such as CHBase, are revised often and get no warning.
        """
        for each in topic.lineage():
            if (each is topic or not each.abstract) and each.model in self._other_versions:
                self.faults.append(self._other_versions.pop(each.model))

    def _has(self, name: str) -> bool:
        return self._library.has(name, self.names.version, near=self._near)

    def _load(self, name: str) -> Model:
        """The model of that name. A new one joins the schema."""
        model = self._library.load(name, self.names.version, near=self._near)
        if name not in self.names.schema.models:
            self._models.append(model)
            self.names = type(self.names)(Schema(self._models))
        return model

    def _enter_basket(self, node: Node) -> None:
        topic = self._topic(node)
        if topic is None:
            problem = Text("The models have no topic {name} that a basket can have.", name=local(node.name))
            place = Place(self.source.path, node.line)
            hint, mend = self._meant_topic(node)
            self.faults.append(rules.UNKNOWN_CLASS.at(place, problem=problem, hint=hint).with_mend(mend))
            self.source.complete = False
            return
        if topic.abstract:
            problem = Text("The topic {name} is ABSTRACT, so it should have no baskets.", name=topic.qualified_name)
            self.faults.append(rules.LENIENCY.at(Place(self.source.path, node.line), problem=problem))
        self._report_other_versions(topic)
        bid = node.attributes.get(self.names.xml_attribute("BID")) or None
        self.baskets.append(Basket(topic, bid, self.source, node.line, self._properties(node)))
        self.classes = {self.names.key(self.names.cls(cls)): cls for cls in transferred_classes(topic)}
        self.allowed = set(self.classes.values())
        self._objects = ObjectReader(self.names, self.baskets[-1], self.faults)
        self._unknown.clear()

    def _meant_topic(self, node: Node) -> tuple[Text | str, Mend | None]:
        """A sentence on the topic that an unknown basket probably means, or nothing; and the mend, if there is one."""
        topics = self.names.schema.topics.values()
        spelt = {topic: self.names.topic(topic) for topic in topics if not topic.abstract}
        if self.names.version == "2.4":
            for topic, name in spelt.items():
                if local(node.name) in (topic.name, local(name)):
                    hint = Text("Write it as <{name}> in the namespace {uri}.", name=local(name), uri=namespace(name))
                    return hint, None
        meant = meant_element(node.name, spelt.values(), self.names)
        if meant is None:
            return did_you_mean(local(node.name), map(local, spelt.values())), None
        right, safe = meant
        return Text("Did you mean {name}?", name=local(right)), NewTopicName(safe, local(node.name), local(right))

    def _properties(self, node: Node) -> dict[str, str]:
        """The basket's XML attributes beside its BID. Wrong and foreign ones are reported."""
        properties = {}
        place = Place(self.source.path, node.line)
        for name, allowed in BASKET_PROPERTIES.items():
            if value := node.attributes.get(self.names.xml_attribute(name)):
                properties[name] = value
                if allowed and value not in allowed:
                    rule = rules.STRUCTURE if self.names.version == "2.3" else rules.LENIENCY
                    self.faults.append(rule.at(place, problem=not_one_of(name, value, allowed)))
        known = [self.names.xml_attribute(name) for name in ("BID", *BASKET_PROPERTIES)]
        self.faults += [rules.LENIENCY.at(place, problem=problem) for problem in foreign_attributes(node, known)]
        return properties

    def _topic(self, node: Node) -> Topic | None:
        """The topic of a basket. Its model is loaded if the header has not named it."""
        key = self.names.key(node.name)
        is_24 = self.names.version == "2.4"
        if key not in self.names.topics:
            model = namespace(node.name).removeprefix(NS_MODELS) if is_24 else local(node.name).partition(".")[0]
            # With no model from the header, a missing one is the cause, not a misspelt topic.
            must_load = not self._models and not self._has_errors()
            if model not in self.names.schema.models and (self._has(model) or must_load):
                self._load_unnamed(model, node.line)
        topic = self.names.topics.get(key)
        return original(topic) if topic and is_24 else topic

    def _load_unnamed(self, name: str, line: int) -> None:
        """Load a basket's model that the header does not name, and report that.

        Beside the header's models, ilivalidator knows that of the first basket, and all others in their files. For
        those, the finding is only a warning.
        """
        files = {model.file for model in self.names.schema.models.values()}
        known = self._load(name).file in files or not self.baskets
        if files:
            problem = Text("The header does not name {model}, the model of this basket.", model=name)
            rule = rules.HEADER if known or not self.source.models else rules.STRUCTURE
            self.faults.append(rule.at(Place(self.source.path, line), problem=problem))

    def _has_errors(self) -> bool:
        return any(fault.severity == "error" for fault in self.faults)

    def _misplaced(self, node: Node) -> ClassDef | None:
        """The class of an object that belongs in no such basket, but is read with a warning; else None.

        ilivalidator takes any class or structure in any basket, and in 2.3 any view too.
        """
        cls = self.names.classes.get(self.names.key(node.name))
        if cls is None:
            return None
        if cls.view and self.names.version != "2.3":
            return None
        if not _has_objects(cls) and cls.kind != "structure":
            return None
        tid = node.attributes.get(self.names.xml_attribute("TID")) or None
        place = Place(self.source.path, node.line, tid, cls.qualified_name)
        problem = Text(
            "A basket of {topic} cannot hold {name}.", topic=self.baskets[-1].topic.name, name=cls.qualified_name
        )
        self.faults.append(rules.LENIENCY.at(place, problem=problem))
        return cls

    def _unknown_object(self, node: Node) -> None:
        if node.name not in self._unknown:
            self._unknown[node.name] = self._judge_unknown(node)
        problem, hint, mend = self._unknown[node.name]
        tid = node.attributes.get(self.names.xml_attribute("TID")) or None
        place = Place(self.source.path, node.line, tid, local(node.name))
        self.faults.append(rules.UNKNOWN_CLASS.at(place, problem=problem, hint=hint).with_mend(mend))

    def _judge_unknown(self, node: Node) -> tuple[Text, Text | str, Mend | None]:
        """The problem, the hint and the mend for an element that the open basket cannot hold."""
        problem, hint = self._why_unknown(node)
        is_known_elsewhere = self.names.key(node.name) in self.names.classes
        if is_known_elsewhere or local(node.name) == self._frame("DELETE") or len(self._unknown) >= MOST_HINTS:
            return problem, hint, None
        meant = meant_element(node.name, map(self.names.cls, self.allowed), self.names)
        if meant is None:
            return problem, hint, None
        right, safe = meant
        mend = NewClassName(safe, local(node.name), local(right))
        return problem, Text("Did you mean {name}?", name=local(right)), mend

    def _why_unknown(self, node: Node) -> tuple[Text, Text | str]:
        """The problem and the hint for an element that the open basket cannot hold."""
        topic = self.baskets[-1].topic
        name = local(node.name)
        cls = self.names.classes.get(self.names.key(node.name))
        if name == self._frame("DELETE"):
            return Text("<{name}> belongs to an incremental update, which is not supported.", name=name), ""
        if cls is None:
            known = {candidate.name: local(self.names.cls(candidate)) for candidate in self.classes.values()}
            hint = did_you_mean(name.rpartition(".")[2], known) if len(self._unknown) < MOST_HINTS else ""
            if isinstance(hint, Text):
                hint = Text("Did you mean {name}?", name=known[str(hint.values["name"])])
            return Text("The topic {topic} has no class {name}.", topic=topic.name, name=name), hint
        problem = Text("A basket of {topic} cannot hold {name}.", topic=topic.name, name=name)
        if cls.kind == "association" and is_embedded(cls):
            role = next(role.name for role in cls.roles.values() if role.embedded)
            return problem, Text("Its links are written inside the objects, as the role {role}.", role=role)
        if cls.abstract:
            return problem, Text("It is abstract: use a class that extends it.")
        return problem, ""


def transferred_classes(topic: Topic) -> list[ClassDef]:
    """The classes whose objects a basket of the topic may hold."""
    classes = filter(_has_objects, topic.all_classes().values())
    return [cls for cls in classes if not cls.view or (topic.is_view and not cls.view.transient)]


def _has_objects(cls: ClassDef) -> bool:
    """Whether the class's objects stand in a basket on their own."""
    if cls.abstract or cls.kind == "structure":
        return False
    return not (cls.kind == "association" and is_embedded(cls))
