"""Settings that have no effect, because their value is misspelt or they name what the models do not have."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from lbkconv.findings import WARNING, Finding, Place, Rule, by_object
from lbkconv.interlis.checks.context import ANY_TOPIC, Options
from lbkconv.interlis.model.constraints import Constraint
from lbkconv.interlis.model.definitions import ClassDef, Definition, Domain, Model
from lbkconv.interlis.model.schema import Schema
from lbkconv.text import Text, did_you_mean, listing, printable, quote

UNUSED = Rule(
    "config.unused",
    WARNING,
    title="A setting has no effect",
    message="{problem}",
    explanation="A setting has an unknown key or value, or names something that the models do not have. ilivalidator "
    'passes over it, and so does lbkconv: "OFF" switches nothing off, only "off" does. An inherited attribute goes by '
    "the class that defines it.",
    fix="Correct the name, or remove the setting.",
    identity=by_object("problem"),
)

LEVELS = ("on", "error", "warning", "off")
"""ilivalidator takes all but `warning` and `off` for `on`. Many published files say `error` for it."""
LEVEL_KEYS = ("type", "multiplicity", "target", "check")


def misspelt(key: str, value: str, known: Sequence[str]) -> Text | None:
    """The complaint about a setting whose value is not among the known ones, or None."""
    if value in known:
        return None
    return Text(
        "ilivalidator does not act on {key}={value}, and neither does lbkconv. Write one of: {names}.",
        key=key,
        value=quote(value),
        names=listing(known),
    )


def misspelt_in_models(schema: Schema) -> Iterator[Finding]:
    """One finding for each misspelt level of a model, however many definitions have it."""
    for model in schema.models.values():
        subjects: dict[tuple[str, str], list[str]] = {}
        for subject in _subjects(model):
            for key in LEVEL_KEYS:
                value = subject.meta.get(f"ilivalid.{key}")
                if value and value not in LEVELS:
                    subjects.setdefault((key, value), []).append(subject.qualified_name)
        for (key, value), names in subjects.items():
            mistake = misspelt(f"ilivalid.{key}", value, LEVELS)
            problem = Text("{mistake} It is set on {items}.", mistake=mistake, items=listing(names, 3))
            yield UNUSED.at(Place(model.file), problem=problem)


def _subjects(model: Model) -> Iterator[Definition | Constraint]:
    """Yield all in the model that can have a level."""
    for cls in model.all_classes():
        members = (*cls.attributes.values(), *cls.roles.values())
        yield from (member for member in members if member.parent is cls)
        yield from cls.constraints
    for container in (model, *model.topics.values()):
        for domain in container.domains.values():
            yield from domain.constraints


def unknown_in_options(options: Options, schema: Schema) -> Iterator[Finding]:
    """Topics and run-time parameters that the options name, and that their model does not have."""
    topics = {*options.mandatory_baskets, *options.optional_baskets, *options.banned_baskets} - {ANY_TOPIC}
    for name in sorted(topics):
        if _is_unknown(name, schema.topics, schema):
            hint = did_you_mean(name, schema.topics) or Text("Write it as Model.Name.")
            yield UNUSED.at(Place(), problem=Text("No model has the topic {name}. {hint}", name=quote(name), hint=hint))
    parameters = []
    for model in schema.models.values():
        for (name_space, _), definition in model.definitions.items():
            if name_space == "parameter":
                parameters.append(definition.qualified_name)
    for name in options.runtime_parameters:
        if _is_unknown(name, parameters, schema):
            hint = did_you_mean(name, parameters) or Text("Write it as Model.Name.")
            problem = Text("No model has the run-time parameter {name}. {hint}", name=quote(name), hint=hint)
            yield UNUSED.at(Place(), problem=problem)


def _is_unknown(name: str, known: Iterable[str], schema: Schema) -> bool:
    """A name in a model that is not in use may well be meant for another delivery."""
    model, dot, _ = name.partition(".")
    return name not in known and (not dot or model in schema.models)


def unused_sections(names: Iterable[str], schema: Schema) -> Iterator[Text]:
    """Yield a complaint for each section that is for a model in use, but names nothing in it."""
    known = set(schema.classes)
    owners: list[ClassDef | Domain] = [*schema.classes.values(), *schema.domains.values()]
    for owner in owners:
        for constraint in owner.constraints:
            known.add(constraint.qualified_name)
            known.add(f"{owner.qualified_name}.{constraint.meta.get('name', constraint.name)}")
    for cls in schema.classes.values():
        known |= {member.qualified_name for member in (*cls.attributes.values(), *cls.roles.values())}
    for name in names:
        if _is_unknown(name, known, schema):
            hint = did_you_mean(name, sorted(known))
            yield Text(
                "The section {name} names nothing that the model defines. {hint}", name=printable(name), hint=hint
            )
