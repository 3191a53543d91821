"""The classes that BAFU's documentation makes obligatory in each topic."""

from __future__ import annotations

from collections.abc import Iterator

from lbkconv.findings import ERROR, WARNING, Finding, Place, Rule, by_object
from lbkconv.interlis.checks.context import Context
from lbkconv.standards.railway.register import Register
from lbkconv.text import listing

MISSING = Rule(
    "rail.class-missing",
    WARNING,
    "An obligatory class has no objects",
    "The topic {topic} has no object of these obligatory classes: {names}.",
    "BAFU's documentation counts the actual and the decreed emission, the dispersion calculation, the actual and the "
    "decreed points, the noise barriers and the analysis of people affected as the minimal model. A delivery may leave "
    "out a whole topic, and its baskets may be spread over several files.",
    "Export the class too. If the area has no such object, no barrier for example, ignore this rule.",
    identity=by_object("names", "topic"),
)

# Each class, and the class whose objects cannot be valid without it: its absence is then an error already.
_OBLIGATORY: dict[str, dict[str, str]] = {
    "emission_railway": {"railwayemission": "output_Erailway", "railwayemission_legal": ""},
    "immission_railway": {
        "dispersion_calculation": "pointofdetermination",
        "pointofdetermination": "dispersion_calculation",
        "pointofdetermination_legal": "",
        "noisebarrier": "",
        "affected_analysis": "",
    },
}


def check(register: Register, context: Context) -> Iterator[Finding]:
    # After a reader's error the objects may be in the file, under a misspelt name.
    if not register.whole or any(fault.severity == ERROR for fault in register.data.faults):
        return
    for name, classes in _OBLIGATORY.items():
        baskets = [basket for basket in register.baskets if any(topic.name == name for topic in basket.topic.lineage())]
        missing = [cls for cls, dependant in classes.items() if not (len(register[cls]) or len(register[dependant]))]
        if baskets and missing:
            place = Place(baskets[0].source.path, baskets[0].line or None)
            yield MISSING.at(place, topic=name, names=listing(missing))
