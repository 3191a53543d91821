"""The register's sections against the federal rail network, if that is given as reference data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from lbkconv.findings import WARNING, Finding, Place, Rule, by_object
from lbkconv.immission.positions import frame_of
from lbkconv.immission.reference import shapes_in
from lbkconv.immission.repeats import told_once
from lbkconv.interlis.checks.context import Context
from lbkconv.interlis.objects import Objects
from lbkconv.standards.railway.rail_network import Line, Network, Segment, read_network
from lbkconv.standards.railway.rules.stretches import SLACK, Stretches, km
from lbkconv.text import Text, listing, quote

LINE = Rule(
    "rail.network-line",
    WARNING,
    "Line differs from the rail network",
    "{problem}",
    "With the federal rail network as --refdata, kml_oid must be the identifier of a KmLinie, kml_number its Nummer, "
    "and data_owner the abbreviation of its Datenherr.",
    "Take the three values from the network, or give the network of the register's year.",
    identity=by_object("problem"),
)
KILOMETRES = Rule(
    "rail.network-km",
    WARNING,
    "Kilometres do not fit the rail network",
    "{problem}",
    "A section lies within one Netzsegment of its line, give or take 2 m. A decreed section may span several, but "
    "starts and ends on the line. The rule needs the rail network as --refdata.",
    "Correct the kilometres, or split the section where the segments meet.",
    identity=by_object("problem"),
)
GEOMETRY = Rule(
    "rail.network-geometry",
    WARNING,
    "Geometry is off the rail network",
    "The geometry runs up to {metres} m from line {line} at these kilometres.",
    "The geometry is taken from the rail network, so each vertex must lie within 10 m of the segments that have the "
    "section's kilometres. The rule needs the network as --refdata.",
    "Take the geometry from the network, or correct the line or the kilometres.",
    identity=by_object("line"),
)
OPERATING_POINT = Rule(
    "rail.network-point",
    WARNING,
    "Operating point is not in the rail network",
    "{name} has the didok_nr {found}, which no Netzknoten of the rail network has.",
    "The number may be given with or without the country's 85. The rule needs the network as --refdata.",
    "Correct didok_nr.",
    identity=by_object("found"),
)

_FURTHEST = 10
"""Metres by which a vertex may miss the network, which may have been surveyed anew since."""


def check(actual: Stretches, decreed: Stretches, context: Context) -> Iterator[Finding]:
    if not context.compared.datasets or not (len(actual.objects) or len(decreed.objects)):
        return
    frame = frame_of(actual.objects, "geometry_E")
    network = read_network(context, frame)
    if network is None:
        return
    context.did(Text("sections against the rail network"))
    for sections, geometry in ((actual, "geometry_E"), (decreed, "geometry_E_legal")):
        if not len(sections.objects):
            continue
        places = sections.objects.places(np.arange(len(sections.objects)))
        lines, findings = _lines(sections, network, places)
        yield from findings
        yield from _kilometres(sections, lines, places, in_one_segment=sections is actual)
        yield from _geometries(sections, lines, geometry, frame)
    if network.operating_points:
        yield from _operating_points(actual.objects, network)


def _lines(sections: Stretches, network: Network, places: list[Place]) -> tuple[list[Line | None], list[Finding]]:
    """Return each section's line, or None if that is in doubt, and the faults in naming it."""
    objects = sections.objects
    oids = objects.text("kml_oid").to_list()
    owners = objects.text("data_owner").to_list()
    numbers = objects.numbers("kml_number")
    lines: list[Line | None] = [None] * len(objects)
    # All sections of a line name it alike, so they are judged together.
    rows_by_name = defaultdict(list)
    for row in np.flatnonzero(sections.line >= 0).tolist():
        if oids[row]:
            rows_by_name[oids[row] or "", round(numbers[row]), owners[row] or ""].append(row)
    findings = []
    unknown_oids = []
    for (oid, number, owner), rows in rows_by_name.items():
        line, attribute, problem = _identify(network, oid, number, owner)
        for row in rows:
            lines[row] = line
        if problem is None:
            continue
        found = [LINE.at(places[row]._replace(attribute=attribute), problem=problem) for row in rows]
        findings += told_once(found, len(rows))
        if attribute == "kml_oid" and oid not in network.by_tid:
            unknown_oids += found
    # An export with identifiers of its own has them on every line.
    as_one = told_once(unknown_oids, len(objects))
    if len(as_one) < len(unknown_oids):
        findings = [finding for finding in findings if finding.attribute != "kml_oid"] + as_one
    return lines, findings


