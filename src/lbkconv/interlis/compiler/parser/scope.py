"""The state of compiling one model: where we are, and what each name means there."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NoReturn, TypeVar

from lbkconv.findings import Finding
from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.lexer import END_OF_FILE, Tokens
from lbkconv.interlis.compiler.parser.cursor import Abandon, Cursor
from lbkconv.interlis.model.definitions import (
    ClassDef,
    Container,
    Definition,
    Domain,
    Function,
    Model,
    Role,
    Topic,
    Unit,
)
from lbkconv.text import Text, did_you_mean, quote

D = TypeVar("D", bound=Definition)

MOST_EXTENSIONS = 100
TYPES = "type"
"""The name space of topics, classes, structures, associations, views, graphics and domains."""
_SHARED = (TYPES, "unit", "function")
"""Name spaces that the manual keeps apart and ili2c does not."""


class Parser(Cursor):
    """A cursor that knows the model and topic being read, and so can define and look up names."""

    def __init__(self, tokens: Tokens, index: int, version: str, findings: list[Finding]) -> None:
        super().__init__(tokens, index, version, findings)
        self.model = Model(name="")
        self.topic: Topic | None = None
        self.visible: dict[str, Model] = {}
        """This model, INTERLIS, and all that it imports directly or not."""
        self.unqualified: list[Model] = []
        self.roles: dict[str, list[tuple[ClassDef, Role]]] = {}
        """Every visible association with a role of that name."""
        self.broken: set[str] = set()
        """Names whose definition was abandoned. Using one is not a further fault."""
        self.starts: dict[Definition, int] = {}
        self.holder: ClassDef | None = None
        """The class whose attribute or parameter the current statement defines."""
        self.arguments: list[str] = []
        """The arguments so far, if the current statement defines a function."""
        self.operators = 0
        """The arithmetic operators in the current statement, each of which deepens its tree."""

    @property
    def container(self) -> Container:
        return self.topic or self.model

    def predefined(self, kind: type[D], name: str) -> D:
        """A class or domain of the model INTERLIS."""
        found = self.visible["INTERLIS"].definitions[TYPES, name]
        assert isinstance(found, kind)
        return found

    def new(self, kind: type[D], name: str, start: int, properties: set[str] | None = None, /, **fields: Any) -> D:
        """Make a definition whose first token is `start`. Its name is unknown until it is declared."""
        fields.setdefault("parent", self.container)
        definition = kind(name=name, line=self.tokens.place(start)[0], meta=self.tokens.meta(start), **fields)
        if properties:
            definition.abstract = "ABSTRACT" in properties
            definition.final = "FINAL" in properties
        self.starts[definition] = start
        rest = self.tokens.faulty_meta(start)
        if rest:
            detail = Text('{line} is no meta attribute: write name=value or name="some words".', line=quote(rest))
            self.formality(rules.SYNTAX, detail, start)
        return definition

    def declare(self, definition: Definition, space: str = TYPES, *, name: str = "", extended: bool = False) -> None:
        """Enter a definition in the current model or topic. One that is `extended` may hide an inherited namesake."""
        name = name or definition.name
        container = self.container
        self._check_name_is_free(definition, space, name, extended=extended)
        container.definitions[space, name] = definition
        if isinstance(definition, ClassDef):
            container.classes[name] = definition
        elif isinstance(definition, Domain):
            container.domains[name] = definition
        elif isinstance(definition, Unit):
            container.units[name] = definition
        elif isinstance(definition, Function):
            container.functions[name] = definition
        elif isinstance(definition, Topic):
            self.model.topics[name] = definition

    def _check_name_is_free(self, definition: Definition, space: str, name: str, *, extended: bool) -> None:
        container = self.container
        earlier = container.definitions.get((space, name)) if extended else member(container, space, name)
        if earlier:
            self.report(rules.DUPLICATE_NAME, already_defined(name, earlier), self.starts[definition])
        elif space in _SHARED:
            for other_space in _SHARED:
                earlier = member(container, other_space, name) if other_space != space else None
                if earlier:
                    self.formality(rules.DUPLICATE_NAME, already_defined(name, earlier), self.starts[definition])
                    return

    def add_roles(self, association: ClassDef) -> None:
        """Let paths find the roles of an association."""
        for name, role in association.roles.items():
            self.roles.setdefault(name, []).append((association, role))

    def statement(self, read: Callable[..., object], *arguments: object) -> None:
        """Read one definition that ends in a semicolon, and go on after it whatever happens."""
        start = self.index
        self.operators = 0
        try:
            read(self, *arguments)
        except Abandon:
            name_at = start + 1 if self.words[start] == "FUNCTION" else start
            self.broken.add(self.words[name_at])
            self.skip_statement(start)
            if self.word == END_OF_FILE:
                raise
        finally:
            self.holder = None
            self.arguments = []

    def end(self, name: str, closer: str = ";") -> None:
        """Read `END name;`."""
        self.expect("END")
        if self.word != name:
            if not self.at_name():
                self.unexpected(name)
            self.report(rules.SYNTAX, Text("END must repeat the name {name}, not {found}.", name=name, found=self.word))
        self.take()
        self.expect(closer)

    def at_reference(self) -> bool:
        """Whether the name of a definition follows. Some predefined ones are reserved words."""
        return self.at_name() or self.word in ("INTERLIS", "SIGN", "REFSYSTEM", "METAOBJECT")

    def dotted(self) -> list[str]:
        """Read a name such as `Model.Topic.Class`, and return its parts."""
        if self.word == "INTERLIS":
            self.expect("INTERLIS", ".")
            names = ["INTERLIS", self.take() if self.word in self.reserved else self.name()]
        else:
            names = [self.accept_any("SIGN", "REFSYSTEM", "METAOBJECT") or self.name()]
        while self.word == "." and self.at_name(1):
            self.take()
            names.append(self.take())
        return names

    def containers(self, prefix: list[str], at: int) -> list[Container]:
        """The models and topics in which a name with this prefix is looked for, in order."""
        if not prefix:
            if self.topic:
                return [self.topic, self.model, *self.unqualified]
            return [self.model, *self.unqualified]
        model = self.visible.get(prefix[0])
        if model is None and prefix[0] in self.model.topics:
            name = ".".join([self.model.name, *prefix])
            self.fail(rules.UNKNOWN_NAME, Text("A qualified name starts with the model: write {name}.", name=name), at)
        if model is None:
            hint = did_you_mean(prefix[0], self.visible)
            detail = Text("The model {name} is not imported: add IMPORTS {name}. {hint}", name=prefix[0], hint=hint)
            self.fail(rules.UNKNOWN_NAME, detail, at)
        if model not in (self.model, self.model.predefined, *self.model.imports):
            detail = Text("The model {name} is not imported: add IMPORTS {name}. {hint}", name=model.name, hint="")
            self.formality(rules.UNKNOWN_NAME, detail, at)
        if len(prefix) == 1:
            return [model]
        topic = ".".join(prefix[1:])
        if topic not in model.topics:
            self.unknown(Text("topic"), topic, list(model.topics), at)
        return [model.topics[topic]]

    def reference(self, kind: type[D], what: Text, space: str = TYPES) -> D:
        """Read a dotted name, and return the definition that it stands for."""
        at = self.index
        return self.resolve(self.dotted(), at, kind, what, space)

    def resolve(self, names: list[str], at: int, kind: type[D], what: Text, space: str = TYPES) -> D:
        """The definition of this `kind` that a dotted name stands for. `what` names the kind in a message."""
        *prefix, name = names
        containers = self.containers(prefix, at)
        for container in containers:
            found = member(container, space, name)
            if isinstance(found, kind):
                return found
        if name in self.broken:
            raise Abandon
        for other in self._everywhere(space, name):
            if isinstance(other, kind) and other.parent:
                full = f"{other.parent.qualified_name}.{name}"
                detail = Text("{name} is not known here: write {full}.", name=".".join(names), full=full)
                self.fail(rules.UNKNOWN_NAME, detail, at)
        known = []
        for container in containers:
            for (other_space, other_name), other in container.definitions.items():
                if other_space == space and isinstance(other, kind):
                    known.append(other_name)
        return self.unknown(what, name, known, at)

    def _everywhere(self, space: str, name: str) -> Iterator[Definition]:
        for model in self.visible.values():
            for container in (model, *model.topics.values()):
                if (space, name) in container.definitions:
                    yield container.definitions[space, name]

    def unknown(self, what: Text, name: str, known: list[str], at: int) -> NoReturn:
        """Fail because nothing has this name, and suggest the nearest of the `known` names."""
        self.spend(len(known))
        if name in self.broken:
            raise Abandon
        hint = did_you_mean(name, known[:1000])
        detail = Text("No {what} named {name} is defined before this place. {hint}", what=what, name=name, hint=hint)
        self.fail(rules.UNKNOWN_NAME, detail, at)

    def domain(self) -> Domain:
        return self.reference(Domain, Text("domain"))

    def viewable(self) -> ClassDef:
        """Read the name of what the manual calls a viewable: a class, structure, association or view."""
        return self.reference(ClassDef, Text("class or structure"))

    def structure(self) -> ClassDef:
        at = self.index
        cls = self.viewable()
        if cls.kind != "structure":
            self.report(rules.DEFINITION, Text("A STRUCTURE is needed here, and {name} is none.", name=cls.name), at)
        return cls

    def check_base(self, base: Definition, at: int) -> None:
        """Check what every kind of definition asks of the base that it extends."""
        if base.final:
            self.report(rules.EXTENSION, Text("{name} is FINAL and cannot be extended.", name=base.name), at)
        if len(list(lineage(base))) > MOST_EXTENSIONS:
            self.refuse(Text("a definition has more than {limit} bases", limit=MOST_EXTENSIONS))

    def is_foreign(self, cls: ClassDef) -> bool:
        """Whether the objects of a class lie in baskets of another topic than the current one."""
        return bool(self.topic and cls.topic and cls.topic not in self.topic.lineage())

    def check_dependency(self, cls: ClassDef, at: int) -> None:
        """Check that the current topic DEPENDS ON that of a class which it uses."""
        if not (self.topic and cls.topic and self.is_foreign(cls)) or cls.kind == "structure":
            return
        self.spend(len(self.topic.depends_on))
        if not any(cls.topic in topic.lineage() for topic in self.topic.depends_on):
            topic_name = cls.topic.qualified_name
            detail = Text("{name} lies in another topic: add DEPENDS ON {topic}.", name=cls.name, topic=topic_name)
            self.formality(rules.DEPENDENCY, detail, at)


def member(container: Container, space: str, name: str) -> Definition | None:
    """The container's own or inherited definition of this name."""
    found = container.definitions.get((space, name))
    if found is None and isinstance(container, Topic) and container.base:
        return member(container.base, space, name)
    return found


def lineage(definition: Definition | None) -> Iterator[Definition]:
    """A definition of any kind, and then its bases, nearest first."""
    while definition is not None:
        yield definition
        definition = getattr(definition, "base", None)


def derives(definition: Definition | None, base: Definition) -> bool:
    """Whether a definition is `base` or extends it."""
    return base in lineage(definition)


def already_defined(name: str, earlier: Definition) -> Text:
    return Text("{name} is already defined, as {earlier}.", name=name, earlier=earlier.qualified_name)
