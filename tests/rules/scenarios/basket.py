from lbkconv.interlis.checks.context import Options
from lbkconv.tasks.checking import CheckRequest, check_together
from tests.rules.frame import fires
from tests.support import write_model, write_transfer


@fires("basket.missing", "basket.banned")
def basket_of_another_topic(folder):
    write_model(folder, "CLASS C = END C;", before="TOPIC U = END U;")
    paths = [write_transfer(folder, "")]
    options = Options(mandatory_baskets=("M.U",), banned_baskets=("M.T",))
    return check_together(paths, CheckRequest(paths, options=options))[1]
