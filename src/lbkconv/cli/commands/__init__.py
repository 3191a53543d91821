"""The list of commands. Each has a module of its name with a `COMMAND`, which is imported only when it is needed."""

from importlib import import_module
from keyword import iskeyword
from typing import NamedTuple

from lbkconv.cli.command import Command, Group
from lbkconv.text import Text


class Listed(NamedTuple):
    """A command's place and line in `lbkconv --help`."""

    topic: Text
    summary: Text


_CHECK = Text("Check and inspect data:")
_CONVERT = Text("Convert and mend data:")
_COMPUTE = Text("Compute noise:")
_SET_UP = Text("Models and set-up:")

COMMANDS = {
    "validate": Listed(_CHECK, Text("Check deliveries: XTF, COVADIS tables, rolling-stock sheets.")),
    "serve": Listed(_CHECK, Text("Open a page in the browser that checks, mends and converts.")),
    "explain": Listed(_CHECK, Text("Say what a rule checks and how to fix its findings.")),
    "info": Listed(_CHECK, Text("Show what a delivery holds.")),
    "diff": Listed(_CHECK, Text("Compare two deliveries object by object.")),
    "template": Listed(_CONVERT, Text("Write an empty workbook or GeoPackage to fill in.")),
    "import": Listed(_CONVERT, Text("Make a delivery of your own tables: Excel, CSV or GIS files.")),
    "convert": Listed(_CONVERT, Text("Write a delivery in another format or reference frame.")),
    "xtf-to-covadis": Listed(_CONVERT, Text("Turn a Swiss register into French COVADIS tables.")),
    "covadis-to-xtf": Listed(_CONVERT, Text("Turn COVADIS tables into a Swiss register.")),
    "fix": Listed(_CONVERT, Text("Mend the faults that have exactly one right reading.")),
    "recompute": Listed(_CONVERT, Text("Rewrite a register's derived values from their inputs.")),
    "stock": Listed(_COMPUTE, Text("Look up SNCF rolling stock and its sound power.")),
    "emission": Listed(_COMPUTE, Text("Compute the CNOSSOS-EU emission of a rail network.")),
    "road": Listed(_COMPUTE, Text("Compute road and tram noise by the Swiss model for built-up areas.")),
    "model": Listed(_SET_UP, Text("Check INTERLIS models, fetch them, or write their XML Schema.")),
    "qgis-plugin": Listed(_SET_UP, Text("Write the plug-in for QGIS as a ZIP.")),
    "completion": Listed(_SET_UP, Text("Print a script that lets your shell complete lbkconv's commands.")),
}


def load(name: str) -> Command | Group:
    """Import one of the COMMANDS. In its module's name, `_` stands for `-` and follows a Python keyword."""
    module = name.replace("-", "_")
    if iskeyword(module):
        module += "_"
    command: Command | Group = import_module(f"{__name__}.{module}").COMMAND
    return command
