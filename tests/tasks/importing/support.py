"""Importing small tables into a model of trees."""

from pathlib import Path

from lxml import etree

import lbkconv
from tests.support import write_model

DOMAINS = """
DOMAIN Point = COORD 2460000.000 .. 2870000.000, 1045000.000 .. 1310000.000;
       Point3 = COORD 2460000.000 .. 2870000.000, 1045000.000 .. 1310000.000, -200.000 .. 5000.000;
"""
TREES = """
STRUCTURE Note = text: MANDATORY TEXT*20; page: 1 .. 99; END Note;
CLASS Tree =
    name: TEXT*20;
    height: 0.0 .. 9999.9 [INTERLIS.m];
    leaves: 0 .. 999999;
    kind: (oak, fir (silver, red), Foehre);
    protected: BOOLEAN;
    planted: INTERLIS.XMLDate;
    seen: INTERLIS.XMLDateTime;
    inventory_number: TEXT*10;
    place: Point;
    note: Note;
    history: LIST OF Note;
END Tree;
CLASS Path = axis: MANDATORY POLYLINE WITH (STRAIGHTS) VERTEX Point3; END Path;
"""


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def run(*tables, topic=TREES, version="2.3", **options):
    """Import into the working directory's out.xtf, and return the report."""
    model = write_model(Path(), topic, before=DOMAINS, version=version)
    Path("out.xtf").unlink(missing_ok=True)
    return lbkconv.import_tables(*tables, output="out.xtf", model=model, **options)


def written(name):
    """The texts of the elements of this name in out.xtf."""
    return [element.text for element in etree.parse("out.xtf").iter(f"{{*}}{name}")]


def tids():
    return [str(tid) for tid in etree.parse("out.xtf").xpath("//@TID | //@*[local-name() = 'tid']")]


def found(report, severity=None):
    return [(each.rule, each.line) for each in report.findings if severity in (None, each.severity)]


def summary(report):
    return "\n".join(map(str, report.checked))
