"""lbkconv's own code identifiers."""

import shutil

import lbkconv
from tests.rules.frame import fires
from tests.support import FIXTURES


@fires("code.stand-in")
def own_codes_without_a_catalogue(folder):
    return lbkconv.validate(shutil.copy(FIXTURES / "register.xtf", folder))
