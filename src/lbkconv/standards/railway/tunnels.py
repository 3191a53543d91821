"""The sections that lie in a tunnel. The register says so only in the track inputs of a section's results."""

from __future__ import annotations

from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.interlis.objects import among
from lbkconv.standards.railway.register import Register, registers

# Each class of track inputs, and its role that leads to the result.
_TRACKS = {"input_trassee_semibel": "output", "input_trassee_sonrail": "output_sonrail"}


def tunnel_tids(dataset: Dataset, class_name: str) -> set[str]:
    """Return the TIDs of the sections in tunnels, of `railwayemission` or `railwayemission_legal`."""
    tids: set[str] = set()
    for register in registers(dataset):
        actual = _actual_sections(register)
        tids |= actual if class_name == "railwayemission" else _decreed_sections(register, actual)
    return tids


def _actual_sections(register: Register) -> set[str]:
    results = register["output_Erailway"]
    sections: set[str] = set()
    for class_name, role in _TRACKS.items():
        tracks = register[class_name]
        rows = tracks.targets(role, results)[among(tracks.meanings("tunnel"), "tunnel")]
        sections.update(filter(None, results.written("segment").take(rows).to_list()))
    return sections


def _decreed_sections(register: Register, in_tunnels: set[str]) -> set[str]:
    """A decreed section lies in a tunnel if all the actual ones that are linked to it do."""
    links = register["railwayemission2railwayemission_legal"]
    pairs = zip(
        links.written("railwayemission").to_list(), links.written("railwayemission_legal").to_list(), strict=True
    )
    covered = set()
    in_the_open = set()
    for actual, decreed in pairs:
        if decreed and actual in in_tunnels:
            covered.add(decreed)
        else:
            in_the_open.add(decreed)
    return covered - in_the_open
