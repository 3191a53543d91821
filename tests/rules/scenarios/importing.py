"""Tables that `import` reads with doubts, or not at all."""

import lbkconv
from tests.rules.frame import fires
from tests.support import write_model

TREE = """CLASS Tree =
  name : MANDATORY TEXT*20; kind : (oak, fir); height_in_metres : 0.0 .. 99.9; leaves : 0 .. 99999;
  planted : INTERLIS.XMLDate; place : COORD 0 .. 9, 0 .. 9;
END Tree;"""


@fires(
    "import.missing",
    "import.code",
    "import.ambiguous",
    "import.unplaced",
    "import.assumed",
    "import.guess",
    "import.changed",
)
def a_table_of_trees(folder):
    table = folder / "tree.csv"
    table.write_text("TID;kind;height_in_;leaves;planted;WKT\nt1;elm;12,34;1,250;04/03/2021;here\n", encoding="utf-8")
    return lbkconv.import_tables(table, model=write_model(folder, TREE))