def _identify(network: Network, oid: str, number: int, owner: str) -> tuple[Line | None, str, Text | None]:
    """Return the line that the three values mean, and the attribute at fault with its problem, if there is one."""
    by_oid = network.by_tid.get(oid)
    if by_oid and by_oid.has_number(number) and by_oid.has_owner(owner):
        return by_oid, "", None
    by_name = next((line for line in network.numbered(number) if line.has_owner(owner)), None)
    if by_oid is None and by_name:
        problem = Text(
            "kml_oid is {found}, but line {number} of {owner} has the identifier {expected} in the rail network.",
            found=quote(oid),
            number=str(number),
            owner=quote(owner),
            expected=quote(by_name.tid),
        )
        return by_name, "kml_oid", problem
    if by_oid is None:
        problem = Text(
            "The rail network has no line {number} of {owner}, and none with the identifier {oid}.",
            number=str(number),
            owner=quote(owner),
            oid=quote(oid),
        )
        return None, "kml_number", problem
    problem = Text(
        "The section names line {number} of {owner}, but its kml_oid is line {other} of {other_owner} in the rail "
        "network.",
        number=str(number),
        owner=quote(owner),
        other=quote(by_oid.number),
        other_owner=quote(by_oid.owner),
    )
    # If the values name two real lines, either may be meant.
    return None if by_name else by_oid, "data_owner" if by_oid.has_number(number) else "kml_number", problem


def _covers(segment: Segment, start: float, end: float) -> bool:
    """Whether the metres lie within the segment. One with faulty kilometres may cover anything."""
    return not (start < segment.start - SLACK - 0.5 or end > segment.end + SLACK + 0.5) or bool(np.isnan(segment.end))


def _kilometres(
    sections: Stretches, lines: list[Line | None], places: list[Place], *, in_one_segment: bool
) -> Iterator[Finding]:
    for row, line in enumerate(lines):
        if line is None or not line.segments or not sections.known[row]:
            continue
        start = float(sections.start[row])
        end = float(sections.end[row])
        if any(_covers(segment, start, end) for segment in line.segments):
            continue
        off_line = [at for at in (start, end) if not any(_covers(segment, at, at) for segment in line.segments)]
        if off_line:
            problem = Text(
                "Line {line} has no km {km} in the rail network.", line=quote(line.number), km=km(off_line[0])
            )
        elif in_one_segment:
            limits = sorted({at for segment in line.segments for at in segment[:2] if start < at < end})
            problem = Text(
                "Km {start} to {end} is not within one segment of line {line}: segments end at km {limits}.",
                start=km(start),
                end=km(end),
                line=quote(line.number),
                limits=listing(map(km, limits)),
            )
        else:
            continue
        yield KILOMETRES.at(places[row]._replace(attribute="km_from"), problem=problem)


def _shapes_along(line: Line, start: float, end: float) -> list[Any]:
    """Return the geometries of the segments that share kilometres with a stretch; of all, if none does."""
    along = [segment for segment in line.segments if not (segment.end < start or segment.start > end)]
    return [segment.shape for segment in along or line.segments]


def _geometries(sections: Stretches, lines: list[Line | None], name: str, frame: str) -> list[Finding]:
    import shapely  # only a run with reference data pays for it

    shapes = shapes_in(frame, sections.objects, name)
    metres = np.zeros(len(lines))
    for row, line in enumerate(lines):
        if line is None or not (sections.known[row] and sections.lines.sound[row]):
            continue
        along = _shapes_along(line, float(sections.start[row]), float(sections.end[row]))
        if not along or None in along:
            continue
        # The vertices only: a chord between two of them cuts the corner of an arc.
        vertices = shapely.points(shapely.get_coordinates(shapes[row]))
        metres[row] = shapely.distance(vertices, shapely.multilinestrings(along)).max()
    findings = []
    for row, place in sections.objects.where(metres > _FURTHEST, name):
        line = lines[row]
        assert line is not None, "only sections with a line are measured"
        findings.append(GEOMETRY.at(place, metres=f"{metres[row]:.0f}", line=quote(line.number)))
    return told_once(findings, len(lines))


def _operating_points(sections: Objects, network: Network) -> list[Finding]:
    findings = []
    total = 0
    for name in ("op_from", "op_to"):
        path = f"{name}.didok_nr"
        numbers = sections.numbers(path)
        # A number outside the model's range is an error already.
        given = (numbers >= 0) & (numbers < 10_000_000)
        total += int(given.sum())
        unknown = given.copy()
        unknown[given] = [not network.has_operating_point(round(number)) for number in numbers[given].tolist()]
        for row, place in sections.where(unknown, name):
            findings.append(OPERATING_POINT.at(place, name=name, found=f"{numbers[row]:.0f}"))
    return told_once(findings, total)
