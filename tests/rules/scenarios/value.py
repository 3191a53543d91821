"""Plain values that do not fit their type."""

from tests.rules.frame import fires
from tests.support import check


@fires("value.number")
def decimal_comma(folder):
    return check(folder, "CLASS C = a : 0.0 .. 9.9; END C;", '<M.T.C TID="1"><a>1,5</a></M.T.C>')
