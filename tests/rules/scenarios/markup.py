"""XML at which ilivalidator stops, though nothing in it is lost."""

from tests.rules.frame import fires_in_each
from tests.support import check


@fires_in_each(
    ("xtf.markup", "comment_in_a_value", "<t>a<!-- was: b -->c</t>"),
    ("xtf.markup", "lost_namespace", '<t xmlns="">a</t>'),
)
def in_an_object(folder, content):
    return check(folder, "CLASS A = t : TEXT*9; END A;", f'<M.T.A TID="a1">{content}</M.T.A>')
