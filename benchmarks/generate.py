"""Transfers of any size for the benchmarks. The register repeats the example in fixtures/, shifted and renumbered."""

from __future__ import annotations

import math
import random
import re
from collections.abc import Callable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CODELISTS = ROOT / "codelists" / "NoisePollutionRegisterForRailwayInfrastructure_Codelisten_V1_3.xml"

_OBJECT = re.compile(r"<(Noise\w+\.\w+\.\w+)[ >].*?</\1>", re.DOTALL)
_OBJECT_START = re.compile(r"<Noise\w+\.\w+\.\w+[ >]")
_BASKET = re.compile(r'(<(Noise\w+\.\w+) BID="[^"]*">)(.*?)(</\2>)', re.DOTALL)
_IDENTIFIER = re.compile(r'( (?:TID|REF)="(?!lbk\.)[^"]*|<receptor>[^<]*)')


def register(path: Path, size: int) -> None:
    """A valid register of about `size` bytes, one object to a line."""
    example = re.sub(r"(?s)<!--.*?-->", "", (ROOT / "fixtures" / "register.xtf").read_text(encoding="utf-8"))
    example = re.sub(r">\s+<", "><", example)
    copies = max(1, round(size / len(example.encode())))
    with path.open("w", encoding="utf-8", newline="\n") as out:
        out.write(example[: example.index("<DATASECTION>")] + "\n<DATASECTION>\n")
        for start, _, content, end in _BASKET.findall(example):
            objects = "".join(found[0] + "\n" for found in _OBJECT.finditer(content))
            out.write(start + "\n")
            out.writelines(_copy(objects, number) for number in range(copies))
            out.write(end + "\n")
        out.write("</DATASECTION></TRANSFER>\n")


def _copy(objects: str, number: int) -> str:
    """Each copy is a railway line of its own, somewhere else, with other identifiers and other spectra."""
    rng = random.Random(number)
    shift = {"1": rng.uniform(-100_000, 100_000), "2": rng.uniform(-60_000, 60_000)}
    objects = _IDENTIFIER.sub(lambda found: f"{found[1]}_{number}", objects)
    objects = re.sub(r"<C([12])>([^<]*)", lambda m: f"<C{m[1]}>{float(m[2]) + round(shift[m[1]], 3):.3f}", objects)
    objects = re.sub(r"(<t_\d+>)[^<]*", lambda m: f"{m[1]}{rng.uniform(10, 60):.1f}", objects)
    objects = re.sub(r"<EGID>(\d+)", lambda m: f"<EGID>{int(m[1]) + 1000 * number}", objects)
    objects = re.sub("<kml_oid>[^<]*", f"<kml_oid>ch14uvag{number:08d}", objects)
    objects = re.sub("<kml_number>[^<]*", f"<kml_number>{number % 10_000}", objects)
    return re.sub("<data_owner>[^<]*", f"<data_owner>Owner {number // 10_000}", objects)


def _indented(line: str) -> str:
    depth, pieces = 0, []
    for piece in re.findall(r"<[^/][^>]*>[^<]+</[^>]*>|<[^>]*>", line):
        depth -= piece.startswith("</")
        pieces.append("  " * depth + piece + "\n")
        depth += "</" not in piece and not piece.endswith("/>")
    return "".join(pieces)


def _with_bad_value(line: str) -> str:
    """The last number outside the geometry gets a decimal comma. A link has none, and loses its target."""
    numbers = [found for found in re.finditer(r"<(\w+)>-?[\d.]+(?=</)", line) if found[1] not in _NOT_NUMBERS]
    if not numbers:
        return line.replace(' REF="', ' REF="no', 1)
    return f"{line[: numbers[-1].end()]},5{line[numbers[-1].end() :]}"


def _with_decimal_comma(line: str) -> str:
    """In the last number with one decimal, and else in the last coordinate. Some small objects have neither."""
    for pattern in (r">-?\d+(\.)\d<", r"<C2>\d+(\.)"):
        points = [found.start(1) for found in re.finditer(pattern, line)]
        if points:
            return f"{line[: points[-1]]},{line[points[-1] + 1 :]}"
    return line


def _as_cdata(line: str) -> str:
    """Every value outside the geometry."""
    return re.sub(r"(<(?!C[123]>)\w+>)([^<&]+)", r"\1<![CDATA[\2]]>", line)


def _with_comments(line: str) -> str:
    """One after the object's start tag, and one in each of its first five vertices."""
    return line.replace("><", "><!-- checked --><", 1).replace("</C1><", "</C1><!-- east --><", 5)


def _of_unknown_class(line: str) -> str:
    tag = re.split("[ >]", line[1:], maxsplit=1)[0]
    return line.replace(f"<{tag}", f"<{tag}_old", 1).replace(f"</{tag}>\n", f"</{tag}_old>\n")


def _prefixed(line: str) -> str:
    line = line.replace("<", "<i:").replace("<i:/", "</i:").replace("<i:?", "<?")
    return line.replace(" xmlns=", " xmlns:i=")


def _extended(line: str) -> str:
    """The immissions are in a topic of the model `Extension`, with its structure for their sensitivity level."""
    line = line.replace(f"{_CODES}.codelists.es_CatRef>", "Extension.immission_railway.Level>")
    line = line.replace(f"<{_MODEL}.immission_railway ", "<Extension.immission_railway ")
    line = line.replace(f"</{_MODEL}.immission_railway>", "</Extension.immission_railway>")
    return line.replace("</MODELS>", '<MODEL NAME="Extension" VERSION="1" URI="https://example.org"/></MODELS>')


