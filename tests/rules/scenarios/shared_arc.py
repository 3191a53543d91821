from tests.interlis.checks.geometry.drawing import AREA, judged
from tests.rules.frame import fires


@fires("area.shared-arc")
def gap_between_arcs(folder):
    return judged(folder, AREA, "10 5,10 15~12 10,0 10,10 5", "10 5,10 15~12.001 10,30 30,30 0,10 5")
