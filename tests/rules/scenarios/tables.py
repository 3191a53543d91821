"""Reading tables of any format."""

from lbkconv.api.road import road
from tests.formats.tabular.test_text_table import workbook
from tests.rules.frame import fires


@fires("table.not-read")
def second_worksheet(folder):
    roads = {"A1": "n1", "B1": "v1_kmh", "C1": "distance_m", "A2": 500, "B2": 50, "C2": 10}
    return road(workbook(folder / "roads.xlsx", roads, {"A1": "Notes"}), folder / "levels.csv")