_MODEL = "NoisePollutionRegisterForRailwayInfrastructure_LV95_V1_3"
_CODES = "NoisePollutionRegisterForRailwayInfrastructure_Codelisten_V1_3"
_EXTENSION = f"""\
INTERLIS 2.3;
MODEL Extension (en) AT "https://example.org" VERSION "1" =
  IMPORTS {_MODEL}, {_CODES};
  TOPIC immission_railway EXTENDS {_MODEL}.immission_railway =
    STRUCTURE Level EXTENDS {_CODES}.codelists.es_CatRef =
      remark : TEXT*20;
    END Level;
  END immission_railway;
END Extension.
"""
_NOT_NUMBERS = ("C1", "C2", "C3", "floor", "receptor", "track_profile")
_OF_OBJECTS: dict[str, Callable[[str], str]] = {
    "indented": _indented,
    "single-quotes": lambda line: line.replace('"', "'"),
    "comments": _with_comments,
    "cdata": _as_cdata,
    "blanks": lambda line: line.replace(">", " >").replace("/ >", " />").replace('="', ' = "'),
    "redeclared": lambda line: line.replace(" TID=", ' xmlns="http://www.interlis.ch/INTERLIS2.3" TID=', 1),
    "references": lambda line: line.replace(">5", ">&#53;").replace('="p', '="&#x70;'),
    "bad-value": _with_bad_value,
    "decimal-comma": _with_decimal_comma,
    "unknown-attribute": lambda line: line.replace(">", "><remark>x</remark>", 1),
    "unknown-class": _of_unknown_class,
}
_OF_ALL_LINES: dict[str, Callable[[str], str]] = {
    "one-line": lambda line: line.rstrip("\n"),
    "crlf": lambda line: line.replace("\n", "\r\n"),
    "utf-16": lambda line: line.replace('encoding="UTF-8"', 'encoding="UTF-16"'),
    "prefixed": _prefixed,
    "extended": _extended,
}


def _with_bids_first(source: Path) -> Callable[[str], str]:
    """A function that names the basket of each role's target, before the target itself."""
    basket_of = {}
    for start, _, content, _ in _BASKET.findall(source.read_text(encoding="utf-8")):
        basket_of |= dict.fromkeys(re.findall(r' TID="([^"]*)', content), start.split('"')[1])

    def with_bid(found: re.Match[str]) -> str:
        return f' BID="{basket_of[found[1]]}"{found[0]}' if found[1] in basket_of else found[0]

    return lambda line: re.sub(r' REF="([^"]*)', with_bid, line)


def variant(source: Path, target: Path, name: str) -> None:
    """Rewrite a register that has one object to a line."""
    if name == "extended":
        target.with_name("Extension.ili").write_text(_EXTENSION, encoding="utf-8")
    rewrite = _with_bids_first(source) if name == "attribute-order" else (_OF_OBJECTS | _OF_ALL_LINES)[name]
    encoding = "utf-16" if name == "utf-16" else "utf-8"
    with source.open(encoding="utf-8") as lines, target.open("w", encoding=encoding, newline="") as out:
        for line in lines:
            is_concerned = name in _OF_ALL_LINES or _OBJECT_START.match(line)
            out.write(rewrite(line) if is_concerned else line)


_PARCEL_MODEL = """\
INTERLIS 2.3;
MODEL Parcels (en) AT "https://example.org" VERSION "1" =
  DOMAIN Point = COORD 2460000.000 .. 2870000.000, 1045000.000 .. 1310000.000;
  TOPIC Land =
    CLASS Parcel =
      number : MANDATORY 0 .. 9999999;
      shape : MANDATORY AREA WITH (STRAIGHTS, ARCS) VERTEX Point WITHOUT OVERLAPS > 0.002;
      UNIQUE number;
    END Parcel;
  END Land;
END Parcels.
"""


def parcels(path: Path, count: int) -> None:
    """An AREA of irregular eight-cornered parcels, with its model beside it."""
    path.with_name("Parcels.ili").write_text(_PARCEL_MODEL, encoding="utf-8")
    with path.open("w", encoding="utf-8", newline="\n") as out:
        out.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3">\n'
            '<HEADERSECTION SENDER="benchmark" VERSION="2.3"><MODELS>'
            '<MODEL NAME="Parcels" VERSION="1" URI="https://example.org"/></MODELS></HEADERSECTION>\n'
            '<DATASECTION><Parcels.Land BID="land">\n'
        )
        out.writelines(_parcels(count))
        out.write("</Parcels.Land></DATASECTION></TRANSFER>\n")


def _parcels(count: int) -> Iterator[str]:
    side, rng = math.isqrt(count - 1) + 1, random.Random(1)
    corners = [
        [
            f"<COORD><C1>{2_600_000 + 15 * i + rng.uniform(-4, 4):.3f}</C1>"
            f"<C2>{1_200_000 + 15 * j + rng.uniform(-4, 4):.3f}</C2></COORD>"
            for j in range(2 * side + 1)
        ]
        for i in range(2 * side + 1)
    ]
    steps = ((0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1), (0, 0))
    for number in range(count):
        i, j = divmod(number, side)
        ring = "".join(corners[2 * i + di][2 * j + dj] for di, dj in steps)
        yield (
            f'<Parcels.Land.Parcel TID="p{number}"><number>{number}</number><shape><SURFACE><BOUNDARY>'
            f"<POLYLINE>{ring}</POLYLINE></BOUNDARY></SURFACE></shape></Parcels.Land.Parcel>\n"
        )
