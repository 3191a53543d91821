"""A ZIP of transfers."""

import zipfile

import lbkconv
from tests.rules.frame import fires
from tests.support import transfer, write_model


@fires("zip.not-used")
def letter_beside_the_data(folder):
    write_model(folder, "")
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        archive.writestr("data.xtf", transfer(""))
        archive.writestr("letter.pdf", "")
    return lbkconv.validate(folder / "all.zip")
