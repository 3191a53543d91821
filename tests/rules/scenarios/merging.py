"""Several files written as one."""

from lbkconv.api.convert import convert
from tests.rules.frame import fires
from tests.support import write_model, write_transfer


@fires("convert.id-clash")
def same_tid_and_bid(folder):
    write_model(folder, "CLASS A = END A;")
    parts = [write_transfer(folder, '<M.T.A TID="a"/>', name=name) for name in ("east.xtf", "west.xtf")]
    return convert(*parts, output=folder / "all.xtf")
