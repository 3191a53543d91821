"""The topics that a delivery must, may and must not have, as ilivalidator's three basket options set them."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import ERROR, Finding, Place, Rule, by_object
from lbkconv.interlis.checks.context import ANY_TOPIC, Context, Options
from lbkconv.interlis.dataset.dataset import Basket
from lbkconv.text import Text, printable, quote

MISSING = Rule(
    "basket.missing",
    ERROR,
    title="A mandatory basket is missing",
    message="The delivery has no basket of {topic}, which mandatoryBaskets demands.",
    explanation="The option or setting mandatoryBaskets lists the topics of which a delivery must have a basket. "
    "An empty basket counts. One in a catalogue or in reference data does not, nor one of a topic that extends it.",
    fix="Export that topic too, or check the file that holds it in the same call.",
    identity=by_object("topic"),
)
BANNED = Rule(
    "basket.banned",
    ERROR,
    title="A basket is not allowed",
    message="The basket {bid} is of the topic {topic}, which the delivery must not have.",
    explanation="The option or setting bannedBaskets lists the topics of which a delivery must have no basket. "
    "If only optionalBaskets is set, every topic is banned that is neither optional nor mandatory.",
    fix="Export the data without that topic.",
    identity=by_object("bid", "topic"),
)


def check(context: Context) -> Iterator[Finding]:
    options, dataset = context.options, context.dataset
    if not (options.mandatory_baskets or options.optional_baskets or options.banned_baskets):
        return
    context.did(Text("mandatory and banned baskets"))
    baskets = [basket for basket in dataset.baskets if basket.source.purpose == "data"]
    for basket in baskets:
        topic = basket.topic.qualified_name
        if _is_banned(topic, options):
            yield BANNED.at(basket_place(basket), bid=quote(basket.bid or ""), topic=topic)
    if not context.complete:
        return
    file = next((source.path for source in dataset.sources if source.purpose == "data"), None)
    present = {basket.topic.qualified_name for basket in baskets}
    for topic in dict.fromkeys(options.mandatory_baskets):
        if topic == ANY_TOPIC:
            if not present:
                yield MISSING.at(Place(file), topic=Text("any topic"))
        elif topic not in present:
            yield MISSING.at(Place(file), topic=printable(topic))


def basket_place(basket: Basket) -> Place:
    """The place of a finding on a basket as such."""
    return Place(basket.source.path, basket.line or None, class_name=basket.topic.qualified_name)


def _is_banned(topic: str, options: Options) -> bool:
    """A topic's own name goes before ANY."""
    if topic in options.banned_baskets:
        return True
    if topic in options.mandatory_baskets or topic in options.optional_baskets:
        return False
    if options.banned_baskets:
        return ANY_TOPIC in options.banned_baskets
    return bool(options.optional_baskets) and ANY_TOPIC not in options.optional_baskets
