"""Follows the frame of a transfer (header, data section, baskets) and passes each object on."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from lbkconv.findings import Finding, Place
from lbkconv.formats.xtf import rules
from lbkconv.formats.xtf.collector import Collector
from lbkconv.formats.xtf.fast.planner import Planner
from lbkconv.formats.xtf.header import read_header, version_of
from lbkconv.formats.xtf.names import Names, local, names_for, namespace
from lbkconv.formats.xtf.plain.nodes import Mark, Node, Prefixes
from lbkconv.formats.xtf.plain.objects import CONSISTENCIES, ObjectReader, foreign_attributes, not_one_of
from lbkconv.formats.xtf.plain.strictness import markup_faults, wrong_namespace
from lbkconv.formats.xtf.stream import file_on_disk
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.dataset.dataset import Basket, Dataset, Source
from lbkconv.interlis.model.definitions import ClassDef, Model, Topic
from lbkconv.interlis.model.schema import Schema, is_embedded
from lbkconv.interlis.model.translations import original
from lbkconv.interlis.model.xml_names import NS_23, NS_MODELS
from lbkconv.text import Text, did_you_mean, quote

BASKET_PROPERTIES = {
    "TOPICS": (),
    "KIND": ("FULL", "UPDATE", "INITIAL"),
    "STARTSTATE": (),
    "ENDSTATE": (),
    "DOMAINS": (),
    "CONSISTENCY": CONSISTENCIES,
}
OBJECT_DEPTH = 3


class Transfer:
    """The handler of a NodeParser."""

    def __init__(self, source: Source, library: ModelLibrary, models: Sequence[str] = ()) -> None:
        self.source = source
        self.collector = Collector()
        self.faults: list[Finding] = []
        self.baskets: list[Basket] = []
        self.names = Names(Schema([]))
        self.classes: dict[str, ClassDef] = {}
        """What the open basket may hold, by the key of the element's name. Empty in a basket that is not read."""
        self.allowed: set[ClassDef] = set()
        self.planner = Planner(self.names, [])
        self.home = ""
        self._open_namespaces: list[str] = []
        self._prolog: list[Mark] = []
        self._other_versions: dict[Model, Finding] = {}
        self._library = library
        self._named = models
        self._near = Path(file_on_disk(source.path)).parent
        self._models: list[Model] = []
        self._sections: list[str] = []
        self._objects: ObjectReader | None = None
        self._root_line = 1
        self._unknown: dict[str, tuple[Text, Text | str]] = {}

    def dataset(self) -> Dataset:
        return Dataset(self.names.schema, [self.source], self.baskets, self.collector.tables(), self.faults)

    def enter(self, node: Node, depth: int, prefixes: Prefixes) -> bool:
        if depth == 0:
            self._enter_root(node)
        self._check_namespace(node, depth)
        if depth == 1:
            return self._enter_section(node)
        if depth == 2:
            self._enter_basket(node)
            if self.planner.names is not self.names or self.planner.prefixes != prefixes:
                self.planner = Planner(self.names, prefixes)
        return depth < OBJECT_DEPTH

    def whole(self, node: Node, depth: int, offset: int, marks: list[Mark]) -> None:
        if depth == 1:
            if local(node.name).upper() == "HEADERSECTION":
                self._read_header(node)
                # An element that does not belong in the header is not blamed for its namespace too.
                self._report_marks([] if self._has_errors() else marks)
        elif self._objects is None:
            return
        elif cls := self.classes.get(self.names.key(node.name)) or self._misplaced(node):
            known = len(self.faults)
            cells = self._objects.read(node, cls)
            self.collector.add_row(cls, len(self.baskets) - 1, offset, node.line, cells)
            self.source.markup_faults += self._objects.markup_faults(marks)
            if not marks:
                self.planner.observe(node, cls, cells, self.faults[known:])
        else:
            self._unknown_object(node)

    def outside(self, mark: Mark, depth: int) -> None:
        """ilivalidator passes over all markup within a basket, and after one up to the end of the data section."""
        if mark.kind in ("comment", "cdata") or depth == OBJECT_DEPTH or (depth == 2 and self.baskets):
            return
        if self._open_namespaces:
            self._report_marks([mark])
        elif not self._prolog:
            self._prolog.append(mark)  # the version is not known before the root

    def leave(self, depth: int) -> None:
        self.classes, self.allowed, self._objects = {}, set(), None
        for name in ("HEADERSECTION", "DATASECTION") if depth == 0 else ():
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
            self.home = namespace(self.names.frame("TRANSFER")) if depth < 2 else ""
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
        self.names = names_for(version_of(node, self.source.path))(Schema([]))
        self._root_line = node.line
        self._report_marks(self._prolog)
        for name in self._named:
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
            excused = self._named or any(fault.severity == "error" for fault in header.faults)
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
        """Only for the models that define a basket's topic. Those they import, such as CHBase, are revised often."""
        for each in topic.lineage():
            if (each is topic or not each.abstract) and each.model in self._other_versions:
                self.faults.append(self._other_versions.pop(each.model))

    def _has(self, name: str) -> bool:
        return self._library.has(name, self.names.version, near=self._near)

    def _load(self, name: str) -> Model:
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
            self.faults.append(rules.UNKNOWN_CLASS.at(place, problem=problem, hint=self._topic_hint(node)))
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

    def _topic_hint(self, node: Node) -> Text | str:
        spelt = {each: self.names.topic(each) for each in self.names.schema.topics.values() if not each.abstract}
        for each, name in spelt.items() if self.names.version == "2.4" else ():
            if local(node.name) in (each.name, local(name)):
                return Text("Write it as <{name}> in the namespace {uri}.", name=local(name), uri=namespace(name))
        return did_you_mean(local(node.name), map(local, spelt.values()))

    def _properties(self, node: Node) -> dict[str, str]:
        properties, place = {}, Place(self.source.path, node.line)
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
        key = self.names.key(node.name)
        if key not in self.names.topics:
            is_24 = self.names.version == "2.4"
            model = namespace(node.name).removeprefix(NS_MODELS) if is_24 else local(node.name).partition(".")[0]
            # With no model from the header, a missing one is the cause, not a misspelt topic.
            if model not in self.names.schema.models and (self._has(model) or not (self._models or self._has_errors())):
                self._load_unnamed(model, node.line)
        topic = self.names.topics.get(key)
        return original(topic) if topic and self.names.version == "2.4" else topic

    def _load_unnamed(self, name: str, line: int) -> None:
        """Beside the header's models, ilivalidator knows that of the first basket, and all others in their files."""
        files = {model.file for model in self.names.schema.models.values()}
        known = self._load(name).file in files or not self.baskets
        if files:
            problem = Text("The header does not name {model}, the model of this basket.", model=name)
            rule = rules.HEADER if known or not self.source.models else rules.STRUCTURE
            self.faults.append(rule.at(Place(self.source.path, line), problem=problem))

    def _has_errors(self) -> bool:
        return any(fault.severity == "error" for fault in self.faults)

    def _misplaced(self, node: Node) -> ClassDef | None:
        """ilivalidator takes any class or structure in any basket, and in 2.3 any view too."""
        cls = self.names.classes.get(self.names.key(node.name))
        if (
            cls is None
            or (cls.view and self.names.version != "2.3")
            or not (_has_objects(cls) or cls.kind == "structure")
        ):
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
            self._unknown[node.name] = self._why_unknown(node)
        problem, hint = self._unknown[node.name]
        tid = node.attributes.get(self.names.xml_attribute("TID")) or None
        place = Place(self.source.path, node.line, tid, local(node.name))
        self.faults.append(rules.UNKNOWN_CLASS.at(place, problem=problem, hint=hint))

    def _why_unknown(self, node: Node) -> tuple[Text, Text | str]:
        topic, name = self.baskets[-1].topic, local(node.name)
        cls = self.names.classes.get(self.names.key(node.name))
        if name == self._frame("DELETE"):
            return Text("<{name}> belongs to an incremental update, which is not supported.", name=name), ""
        if cls is None:
            known = {candidate.name: local(self.names.cls(candidate)) for candidate in self.classes.values()}
            hint = did_you_mean(name.rpartition(".")[2], known) if len(self._unknown) < 1000 else ""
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
    return not (cls.abstract or cls.kind == "structure" or (cls.kind == "association" and is_embedded(cls)))
